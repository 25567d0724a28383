"""Putting redds, live fish and carcasses on their reaches."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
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
from ..survey.seasons import visit_seasons, with_visit_seasons
from ..tables.outputs import extend, left_out
from ..tables.records import BY_KM, BY_MILE, BY_REACH, Records, Table, as_records
from ..tables.values import id_column, repeated
from .approximate import with_approximate_points
from .id_checks import SAME_REDD_M, RestartedIds, check_places
from .placing import NO_POSITION, ROUNDING_M, place_rows, unknown_reaches
from .redds import Sightings, read_sightings

NEAREST, RECORDED, SURVEYED, TIE = "nearest", "recorded", "surveyed", "tie"
MAX_DISTANCE_M = 100.0
_TIE_M = 0.01
_HOW = {
    RECORDED: "as the crew recorded it",
    NEAREST: "as the nearest reach",
    SURVEYED: "as the surveyed reach at a confluence",
    TIE: "from among equally near reaches",
    BY_REACH: "from the reach id alone",
    BY_MILE: "from the river mile",
    BY_KM: "from the river km",
}
_OWN_FIELDS = (g.REACH_ID, g.UNIT_ID, g.MEASURE_M, g.OFFSET_M, g.ATTACH_BY, g.REACH_REC)


class Attached(NamedTuple):
    attached: pd.DataFrame
    rejected: pd.DataFrame


class _Placed(NamedTuple):
    """One value a row. Where `reach` is -1, `reason` says why."""

    reach: np.ndarray
    measure: np.ndarray
    offset: np.ndarray
    rule: np.ndarray
    reason: np.ndarray


_Walked = Callable[[np.ndarray, np.ndarray], np.ndarray]


@in_one_crs
def attach_observations(
    points: Table,
    frame: Table,
    max_distance: float = MAX_DISTANCE_M,
    confluence_distance: float = 50.0,
    visits: Table | None = None,
    feedback: Feedback = LOGGING,
) -> Attached:
    """Give each point its reach, its measure up that reach, and its offset from the line.

    Among the reaches within `max_distance`, the one that the crew recorded wins. Otherwise the
    nearest does, unless it was not surveyed and a surveyed reach meets it within
    `confluence_distance` of the point's place on it. Equally near reaches go surveyed first, then
    primary, then lowest id. All sightings of a redd share one reach. Points keep their positions.

    A redd or fish with no position goes by its recorded reach, or else by its stream and river mile
    or km. It has no offset, and gets an approximate point that is only for maps.
    """
    if not max_distance > 0:
        raise UserError(f"The maximum distance is {max_distance:g} m. Give one above zero.")
    check_search_distance(max_distance, "maximum distance")
    records = as_records(points, "points", feedback)
    sample = Sample(as_records(frame, "frame", feedback))
    if visits is not None:
        with suppress(UserError):  # dates that cannot be read are reported below
            records = with_visit_seasons(records, as_records(visits, "visits", feedback))
    try:
        seen = read_sightings(records, strict_dates=False)
    except RestartedIds as error:  # nothing is counted here, and the tools that count will stop
        feedback.warn(f"{error} Each row is attached on its own.")
        seen = read_sightings(records.with_fields({g.REDD_ID: None}), strict_dates=False)
    fields = {str(field).casefold(): field for field in records.rows.columns}
    rerun = all(name in fields for name in (g.REACH_ID, g.MEASURE_M, g.OFFSET_M))
    # With no lines to attach them to again, the rows keep the reaches that they were given.
    if rerun and sample.drawn_lengths.any() and records.find(g.REACH_ID) == fields[g.REACH_ID]:
        records = records.with_fields({g.REACH_ID: fields.get(g.REACH_REC)})
    written = records.ids(g.REACH_ID)

    placed = _Placed(
        np.full(len(records), -1),
        np.full(len(records), np.nan),
        np.full(len(records), np.nan),
        repeated("", len(records)),
        repeated(NO_POSITION, len(records)),
    )
    walked = _walked(sample, seen, visits, feedback)
    has_fix = ~np.isnan(seen.positions[seen.redd, 0])
    has_fix &= sample.drawn_lengths.any() or not (written != "").any()  # else reach ids decide
    if has_fix.any():
        sample.require_geometry(np.flatnonzero(sample.drawn_lengths == 0))
        limits = max_distance, confluence_distance
        _by_position(placed, sample, seen, sample.index_of(written), walked, *limits)
    if not has_fix.all():
        _by_record(placed, sample, seen, records, ~has_fix, walked)
    rows = seen.order[placed.reach[seen.order] >= 0]
    reach, rule, offset = placed.reach[rows], placed.rule[rows], placed.offset[rows]

    ids = id_column(sample.ids)
    columns = {
        g.REACH_ID: ids[reach],
        g.UNIT_ID: ids[sample.unit[reach]],
        g.MEASURE_M: np.round(placed.measure[rows], 2),
        g.OFFSET_M: np.round(offset, 2),
        g.ATTACH_BY: rule,
    }
    if (written != "").any():
        columns[g.REACH_REC] = written[rows]
    replace = (
        _OWN_FIELDS if rerun else (g.REACH_ID,) if records.find(g.REACH_ID) == g.REACH_ID else ()
    )
    reasons = np.where(placed.reach < 0, placed.reason, "")
    rejected = left_out(records, reasons, {g.OFFSET_M: np.round(placed.offset, 2)})
    if cause := unknown_reaches(written, sample):
        feedback.warn(f"{records} names reaches that are not in {sample.records}.{cause}")
    records.report_row_counts(len(rows), "attached", _why_rejected(placed, max_distance))
    _report(
        records,
        sample,
        rows,
        written=written[rows],
        reach=reach,
        rule=rule,
        far=offset > max_distance,
    )
    attached = extend(records, columns, rows, replace)
    return Attached(with_approximate_points(attached, records, sample, reach), rejected)


def _by_position(
    placed: _Placed,
    sample: Sample,
    seen: Sightings,
    recorded: np.ndarray,
    walked: _Walked,
    max_distance: float,
    confluence_distance: float,
) -> None:
    """Fill in the rows of the redds that have a GPS fix."""
    index, feedback = SegmentIndex(sample.parts[0]), seen.records.feedback
    hits = _search(index, sample, seen.xy, max_distance, feedback.part(0, 0.8))
    is_recorded = recorded[hits.point] == hits.line
    is_recorded |= sample.was_split_from(hits.line, recorded[hits.point])
    best, rule = _choose(
        sample, hits, is_recorded, walked(hits.point, hits.line), confluence_distance
    )
    anchor = _anchors(seen, hits.point[best], rule)[seen.redd]
    rows = np.flatnonzero(anchor >= 0)
    placed.reach[rows] = reach = hits.line[best][anchor[rows]]
    placed.rule[rows] = rule.astype(object)[anchor[rows]]
    placed.offset[rows], along = _places(sample, hits, seen.xy, rows, reach)
    # A revisit logged without a position takes the redd's.
    along = np.where(np.isnan(along), hits.measure[best][anchor[rows]], along)
    placed.measure[rows] = np.maximum(sample.drawn_lengths[reach] - along, 0)

    out = np.flatnonzero((anchor < 0) & ~np.isnan(seen.xy[:, 0]))
    placed.offset[out] = distance = index.distances(seen.xy[out])
    placed.reason[out] = [
        f"{metres:,.1f} m from the nearest reach; the limit is {max_distance:,g} m"
        for metres in distance
    ]
    if not len(rows):
        feedback.warn(
            f"No point of {seen.records} is near the frame: the nearest is {distance.min():,.0f} m "
            "away. Check both layers' CRS, and the order and sign of the coordinates."
        )


def _by_record(
    placed: _Placed,
    sample: Sample,
    seen: Sightings,
    records: Records,
    wanted: np.ndarray,
    walked: _Walked,
) -> None:
    """Fill in the rows of the redds that have no fix, each from its first row that tells."""
    own, named = place_rows(records, sample), sample.index_of(records.ids(g.REACH_ID)) >= 0
    reach, measure = own.reach.copy(), own.measure.copy()
    edge = np.flatnonzero(wanted & (own.beside >= 0))
    edge = edge[walked(edge, own.beside[edge]) & ~walked(edge, reach[edge])]
    reach[edge] = own.beside[edge]
    measure[edge] = np.where(measure[edge] <= ROUNDING_M, sample.spans()[reach[edge]], 0)

    by_name, by_any = seen.first_where(named), seen.first_where(reach >= 0)
    anchor = np.where(by_name >= 0, by_name, by_any)[seen.redd]
    usable = wanted & (reach >= 0)
    apart = np.abs(own.river_m - own.river_m[anchor])
    far = (reach != reach[anchor]) & (own.beside != reach[anchor]) | (apart > 2 * SAME_REDD_M)
    check_places(records, seen.ids, seen.ages, far & usable, "redds in different places")

    measured = seen.first_where(~np.isnan(measure) & (reach == reach[anchor]))[seen.redd]
    source = np.where(measured >= 0, measured, anchor)
    rows = np.flatnonzero(wanted & (anchor >= 0))
    placed.reach[rows], placed.measure[rows] = reach[source[rows]], measure[source[rows]]
    placed.rule[rows], placed.reason[wanted] = own.rule[source[rows]], own.reason[wanted]
    if by_miles := (~named[anchor[rows]] & (placed.rule[rows] != BY_REACH)).sum():
        records.feedback.warn(
            f"{records}: the river mile or km was used to find the reach of "
            f"{counted(by_miles, 'row')}. Those distances are measured along {sample.records}, "
            "from each stream's lowest point in that layer. If the crews measured from "
            "elsewhere, give each row its reach id."
        )


def _walked(sample: Sample, seen: Sightings, visits: Table | None, feedback: Feedback) -> _Walked:
    """A function of rows and reaches: whether each reach was surveyed in its row's season."""
    if visits is None:
        always = sample.surveyed(None)
        return lambda _, reach: np.zeros(len(reach), bool) if always is None else always[reach]
    records = as_records(visits, "visits", feedback)
    visited = sample.reaches_of(records, "Each visit must name a reach of the frame.")
    try:
        dates = records.dates(strict=False)
    except UserError as error:
        feedback.warn(f"{error} For this run, the visits are assumed to apply to every season.")
        dates = np.full(len(records), np.datetime64("NaT", "D"))
    dated, seasons = ~np.isnat(dates), np.full(len(records), "", object)
    dated_rows = records.with_rows(records.rows[dated])
    seasons[dated] = visit_seasons(dated_rows, dates[dated], seen.seasons, seen.dates)

    def walked(rows: np.ndarray, reach: np.ndarray) -> np.ndarray:
        found = np.zeros(len(rows), dtype=bool)
        for season in set(seen.seasons):
            own = (seen.seasons == season)[rows]
            surveyed = sample.surveyed(visited[(seasons == season) | ~dated])
            found[own] = surveyed is not None and surveyed[reach[own]]
        return found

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


def _why_rejected(placed: _Placed, max_distance: float) -> str:
    has_fix = ~np.isnan(placed.offset[placed.reach < 0])
    causes = [f"being over {max_distance:,g} m from every reach"] if has_fix.any() else []
    causes += [] if has_fix.all() else ["having no usable position"]
    return f"rejected for {' or '.join(causes)}" if causes else "rejected"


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
    tally = pd.Series(rule).value_counts()
    if rules := [f"{_HOW[name]} for {counted(n, 'row')}" for name, n in tally.items()]:
        feedback.info(f"The reach was chosen {', and '.join(rules)}. See the attach_by field.")
    foreign = (written != "") & (sample.index_of(written) < 0)
    if foreign.any():
        feedback.warn(
            f"{records}: the recorded reach is not in {sample.records} for "
            f"{counted(foreign.sum(), 'row')} ({listed(written[foreign])}), so the reach was "
            "chosen by position."
        )
    moved = (written != "") & ~foreign & (sample.index_of(written) != reach)
    moved &= ~sample.was_split_from(reach, sample.index_of(written))
    if moved.any():
        feedback.warn(
            f"{records}: {counted(moved.sum(), 'row')} went to a reach other than the recorded "
            "one, because that reach is too far away or another sighting of the redd decided its "
            f"reach ({records.features(rows[moved])})."
        )
    if far.any():
        feedback.warn(
            f"{records}: the maximum distance from the reach is exceeded by "
            f"{counted(far.sum(), 'sighting')} ({records.features(rows[far])}). Each is kept on "
            "the same reach as the other sightings of its redd. Check their coordinates."
        )
