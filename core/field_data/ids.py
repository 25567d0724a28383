"""Ids as crews write them."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..cancel import iter_cancellable
from ..errors import listed
from ..tables import values

_STRAY_SPACE = re.compile(r"(?<!\d) | (?!\d)")


def id_key(text: str) -> str:
    """An id without case or spaces. A space between two digits is part of it.

    >>> [id_key(text) for text in ("Mill - 12 B", "MILL-12b", "1  12", "11 2")]
    ['mill-12b', 'mill-12b', '1 12', '11 2']
    """
    key = " ".join(text.casefold().split())
    return _STRAY_SPACE.sub("", key) if " " in key else key


def id_keys(ids: np.ndarray) -> np.ndarray:
    return values.map_distinct(id_key, ids)


def one_spelling(ids: np.ndarray) -> np.ndarray:
    """The ids, with those that differ only in case or spaces spelt as the one that sorts first."""
    which, distinct = pd.factorize(ids)
    key, keys = pd.factorize(np.array([id_key(i) for i in iter_cancellable(distinct)], object))
    if len(keys) == len(distinct):
        return ids
    order = values.text_order(distinct.tolist())
    first = order[np.unique(key[order], return_index=True)[1]]
    return np.asarray(distinct, dtype=object)[first[key[which]]]


def lost_zeros(missing: np.ndarray, known: np.ndarray) -> str:
    """A sentence that names the cause if ids are missing only for leading zeros, or nothing."""
    bare = {i.lstrip("0"): i for i in iter_cancellable(known) if i.isdigit()}
    alike = sorted(i for i in set(missing) if i.isdigit() and i.lstrip("0") in bare)
    if not alike:
        return ""
    pairs = listed((f"'{i}' and '{bare[i.lstrip('0')]}'" for i in alike), 3)
    return (
        f" The ids {pairs} differ only in leading zeros, which QGIS and spreadsheets drop when "
        "they read a column as numbers. Load that column as text."
    )
