"""Numbers as people write them: with marks between the thousands, or with a decimal comma."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

import pandas as pd

POINT, COMMA = ".", ","
DOTTED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
"""A number such as 1.250, which may be over a thousand."""
_WRITTEN = re.compile(r"[+-]?\d[\d.,' \u2019]*")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    POINT: re.compile(r"[+-]?(\d+|[1-9]\d{0,2}([,' \u2019])\d{3}(\2\d{3})*)(\.\d+)?"),
    COMMA: re.compile(r"[+-]?(\d+|[1-9]\d{0,2}([.' \u2019])\d{3}(\2\d{3})*)(,\d+)?"),
}


def usual_mark(table: pd.DataFrame) -> str:
    """The decimal mark that a table's file suggests, or nothing if it may be either."""
    return str(table.attrs.get("decimal_mark", POINT))


def are_numbers(texts: Collection[str]) -> bool:
    """Whether most of these distinct texts are numbers in some spelling."""
    return 2 * sum(1 for text in texts if _WRITTEN.fullmatch(text) and _marks(text)) > len(texts)


def decimal_marks(texts: Collection[str]) -> set[str]:
    """The decimal marks that these numbers show beyond doubt.

    >>> [decimal_marks([text]) for text in ("0,75", "1,250.5", "1.250.000", "1,250")]
    [{','}, {'.'}, {','}, set()]
    """
    return {marks[0] for marks in map(_marks, texts) if len(marks) == 1}


def plain_numbers(texts: Collection[str], usual: str, are_counts: bool) -> Mapping[str, str]:
    """The plain spelling of each of a column's numbers that has another.

    The column's own numbers say what 1,250 means. Failing that, it is over a thousand among
    counts, and otherwise the table's `usual` decimal mark tells. If nothing does, it is left alone.

    >>> plain_numbers(["980", "1,250", "12 000"], "", are_counts=True)
    {'1,250': '1250', '12 000': '12000'}
    >>> plain_numbers(["0,75", "1,250"], POINT, are_counts=False)
    {'0,75': '0.75', '1,250': '1.250'}
    """
    own, plain = decimal_marks(texts), {}
    for text in texts:
        marks = _marks(text)
        if len(marks) == 2 and _EITHER.fullmatch(text):
            likely = own or set(usual)
            if are_counts and not own and (COMMA in text or POINT not in usual):
                likely = {POINT, COMMA} - set(text)
            marks = list(likely) if len(likely) == 1 else []
        if marks:
            whole, *decimals = text.split(marks[0])
            number = POINT.join([re.sub(r"[.,' \u2019]", "", whole), *decimals])
            if number != text:
                plain[text] = number
    return plain


def _marks(text: str) -> list[str]:
    """The decimal marks with which a text is a well-formed number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
