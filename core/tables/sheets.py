"""From the rows of a file or a sheet to one table of text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import blocks
from ..cancel import iter_cancellable
from ..errors import UserError, counted
from ..feedback import Feedback
from ..units import UNIT_NAMED
from .headers import item_named, split_unit
from .size_limits import check_shape
from .values import as_text

Rows = dict[int, list[str]]
"""The rows that hold anything, by their line number."""

OVERFLOW = "overflow"
"""The column for cells beyond the header's last, which is there only if some row has any.

A file's own column of that name takes a capital, so that the two are told apart.
"""
HEAD_ROWS = 30
TELLING = {g.REDD_ID, g.REACH_ID, g.STREAM, g.POOL_ID, g.PASS, g.DATE, g.SPECIES, g.AGE, g.COUNT}
TELLING |= {g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING}

_OF_RESULTS = [g.YEAR, g.SEASON, g.STRATUM, g.VISIT, g.WEEK, g.ESTIMATE, g.SE, g.REDDS, g.SPAWNERS]
_OF_RESULTS += [g.RECRUITS, g.RETURNS, g.TAG_ID, g.MARKED, g.CAUGHT, g.RECAPTURED, g.OBSERVER]
_OF_RESULTS += [g.KNOWN, g.DETECTED, g.FLOW, g.VISIBILITY, g.LENGTH_M]
_RESULT_NAMES = {
    g.normalised(name): item
    for item in _OF_RESULTS
    for name in (item, *g.FIELDS[item].synonyms, *g.FIELDS[item].yearly_synonyms)
    if name not in ("total", "true", "test")
}


class Header(NamedTuple):
    known: int
    """How many of its names are those of field records, or were given."""
    names: int
    line: int
    others: int = 0
    """How many are those of tables of results, such as year and estimate."""

    @property
    def score(self) -> int:
        return self.known + self.others


def find_header(rows: Iterable[tuple[int, list[str]]], headers: Collection[str]) -> Header:
    """The first of the opening rows that has the most known names. `headers` are known too."""
    wanted, best = set(map(g.normalised, headers)), Header(0, 0, 0)
    for line, cells in islice(rows, HEAD_ROWS):
        names = [cell for cell in cells if g.normalised(cell)]
        # Each counts once, for a row of data may well hold Y, which names a northing, many times.
        known = len({*map(item_named, names)} & TELLING | {*map(g.normalised, names)} & wanted)
        others = len({_RESULT_NAMES.get(g.normalised(name)) for name in names} - {None})
        if len(names) > 1 and (known + others > best.score or not best.names):
            best = Header(known, len(names), line, others)
    return best


def as_table(rows: Rows, first: int, name: str, feedback: Feedback) -> pd.DataFrame:
    """The rows from line `first` on, indexed by line, without empty columns or repeated headers.

    A row of units under the header becomes part of it.
    """
    rows = dict(rows)
    for line in [line for line in rows if line < first]:
        del rows[line]
    if not rows:
        raise UserError(f"{name} is empty.")
    if min(rows) > 1:
        feedback.info(f"{name}: the header is on line {min(rows)}; the lines above are not read.")
    header = rows.pop(min(rows))
    check_shape(name, len(rows), _filled(header))
    at, word = next((i, cell.casefold()) for i, cell in enumerate(header) if cell)
    repeats = [
        line
        for line, cells in iter_cancellable(rows.items())
        if len(cells) > at and cells[at].casefold() == word and _words(cells) == _words(header)
    ]
    if repeats:
        feedback.info(f"{name}: the header is repeated on {counted(len(repeats), 'line')}.")
    for line in repeats:
        del rows[line]
    if _is_of_units(list(islice(rows.values(), HEAD_ROWS))):
        line = next(iter(rows))
        feedback.info(f"{name}: line {line} is read as the units of the columns.")
        header = list(map(_with_unit, header, chain(rows.pop(line), repeat(""))))
    width = len(header)
    if not header[-1]:
        width = min(width, max(map(_filled, iter_cancellable([header, *rows.values()]))))
    lines = pd.Index(np.fromiter(rows, np.int64, len(rows)), name=g.LINE)
    grid = _grid(list(rows.values()), width)
    table = pd.DataFrame(grid, lines, range(width + 1), dtype=object)
    used = [
        i
        for i in iter_cancellable(table.columns, 1)
        if (i < width and header[i]) or (table[i] != "").any()
    ]
    table = table[used]
    names = [header[i] or f"field_{i + 1}" for i in used if i < width]
    names = [OVERFLOW.capitalize() if own == OVERFLOW else own for own in names]
    if width in used:  # it is named first, so that it keeps its name
        table.columns = [*unique_names([OVERFLOW, *names])[1:], OVERFLOW]
    else:
        table.columns = unique_names(names)
    return table


def _grid(rows: list[list[str]], width: int) -> np.ndarray:
    """The rows at one width, and a further column for the cells that lie beyond it."""
    grid = np.empty((len(rows), width + 1), object)
    grid[:] = ""
    for block in blocks(len(rows)):
        some = rows[block]
        if set(map(len, some)) != {width}:
            grid[block, width] = [",".join(row[width:]).rstrip(",") for row in some]
            some = [row[:width] + [""] * (width - len(row)) for row in some]
        grid[block, :width] = some
    return grid


def _is_of_units(rows: list[list[str]]) -> bool:
    """Whether the first row has a unit, no number, and words only where the others have numbers."""
    if len(rows) < 2 or not any(map(_unit_in, rows[0])):
        return False
    for i, cell in enumerate(rows[0]):
        below = [row[i] for row in rows[1:] if len(row) > i and as_text(row[i])]
        is_word = _unit_in(cell) or not re.search(r"\d", cell)
        is_over_numbers = below and all(re.match(r"[+-]?\.?\d", text) for text in below)
        if as_text(cell) and cell[0] not in "([" and not (is_word and is_over_numbers):
            return False
    return True


def _unit_in(cell: str) -> str:
    return UNIT_NAMED.get(g.normalised(as_text(cell)), "")


def _with_unit(name: str, cell: str) -> str:
    unit = _unit_in(cell)
    return f"{name} ({unit})" if name and unit and unit != split_unit(name)[1] else name


def _words(cells: list[str]) -> list[str]:
    return [g.normalised(cell) for cell in cells if cell]


def _filled(cells: list[str]) -> int:
    """How far a row's cells go."""
    return len(cells) - next((i for i, cell in enumerate(reversed(cells)) if cell), len(cells))


def unique_names(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        name = " ".join(name.split())
        while seen[name.casefold()]:
            seen[name.casefold()] += 1
            name = f"{name}_{seen[name.casefold()]}"
        seen[name.casefold()] += 1
        unique.append(name)
    return unique
