"""Giving the cells of a merged range their value, without spoiling a title or a header."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection
from typing import NamedTuple

from .. import glossary as g
from ..cancel import iter_cancellable
from ..errors import counted, listed
from ..feedback import Feedback
from .headers import item_named
from .sheets import Rows, find_header

_MOST_HEADER_ROWS = 3
_NUMBER = re.compile(r"[+-]?[\d.,]+")
_COUNT_NAME = re.compile(
    r"\b(count|total|redds|fish|live|dead|carcasses|adults|jacks|males|females|chops)\b"
    r"|^(week|wk|sw|pass|visit)?[\d\W]+$"
)


class Range(NamedTuple):
    """Lines count from 1 and columns from 0. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


def fill_merged(
    rows: Rows, ranges: list[Range], name: str, headers: Collection[str], feedback: Feedback
) -> None:
    """Fill the ranges below the header, in rows that are all of one length.

    Nothing is counted twice: an empty row stays empty, a number does not spread sideways, and a
    count stays on its first row.
    """
    ranges = [r for r in ranges if r.top in rows and any(rows[r.top][r.left : r.left + 1])]
    if not ranges:
        return
    first = _join_header_rows(rows, ranges, find_header(rows.items(), headers).line)
    if first not in rows:
        return
    header, lines = rows[first], list(rows)
    ranges = [r for r in ranges if r.top > first]
    counts = [_holds_counts(field) for field in header]
    kept_once: list[str] = []
    for top, left, bottom, right in iter_cancellable(ranges, 100):
        value = rows[top][left]
        below = lines[bisect_left(lines, top) : bisect_right(lines, bottom)]
        is_number = bool(_NUMBER.fullmatch(value))
        if is_number and counts[left]:
            kept_once += [header[left]] * (len(below) > 1)
            continue
        is_note = sum(map(bool, rows[top])) == 1
        last = left if is_number or is_note else min(right, len(header) - 1)
        columns = [left, *(i for i in range(left + 1, last + 1) if header[i])]
        for line in iter_cancellable(below):
            for column in columns:
                rows[line][column] = value
    if ranges:
        feedback.info(f"{name} has {counted(len(ranges), 'range')} of merged cells.")
    if kept_once:
        feedback.warn(
            f"{name} has counts that are merged over several rows, in {listed(kept_once)}. Each "
            "is counted once, on its first row."
        )


def _holds_counts(field: str) -> bool:
    if item := item_named(field):
        return item == g.COUNT
    words = field.casefold().replace("_", " ")
    return bool(_COUNT_NAME.search(words)) and not re.search(r"\b(id|tag)\b", words)


def _join_header_rows(rows: Rows, ranges: list[Range], line: int) -> int:
    """Make one row of a header that takes up two or three, and give its line."""
    own = [r for r in ranges if r.top <= line <= r.bottom < r.top + _MOST_HEADER_ROWS]
    if not own:
        return line
    top, bottom = min(r.top for r in own), max(r.bottom for r in own)
    width = len(rows[line])
    groups = {
        (r.top, column): rows[r.top][r.left]
        for r in ranges
        if top <= r.top <= bottom and r.right > r.left
        for column in range(r.left, min(r.right + 1, width))
    }
    under = [i for i, cell in enumerate(rows.get(line + 1, [])) if cell]
    if all((line, i) in groups for i in under) and not all(rows[line][i] for i in under):
        is_data = any(re.search(r"\d\.\d", rows[line + 1][i]) for i in under)
        bottom = max(bottom, line + (not is_data))
    band = [n for n in range(top, bottom + 1) if n in rows]
    if len(band) < 2 or any(
        rows[line][i] and (line, i) not in groups and re.match(r"[+-]?\d", rows[n][i])
        for n in band
        if n > line
        for i in range(width)
    ):
        return line
    own_names = [" ".join(rows[n][i] for n in band if (n, i) not in groups) for i in range(width)]
    own_names = [text.strip() for text in own_names]
    header = []
    for i, short in enumerate(own_names):
        group = " ".join(groups[n, i] for n in band if (n, i) in groups)
        full = f"{group} {short}".strip()
        if not short:
            header.append(full if any(rows[n][i] for n in band) else "")
        else:
            header.append(full if item_named(full) or own_names.count(short) > 1 else short)
    for n in band[:-1]:
        del rows[n]
    rows[band[-1]] = header
    return band[-1]
