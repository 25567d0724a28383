"""The reaches of an index and supplemental survey, each with its counts by week."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..tables import values
from ..tables.counts import read_amounts
from ..tables.records import Records
from . import groups
from .auc import ResidenceTime, with_residence
from .counts import DAY, read_series, week_of
from .curves import trapezoid
from .groups import KEYS, ROW, RUN, Key, split

INTERPOLATIONS = NONE, VISIBLE, BOTH = "none", "visible", "visible and new"
_KINDS = {
    **dict.fromkeys(("index", "i", "ind", "idx"), g.INDEX),
    **dict.fromkeys(("supplemental", "supplementary", "supp", "sup", "s", "spot"), g.SUPPLEMENTAL),
    "": "",
}


@dataclass
class Reach:
    key: Key
    kind: str
    visits: int
    visible: dict[int, float] = field(default_factory=dict)
    """The mean count of each week."""
    least: float = 0.0
    """The most that were shown to be there, by one count or by the new redds."""
    total: float = np.nan
    """An index reach's redds or fish over the season."""


@dataclass(frozen=True)
class Rules:
    """`least_visits` tells index reaches where no field does. Only runs of `most_missed` weeks or
    fewer are interpolated."""

    least_visits: int = 4
    interpolate: str = NONE
    most_missed: int = 1


def read_reaches(
    records: Records, new: Records | None, stay: ResidenceTime | None, rules: Rules, species: str
) -> list[Reach]:
    """Of live fish if there is a `stay`, and otherwise of redds."""
    if rules.interpolate not in INTERPOLATIONS:
        raise UserError(f"'{rules.interpolate}' is not one of: {', '.join(INTERPOLATIONS)}.")
    records.require(g.REACH_ID)
    table = read_series(records, species, weeks_suffice=True)
    groups.refuse_rows(records, table[table[g.REACH_ID] == ""], g.REACH_ID, "Name the reach.")
    table[g.SURVEY] = _kinds(records, table, rules.least_visits)
    if stay is None:
        dug = _new_redds(records, table, new, species)
    else:
        table = with_residence(records, table, stay)
    reaches, added = [], 0.0
    for key, rows in split(table, KEYS):
        days, counts = rows[DAY].to_numpy(), rows[g.COUNT].to_numpy(float)
        reach = Reach(key, rows[g.SURVEY].iloc[0], len(rows), _by_week(days, counts, True))
        reach.least = counts.max()
        if stay is not None:
            area = trapezoid(days, counts / rows[g.EFFICIENCY].to_numpy(float))
            reach.total = area / rows[g.RESIDENCE].iloc[0]
        elif (own := dug.pop((*(key[name] for name in RUN), key[g.REACH_ID]), None)) is not None:
            weekly = _by_week(own[DAY].to_numpy(), own[g.COUNT].to_numpy(float), False)
            reach.total = sum(weekly.values())
            reach.least = max(reach.least, reach.total)
            if rules.interpolate == BOTH and reach.kind == g.INDEX:
                more = sum(_filled(weekly, rules.most_missed).values()) - reach.total
                reach.total, added = reach.total + more, added + more
        if rules.interpolate != NONE and reach.kind == g.INDEX:
            reach.visible = _filled(reach.visible, rules.most_missed)
        reaches.append(reach)
    if stay is None:
        _check_new(records, new or records, reaches, list(dug.values()))
    if added:
        records.feedback.warn(
            f"Interpolation adds {added:,.1f} new redds for missed weeks. That is right only if "
            "high water hid them, so that the next visit did not count them."
        )
    return reaches


def _kinds(records: Records, table: pd.DataFrame, least_visits: int) -> np.ndarray:
    stated = values.map_distinct(lambda word: _KINDS.get(word, "?"), records.words(g.SURVEY))[
        table[ROW]
    ]
    advice = f"Write {g.INDEX} or {g.SUPPLEMENTAL}."
    groups.refuse_rows(records, table[stated == "?"], g.SURVEY, advice)
    by_reach = table.assign(kind=np.where(stated == "", None, stated)).groupby(KEYS)["kind"]
    torn = table[by_reach.transform("nunique") > 1]
    groups.refuse_rows(
        records,
        torn,
        g.SURVEY,
        "Make each reach either index or supplemental for the whole season.",
    )
    stated = by_reach.transform("first").fillna("").to_numpy(object)
    visits = by_reach.transform("size").to_numpy()
    rule = f"Those with {counted(least_visits, 'visit')} or more are treated as index reaches."
    if not stated.any():
        records.feedback.info(f"{records} does not say which reaches are index reaches. {rule}")
    elif len(silent := table[stated == ""]):
        names = listed(silent[g.REACH_ID], 4)
        records.feedback.warn(
            f"{records} does not say whether these reaches are index or supplemental: {names}. "
            f"{rule}"
        )
    kinds = np.where(visits >= max(least_visits, 2), g.INDEX, g.SUPPLEMENTAL).astype(object)
    kinds = np.where(stated == "", kinds, stated)
    if len(lone := table[(kinds == g.INDEX) & (visits == 1)]):
        records.feedback.warn(
            f"{records} has a single visit to the index reach {listed(lone[g.REACH_ID], 4)} "
            f"({groups.features(records, lone)}). It is treated as supplemental."
        )
    return np.where(visits == 1, g.SUPPLEMENTAL, kinds)


def _new_redds(
    records: Records, table: pd.DataFrame, new: Records | None, species: str
) -> dict[tuple[str, ...], pd.DataFrame]:
    """The new redds of each species, season and reach."""
    if new is None:
        advice = (
            f"Choose that field, give a table of new redds in {label_of('NEW')}, or say that "
            "these are live fish."
        )
        records.require(g.NEW_REDDS, advice)
        dug = table.assign(**{g.COUNT: read_amounts(records, g.NEW_REDDS)[table[ROW]]})
        blank = dug[dug[g.COUNT].isna() & (dug[g.SURVEY] == g.INDEX)]
        groups.refuse_rows(records, blank, g.NEW_REDDS, "Give 0 for a visit with no new redd.")
        dug = dug.dropna(subset=[g.COUNT])
    else:
        new.require(g.REACH_ID)
        dug = read_series(new, species, weeks_suffice=True)
        for name in RUN:  # one table may name the only species or season, and the other not
            theirs, ours = set(dug[name]), set(table[name])
            if len(theirs) == len(ours) == 1 and "" in theirs | ours:
                dug[name] = ours.pop()
    return {tuple(key.values()): rows for key, rows in split(dug, [*RUN, g.REACH_ID])}


def _check_new(
    records: Records, new: Records, reaches: list[Reach], unmatched: list[pd.DataFrame]
) -> None:
    index = [reach for reach in reaches if reach.kind == g.INDEX]
    if lacking := [reach.key for reach in index if np.isnan(reach.total)]:
        raise UserError(
            f"{new} has no new redds, not even a zero, for the index reach "
            f"{groups.some_of(lacking)}. Add its visits, or call it supplemental."
        )
    if unmatched:
        rows = pd.concat(unmatched)
        new.feedback.warn(
            f"{records} has no counts for {listed(rows[g.REACH_ID], 4)}, so the "
            f"{counted(rows[g.COUNT].sum(), 'new redd')} there ({groups.features(new, rows)} of "
            f"{new}) are left out."
        )
    if odd := [reach.key for reach in index if reach.least > reach.total]:
        new.feedback.warn(
            "More redds were visible at once than were ever counted as new in "
            f"{groups.some_of(odd)}. Their totals are still the sums of their new redds. Check "
            "those counts."
        )


def _by_week(days: np.ndarray, counts: np.ndarray, mean: bool) -> dict[int, float]:
    weeks, week = np.unique(week_of(days), return_inverse=True)
    sums = np.bincount(week, counts)
    return dict(zip(weeks.tolist(), (sums / np.bincount(week) if mean else sums).tolist()))


def _filled(weekly: dict[int, float], most_missed: int) -> dict[int, float]:
    """With a straight line over each short run of missed weeks.

    >>> _filled({1: 2.0, 3: 6.0, 6: 0.0}, 1)
    {1: 2.0, 2: 4.0, 3: 6.0, 6: 0.0}
    """
    weeks = list(weekly)
    gaps = [range(a + 1, b) for a, b in zip(weeks, weeks[1:]) if b - a - 1 <= most_missed]
    every = sorted([*weeks, *(week for gap in gaps for week in gap)])
    return dict(zip(every, np.interp(every, weeks, list(weekly.values())).tolist()))
