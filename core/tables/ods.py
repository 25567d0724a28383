"""Reading an OpenDocument spreadsheet as text. GDAL does not report its merged cells."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..feedback import Feedback
from .archives import Archive, local_name
from .merged_cells import Range, fill_merged
from .sheets import Rows
from .size_limits import check_shape
from .xlsx import number_text, padded

_CONTENT = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")


def is_ods(archive: Archive) -> bool:
    return _CONTENT in archive.parts


def read_ods(archive: Archive, headers: Collection[str], feedback: Feedback) -> dict[str, Rows]:
    """Each sheet's rows, by its title."""
    book = _Book(archive.name)
    archive.parse(_CONTENT, book.start, book.end, book.add_text)
    sheets = {title: padded(rows) for title, (rows, _) in book.sheets.items()}
    for title, (_, merged) in book.sheets.items():
        fill_merged(sheets[title], merged, f"'{title}' in {archive.name}", headers, feedback)
    return sheets


class _Book:
    """Collects the cells as the XML is parsed. Runs of empty rows and cells take no room."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: dict[str, tuple[Rows, list[Range]]] = {}
        self.rows: Rows = {}
        self.merged: list[Range] = []
        self.line, self.column, self.repeats = 1, 0, 1
        self.cells: list[str] = []
        self.cell: dict[str, str] = {}
        self.text: list[str] = []
        self.inside: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = local_name(tag)
        if self.inside:
            self.inside.append(tag)
            if tag in ("p", "s", "tab", "line-break"):
                self.add_text("\n" if tag == "p" else " ")
            return
        own = {local_name(key): value for key, value in attributes.items()}
        if tag in _CELLS:
            self.cell, self.text, self.inside = own, [], [tag]
        elif tag == "table-row":
            self.cells, self.column = [], 0
            self.repeats = int(own.get("number-rows-repeated", 1))
        elif tag == "table":
            self.rows, self.merged, self.line = {}, [], 1
            self.sheets[own.get("name", "")] = self.rows, self.merged

    def add_text(self, text: str) -> None:
        if self.inside[1:2] == ["p"]:  # and not a comment or a drawing
            self.text.append(text)

    def end(self, tag: str) -> None:
        if self.inside:
            tag = self.inside.pop()
            if not self.inside:
                self._end_cell(is_covered=tag != "table-cell")
        elif local_name(tag) == "table-row":
            if self.cells:
                check_shape(self.name, len(self.rows) + self.repeats - 1)
                self.rows.update({self.line + i: [*self.cells] for i in range(self.repeats)})
            self.line += self.repeats

    def _end_cell(self, is_covered: bool) -> None:
        repeats = int(self.cell.get("number-columns-repeated", 1))
        if not is_covered and (text := self._cell_text()):
            check_shape(self.name, columns=self.column + repeats)
            self.cells += [""] * (self.column - len(self.cells)) + [text] * repeats
            down, across = (
                int(self.cell.get(f"number-{x}-spanned", 1)) for x in ("rows", "columns")
            )
            if down * across > 1:
                bottom, right = self.line + down - 1, self.column + across - 1
                self.merged.append(Range(self.line, self.column, bottom, right))
        self.column += repeats

    def _cell_text(self) -> str:
        cell, shown = self.cell, "".join(self.text).strip()
        if cell.get("value-type") in ("string", "error"):
            return shown or cell.get("string-value", "").strip()
        if "value" in cell:
            return number_text(cell["value"])
        if "date-value" in cell:
            return cell["date-value"].replace("T", " ").removesuffix(" 00:00:00")
        if "boolean-value" in cell:
            return "1" if cell["boolean-value"] == "true" else "0"
        time = re.match(r"PT(\d+)H(\d+)M(\d+)", cell.get("time-value", ""))
        return ":".join(part.zfill(2) for part in time.groups()) if time else shown
