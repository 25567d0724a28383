"""Long ids that a spreadsheet has taken for numbers, and rounded."""

from __future__ import annotations

import re

import numpy as np

from .values import map_distinct

ROUNDED = (
    "A spreadsheet has rounded long ids to scientific notation, as in 9.85121E+14, so that "
    "different ids look alike."
)
ROUNDED_ADVICE = "Export them again from the original, with the column formatted as text."
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?E\+\d{2,3}|\d[.,]\d{3,}E\d\d", re.IGNORECASE)
_LONG, _WRITTEN_OUT = re.compile(r"\d{12,}"), re.compile(r"[1-9]\d{5}0{6,}")


def is_scientific(ids: np.ndarray) -> np.ndarray:
    """Which ids are written as 9.85121E+14."""
    return _matching(_SCIENTIFIC, ids)


def looks_rounded(ids: np.ndarray) -> np.ndarray:
    """Which ids are such a number written out again, as 985121000000000."""
    return _matching(_WRITTEN_OUT, ids)


def rounded(ids: np.ndarray) -> np.ndarray:
    """Which ids are in either form. One true id may end in zeros, but most of them do not."""
    written_out = looks_rounded(ids)
    are_most = written_out.sum() > max(_matching(_LONG, ids).sum() / 2, 1)
    return is_scientific(ids) | (written_out & are_most)


def _matching(form: re.Pattern[str], ids: np.ndarray) -> np.ndarray:
    return map_distinct(form.fullmatch, ids, bool)
