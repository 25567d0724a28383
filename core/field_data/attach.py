"""Putting redds, live fish and carcasses on their reaches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import first_by, run_starts
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.nearest import Hits, SegmentIndex
from ..geometry.working_crs import in_one_crs
from ..option_limits import check_search_distance
from ..sample_design.surveyed import Sample
from ..tables.outputs import extend, left_out
from ..tables.records import Records, Table, as_records
from ..tables.seasons import match_seasons
from ..tables.values import id_column
from .redds import Sightings, read_sightings

NEAREST, RECORDED, SURVEYED, TIE = "nearest", "recorded", "surveyed", "tie"
_TIE_M = 0.01
_OWN_FIELDS = (g.REACH_ID, g.UNIT_ID, g.MEASURE_M, g.OFFSET_M, g.ATTACH_BY, g.REACH_REC)


class Attached(NamedTuple):
    attached: pd.DataFrame
    rejected: pd.DataFrame


@in_one_crs
def attach_observations(
    points: Table,
    frame: Table,
    max_distance: float = 100.0,
    confluence_distance: float = 50.0,
    visits: Table | None = None,
    feedback: Feedback = LOGGING,
) -> Attached:
    """Give each point its reach, its measure up that reach, and its offset from the line.

    Among the reaches within `max_distance`, the one that the crew recorded wins. Otherwise the
    nearest does, unless it was not surveyed and a surveyed reach meets it within
    `confluence_distance` of the point's place on it. Equally near reaches go surveyed first, then
    primary, then lowest id. All sightings of a redd share one reach. Points keep their positions.
    """
    if not max_distance > 0:
        raise UserError(f"The maximum distance is {max_distance:g} m. Give one above zero.")
    check_search_distance(max_distance, "maximum distance")
    records = as_records(points, "points", feedback)
    sample = Sample(as_records(frame, "frame", feedback))
    sample.require_geometry(np.flatnonzero(sample.drawn_lengths == 0))
    seen = read_sightings(records, strict_dates=False)
    fields = {str(field).casefold(): field for field in records.rows.columns}
    rerun = all(name in fields for name in (g.REACH_ID, g.MEASURE_M, g.OFFSET_M))
    if rerun and records.find(g.REACH_ID) == fields[g.REACH_ID]:
        records = records.with_fields({g.REACH_ID: fields.get(g.REACH_REC)})
    written = records.ids(g.REACH_ID)

    index = SegmentIndex(sample.parts[0])
    hits = _search(index, sample, seen.xy, max_distance, feedback.part(0, 0.8))
    recorded = sample.index_of(written)[hits.point] == hits.line
    walked = _walked(sample, seen, hits, visits, feedback)
    best, rule = _choose(sample, hits, recorded, walked, confluence_distance)
    anchor = _anchors(seen, hits.point[best], rule)[seen.redd]
    rows = seen.order[anchor[seen.order] >= 0]
    reach, rule = hits.line[best][anchor[rows]], rule[anchor[rows]]
    offset, along = _places(sample, hits, seen.xy, rows, reach)
    # A revisit logged without a position takes the redd's.
    along = np.where(np.isnan(along), hits.measure[best][anchor[rows]], along)

    ids = id_column(sample.ids)
    columns = {
        g.REACH_ID: ids[reach],
        g.UNIT_ID: ids[sample.unit[reach]],
        g.MEASURE_M: np.round(np.maximum(sample.drawn_lengths[reach] - along, 0), 2),
        g.OFFSET_M: np.round(offset, 2),
        g.ATTACH_BY: rule,
    }
    if (written != "").any():
        columns[g.REACH_REC] = written[rows]
    replace = (
        _OWN_FIELDS if rerun else (g.REACH_ID,) if records.find(g.REACH_ID) == g.REACH_ID else ()
    )
    rejected = _rejected(records, seen.xy, anchor < 0, index, max_distance)
    _report(
        records,
        sample,
        rows,
        written=written[rows],
        reach=reach,
        rule=rule,
        far=offset > max_distance,
    )
    return Attached(extend(records, columns, rows, replace), rejected)


def _walked(
    sample: Sample, seen: Sightings, hits: Hits, visits: Table | None, feedback: Feedback
) -> np.ndarray:
    """Whether each hit's reach was surveyed in its point's season."""
    if visits is None:
        surveyed = sample.surveyed(None)
        return np.zeros(len(hits.line), dtype=bool) if surveyed is None else surveyed[hits.line]
    records = as_records(visits, "visits", feedback)
    visited = sample.reaches_of(records, "Each visit must name a reach of the frame.")
    try:
        dates = records.dates(strict=False)
    except UserError as error:
        feedback.warn(f"{error} Until then, the visits are taken to hold for every season.")
        dates = np.full(len(records), np.datetime64("NaT", "D"))
    dated, seasons = ~np.isnat(dates), np.full(len(records), "", object)
    dated_rows = records.with_rows(records.rows[dated])
    seasons[dated] = match_seasons(dated_rows, dates[dated], seen.seasons, seen.dates)
    walked = np.zeros(len(hits.line), dtype=bool)
    for season in set(seen.seasons):
        own = (seen.seasons == season)[hits.point]
        surveyed = sample.surveyed(visited[(seasons == season) | ~dated])
        walked[own] = surveyed is not None and surveyed[hits.line[own]]
    return walked


def _search(
    index: SegmentIndex, sample: Sample, xy: np.ndarray, radius: float, feedback: Feedback
) -> Hits:
    """The reaches in range of each point, with measures from their upper ends."""
    placed = np.flatnonzero(~np.isnan(xy[:, 0]))
    hits = index.within(xy[placed], radius, feedback)
    along = hits.measure + sample.part_starts[hits.line]
    hits = Hits(placed[hits.point], sample.parts[1][hits.line], hits.distance, along)
    return hits.closest()


def _choose(
    sample: Sample, hits: Hits, recorded: np.ndarray, walked: np.ndarray, confluence_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The winning hit of each point that has any, and the rule that chose it."""
    group = np.cumsum(run_starts(hits.point)) - 1
    minor = sample.unit[hits.line] != hits.line

    def best_by(*keys: np.ndarray) -> np.ndarray:
        return first_by(group, *keys, ~walked, minor, hits.line)

    tied = hits.distance <= hits.distance[best_by(hits.distance)][group] + _TIE_M
    nearest = best_by(~tied)
    rival = np.flatnonzero(walked & ~walked[nearest][group])
    meets = np.zeros(len(group), dtype=bool)
    meets[rival] = (
        _junction_distance(sample, hits.where(nearest[group[rival]]), hits.line[rival])
        <= confluence_m
    )
    best = best_by(~recorded, ~meets, np.where(tied, 0, hits.distance))
    rules = [recorded[best], (np.bincount(group, tied) > 1) & tied[best], best != nearest]
    return best, np.select(rules, [RECORDED, TIE, SURVEYED], NEAREST)


def _junction_distance(sample: Sample, on: Hits, other: np.ndarray) -> np.ndarray:
    """How far each place on a reach is from where another reach meets it, along and across."""
    upper, lower = sample.ends()
    ways = []
    for ends, at in ((upper, 0), (lower, sample.drawn_lengths[on.line])):
        gap, _ = sample.project(ends[on.line], other)
        ways.append(gap + np.abs(on.measure - at))
        gap, along = sample.project(ends[other], on.line)
        ways.append(gap + np.abs(on.measure - along))
    return np.min(ways, axis=0)


def _anchors(seen: Sightings, in_range: np.ndarray, rule: np.ndarray) -> np.ndarray:
    """For each redd, which of the rows in range decides its reach, or -1.

    It is one with a recorded reach if there is any; then the nearest to the middle of the redd's
    fixes, so that one bad fix does not move it; then the earliest.
    """
    redd, xy = seen.redd[in_range], seen.xy[in_range]
    middle = pd.DataFrame(xy).groupby(redd).transform("median").to_numpy()
    apart = np.round(np.hypot(*(xy - middle).T), 2)
    order = first_by(redd, rule != RECORDED, apart, np.argsort(seen.order)[in_range])
    anchor = np.full(len(seen.first), -1)
    anchor[redd[order]] = order
    return anchor


def _places(
    sample: Sample, hits: Hits, xy: np.ndarray, rows: np.ndarray, reach: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's offset from its reach and place along it, which most already have in a hit."""
    hit = pd.Index(hits.point * len(sample) + hits.line).get_indexer(rows * len(sample) + reach)
    offset, along = hits.distance[hit], hits.measure[hit]
    offset[hit < 0], along[hit < 0] = sample.project(xy[rows[hit < 0]], reach[hit < 0])
    return offset, along


def _rejected(
    records: Records, xy: np.ndarray, out: np.ndarray, index: SegmentIndex, limit: float
) -> pd.DataFrame:
    distance = np.full(len(records), np.nan)
    placed = np.flatnonzero(out & ~np.isnan(xy[:, 0]))
    distance[placed] = index.distances(xy[placed])
    reasons = np.where(out, "no usable position", "").astype(object)
    reasons[placed] = [
        f"{metres:,.1f} m from the nearest reach; the limit is {limit:,g} m"
        for metres in distance[placed]
    ]
    if len(placed) and out.all():
        records.feedback.warn(
            f"No point of {records} is near the frame: the nearest is {np.nanmin(distance):,.0f} m "
            "away. Check both layers' CRS, and the order and sign of the coordinates."
        )
    return left_out(records, reasons, {g.OFFSET_M: np.round(distance, 2)})


def _report(
    records: Records,
    sample: Sample,
    rows: np.ndarray,
    written: np.ndarray,
    reach: np.ndarray,
    rule: np.ndarray,
    far: np.ndarray,
) -> None:
    feedback = records.feedback
    records.report_row_counts(len(rows), "attached", "rejected")
    rules = ", ".join(f"{n:,} {name}" for name, n in pd.Series(rule).value_counts().items())
    if rules:
        feedback.info(f"How the reach was chosen (field attach_by): {rules}.")
    foreign = (written != "") & (sample.index_of(written) < 0)
    if foreign.any():
        feedback.warn(
            f"{records}: the recorded reach is not in {sample.records} for "
            f"{counted(foreign.sum(), 'row')} ({listed(written[foreign])}), so position decided."
        )
    moved = (written != "") & ~foreign & (written != sample.ids[reach])
    if moved.any():
        feedback.warn(
            f"{records}: {counted(moved.sum(), 'row')} went to another reach than the recorded "
            f"one, which is out of range or not the redd's ({records.features(rows[moved])})."
        )
    if far.any():
        feedback.warn(
            f"{records}: {counted(far.sum(), 'sighting')} out of range stayed with the redd's "
            f"other sightings ({records.features(rows[far])})."
        )
