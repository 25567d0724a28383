"""Numbers of fish or redds: counts, and amounts such as estimates, which need not be whole."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from .numerals import DOTTED
from .readable import Readable
from .values import fractional, map_distinct
from .values import numbers as as_numbers

_MOST = 1e12


def read_amounts(
    records: Readable, name: str, *, scale: float = 1.0, required: bool = True
) -> np.ndarray:
    """Numbers of zero or more, and NaN where a cell is empty."""
    numbers = _read(records, name, scale, required)
    records.refuse(name, numbers < 0, "Give 0 or more, and leave the cell empty if it is unknown.")
    _refuse_dotted_thousands(records, name, numbers)
    return numbers


def read_counts(records: Readable, name: str, *, required: bool = True) -> np.ndarray:
    """Whole numbers of zero or more, and NaN where a cell is empty."""
    counts = _read(records, name, 1.0, required)
    advice = "Give a whole number, 0 or more, and leave the cell empty if it is unknown."
    records.refuse(name, (counts < 0) | fractional(counts), advice)
    return counts


def refuse_words(records: Readable, name: str) -> None:
    """For a count in which an empty cell means not surveyed, and NS must not be made into 0."""
    texts = records.texts(name)
    is_word = map_distinct(lambda text: bool(text) and not any(map(str.isdigit, text)), texts, bool)
    if is_word.any():  # a column of ones and zeros may be typed as truth values
        is_word &= np.isnan(as_numbers(records.cells(name)))
    advice = (
        "Give a number, or leave the cell empty if it was not surveyed. A 0 means that it was "
        "surveyed and nothing was found."
    )
    records.refuse(name, is_word, advice)


def counts_or_one(records: Readable, name: str, watched: np.ndarray | None = None) -> np.ndarray:
    """How many each row stands for, which is one where it does not say.

    An empty cell in a `watched` row is a warning. By default those are all the rows, unless the
    whole column is empty.
    """
    if not records.find(name):
        return np.ones(len(records))
    counts = read_counts(records, name)
    empty = np.isnan(counts)
    watched = np.full(len(counts), not empty.all()) if watched is None else watched
    warn_of_empty(records, name, np.flatnonzero(empty & watched), "1")
    return np.where(empty, 1.0, counts)


def warn_of_empty(records: Readable, name: str, rows: np.ndarray, default: str) -> None:
    """Say what stands in for the empty cells of a field, in the rows at these positions."""
    if len(rows) and (field := records.find(name)):
        records.remark(
            f"Field '{field}' of {records} is empty in {records.features(np.unique(rows))}. It is "
            f"read as {default} there. Fill it in if that is wrong."
        )


def _read(records: Readable, name: str, scale: float, required: bool) -> np.ndarray:
    if required:
        records.require(name)
    if name == g.ESTIMATE:
        refuse_words(records, name)
    numbers = records.numbers(name, scale)
    records.refuse_missing_codes(name, numbers)
    records.refuse(name, numbers > _MOST, "That is too large to be a number of fish.")
    return numbers


def _refuse_dotted_thousands(records: Readable, name: str, numbers: np.ndarray) -> None:
    """Among whole numbers in the hundreds, 1.250 may be over a thousand."""
    if not fractional(numbers).any():
        return
    dotted = map_distinct(lambda text: bool(DOTTED.fullmatch(text)), records.texts(name), bool)
    others = numbers[~dotted & ~np.isnan(numbers)]
    if len(others) and not fractional(others).any() and 100 <= others.max() < 1000:
        advice = "Write numbers as 1250.5, with no thousands separator."
        records.refuse(name, dotted & (numbers < others.max() / 10), advice)
