"""Snorkel counts by reach, pool and pass, read into one row a pool."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..cancel import checkpoint
from ..errors import UserError, listed
from ..tables.counts import read_counts, refuse_words
from ..tables.records import Records
from ..tables.seasons import read_table_seasons
from ..tables.summary_rows import is_summary_label
from ..tables.values import id_order
from .results import account, first_reasons, report_spellings

PASSES, HITS = "passes", "hits"
_POOL = [g.REACH_ID, g.POOL_ID]
_DIVE = [*_POOL, g.PASS]
_MOST_PASSES = 6


def read_dives(records: Records, add_repeats: bool) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each season, pass and species, and each input row's reason for being left out.

    A count is NaN where the row says that the species was not counted on that pass.
    """
    records.require_rows()
    records.require(g.REACH_ID)
    records.require(g.POOL_ID, "Give a row for each pool and pass, or choose the field.")
    records.require(
        g.COUNT,
        f"{records.how_to_name(g.COUNT)} If each pass has its own column, run Import "
        "observations on the table first.",
    )
    refuse_words(records, g.COUNT)
    counts = read_counts(records, g.COUNT)
    dives = pd.DataFrame({name: records.ids(name) for name in _DIVE}, dtype=object)
    dives[g.PASS] = [label.casefold().lstrip("0") or label or "1" for label in dives[g.PASS]]
    seasons = read_table_seasons(records, within_year=True, strict=False)
    report_spellings(records, g.SEASON, seasons)
    dives[g.SEASON], dives[g.COUNT] = seasons, counts
    dives[g.SPECIES] = records.species() if records.find(g.SPECIES) else ""
    summed = [is_summary_label(records.texts(name)) for name in _DIVE]
    unplaced = {
        "totals, not counts": np.any(summed, axis=0),
        "no reach id": dives[g.REACH_ID].to_numpy() == "",
        "no pool id": dives[g.POOL_ID].to_numpy() == "",
        "no season": (dives[g.SEASON] == "").to_numpy() & (dives[g.SEASON] != "").any(),
    }
    checkpoint()
    placed = first_reasons(unplaced) == ""
    reasons = first_reasons({**unplaced, "no count": np.isnan(counts)})
    if not (reasons == "").any():
        raise UserError(
            f"No row of {records} can be used. For example, the first row has {reasons[0]}."
        )
    if not add_repeats:
        _refuse_repeats(records, dives, reasons == "")
    report_spellings(records, g.REACH_ID, dives[g.REACH_ID].to_numpy()[placed])
    account(records, reasons)
    checkpoint()
    rows = dives[placed].groupby([g.SEASON, g.SPECIES, *_DIVE])[g.COUNT]
    return rows.sum(min_count=1).reset_index(), reasons


def _refuse_repeats(records: Records, dives: pd.DataFrame, used: np.ndarray) -> None:
    again = np.zeros(len(dives), bool)
    again[used] = dives[used].duplicated([g.SEASON, g.SPECIES, *_DIVE], keep=False)
    if again.any():
        first = dives[again].iloc[0]
        lack = "" if records.find(g.PASS) else " It has no pass field to tell them apart."
        raise UserError(
            f"{records} has more than one count for the same pool, pass and species, first in "
            f"reach {first[g.REACH_ID]}, pool {first[g.POOL_ID]} "
            f"({records.features(again)}).{lack} Number the passes or remove the copies. If the "
            f"rows are lanes or size classes of one pass, turn on {label_of('ADD_REPEATS')}."
        )


def each_survey(
    records: Records, dives: pd.DataFrame, unlisted_is_zero: bool
) -> Iterator[tuple[str, str, pd.DataFrame, int]]:
    """Each species and season, its pools, and how many passes had no row for the species.

    A pool has its `passes`, the `hits` among them that saw the species, and its highest count.
    """
    totals = dives.groupby(g.SPECIES)[g.COUNT].sum(min_count=1).dropna()
    # A pass that saw nothing is often a row with no species and a zero.
    names = [name for name, fish in totals.items() if name != g.UNKNOWN or fish or len(totals) < 2]
    seasons = dives[g.SEASON].unique().astype(object)
    for species in names:
        for season in seasons[id_order(seasons)]:
            rows = dives[dives[g.SEASON] == season]
            made = rows.dropna(subset=[g.COUNT])[_DIVE].drop_duplicates()
            checkpoint()
            own = rows[rows[g.SPECIES] == species]
            passes = made.merge(own, "left", _DIVE)
            unlisted = passes[g.SPECIES].isna()
            if unlisted_is_zero:
                passes.loc[unlisted, g.COUNT] = 0
            passes = passes.dropna(subset=[g.COUNT])
            if len(passes):
                yield species, season, _pools(records, passes), int(unlisted.sum())


def _pools(records: Records, passes: pd.DataFrame) -> pd.DataFrame:
    checkpoint()
    by_pool = passes.assign(**{HITS: passes[g.COUNT] > 0}).groupby(_POOL)
    pools = pd.DataFrame(
        {PASSES: by_pool.size(), HITS: by_pool[HITS].sum(), g.COUNT: by_pool[g.COUNT].max()}
    ).reset_index()
    if len(many := pools[pools[PASSES] > _MOST_PASSES]):
        raise UserError(
            f"{records} has pools with more than {_MOST_PASSES} passes, in reach "
            f"{listed(many[g.REACH_ID])}. Check the fields that are read as the pool and the pass."
        )
    return pools


def by_reach(pools: pd.DataFrame) -> pd.DataFrame:
    """Table 9 of Walkley and Garwood (2015), indexed by reach id."""
    reaches = pools.assign(twice=pools[PASSES] > 1, held=pools[HITS] > 0).groupby(g.REACH_ID)
    table = pd.DataFrame(
        {
            g.POOLS: reaches.size(),
            g.POOLS_TWICE: reaches["twice"].sum(),
            g.POOLS_OCCUPIED: reaches["held"].sum(),
            g.FISH_SEEN: reaches[g.COUNT].sum().astype(np.int64),
        }
    )
    held = table[g.POOLS_OCCUPIED]
    table[g.MEAN_COUNT] = table[g.FISH_SEEN] / held.where(held > 0)
    return table.iloc[id_order(table.index.to_numpy(object))]
