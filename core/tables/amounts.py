"""Numbers of fish or redds, which may be estimates and so need not be whole."""

from __future__ import annotations

import re

import numpy as np

from .numerals import DOTTED
from .records import Records
from .values import map_distinct

_MARKED = re.compile(r"[\d.]+[, ][\d., ]+")


def amounts(records: Records, name: str, scale: float = 1.0) -> np.ndarray:
    """Numbers of zero or more, NaN where empty."""
    texts = records.texts(name)
    advice = "Write numbers as 1250.5, with no mark between the thousands."
    records.refuse(
        name, map_distinct(lambda text: bool(_MARKED.fullmatch(text)), texts, bool), advice
    )
    numbers = records.numbers(name, scale)
    # Among whole numbers in the hundreds, 1.250 is over a thousand.
    dotted = map_distinct(lambda text: bool(DOTTED.fullmatch(text)), texts, bool)
    others = numbers[~dotted & ~np.isnan(numbers)]
    if len(others) and not (others % 1).any() and 100 <= others.max() < 1000:
        records.refuse(name, dotted & (numbers < others.max() / 10), advice)
    records.refuse(name, numbers < 0, "Give 0 or more, and leave the cell empty if it is unknown.")
    records.refuse(name, numbers > 1e12, "That is too large to be a number of fish.")
    return numbers
