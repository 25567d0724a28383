"""Reading records for a check, which must not stop at the faults that it is there to find."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import UserError
from ...feedback import QUIET
from ...geometry.nearest import SegmentIndex
from ...sample_design.surveyed import LOST, Sample
from ...survey.effort import Effort, round_labels
from ...survey.seasons import visit_seasons
from ...tables import values
from ...tables.records import Records, as_records
from ...tables.seasons import read_seasons
from ..attach import MAX_DISTANCE_M, attach_observations
from ..placing import NO_POSITION, place_rows, river_metres
from ..redds import Sightings
from .findings import REACH, X, Y

RECORDED, REDD, OFF_M = "recorded", "redd", "off_m"
HAS_MILE, UNPLACED = "has_mile", "unplaced"


class KnownReaches(NamedTuple):
    """Those of the sample, or without one, those that the records name."""

    ids: np.ndarray
    unit: np.ndarray
    xy: np.ndarray
    lengths: np.ndarray

    def index_of(self, ids: np.ndarray) -> np.ndarray:
        return pd.Index(self.ids, dtype=object).get_indexer(pd.Index(ids, dtype=object))

    def placed(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows about reaches, set at their midpoints."""
        xy = np.vstack([self.xy, [np.nan, np.nan]])[rows[REACH].to_numpy(np.int64)]
        return rows.assign(**{X: xy[:, 0], Y: xy[:, 1]})


def read_known_reaches(sample: Sample | None, tables: list[Records]) -> KnownReaches:
    if sample is not None:
        return KnownReaches(sample.ids, sample.unit, sample.midpoints(), sample.lengths())
    ids = pd.unique(np.concatenate([records.ids(g.REACH_ID) for records in tables]))
    ids = ids[ids != ""]
    nothing = np.full((len(ids), 2), np.nan)
    own = np.arange(len(ids))
    return KnownReaches(ids[values.id_order(ids)], own, nothing, nothing[:, 0])


def read_due(sample: Sample | None, effort: Effort) -> dict[str, np.ndarray]:
    """For each season, the reaches that were meant to be walked, by that year's panels."""
    seasons, due = effort.seasons(), {}
    if sample is None:
        return dict.fromkeys(seasons, np.zeros(len(effort.unit), dtype=bool))
    quiet = copy(sample)
    quiet.records = as_records(sample.records, "sample", QUIET)
    for season in seasons:
        recorded = np.flatnonzero(effort.has_record(season))
        then = quiet.in_season(season, seasons, effort.listed(season), recorded)
        due[season] = np.isin(then.role, (g.BASE, g.CENSUS)) | (then.status == g.SURVEYED)
        due[season] &= ~np.isin(then.status, LOST) & ~np.isin(then.own_status, LOST)
    return due


def read_rows(
    records: Records,
    reaches: KnownReaches,
    sample: Sample | None,
    redds: Sightings | None,
    visits: Records | None = None,
) -> pd.DataFrame:
    """A working table of any records. They take the seasons of the `redds` where they can."""
    if redds is not None and redds.records is records:
        dates, seasons, xy = redds.dates, redds.seasons, redds.xy
    else:
        dates, xy = records.dates(strict=False), records.points()
        seasons = _seasons(records, dates, redds)
    recorded = records.ids(g.REACH_ID)
    reach, off = (reaches if sample is None else sample).index_of(recorded), np.zeros(len(records))
    no_fix, unplaced = np.isnan(xy[:, 0]), values.repeated(NO_POSITION, len(records))
    has_mile = no_fix & ~np.isnan(river_metres(records)[0]) if no_fix.any() else no_fix
    if sample is not None and has_mile.any():
        places = place_rows(records, sample)
        reach, unplaced = np.where(no_fix, places.reach, reach), places.reason
    if sample is not None and sample.drawn_lengths.any() and not np.isnan(xy).all():
        attached, off = _attach(records, sample, visits, xy)
        reach = np.where(reach < 0, attached, reach)
    index = records.rows.index
    columns = {
        g.LAYER: records.name,
        g.FEATURE: index.to_numpy() if index.dtype.kind == "i" else np.arange(1, len(index) + 1),
        g.SEASON: seasons,
        g.DATE: dates.astype("datetime64[ns]"),
        g.REDD_ID: records.ids(g.REDD_ID),
        g.ROUND: "" if (labels := round_labels(records)) is None else labels,
        RECORDED: recorded,
        REACH: reach,
        OFF_M: off,
        HAS_MILE: has_mile,
        UNPLACED: unplaced,
        X: xy[:, 0],
        Y: xy[:, 1],
    }
    return pd.DataFrame(columns)


def with_redds(rows: pd.DataFrame, seen: Sightings) -> pd.DataFrame:
    """The redds' working table, in which a redd's sightings all have its first known reach."""
    reach = rows[REACH].to_numpy()
    row = seen.first_where(reach >= 0)[seen.redd]
    species = values.map_distinct(values.as_species, seen.records.meanings(g.SPECIES))
    columns = {REDD: seen.redd, g.AGE: seen.records.ages(strict=False), g.SPECIES: species}
    return rows.assign(**columns, **{REACH: np.where(row < 0, -1, reach[row])})


def _seasons(records: Records, dates: np.ndarray, redds: Sightings | None) -> np.ndarray:
    quiet = records.with_fields({})
    quiet.feedback = replace(QUIET, progress=records.feedback.progress)
    own = read_seasons(quiet, dates)
    if redds is None:
        return own
    matched = visit_seasons(quiet, dates, redds.seasons, redds.dates)
    return np.where(pd.isna(matched), own, matched)


def _attach(
    records: Records, sample: Sample, visits: Records | None, xy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's reach as attaching would give it, and the distance of those far from any reach.

    Visits or ids that would stop the attaching are faults to report, so it goes on without them.
    """
    feedback = replace(QUIET, progress=records.feedback.progress)
    for walked in (_unheard(visits), None) if visits is not None else (None,):
        with suppress(UserError):
            attached, _ = attach_observations(
                _unheard(records), sample.records, visits=walked, feedback=feedback
            )
            break
    else:
        shapes = Records(records.rows[[g.GEOMETRY]].reset_index(drop=True), records.name)
        attached, _ = attach_observations(shapes, sample.records, feedback=feedback)
    reach, off = np.full(len(records), -1), np.full(len(records), np.inf)
    reach[attached.index] = sample.index_of(values.map_distinct(values.as_id, attached[g.REACH_ID]))
    off[attached.index] = attached[g.OFFSET_M].to_numpy(float)
    far = (off > MAX_DISTANCE_M) & ~np.isnan(xy[:, 0])
    if far.any():
        off[far] = SegmentIndex(sample.parts[0]).distances(xy[far])
    return reach, np.where(far & (off > MAX_DISTANCE_M), off, 0)


def _unheard(records: Records) -> Records:
    """A copy with its rows numbered from 0, whose warnings reach no log or report."""
    rows = records.rows.reset_index(drop=True)
    own = Records(rows, records.name, records.chosen, QUIET, records.conventions)
    own.longitude = records.longitude
    return own
