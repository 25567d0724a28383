"""Reading earlier seasons' redds by reach."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed, reach_ids
from ..field_data.ids import lost_zeros
from ..sample_frame.frame import Frame
from ..species import TEST_DIG
from ..tables.counts import read_amounts
from ..tables.records import Records
from ..tables.seasons import read_table_seasons, with_synonyms
from ..tables.values import codes, map_distinct
from .season_columns import one_row_a_season, season_columns
from .seasons import season_key, season_times

_ADVICE = (
    "A history has a row for each reach, season and species, with its redds in a field named "
    "estimate. It can instead have a column for each season, named like 2019 or 2019-20. The "
    "reach estimates of earlier seasons can be used as they are."
)
_NO_SPECIES = (g.UNKNOWN, g.ALL, "total", TEST_DIG)
PACKAGE_LAYER, PACKAGE_TOTALS = "reaches", "totals"


def is_season_package(layers: Collection[str]) -> bool:
    """Whether a GeoPackage with these layers is from Run a season."""
    return {PACKAGE_LAYER, PACKAGE_TOTALS, "record"} <= set(layers)


class SpeciesHistory(NamedTuple):
    """A row for each reach in the frame's order, and a column for each season in order of time."""

    seasons: list[str]
    redds: np.ndarray
    """Zero where not surveyed."""
    effort: np.ndarray
    """The share of the reach that the count is of: 0 if it was not surveyed, and otherwise 1
    unless the reach has changed since."""

    def only(self, keep: np.ndarray) -> SpeciesHistory:
        """The marked seasons, without those in which nothing was surveyed."""
        keep = keep & self.effort.any(axis=0)
        seasons = [name for name, kept in zip(self.seasons, keep) if kept]
        return SpeciesHistory(seasons, self.redds[:, keep], self.effort[:, keep])

    def counts(self, season: int) -> np.ndarray:
        """NaN where not surveyed."""
        return np.where(self.effort[:, season] > 0, self.redds[:, season], np.nan)


class History:
    """A table of `reach_id`, `season`, `species` and `estimate`, matched to a frame.

    It may have one column a season in place of `season` and `estimate`.

    An empty estimate, like a missing row, is a reach that was not surveyed. `species` lists those
    that it holds, and is `[UNKNOWN]` for a table that names none, which serves for any species.
    """

    def __init__(self, frame: Frame, records: Records) -> None:
        records.require_rows()
        records.require(g.REACH_ID, _ADVICE)
        self.frame, self.records = frame, _with_estimates(records)
        records, redds = self.records, read_amounts(self.records, g.ESTIMATE)
        ids, counted_rows = records.ids(g.REACH_ID), ~np.isnan(redds)
        records.refuse(g.REACH_ID, counted_rows & (ids == ""), "Give every count its reach.")
        seasons, species = _read_seasons(records), records.species()
        named = ~pd.Series(species).isin(_NO_SPECIES).to_numpy()
        if not (named & counted_rows).any():
            named, species = species != TEST_DIG, np.full(len(species), g.UNKNOWN, object)
        reach = frame.index_of(ids)
        self._report_strangers(ids, counted_rows & (reach < 0), counted_rows)
        rows = np.flatnonzero(counted_rows & named & (reach >= 0))
        rows = self._without_copies(rows, [ids, seasons, species], redds)
        self._effort = self._shares_surveyed(rows, reach, ids, seasons)

        names = sorted(set(seasons[rows]))
        self.seasons = [names[i] for i in np.argsort(season_times(names))]
        self.species = sorted(set(species[rows]))
        self._season = pd.Index(self.seasons, dtype=object).get_indexer(seasons[rows])
        self._reach, self._redds, self._species = reach[rows], redds[rows], species[rows]
        others = {
            "not surveyed": (~counted_rows).sum(),
            "of unknown or combined species": (counted_rows & ~named).sum(),
            "of reaches that are not in the frame": (counted_rows & named & (reach < 0)).sum(),
            "copies": (counted_rows & named & (reach >= 0)).sum() - len(rows),
        }
        rest = "".join(f", {count:,} {why}" for why, count in others.items() if count)
        records.feedback.info(
            f"{records}: {counted(len(records), 'row')}; {len(rows):,} used{rest}."
        )

    def of(self, species: str) -> SpeciesHistory:
        own = self._species == (g.UNKNOWN if self.species == [g.UNKNOWN] else species)
        shape = len(self.frame), len(self.seasons)
        cell = self._reach[own].astype(np.int64) * shape[1] + self._season[own]
        redds, effort = (
            np.bincount(cell, weights, shape[0] * shape[1]).reshape(shape).astype(float)
            for weights in (self._redds[own], self._effort[own])
        )
        found = SpeciesHistory(self.seasons, redds, effort)
        return found.only(np.ones(shape[1], dtype=bool))

    def _report_strangers(self, ids: np.ndarray, strange: np.ndarray, given: np.ndarray) -> None:
        if not strange.any():
            return
        records, frame = self.records, self.frame
        advice = lost_zeros(ids[strange], frame.ids).strip()
        if strange.sum() == given.sum():
            advice = advice or "Use the frame that those seasons were surveyed on."
            raise UserError(
                f"{records} names no reach of {frame.records}. It has {listed(ids[strange])}. "
                + advice
            )
        records.feedback.warn(
            f"{records} has {counted(strange.sum(), 'count')} for reaches that are not in "
            f"{frame.records} ({reach_ids(ids[strange])}). They are left out. {advice}".strip()
        )

    def _without_copies(
        self, rows: np.ndarray, keys: list[np.ndarray], redds: np.ndarray
    ) -> np.ndarray:
        """A season that was merged in twice counts once. Two different counts are an error."""
        table = pd.DataFrame({number: codes(key[rows]) for number, key in enumerate(keys)})
        distinct = ~table.assign(redds=np.round(redds[rows], 6)).duplicated().to_numpy()
        rows, twice = rows[distinct], table[distinct].duplicated(keep=False).to_numpy()
        if twice.any():
            first, records = rows[twice][0], self.records
            same = np.all([key[rows] == key[first] for key in keys], axis=0)
            reach, season, _ = (key[first] for key in keys)
            lacking = [name for name in (g.SEASON, g.SPECIES) if not records.texts(name)[first]]
            advice = "Give one total for each reach, season and species."
            if not season or g.SPECIES in lacking:
                advice += " Is the field of seasons or species missing, or named otherwise?"
            raise UserError(
                f"{records} has different counts for reach {reach}"
                f"{f' in {season}' if season else ''} ({records.features(rows[same])}). {advice}"
            )
        return rows

    def _shares_surveyed(
        self, rows: np.ndarray, reach: np.ndarray, ids: np.ndarray, seasons: np.ndarray
    ) -> np.ndarray:
        """How much of today's reach each count is of: by its length then, if the table has that.

        Otherwise the reaches that have since been merged into one count as equal parts of it, and
        one that has been split counts as all its pieces.
        """
        records, frame = self.records, self.frame
        former, heir = frame.former_ids
        key = reach.astype(np.int64) * (len(seasons) + 1) + codes(seasons) + 1
        unmerged = np.isin(key[rows], key[pd.Series(ids).isin(former).to_numpy()])
        shares = 1 / (1 + unmerged * np.bincount(heir, minlength=len(frame))[reach[rows]])
        stated = records.numbers(g.LENGTH_M)[rows] if records.has(g.LENGTH_M) else np.nan
        ratio = stated / frame.lengths()[reach[rows]]
        if len(frame.splits[0]):
            shares *= self._before_splits(reach[rows], seasons[rows], np.isnan(ratio))
        known = (ratio > 1 / 50) & (ratio < 50)
        changed = np.unique(reach[rows][(np.abs(ratio - 1) > 0.25) & ~unmerged])
        if len(changed) > max(len(np.unique(reach[rows])) / 4, 2):
            records.remark(
                f"{records} gives other lengths than {frame.records} for "
                f"{counted(len(changed), 'reach')} ({frame.identified(changed)}). If the frame was "
                "rebuilt, the same ids now belong to different reaches, and the predictions will "
                "be wrong. Use the frame that those seasons were surveyed on, or one that was "
                "revised from it."
            )
            return shares
        return np.where(known & (unmerged | (np.abs(ratio - 1) > 0.05)), ratio, shares)

    def _before_splits(
        self, reach: np.ndarray, seasons: np.ndarray, has_no_length: np.ndarray
    ) -> np.ndarray:
        """The length of the old reach over that of the piece that kept its id, for each count of a
        season before the first in which one of its other pieces was counted. Otherwise 1."""
        frame, names = self.frame, sorted(set(seasons))
        (kept, piece), lengths = frame.splits, frame.lengths()
        time = season_times(names)[pd.Index(names, dtype=object).get_indexer(seasons)]
        first = np.full(len(frame), np.inf)
        np.minimum.at(first, reach, time)
        split_at = np.full(len(frame), np.inf)
        np.minimum.at(split_at, kept, first[piece])
        gain = np.nan_to_num(np.bincount(kept, lengths[piece] / lengths[kept], len(frame)))
        is_old = has_no_length & (gain[reach] > 0) & (time < split_at[reach])
        if is_old.any():
            self.records.remark(
                f"{self.records} has counts for reaches that have been split in {frame.records}: "
                f"{frame.named(np.unique(reach[is_old]))}. Until it also has a count for a new "
                "piece, each is taken to be of the whole old reach. If only the piece that kept "
                "the id was surveyed, add a length_m field with the length that was surveyed."
            )
        return 1 + is_old * gain[reach]


def _with_estimates(records: Records) -> Records:
    """The redds are in `estimate`, in a field named as a total or a count is, or in one column a
    season. Beside several such columns, a total is their sum and no season."""
    if g.ESTIMATE in records.chosen:
        return records
    found = with_synonyms(records, g.ESTIMATE, g.YEAR)
    fields = map(found.field_of, (g.ESTIMATE, g.OBSERVED, g.COUNT, g.NEW_REDDS))
    field, columns = next(filter(None, fields), None), season_columns(records)
    is_long = records.has(g.ESTIMATE) or any(map(found.field_of, (g.SEASON, g.YEAR)))
    if columns and (field is None or (len(columns) > 1 and not is_long)):
        return one_row_a_season(records, columns)
    return records.with_fields({g.ESTIMATE: field or records.require(g.ESTIMATE, _ADVICE)})


def _read_seasons(records: Records) -> np.ndarray:
    """Each row's season, with one spelling for each."""
    seasons = read_table_seasons(records)
    spelling = {season_key(name): name for name in sorted(set(seasons), key=lambda n: (len(n), n))}
    return map_distinct(lambda name: spelling[season_key(name)], seasons)


def stacked(tables: Sequence[Records]) -> Records:
    """Several histories as one, each read by its own field names."""
    if len(tables) == 1:
        return tables[0]
    parts = []
    for table in tables:
        table.require_rows()
        table.require(g.REACH_ID, _ADVICE)
        records = _with_estimates(table)
        columns = {
            g.REACH_ID: records.ids(g.REACH_ID),
            g.SEASON: read_table_seasons(records),
            g.SPECIES: records.species(),
            g.ESTIMATE: read_amounts(records, g.ESTIMATE),
        }
        if records.has(g.LENGTH_M):
            columns[g.LENGTH_M] = records.numbers(g.LENGTH_M)
        if (columns[g.SEASON] == "").any():
            raise UserError(f"{records} does not name its season. Give it a field named season.")
        labels = [f"{label} of {records}" for label in records.rows.index]
        parts.append(pd.DataFrame(columns, labels))
    name = listed(records.name for records in tables)
    return Records(pd.concat(parts), name, None, tables[0].feedback, tables[0].conventions)
