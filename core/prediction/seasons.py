"""Placing named seasons in time, and recognising one season under two names."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .. import glossary as g
from ..tables.values import id_order

_YEARS = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:\s*[-–—/_ ]\s*(\d{4}|\d\d)|((?:19|20)\d\d))?(?!\d)")
_SHORT_SPAN = re.compile(r"(?<!\d)(\d\d)\s*[-–—/_]\s*(\d\d)(?!\d)")
_FEWEST_COMPARED, _LIKENESS = 3, 0.15


def years_of(season: str) -> tuple[int, ...]:
    """The one or two calendar years in a season's name.

    >>> [years_of(name) for name in ("2019-20", "Fall 2019", "1999/2000", "19/20", "wet")]
    [(2019, 2020), (2019,), (1999, 2000), (2019, 2020), ()]
    """
    if found := _YEARS.search(season):
        first, last = int(found[1]), found[2] or found[3]
        return (first, first + 1) if last and (int(last) - first) % 100 == 1 else (first,)
    if (found := _SHORT_SPAN.search(season)) and (int(found[2]) - int(found[1])) % 100 == 1:
        first = 1950 + (int(found[1]) - 50) % 100
        return first, first + 1
    return ()


def _words(season: str) -> str:
    return g.normalised(_SHORT_SPAN.sub("", _YEARS.sub("", season)))


def season_key(season: str) -> str:
    """What the spellings of one season share. 2019-20 counts as its first year.

    >>> len({season_key(name) for name in ("2019-20", "2019/2020", "2019")})
    1
    """
    years = years_of(season)
    return f"{years[0]} {_words(season)}" if years else g.normalised(season)


def may_be_same(one: str, other: str) -> bool:
    """Whether two names leave it open that they are of one season, as 2019-20 and 2020 do."""
    ones, others = years_of(one), years_of(other)
    if not ones or not others:
        return bool(ones or others) or not (one and other)
    return ones == others if len(ones) == len(others) else bool(set(ones) & set(others))


def season_times(seasons: Sequence[str]) -> np.ndarray:
    """Each distinct season's time in years, or its place in order if some name has no year."""
    names = np.array(seasons, dtype=object)
    rank = np.argsort(id_order(names)).astype(float)
    if not all(map(years_of, seasons)):
        return rank
    # Two runs of one year must not share a time.
    return np.array([years_of(name)[0] for name in seasons]) + rank * 1e-6


def are_same_counts(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two lists of counts, after scaling, differ far less than two seasons' could.

    Poisson noise alone gives (a − b)²/(a + b) a mean of about 1. NaN is not surveyed.

    >>> counts = np.array([0, 4, 12, 30.0])
    >>> are_same_counts(counts, 1.2 * counts), are_same_counts(counts, np.array([1, 9, 7, 34.0]))
    (True, False)
    """
    both = one + other > 0
    one, other = one[both], other[both]
    if not (one.any() and other.any()):
        return False
    if len(one) < _FEWEST_COMPARED:
        return bool(np.allclose(one, other))
    if one.sum() < other.sum():
        one, other = other, one
    one = one * other.sum() / one.sum()
    return bool(((one - other) ** 2 / (one + other)).mean() < _LIKENESS)


def is_copy(
    name: str, counts: np.ndarray, season: str, current: np.ndarray, names: Sequence[str]
) -> bool:
    """Whether the `counts` under a `name` are the `current` ones of a `season`.

    If the `names` of the history include that season, another year's must be equal and not merely
    alike: in a small programme, two years can be alike by chance.
    """
    if season_key(season) in map(season_key, names) and not may_be_same(name, season):
        both = counts + current > 0
        return both.sum() >= _FEWEST_COMPARED and bool(np.allclose(counts[both], current[both]))
    return are_same_counts(counts, current)
