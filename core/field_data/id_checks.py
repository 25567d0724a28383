"""Signs that a field does not give each redd an id of its own, which would lose redds silently."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, counted, listed
from ..tables import values
from ..tables.records import Records
from ..tables.rounded_ids import ROUNDED, ROUNDED_ADVICE, is_scientific, looks_rounded

SAME_REDD_M = 200.0
"""Two GPS fixes of one redd are hardly ever further apart than this."""
_USUAL_M = 30.0


class RestartedIds(UserError):
    """The numbering starts again on each visit."""


def check_rounding(records: Records, ids: np.ndarray, later: np.ndarray) -> None:
    """`later` marks the rows that are not their redd's first."""
    rounded = is_scientific(ids)
    rounded[later] |= looks_rounded(ids[later])
    records.refuse(g.REDD_ID, rounded, f"{ROUNDED} {ROUNDED_ADVICE}")


def check_places(
    records: Records, ids: np.ndarray, ages: np.ndarray, far: np.ndarray, where: str
) -> None:
    """`far` marks the rows that lie away from their redd, and `where` says how."""
    if not far.any():
        return
    found = (
        f"Field '{records.find(g.REDD_ID)}' of {records} gives the same id to {where} "
        f"({listed(sorted(ids[far]))})."
    )
    # A revisit with a bad fix is a slip. Many new redds under old ids are a numbering scheme.
    if (far & (ages <= g.NEW)).sum() > max(2, 0.01 * len(records)) or far.mean() > 0.25:
        raise UserError(f"{found} {_remedy()}")
    records.feedback.warn(f"{found} Each id is counted as one redd. Check those rows.")


def check_restarts(
    records: Records,
    ids: np.ndarray,
    ages: np.ndarray,
    seasons: np.ndarray,
    revisit: np.ndarray,
    apart: np.ndarray,
) -> None:
    """Numbering that starts again on each visit.

    `revisit` marks the rows dated after their redd's first, and `apart` is in metres from it.
    """
    where = f"Field '{records.find(g.REDD_ID)}' of {records}"
    new = (ages == g.NEW) & (ids != "")
    if (again := new & revisit).any():
        found = (
            f"{where} has ids that are new (age 1) after an earlier sighting, in "
            f"{counted(again.sum(), 'row')} ({listed(sorted(ids[again]))})."
        )
        season = values.codes(seasons) + 1
        renewed = np.bincount(season, again)
        if (renewed > np.maximum(2, 0.2 * np.bincount(season, new))).any():
            raise RestartedIds(
                f"{found} The numbering seems to start again on each visit. {_remedy()}"
            )
        records.feedback.warn(f"{found} Each id is counted as one redd. Check those rows.")
    ageless = revisit & (ages == g.NO_AGE)
    if ageless.sum() <= max(2, revisit.sum() / 2):
        return
    # With no age to go by, a revisit is in doubt if it has moved, or is only a small number.
    doubtful = ageless & (apart > _USUAL_M)
    blind = ageless & np.isnan(apart)
    doubtful[blind] = values.map_distinct(lambda i: i.isdigit() and len(i) < 4, ids[blind], bool)
    if doubtful.sum() > ageless.sum() / 2:
        records.feedback.warn(
            f"{where} repeats ids on later visits ({listed(sorted(ids[doubtful]))}), and no age "
            "or position shows them to be the same redds. Each id is counted as one redd, so the "
            f"count is too low if the numbering starts again on each visit. {_remedy()}"
        )


def _remedy() -> str:
    return advice(
        "Give each redd a unique id within its season, choose another id field, or use "
        f"{label_of('IGNORE_IDS')}.",
        "Give each redd a unique id within its season.",
    )
