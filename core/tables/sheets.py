"""From the rows of a file, or of a workbook's sheets, to one table of text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import blocks
from ..cancel import iter_cancellable
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from .headers import item_named
from .size_limits import check_shape

Rows = dict[int, list[str]]
"""The rows that hold anything, by their line number."""

OVERFLOW = "overflow"
"""The column for cells beyond the header's last, which is there only if some row has any."""
HEAD_ROWS = 30
_EVERY_SHEET = ("all", "*")
_TELLING = {g.REDD_ID, g.REACH_ID, g.STREAM, g.POOL_ID, g.PASS, g.DATE, g.SPECIES, g.AGE, g.COUNT}
_TELLING |= {g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING}


class Header(NamedTuple):
    known: int
    names: int
    line: int


def find_header(rows: Iterable[tuple[int, list[str]]], headers: Collection[str]) -> Header:
    """The first of the opening rows that has the most known names. `headers` are known too."""
    wanted, best = set(map(g.normalised, headers)), Header(0, 0, 0)
    for line, cells in islice(rows, HEAD_ROWS):
        names = [cell for cell in cells if g.normalised(cell)]
        # Each counts once, for a row of data may well hold Y, which names a northing, many times.
        known = len({*map(item_named, names)} & _TELLING | {*map(g.normalised, names)} & wanted)
        if len(names) > 1 and (known > best.known or not best.names):
            best = Header(known, len(names), line)
    return best


def as_table(rows: Rows, first: int, name: str, feedback: Feedback) -> pd.DataFrame:
    """The rows from line `first` on, indexed by line, without empty columns or repeated headers."""
    rows = {line: cells for line, cells in iter_cancellable(rows.items()) if line >= first}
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
        if "".join(cells[at : at + 1]).casefold() == word and _words(cells) == _words(header)
    ]
    if repeats:
        feedback.info(f"{name}: the header is repeated on {counted(len(repeats), 'line')}.")
    for line in repeats:
        del rows[line]
    width = min(len(header), max(map(_filled, iter_cancellable([header, *rows.values()]))))
    cells = [
        [*row[:width], *[""] * (width - len(row)), ",".join(row[width:]).rstrip(",")]
        for row in iter_cancellable(rows.values())
    ]
    grid = np.empty((len(cells), width + 1), object)
    for block in blocks(len(cells)):
        grid[block] = cells[block]
    table = pd.DataFrame(grid, pd.Index(list(rows), name=g.LINE), range(width + 1), dtype=object)
    used = [
        i
        for i in iter_cancellable(table.columns, 1)
        if (i < width and header[i]) or (table[i] != "").any()
    ]
    table = table[used]
    table.columns = _unique([[*header[:width], OVERFLOW][i] or f"field_{i + 1}" for i in used])
    return table


def _words(cells: list[str]) -> list[str]:
    return [g.normalised(cell) for cell in cells if cell]


def _filled(cells: list[str]) -> int:
    """How far a row's cells go."""
    return len(cells) - next((i for i, cell in enumerate(reversed(cells)) if cell), len(cells))


def read_sheets(
    sheets: Mapping[str, Rows],
    name: str,
    choice: str = "",
    headers: Collection[str] = (),
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """The table of the sheet with that name or number, or those of `all` sheets one after another.

    With no choice, it is the only sheet that looks like field records. Sheets are never joined
    unasked, since one may hold redds and the next live fish. `attrs["sheets"]` names those read.
    """
    found = {title: find_header(rows.items(), headers) for title, rows in sheets.items() if rows}
    if not found:
        raise UserError(f"{name} is empty.")
    most = max(header.known for header in found.values())
    likely = [title for title, header in found.items() if header.known >= min(most, 2)]
    choice, titles = choice.strip(), list(sheets)
    chosen = [title for title in titles if title.strip().casefold() == choice.casefold()]
    if not chosen and choice.isdecimal() and 1 <= int(choice) <= len(titles):
        chosen = [titles[int(choice) - 1]]
    if not chosen and (choice.casefold() in _EVERY_SHEET or (not choice and len(likely) == 1)):
        chosen = likely
    if not chosen:
        problem = f"no sheet '{choice}'" if choice else "several sheets"
        raise UserError(
            f"{name} has {problem}. Give one of these as the sheet (SHEET), or all to join them: "
            f"{listed(found, 30)}."
        )
    tables = {
        title: as_table(
            sheets[title],
            found[title].line if title in found else 0,
            f"'{title}' in {name}",
            feedback,
        )
        for title in chosen
    }
    if others := [title for title in found if title not in chosen]:
        say = feedback.warn if choice.casefold() in _EVERY_SHEET else feedback.info
        say(f"{name}: read {listed(chosen, 30)}, and not {listed(others, 30)}.")
    table = _joined(tables, name, feedback) if len(tables) > 1 else tables[chosen[0]]
    table.attrs["sheets"] = chosen
    return table


def _joined(tables: dict[str, pd.DataFrame], name: str, feedback: Feedback) -> pd.DataFrame:
    """Columns line up by their meaning, so Lat on one sheet continues Latitude on another."""
    spelling: dict[str, str] = {}
    for table in tables.values():
        keys = [item_named(field) or g.normalised(field) for field in table.columns]
        keys = [key if keys.count(key) == 1 else f for key, f in zip(keys, table.columns)]
        table.columns = _unique([spelling.setdefault(k, f) for k, f in zip(keys, table.columns)])
    joined = pd.concat(tables.values())
    check_shape(name, *joined.shape)
    for title, table in tables.items():
        if lacking := [f for f in joined.columns if f not in table and item_named(f) in _TELLING]:
            feedback.warn(f"'{title}' in {name} has no column for {listed(lacking)}.")
    titles = [title for title, table in tables.items() for _ in range(len(table))]
    joined[_unique([*joined.columns, g.SHEET])[-1]] = titles
    return joined.fillna("")


def _unique(names: list[str]) -> list[str]:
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
