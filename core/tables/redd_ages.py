"""Telling a slip in a column of redd ages from another scheme of ages."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import advice
from . import values
from .redd_columns import Table, not_redds

_ONE_IN = 20
"""Unknown age codes are slips, not another scheme, on up to one row in so many."""


def stray_ages(records: Table, ages: np.ndarray) -> np.ndarray:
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
        "Correct them, or put each in the table of age codes (AGE_MAP).",
        "Correct them, or translate them in Import observations.",
    )
