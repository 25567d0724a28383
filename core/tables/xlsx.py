"""Reading an XLSX workbook as text. GDAL knows neither merged cells nor the 1904 calendar."""

from __future__ import annotations

import datetime
import posixpath
import re
from collections.abc import Collection
from functools import lru_cache

from .. import glossary as g
from ..errors import counted
from ..feedback import Feedback
from .archives import Archive, local_name
from .headers import item_named
from .merged_cells import Range, fill_merged
from .sheets import Rows, find_header
from .size_limits import MOST_COLUMNS, check_shape
from .values import as_text

_DATE, _TIME = "date", "time"
_BUILT_IN = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], _DATE),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 46, 47], _TIME),
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2})_")
_EPOCH_1900, _EPOCH_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
_LAST_SERIAL = 2_900_000


def is_xlsx(archive: Archive) -> bool:
    return "_rels/.rels" in archive.parts


def read_xlsx(archive: Archive, headers: Collection[str], feedback: Feedback) -> dict[str, Rows]:
    """Each worksheet's rows, by its title. Dates are written as 2014-11-23."""
    book = dict(_relations(archive, "").values())["officeDocument"]
    relations, elements = _relations(archive, book), archive.elements(book)
    parts = dict(relations.values())
    strings = _shared_strings(archive, parts["sharedStrings"]) if "sharedStrings" in parts else []
    styles = _date_styles(archive, parts["styles"]) if "styles" in parts else {}
    from_1904 = any(a.get("date1904") in ("1", "true") for _, a in elements)
    sheets = {}
    for title, link in ((a["name"], a["id"]) for tag, a in elements if tag == "sheet"):
        kind, part = relations.get(link, ("", ""))
        name = f"'{title}' in {archive.name}"
        sheet = _Sheet(name, strings, styles, _EPOCH_1904 if from_1904 else _EPOCH_1900)
        if kind == "worksheet":
            archive.parse(part, sheet.start, sheet.end, sheet.text.append)
        rows = sheets[title] = padded(sheet.rows)
        fill_merged(rows, sheet.merged, name, headers, feedback)
        if from_1904:
            _date_bare_serials(rows, headers)
        if sheet.uncalculated:
            feedback.warn(
                f"{name} has {counted(sheet.uncalculated, 'formula')} with no stored result. "
                "Those cells are read as empty. Open it in a spreadsheet program, and save it "
                "again."
            )
    if not sheets:
        raise LookupError(book)
    return sheets


def padded(rows: Rows) -> Rows:
    """The rows in order, each made as long as the longest."""
    width = max(map(len, rows.values()), default=0)
    for cells in rows.values():
        cells += [""] * (width - len(cells))
    return dict(sorted(rows.items()))


def number_text(stored: str) -> str:
    """A number to the 15 digits that a spreadsheet shows.

    >>> [number_text(text) for text in ("41.850000000000001", "12.0", "9.85121000123456E+14")]
    ['41.85', '12', '985121000123456']
    """
    if stored.isdecimal():
        return stored
    number = float(f"{float(stored):.15g}")
    return as_text(number)


class _Sheet:
    """Collects a worksheet's cells as its XML is parsed. Those with no value take no room."""

    def __init__(
        self, name: str, strings: list[str], styles: dict[str, str], epoch: datetime.datetime
    ) -> None:
        self.name, self.strings, self.styles, self.epoch = name, strings, styles, epoch
        self.rows: Rows = {}
        self.merged: list[Range] = []
        self.text: list[str] = []
        self.uncalculated = 0
        self.line, self.column = 0, -1
        self.cell: dict[str, str] = {}
        self.value, self.is_formula, self.is_phonetic = "", False, False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = local_name(tag)
        if tag == "c":
            place = attributes.get("r")
            self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
            self.cell, self.value, self.is_formula = attributes, "", False
        elif tag in ("v", "t"):
            self.text.clear()
        elif tag == "row":
            self.line, self.column = int(attributes.get("r", self.line + 1)), -1
        elif tag == "f":
            self.is_formula = True
        elif tag == "rPh":
            self.is_phonetic = True
        elif tag == "mergeCell":
            corners = re.findall(r"([A-Za-z]+)\$?(\d+)", attributes["ref"])
            (left, top), (right, bottom) = corners[0], corners[-1]
            self.merged.append(Range(int(top), _column(left), int(bottom), _column(right)))

    def end(self, tag: str) -> None:
        if ":" in tag:
            tag = local_name(tag)
        if tag == "v":
            self.value = "".join(self.text)
        elif tag == "c":
            if self.value and (text := self._cell_text()):
                self._store(text)
            elif self.is_formula and not self.value and self.cell.get("t") != "str":
                self.uncalculated += 1
        elif tag == "t" and not self.is_phonetic:
            self.value += "".join(self.text)
        elif tag == "rPh":
            self.is_phonetic = False

    def _cell_text(self) -> str:
        kind = self.cell.get("t", "n")
        if kind == "s":
            return self.strings[int(self.value)]
        if kind != "n":
            return _unescaped(self.value)
        if style := self.styles.get(self.cell.get("s", "0")):
            return _date_text(self.value, style, self.epoch)
        return number_text(self.value)

    def _store(self, text: str) -> None:
        cells = self.rows.get(self.line)
        if cells is None:
            check_shape(self.name, len(self.rows))
            cells = self.rows[self.line] = []
        if self.column >= MOST_COLUMNS:
            check_shape(self.name, columns=self.column + 1)
        if self.column == len(cells):
            cells.append(text)
        else:
            cells += [""] * (self.column + 1 - len(cells))
            cells[self.column] = text


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    """
    >>> _column("A"), _column("AA"), _column("XFD")
    (0, 26, 16383)
    """
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters.upper()))) - 1


@lru_cache(maxsize=4096)
def _date_text(stored: str, style: str, epoch: datetime.datetime) -> str:
    days = float(stored)
    if not 0 <= days < _LAST_SERIAL:
        return number_text(stored)
    seconds = round(days * 86400)
    if days < 1 or (style == _TIME and days < 366):
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(epoch + datetime.timedelta(seconds=seconds)).removesuffix(" 00:00:00")


def _date_bare_serials(rows: Rows, headers: Collection[str]) -> None:
    """A date that has lost its format would later be counted from 1900."""
    first = find_header(rows.items(), headers).line
    for column, field in enumerate(rows.get(first, [])):
        if item_named(field) == g.DATE or re.search(r"date\b|\bday\b", field.casefold()):
            for cells in rows.values():
                if re.fullmatch(r"\d{5}(\.\d+)?", cells[column]):
                    cells[column] = _date_text(cells[column], _DATE, _EPOCH_1904)


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.strip()


def _relations(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by the reference's id."""
    folder, file = posixpath.split(part)
    return {
        a["Id"]: (
            posixpath.basename(a["Type"]),
            posixpath.normpath(posixpath.join(folder, a["Target"])).lstrip("/"),
        )
        for tag, a in archive.elements(posixpath.join(folder, "_rels", f"{file}.rels"))
        if tag == "Relationship"
    }


def _shared_strings(archive: Archive, part: str) -> list[str]:
    strings: list[str] = []
    runs: list[str] = []
    text: list[str] = []

    def end(tag: str) -> None:
        tag = local_name(tag)
        if tag == "t":
            runs.append("".join(text))
        elif tag == "rPh":  # a guide to pronunciation, which is not shown in the cell
            runs.pop()
        elif tag == "si":
            strings.append(_unescaped("".join(runs)))
            runs.clear()

    if part.lower() in archive.parts:
        archive.parse(part, lambda tag, attributes: text.clear(), end, text.append)
    return strings


def _date_styles(archive: Archive, part: str) -> dict[str, str]:
    """The cell styles that show a date or a time, by their number."""
    formats, used, section = dict(_BUILT_IN), [], ""
    for tag, attributes in archive.elements(part):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            formats[int(attributes["numFmtId"])] = _format_kind(attributes["formatCode"])
        elif (section, tag) == ("cellXfs", "xf"):
            used.append(int(attributes.get("numFmtId", 0)))
    return {str(style): formats[n] for style, n in enumerate(used) if formats.get(n)}


def _format_kind(code: str) -> str:
    """
    >>> [_format_kind(code) for code in ("[$-409]d-mmm", "[h]:mm", '0.0 "days";[Red]0', "General")]
    ['date', 'time', '', '']
    """
    letters = set(_LITERALS.sub("", code.lower()))
    if letters & {"h", "s"} and not letters & {"d", "y"}:
        return _TIME
    return _DATE if letters & {"d", "m", "y"} and not letters & {"#", "?"} else ""
