"""Reading delimited text as people and spreadsheets save it."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Collection
from functools import partial
from pathlib import Path

import pandas as pd

from ..advice import advice, label_of
from ..cancel import checkpoint, iter_cancellable
from ..errors import UserError
from ..feedback import LOGGING, Feedback
from .sheets import HEAD_ROWS, Header, Rows, as_table, find_header
from .sheets import OVERFLOW as OVERFLOW
from .size_limits import check_shape, opening_bytes
from .spreadsheets import unescape_formula

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_delimited(
    path: str | Path,
    headers: Collection[str] = (),
    feedback: Feedback = LOGGING,
    encoding: str = "",
) -> pd.DataFrame:
    """Every cell as text, indexed by line number. `headers` are more names to know the header by.

    The delimiter is found out, and so is any kind of Unicode. Other text is in the code page
    `encoding`, by default Windows-1252. Titles above the header, empty rows and columns, and
    repeats of the header are no data, and are passed over.
    """
    name = f"'{Path(path).name}'"
    text = _decode(Path(path), name, encoding.strip(), feedback)
    check_shape(name, text.strip(",;\t\n").count("\n") - HEAD_ROWS)
    header, delimiter = max(
        (
            (_find_header(text, delimiter, headers), delimiter)
            for delimiter in iter_cancellable(",;\t|", 1)
        ),
        key=lambda found: (found[0].score, found[0].names),
    )
    rows = _split(text, delimiter, max(header.line - 1, 0), name, feedback)
    table = as_table(rows, header.line, name, feedback)
    if delimiter == ";":  # as saved where the decimal mark is a comma, and also elsewhere
        table.attrs["decimal_mark"] = ""
    return table


def _decode(path: Path, name: str, code_page: str, feedback: Feedback) -> str:
    start = opening_bytes(path, 200)
    encoding = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), "utf-8")
    for first, wide in ((1, "utf-16-le"), (0, "utf-16-be")):
        if encoding == "utf-8" and start[first::2].count(0) > 0.4 * len(start):
            encoding = wide
    data = path.read_bytes()
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _by_line(data, code_page or "cp1252")
        if not code_page and "\0" not in text:
            remedy = advice(f"give its encoding in {label_of('ENCODING')}, or ")
            feedback.warn(
                f"{name} is not all UTF-8, and is read as Western European (Windows-1252). If "
                f"accents look wrong, {remedy}save it as CSV UTF-8."
            )
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise UserError(f"{name} is not a text file. Save the table as CSV, and import that.")
    checkpoint()
    text = text.replace("\r\n", "\n")  # much quicker than the pattern, which few files need
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _by_line(data: bytes, code_page: str) -> str:
    """Line by line, since rows pasted from another program may be the only ones not in UTF-8."""
    lines = []
    for line in iter_cancellable(data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)):
        try:
            lines.append(line.decode("utf-8"))
        except UnicodeDecodeError:
            lines.append(_in_code_page(line, code_page))
    return "".join(lines)


def _in_code_page(line: bytes, code_page: str) -> str:
    try:
        return line.decode(code_page, "replace")
    except (LookupError, ValueError):
        raise UserError(
            f"'{code_page}' is not a known text encoding. Enter a name such as windows-1251."
        ) from None


def _find_header(text: str, delimiter: str, headers: Collection[str]) -> Header:
    """A header's cells may wrap over lines, and a title's quotation mark may never close."""
    lines = [line[:4000] + "\n" for line in text.split("\n", HEAD_ROWS)[:HEAD_ROWS]]
    read = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    reader, wrapped, start = read(lines), [], 1
    for cells in reader:
        wrapped.append((start, cells))
        start = reader.line_num + 1
    single = enumerate((next(read([line]), []) for line in lines), 1)
    return max((find_header(rows, headers) for rows in (wrapped, single)), key=lambda h: h.score)


def _split(text: str, delimiter: str, above: int, name: str, feedback: Feedback) -> Rows:
    """The rows that hold anything, by the line on which each starts."""
    checkpoint()
    body = text.split("\n", above)[-1]
    body = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', body, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = {}, above + 1
    has_apostrophes = "'" in body
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            if any(cells):
                rows[line] = list(map(unescape_formula, cells)) if has_apostrophes else cells
            line = above + reader.line_num + 1
            if line % 5000 == 0:
                feedback.progress(0)
    except csv.Error as error:
        raise UserError(
            f"{name} has a quotation mark on line {line} that is not closed at the end of its "
            "cell, so the rows after it cannot be read. Remove or close it."
        ) from error
    return rows
