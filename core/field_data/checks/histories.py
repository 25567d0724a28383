"""Faults in a redd's sightings from one visit to the next."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted, listed
from ..redds import SAME_REDD_M
from . import findings as f
from .findings import REACH, Findings, X, Y, days
from .inputs import REDD

_VISIT = "visit"


def check_histories(
    redds: pd.DataFrame, walked: pd.DataFrame, max_move: float, found: Findings
) -> None:
    """`redds` has the rows with an id, redd by redd and by date. `walked` has the rounds."""
    origin = redds.groupby(REDD)[[X, Y]].transform("first")
    apart = np.hypot(redds[X] - origin[X], redds[Y] - origin[Y])
    elsewhere = apart > max(SAME_REDD_M, max_move)
    for kind, wrong in ((f.TWO_PLACES, elsewhere), (f.MOVED, (apart > max_move) & ~elsewhere)):
        details = (
            f"This sighting is {m:,.0f} m from where this id was first seen." for m in apart[wrong]
        )
        found.add(kind, redds[wrong], details)

    # The rest would only repeat, of another redd under this id, that it is another redd.
    redds = redds[~elsewhere & redds[g.DATE].notna()]
    date, age = redds[g.DATE], redds[g.AGE]

    def earliest(wanted: pd.Series | bool) -> pd.Series:
        return date.where(date.notna() & wanted).groupby(redds[REDD]).transform("min")

    first, gone = earliest(True), earliest(age == g.GONE)
    again = redds.duplicated([REDD, g.DATE])
    found.add(f.REPEATED, redds[again], "Another row has this id and date.")
    back = (date > gone) & age.between(g.NO_AGE, g.VISIBLE)
    found.add(
        f.BACK,
        redds[back],
        (f"The redd was recorded as gone on {day}." for day in days(gone[back])),
    )
    twice = (age == g.NEW) & (date > first) & ~back & ~again
    found.add(
        f.NEW_TWICE,
        redds[twice],
        (f"The redd had already been seen on {day}." for day in days(first[twice])),
    )

    named = redds[redds[g.SPECIES] != g.UNKNOWN]
    was = named.groupby(REDD)[g.SPECIES].transform("first")
    changed = named[g.SPECIES] != was
    pairs = zip(was[changed], named[g.SPECIES][changed])
    found.add(
        f.SPECIES_CHANGED,
        named[changed],
        (f"The redd was first recorded as {a}, and here as {b}." for a, b in pairs),
    )

    opening = redds.assign(gone=gone).drop_duplicates(REDD)
    _check_ages(opening, found)
    revisited = redds[g.SEASON][date > first]
    _check_flags(redds, opening[opening[g.SEASON].isin(revisited)], walked, found)
    if unvisited := sorted(set(redds[g.SEASON]) - set(revisited)):
        found.skipped.append(
            f"Skipped flags were not looked for in {listed(unvisited)}, because no redd was "
            "revisited."
        )


def _check_ages(opening: pd.DataFrame, found: Findings) -> None:
    aged = opening[opening[g.AGE] > g.NO_AGE]
    old = (aged[g.AGE] > g.NEW).sum()
    if old > max(len(aged) / 2, 4):
        detail = (
            f"{old:,} of {counted(len(aged), 'redd')} were first recorded with an age other than "
            "1 (new)."
        )
        found.add(f.AGES, aged[[g.LAYER]].iloc[:1], detail)


def _check_flags(
    redds: pd.DataFrame, opening: pd.DataFrame, walked: pd.DataFrame, found: Findings
) -> None:
    """One finding a redd, at the first visit that passed it by."""
    visits = walked.rename(columns={g.DATE: _VISIT}).astype({REACH: np.int64})
    due = opening.merge(visits, on=[g.SEASON, REACH])
    due = due[(due[_VISIT] > due[g.DATE]) & ~(due[g.LAST_DATE] >= due["gone"])]
    sightings = redds[[REDD, g.SEASON, REACH, g.DATE]].sort_values(g.DATE)
    sightings = pd.merge_asof(
        sightings.astype({REACH: np.int64}),
        visits.sort_values(_VISIT),
        left_on=g.DATE,
        right_on=_VISIT,
        by=[g.SEASON, REACH],
    )
    seen = pd.MultiIndex.from_frame(sightings[[REDD, _VISIT]])
    missed = due[~pd.MultiIndex.from_frame(due[[REDD, _VISIT]]).isin(seen)]
    missed = missed.assign(**{g.DATE: missed[_VISIT]}).sort_values([REDD, _VISIT])
    by_redd: dict[int, list[str]] = {}
    for redd, day in zip(missed[REDD].tolist(), days(missed[_VISIT].to_numpy())):
        by_redd.setdefault(redd, []).append(day)
    details = (
        f"The reach was surveyed on {listed(d, 4)} with no record of this redd."
        for d in by_redd.values()
    )
    found.add(f.SKIPPED, missed.drop_duplicates(REDD), details)
