"""Telling a slip in a column of redd ages from another scheme of ages."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import counted, listed
from . import values
from .redd_columns import Table, not_redds

_ONE_IN = 20
"""Unknown age codes are slips, not another scheme, on up to one row in so many."""


class AgedTable(Table, Protocol):
    """What more is needed of `Records`, which itself uses this module."""

    def texts(self, name: str) -> np.ndarray: ...
    def features(self, which: np.ndarray) -> str: ...
    def refuse(self, name: str, wrong: np.ndarray, advice: str) -> None: ...
    def report_unmapped_ages(self) -> None: ...


def read_ages(records: AgedTable, strict: bool) -> np.ndarray:
    ages = values.map_distinct(values.as_age, records.meanings(g.AGE), np.int64)
    if not strict:
        return ages
    if (stray := stray_ages(records, ages)).any():
        records.remark(
            f"{records} has ages that are not recognised ({listed(records.texts(g.AGE)[stray])}) "
            f"in {counted(stray.sum(), 'row')}. Those ages are ignored, and each row counts as a "
            f"sighting with no age ({records.features(stray)}). {age_codes_advice()}"
        )
        ages[ages < 0] = g.NO_AGE
    known = (
        "The standard ages are 1 (new), 2 (measurable), 3 (visible), 4 (gone) and 5 (could not "
        "be seen)."
    )
    records.refuse(g.AGE, ages < 0, f"{known} {age_codes_advice()}")
    records.report_unmapped_ages()
    return ages


def stray_ages(records: AgedTable, ages: np.ndarray) -> np.ndarray:
    """The rows whose age is a slip. None, if there are too many for that."""
    stray = ages < 0
    if not stray.any():
        return stray
    stray &= ~not_redds(records)
    # A scale that runs on from 5 to 6 is not ours, however rare its 6 is.
    written = set(map(values.as_id, set(records.meanings(g.AGE))))
    runs_on = not records.conventions.ages and {"5", "6"} <= written
    return stray & (not runs_on and stray.sum() * _ONE_IN <= (ages != g.NO_AGE).sum())


def age_codes_advice() -> str:
    return advice(
        f"Correct them, or put each in {label_of('AGE_MAP')}.",
        "Correct them, or translate them in Import observations.",
    )
