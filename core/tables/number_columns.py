"""Telling a column of plain numbers from one of text or codes."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..cancel import iter_cancellable

_WHOLE = re.compile(r"[+-]?(0|[1-9]\d{0,14})")
_NUMBER = re.compile(rf"{_WHOLE.pattern}(\.\d+)?")


def column_numbers(texts: Collection[str]) -> dict[str, float]:
    """The number for each of a column's distinct texts, or nothing unless all are plain numbers.

    >>> column_numbers(["7", "-2"]), column_numbers(["7", "2.5"]), column_numbers(["7", "007"])
    ({'7': 7, '-2': -2}, {'7': 7.0, '2.5': 2.5}, {})
    """
    for pattern, kind in ((_WHOLE, int), (_NUMBER, float)):
        if all(map(pattern.fullmatch, iter_cancellable(texts))):
            return dict(zip(texts, map(kind, iter_cancellable(texts))))
    return {}
