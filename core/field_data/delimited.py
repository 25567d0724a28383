"""Reading delimited text as people and spreadsheets save it."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted
from ..feedback import LOGGING, Feedback
from ..tables.spreadsheets import unguarded

OVERFLOW = "overflow"
"""The column for cells beyond the header's last, which is there only if some row has any."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_KNOWN = {g.squeezed(name) for key, others in g.SYNONYMS.items() for name in (key, *others)}
_HEAD_ROWS = 30


def read_delimited(
    path: str | Path, headers: Collection[str] = (), feedback: Feedback = LOGGING
) -> pd.DataFrame:
    """Every cell as text, indexed by line number. `headers` are more names to know the header by.

    The encoding and the delimiter are found out. Titles above the header, empty rows and columns,
    and repeats of the header are no data, and are passed over.
    """
    name = f"'{Path(path).name}'"
    text = _decode(Path(path), name, feedback)
    known = _KNOWN | {g.squeezed(header) for header in headers}
    (_, _, above), delimiter = max(
        ((_find_header(text, delimiter, known), delimiter) for delimiter in ",;\t|"),
        key=lambda found: found[0][:2],
    )
    rows = _split(text, delimiter, above, name)
    if not rows:
        raise UserError(f"{name} is empty.")
    if above:
        feedback.info(f"{name}: the header is on line {above + 1}; the lines above are not read.")
    header = rows.pop(min(rows))
    repeats = [line for line, cells in rows.items() if cells == header]
    if repeats:
        feedback.info(f"{name}: the header is repeated on {counted(len(repeats), 'line')}.")
    for line in repeats:
        del rows[line]
    width = len(header)
    cells = [
        [*row[:width], *[""] * (width - len(row)), ",".join(row[width:])] for row in rows.values()
    ]
    table = pd.DataFrame(cells, pd.Index(list(rows), name=g.LINE), range(width + 1), dtype=object)
    used = [
        i
        for i in table.columns
        if (i < width and header[i]) or (table[i].str.strip(",") != "").any()
    ]
    table = table[used]
    table.columns = _unique([[*header, OVERFLOW][i] or f"field_{i + 1}" for i in used])
    return table


def _decode(path: Path, name: str, feedback: Feedback) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"{name} cannot be read: {error.strerror}. Check its path.") from error
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    for start, wide in ((1, "utf-16-le"), (0, "utf-16-be")):
        if encoding == "utf-8" and data[start:200:2].count(0) > 0.4 * len(data[:200]) > 0:
            encoding = wide
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _as_western(data)
        feedback.warn(
            f"{name} is not all UTF-8, and is read as Western European (Windows-1252). If accents "
            "look wrong, save it as CSV UTF-8."
        )
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise UserError(f"{name} is not a text file. Save the table as CSV, and import that.")
    return re.sub(r"\r+\n|\r", "\n", text)


def _as_western(data: bytes) -> str:
    """Line by line, since rows pasted from another program may be the only ones not in UTF-8."""
    lines = []
    for line in data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True):
        try:
            lines.append(line.decode("utf-8"))
        except UnicodeDecodeError:
            lines.append(line.decode("cp1252", "replace"))
    return "".join(lines)


def _find_header(text: str, delimiter: str, known: set[str]) -> tuple[int, int, int]:
    """For the likeliest header: the names known, the names in all, and the lines above it."""
    best = (0, 0, 0)
    for above, line in enumerate(text.split("\n", _HEAD_ROWS)[:_HEAD_ROWS]):
        cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
        names = [name for name in map(g.squeezed, cells) if name]
        found = (sum(name in known for name in names), len(names), above)
        if len(names) > 1 and (found[0] > best[0] or not best[1]):
            best = found
    return best


def _split(text: str, delimiter: str, above: int, name: str) -> dict[int, list[str]]:
    """The rows that hold anything, by the line on which each starts."""
    body = text.split("\n", above)[-1]
    body = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', body, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = {}, above + 1
    try:
        for row in reader:
            cells = [unguarded(cell.strip()) for cell in row]
            if any(cells):
                rows[line] = cells
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise UserError(
            f"{name} has a quotation mark on line {line} that is not closed at the end of its "
            "cell, and would swallow other rows. Remove or close it."
        ) from error
    return rows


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
