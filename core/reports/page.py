"""A self-contained HTML page. Whatever goes into it is escaped."""

from __future__ import annotations

import csv
import zipfile
from base64 import b64encode
from collections.abc import Collection, Mapping, Sequence
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from ..cancel import iter_cancellable
from ..glossary import FIELDS, LOWER, P_VALUE, PREDICTED, SPECIES, UPPER
from ..species import species_heading
from ..tables.spreadsheets import escape_formula

Columns = dict[str, tuple[str, str]]
"""The heading and number format of each field that a table shows."""
WRITTEN_NUMBER = "s"
"""The format of a number that is already text, which is still aligned as a number."""
_MOST_ROWS = 400
_SMALL = 30
"""A table of so many rows is printed on one page, with its caption."""
_RESOURCES = Path(__file__).parents[2] / "resources"


class Heading(NamedTuple):
    text: str


class Alert(NamedTuple):
    """A paragraph that must not be missed."""

    text: str


class Picture(NamedTuple):
    """A figure. The page numbers it, and the description is its caption."""

    png: bytes
    description: str


class Listing(NamedTuple):
    """A table. `columns` gives the heading and number format of each field that is shown."""

    table: pd.DataFrame
    columns: Mapping[str, tuple[str, str]]
    stressed: Sequence[bool] = ()
    name: str = ""
    """With a name, the page offers the table as a CSV file, and shows only so many rows."""

    def csv(self) -> bytes:
        """Unrounded, under the fields' own names, and safe to open in a spreadsheet."""
        text = StringIO()
        cells = [map(_plain, self.table[field].tolist()) for field in self.columns]
        csv.writer(text).writerows(
            [map(escape_formula, self.columns), *iter_cancellable(zip(*cells))]
        )
        return text.getvalue().encode("utf-8-sig")


def column(name: str, heading: str | None = None, form: str | None = None) -> Columns:
    """A field's heading and number format. The glossary gives those that are not given here.

    >>> column("length_m"), column("n", "Pairs")
    ({'length_m': ('Length, m', ',.0f')}, {'n': ('Pairs', ',.0f')})
    """
    field = FIELDS[name]
    usual = "" if field.decimals is None else f",.{field.decimals}f"
    return {name: (field.heading if heading is None else heading, usual if form is None else form)}


def columns_of(*items: str | Columns, form: str | None = None) -> Columns:
    """The columns of a table, each as a field's name or as `column` gives it."""
    parts = (column(item, form=form) if isinstance(item, str) else item for item in items)
    return {name: shown for part in parts for name, shown in part.items()}


def simulated_suffix(simulated: bool) -> str:
    """What the title of a plot ends in."""
    return " (simulated data)" if simulated else ""


def page(
    title: str, parts: Sequence[object], simulated: bool = False, contents: bool = False
) -> str:
    """Each part is a paragraph's text, a list of texts, or one of the classes here."""
    loader = jinja2.FileSystemLoader(_RESOURCES)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    shown = list(map(_shown, parts))
    for number, figure in enumerate((part for part in shown if "picture" in part), 1):
        figure["number"] = number
    pieces = environment.get_template("page.html").generate(
        title=title, parts=shown, simulated=simulated, contents=contents
    )
    return "".join(iter_cancellable(pieces))


def csv_archive(parts: Sequence[object]) -> bytes:
    """A ZIP of a page's named tables."""
    data = BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for part in parts:
            if isinstance(part, Listing) and part.name:
                entry = zipfile.ZipInfo(f"{part.name}.csv")
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, part.csv(), zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _shown(part: object) -> dict[str, Any]:
    if isinstance(part, Alert):
        return {"alert": part.text}
    if isinstance(part, Heading):
        return {"heading": part.text}
    if isinstance(part, Picture):
        caption = part.description.rstrip(".") + "."
        return {"picture": b64encode(part.png).decode(), "description": caption}
    if not isinstance(part, Listing):
        return {"text": part} if isinstance(part, str) else {"points": part}
    most = _MOST_ROWS if part.name else len(part.table)
    cells = {
        field: [_cell(field, x, form) for x in iter_cancellable(part.table[field].tolist()[:most])]
        for field, (_, form) in part.columns.items()
    }
    headings = {
        field: (text, form == WRITTEN_NUMBER or (form.endswith(("d", "f")) and "%" not in form))
        for field, (text, form) in part.columns.items()
    }
    for lower, upper in _interval_fields(part.columns):
        cells[lower] = list(map(_interval, cells[lower], cells.pop(upper)))
        headings[lower] = ("95% confidence interval", True)
        del headings[upper]
    shown: dict[str, Any] = {
        "headings": list(headings.values()),
        "rows": list(zip(*cells.values())),
        "stressed": part.stressed,
    }
    shown["small"] = len(part.table) <= _SMALL
    if part.name:
        shown |= {"name": part.name, "csv": b64encode(part.csv()).decode()}
    return {**shown, "more": max(len(part.table) - most, 0)}


def _interval_fields(fields: Collection[str]) -> list[tuple[str, str]]:
    """The pairs that a page shows as one column. Its CSV files keep them apart."""
    stems = (field.removesuffix(LOWER) for field in fields if field.endswith(LOWER))
    return [(stem + LOWER, stem + UPPER) for stem in stems if stem + UPPER in fields]


def _interval(lower: str, upper: str) -> str:
    """
    >>> _interval("3", "8"), _interval("3", ""), _interval("", "8"), _interval("", "")
    ('3 to 8', '3 or more', 'up to 8', '')
    """
    if lower and upper:
        return f"{lower} to {upper}"
    return f"{lower} or more" if lower else upper and f"up to {upper}"


def _plain(value: object) -> object:
    if isinstance(value, pd.Timestamp):
        return value.date()
    return "" if pd.isna(value) else escape_formula(value) if isinstance(value, str) else value


def _cell(field: str, value: object, form: str) -> str:
    if field in (SPECIES, PREDICTED) and isinstance(value, str):
        return species_heading(value)
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if field == P_VALUE and isinstance(value, float) and value < 0.001:
        return "<0.001"
    return "" if pd.isna(value) else format(value, form)
