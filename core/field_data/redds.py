"""Which sightings are of the same redd, and what species the crews gave it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import lexsort, run_starts
from ..cancel import checkpoint
from ..errors import UserError, counted, listed
from ..species import TEST_DIG, species_name
from ..tables import values
from ..tables.records import Records
from ..tables.seasons import read_seasons

SAME_REDD_M = 200.0
"""Two GPS fixes of one redd are hardly ever further apart than this."""


@dataclass(frozen=True)
class Sightings:
    """Arrays with one value a row. Redds are numbered in an order that ignores the rows' order."""

    records: Records
    xy: np.ndarray
    dates: np.ndarray
    seasons: np.ndarray
    ids: np.ndarray
    redd: np.ndarray
    order: np.ndarray
    """The rows, redd by redd and each redd's by date."""
    digs: np.ndarray
    """The test digs. Each stands alone, without the id of a redd that it may later become."""

    @cached_property
    def first(self) -> np.ndarray:
        """The row of each redd's first sighting."""
        return self.first_where(np.ones(len(self.redd), dtype=bool))

    @cached_property
    def counts(self) -> np.ndarray:
        """How many redds each stands for: one, unless it has no id and a count.

        Only a field called count will do. Its synonyms count the fish on the redd.
        """
        if not self.records.has(g.COUNT) or (self.ids != "").all():
            return np.ones(len(self.first), dtype=np.int64)
        return np.where(self.ids == "", self.records.counts(), 1)[self.first]

    @cached_property
    def positions(self) -> np.ndarray:
        """Where each redd was first given a position."""
        row = self.first_where(~np.isnan(self.xy[:, 0]))
        return np.where((row >= 0)[:, None], self.xy[row], np.nan)

    def first_where(self, wanted: np.ndarray) -> np.ndarray:
        """For each redd, the earliest of its wanted rows, or -1."""
        rows = self.order[wanted[self.order]]
        rows = rows[run_starts(self.redd[rows])]
        found = np.full(self.redd.max(initial=-1) + 1, -1)
        found[self.redd[rows]] = rows
        return found

    def species(self, field: str = g.SPECIES, every: str = "") -> np.ndarray:
        """Each redd's species: the one most often recorded for it, then the earliest."""
        if every.strip():
            name = species_name(every.strip())
            self.records.feedback.info(f"{self.records}: every redd is taken as {name}.")
            return np.where(self.digs[self.first], TEST_DIG, name).astype(object)
        self.records.require(
            field, "Choose the field, or name one species for every redd (SPECIES)."
        )
        recorded = np.where(self.digs, TEST_DIG, self.records.species(field))
        rows = self.order[recorded[self.order] != g.UNKNOWN]
        said = pd.DataFrame({"redd": self.redd[rows], "species": recorded[rows]})
        tally = said.groupby(["redd", "species"], sort=False).size().reset_index(name="times")
        checkpoint()
        disputed = tally.redd[tally.redd.duplicated()].unique()
        if len(disputed):
            self.records.feedback.warn(
                f"{self.records}: crews gave more than one species to "
                f"{counted(len(disputed), 'redd')} ({listed(self.ids[self.first[disputed]])}). "
                "Each takes the one recorded most often, then the earliest."
            )
        best = tally.sort_values("times", ascending=False, kind="stable").drop_duplicates("redd")
        species = values.repeated(g.UNKNOWN, len(self.first))
        species[best.redd.to_numpy(np.int64)] = best.species.to_numpy(object)
        return species


def read_sightings(records: Records, strict_dates: bool = True) -> Sightings:
    """Rows with the same redd id in the same season are one redd. A row with no id is its own."""
    sightings = group_sightings(records, strict_dates)
    _check_ids(sightings)
    return sightings


def group_sightings(records: Records, strict_dates: bool) -> Sightings:
    """`read_sightings`, taking the ids on trust."""
    xy, dates, digs = records.points(), records.dates(strict_dates), records.test_digs()
    ids = np.where(digs, "", records.ids(g.REDD_ID))
    seasons = read_seasons(records, dates)
    days = np.where(np.isnat(dates), np.iinfo(np.int64).max, dates.astype(np.int64))
    season_code, id_code = values.codes(seasons), values.codes(ids)
    order = lexsort((xy[:, 1], xy[:, 0], days, id_code, season_code))
    redd = np.empty(len(records), dtype=np.int64)
    redd[order] = np.cumsum(run_starts(season_code[order], id_code[order]) | (ids[order] == "")) - 1
    return Sightings(
        records=records,
        xy=xy,
        dates=dates,
        seasons=seasons,
        ids=ids,
        redd=redd,
        order=order,
        digs=digs,
    )


def _check_ids(sightings: Sightings) -> None:
    """Merging on a field that is no id would lose redds silently, so look for signs of that."""
    records = sightings.records
    if records.find(g.REDD_ID) is None and g.REDD_ID not in records.chosen:
        likely = records.suggest_field(g.REDD_ID)
        say = records.feedback.warn if likely else records.feedback.info
        say(f"{records} has no redd_id field, so no row is taken for a revisit.{likely}")
    if len(sightings.first) == len(records):
        return
    ages = records.ages(strict=False)
    apart = np.hypot(*(sightings.xy - sightings.positions[sightings.redd]).T)
    far = apart > SAME_REDD_M
    if not far.any():
        return
    found = (
        f"Field '{records.find(g.REDD_ID)}' of {records} gives the same id to points up to "
        f"{apart[far].max():,.0f} m apart ({listed(sorted(sightings.ids[far]))})."
    )
    # A revisit with a bad fix is a slip. Many new redds under old ids are a numbering scheme.
    if (far & (ages <= g.NEW)).sum() > max(2, 0.01 * len(records)) or far.mean() > 0.25:
        raise UserError(
            f"{found} Give each redd an id of its own within its season, choose another field, "
            "or tick 'Count every row as a different redd' (IGNORE_IDS)."
        )
    records.feedback.warn(f"{found} Each id is taken as one redd. Check those rows.")
