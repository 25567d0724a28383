"""One reader for each kind of value, so that every tool understands a cell alike."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import blocks
from ..cancel import checkpoint, iter_cancellable
from ..species import TEST_DIG, species_name

YES = frozenset({"1", "y", "yes", "t", "true"})
NO = frozenset({"0", "n", "no", "f", "false"})
TICKED = YES | {"x"}
"""The words for yes and no, as `normalised` gives them. In a column of ticks, x is yes too."""
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "<null>", "none", "-", "--", "–", "—"}
_MISSING_IN_ANY_CASE = {
    "".join(letters) for word in _MISSING for letters in product(*zip(word, word.upper()))
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_POINT_ZERO = re.compile(r"(0|[1-9]\d*)\.0+")
_ENDS_IN_POINT_ZERO = re.compile(r"\.0+$", re.MULTILINE)
_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}")
_RUN = 100_000
_AGE_WORDS = {
    g.NEW: ("new", "nr", "newredd", "firsttimereddencountered", "newsincelastsurvey"),
    g.MEASURABLE: ("measurable", "measureable", "stillmeasurable", "previousreddstillmeasurable"),
    g.VISIBLE: ("visible", "sv", "stillvisible", "notmeasurable", "previousreddstillvisible"),
    g.GONE: (
        "gone",
        "nv",
        "notvisible",
        "nolongervisible",
        "nlv",
        "previousreddnotvisible",
        "previousreddnolongervisible",
    ),
    g.UNSEEN: ("couldnotbeseen", "poorconditions", "poorvisibility"),
}
_AGES = {word: age for age, words in _AGE_WORDS.items() for word in (str(age), *words)}


def map_distinct(
    read: Callable[[Any], Any], values: Iterable[Any], dtype: type = object
) -> np.ndarray:
    """Apply a reader to a column, once for each distinct value."""
    values = values.tolist() if isinstance(values, np.ndarray) else list(values)
    kinds = set(map(type, values))
    if kinds == {str} and dtype is object and read in (as_text, as_id) and _are_tidy(values):
        return np.array(values, object)
    # True, 1 and 1.0 are one key of a dict, and not every value can be a key.
    kinds = {kind for kind in kinds if not issubclass(kind, (str, type(None)))}
    if len(kinds) <= 1 and kinds <= {bool, int, float}:
        keys = values
        known = {value: read(value) for value in iter_cancellable(dict.fromkeys(values))}
    else:
        keys = [(type(value), repr(value)) for value in iter_cancellable(values)]
        known = {
            key: read(value)
            for key, value in iter_cancellable(dict(iter_cancellable(zip(keys, values))).items())
        }
    runs = (
        keys[start : start + _RUN]
        for start in iter_cancellable(range(0, max(len(keys), 1), _RUN), 1)
    )
    return np.concatenate([np.array(list(map(known.__getitem__, run)), dtype) for run in runs])


def _are_tidy(texts: list[str]) -> bool:
    """Whether `as_text` and `as_id` would change none of them, which is much quicker to tell."""
    for block in blocks(len(texts), _RUN):
        some = list(filter(None, texts[block]))
        joined = "\n".join(some)
        if not joined.isascii() or _ENDS_IN_POINT_ZERO.search(joined):
            return False
        if not _MISSING_IN_ANY_CASE.isdisjoint(some) or list(map(str.strip, some)) != some:
            return False
    return True


def distinct_texts(cells: list[Any]) -> set[str]:
    """The cells that are text, each once."""
    with suppress(TypeError):  # a cell may hold a list
        cells = list(set(cells))
    return {cell for cell in cells if isinstance(cell, str)}


def numbers(cells: list[Any]) -> np.ndarray:
    """`as_number` of each cell, all at once where the column holds nothing but numbers."""
    if not set(map(type, cells)) <= {bool, int, float, type(None)}:  # QGIS can type 0 and 1 so
        return map_distinct(as_number, cells, float)
    found = np.array(cells, dtype=float) + 0.0  # which turns a negative zero into zero
    return np.where(np.isfinite(found), found, np.nan)


def fractional(numbers: np.ndarray) -> np.ndarray:
    """Which numbers are not whole. NaN is not among them.

    >>> fractional(np.array([2.0, 2.5, np.nan])).tolist()
    [False, True, False]
    """
    return numbers > np.floor(numbers)


def as_text(value: object) -> str:
    """Trimmed text, empty for any spelling of a missing value.

    >>> [as_text(value) for value in (" Mill Creek ", 57.0, "N/A", None, float("nan"))]
    ['Mill Creek', '57', '', '', '']
    """
    if type(value) is str:
        text = value
    elif value is None or value is pd.NA or value is pd.NaT:
        return ""
    elif isinstance(value, (float, np.floating)) and float(value).is_integer():
        return str(int(value))
    else:
        text = str(value)
    if not text.isascii():  # wide digits, no-break and zero-width spaces, and the like
        text = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", text))
    text = text.strip()
    return "" if text in _MISSING_IN_ANY_CASE else text


def as_id(value: object) -> str:
    """An id as text. Leading zeros are part of it.

    >>> [as_id(value) for value in (57, 57.0, "57", "57.0", "057", "57.10")]
    ['57', '57', '57', '57', '057', '57.10']
    """
    text = as_text(value)
    return text.partition(".")[0] if "." in text and _POINT_ZERO.fullmatch(text) else text


def as_number(value: object) -> float:
    """A finite number, or NaN."""
    text = as_text(value).replace("−", "-")
    number = float(text) if _NUMBER.fullmatch(text) else math.nan
    return number if math.isfinite(number) else math.nan


def as_species(value: object) -> str:
    return species_name(as_id(value))


def as_age(value: object) -> int:
    """A redd's age from 1 to 5, `NO_AGE` for an empty cell or a test dig, and otherwise -1."""
    text = as_id(value)
    if not text or is_test_dig(text):
        return g.NO_AGE
    return _AGES.get(re.sub(r"[\s_,;:]|(?<=\D)-", "", text.casefold()).lstrip("0"), -1)


def is_test_dig(value: object) -> bool:
    return as_species(value) == TEST_DIG


def as_flag(value: object) -> bool:
    word = g.normalised(as_text(value))
    return word in YES or word == "present"


def could_be(item: str, column: pd.Series) -> bool:
    """Whether a column's first values are of the kind that a glossary item has."""
    texts = [text for text in map(as_text, column.iloc[:200].tolist()) if text]
    found = np.array(list(map(as_number, texts)))
    if item.endswith("_id") or item in (g.SPECIES, g.COUNT):
        is_countable = item != g.COUNT or not np.isnan(found).all()
        return bool(texts) and is_countable and not fractional(found).any()
    if item == g.DATE:
        return any(re.search(r"\d{5}|\d[-/. ]\w+[-/., ]+\d|[a-z]{3}.* \d", t, re.I) for t in texts)
    if item in (g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING):
        return any(re.search(r"\d\D+\d|\d{4}", text) for text in texts)
    return True


def id_order(ids: np.ndarray) -> np.ndarray:
    """The positions that sort ids: whole numbers by value, then the rest as text."""
    ids = np.asarray(ids, dtype=object)
    is_whole = np.fromiter(map(bool, map(_WHOLE.fullmatch, iter_cancellable(ids))), bool, len(ids))
    whole, rest = np.flatnonzero(is_whole), np.flatnonzero(~is_whole)
    by_value = np.argsort(ids[whole].astype(np.int64), kind="stable")
    return np.concatenate([whole[by_value], rest[text_order(ids[rest].tolist())]])


def id_column(ids: np.ndarray) -> Any:
    """Ids for an output: integers if all of them are, otherwise text."""
    if all(_WHOLE.fullmatch(i) for i in iter_cancellable(ids) if i):
        return pd.array([int(i) if i else None for i in iter_cancellable(ids)], dtype="Int64")
    return pd.array([i or None for i in ids], dtype="string")


def codes(texts: np.ndarray) -> np.ndarray:
    """Each text's rank among the distinct texts, for sorting and grouping. Empty text is -1."""
    checkpoint()
    which, distinct = pd.factorize(np.where(texts == "", None, texts))
    rank = np.full(len(distinct) + 1, -1)
    rank[text_order(distinct.tolist())] = np.arange(len(distinct))
    return rank[which]


def repeated(text: str, count: int) -> np.ndarray:
    """One text many times over. `np.full` would make a copy of it for each."""
    return np.array([text], dtype=object).repeat(count)


def text_order(texts: list[str]) -> np.ndarray:
    """Sorted in runs, which are then merged, since one long sort would be deaf to a cancel."""
    order = list(range(len(texts)))
    for run in (_RUN, 4 * _RUN, max(len(texts), 1)):
        for block in blocks(len(texts), run):
            order[block] = sorted(order[block], key=texts.__getitem__)
    return np.array(order, dtype=np.int64)
