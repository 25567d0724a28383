"""Matching tag ids, and setting aside the tags whose records cannot be right."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..tables import values
from ..tables.records import Records

FEW_TAGS, FEW_SHARE, MOST_SHARE = 3, 0.05, 0.25
"""A season may lose the first number or share of its tags, and the whole table the last share."""
AFTER_CHOP = "The tag was found again after it was removed or chopped."
_NO_TAG = {"NOTAG", "UNTAGGED", "NOTTAGGED"}
_KEPT = {"", *values.NO, "released", "returned"}
_GONE = {*values.TICKED, "removed", "chopped", "chop"}


class Fault(NamedTuple):
    rows: np.ndarray
    """Whether each row of the input is set aside for it."""
    reason: str
    advice: str = "Correct them."
    named: np.ndarray | None = None
    """The rows for a message to name, where those differ."""


def read_tags(records: Records) -> np.ndarray:
    """Tag ids in capitals and without spaces. An untagged fish has empty text."""

    def tidy(text: str) -> str:
        tag = "".join(text.split()).upper()
        return "" if tag in _NO_TAG else tag

    return values.map_distinct(tidy, records.ids(g.TAG_ID))


def read_removed(records: Records) -> tuple[np.ndarray, Fault]:
    """Which rows say that the fish was removed, and those that say neither yes nor no."""
    fate = pd.Series(records.words(g.REMOVED), dtype=object)
    unclear = ~fate.isin([*_KEPT, *_GONE]).to_numpy()
    codes = (
        listed(f"'{text}'" for text in records.texts(g.REMOVED)[unclear]) if unclear.any() else ""
    )
    reason = f"Field '{records.find(g.REMOVED)}' is neither yes nor no ({codes})."
    return fate.isin(_GONE).to_numpy(), Fault(unclear, reason, "Write yes or no.")


def set_aside(
    records: Records, faults: list[Fault], fish: np.ndarray, seasons: np.ndarray
) -> np.ndarray:
    """Each row's reason to be left out, or empty text. Too many of them stop the run.

    The rows of one tagged `fish` share a number. Untagged fish have -1.
    """
    reasons = values.repeated("", len(records))
    for fault in reversed(faults):
        reasons[fault.rows] = fault.reason
    bad = reasons != ""
    if not bad.any():
        return reasons
    rows = pd.DataFrame({g.SEASON: seasons, "fish": fish, "bad": bad})[fish >= 0]
    by_season = rows.groupby([g.SEASON, "fish"])["bad"].any().groupby(level=0)
    lost, total = by_season.sum(), by_season.size()
    found = [
        (fault, _described(records, fault.rows if fault.named is None else fault.named))
        for fault in faults
        if (reasons == fault.reason).any()
    ]
    share = f"{lost.sum():,} of {counted(total.sum(), 'tag')}"
    many = lost > np.maximum(FEW_TAGS, FEW_SHARE * total)
    if many.any() or lost.sum() > MOST_SHARE * total.sum():
        where = f" in {listed(lost.index[many])}" if len(many) > 1 and many.any() else ""
        details = " ".join(f"It has {text}. {own.reason} {own.advice}" for own, text in found)
        raise UserError(
            f"{records} has impossible records for {share}, too many{where} to set aside. {details}"
        )
    details = " ".join(f"It has {text}. {fault.reason}" for fault, text in found)
    records.feedback.warn(
        f"{records} has impossible records for {share}. They are left out of the estimate and "
        f"listed in the rejected tag records. {details}"
    )
    return reasons


def _described(records: Records, rows: np.ndarray) -> str:
    ids = listed(f"'{text}'" if text else "no tag" for text in records.texts(g.TAG_ID)[rows])
    return f"{ids} in {records.features(rows)}"
