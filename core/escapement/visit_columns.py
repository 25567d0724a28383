"""Finding the fields of a table that has one column a visit."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..errors import UserError, listed
from ..tables import values
from ..tables.dates import read_dates
from ..tables.records import Records

_WORDS = set(
    "visit v survey s sv week wk w surveyweek statweek period p surveyperiod occasion occ o "
    "event round sample day d t x".split()
)
_NUMBERED = re.compile(r"([^\W\d]|[\s#.-])*(\d{1,4})(\.0+)?(\s*[(\[].*[)\]])?")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATED = re.compile(
    rf"\d\d?[-/.]\d\d?([-/.]\d+)?|\d\d?[-/. ]*{_MONTH}|{_MONTH}[-/. ]*\d\d?", re.IGNORECASE
)
_UNNAMED = re.compile(r"field_?\d+", re.IGNORECASE)
_WEEKS, _OFF_SEASON = 52, 13


class VisitColumn(NamedTuple):
    field: str
    label: str
    """The visit's number or date, or else the header."""
    word: str = ""
    """What comes before the number in the header."""
    date: np.datetime64 | None = None


def with_header(records: Records) -> Records:
    """QGIS takes a header with numbers in it for the first row. This puts it back.

    A file is read with its header, so this is for the layers that were saved or edited from one.
    """
    fields = [field for field in records.rows.columns if field not in (g.GEOMETRY, "fid")]
    if len(records) < 2 or not all(_UNNAMED.fullmatch(str(field)) for field in fields):
        return records
    names = [values.as_text(records.rows[field].iloc[0]) or field for field in fields]
    if len(set(names)) < len(names):
        return records
    renamed = dict(zip(fields, names))
    chosen = {name: renamed.get(field or "", field) for name, field in records.chosen.items()}
    headed = records.with_fields(chosen).with_rows(records.rows[1:].rename(columns=renamed))
    return headed if visit_columns(headed) else records


def visit_columns(records: Records, any_word: bool = True) -> list[VisitColumn]:
    """The longest series of two or more numbered or dated headers, in order of time.

    With `any_word`, the numbers may follow a word that is not known to mean a visit.
    """
    fields = [field for field in records.rows.columns if not _UNNAMED.fullmatch(str(field))]
    dated = _dated(fields)
    by_word = defaultdict(list)
    for field in fields:
        match = _NUMBERED.fullmatch(str(field).strip())
        if match and all(field != column.field for column in dated):
            word = g.normalised(match.string[: match.start(2)])
            by_word[word].append(VisitColumn(field, str(int(match[2])), word))
    known = [own for word, own in by_word.items() if not word or word in _WORDS]
    series = max([dated, *known], key=len)
    if len(series) < 2 and any_word:
        series = max([[], *by_word.values()], key=len)
    if len(series) < 2:
        return []
    labels = [column.label for column in series]
    if twins := [f"'{column.field}'" for column in series if labels.count(column.label) > 1]:
        raise UserError(f"{records} has two fields for one visit: {listed(twins)}. Rename one.")
    return series if series is dated else _in_order(series)


def cell_texts(records: Records, columns: list[VisitColumn]) -> np.ndarray:
    """The cells as text, with a row a record and a column a visit."""
    cells = (records.rows[column.field].tolist() for column in columns)
    return np.column_stack([values.map_distinct(values.as_id, own) for own in cells])


def quoted(columns: list[VisitColumn], which: np.ndarray) -> str:
    """Some of the fields, for a message."""
    return listed(f"'{columns[i].field}'" for i in np.flatnonzero(which))


def claim_columns(records: Records, columns: list[VisitColumn]) -> None:
    """Mark the visits as read, and name other fields that look like one, as if mistyped."""
    for column in columns:
        records.mark_used(column.field, f"visit {column.label}")
    fields = list(records.rows.columns)
    places = [fields.index(column.field) for column in columns]
    strays = []
    for place in set(range(max(min(places) - 1, 0), min(max(places) + 2, len(fields)))):
        field = fields[place]
        inside = min(places) < place < max(places)
        if place not in places and (inside or re.search(r"\d", str(field))):
            texts = set(values.map_distinct(values.as_id, records.rows[field].tolist())) - {""}
            if texts and all(map(str.isdecimal, texts)):
                strays.append(f"'{field}'")
    if strays:
        records.feedback.warn(
            f"{records} has {listed(sorted(strays))} next to its visit columns, but that is not "
            f"read as a visit. If it is a visit, name it like '{columns[0].field}'."
        )


def _dated(fields: list[str]) -> list[VisitColumn]:
    """Dates with no year, or that can be read two ways, stay in the table's order."""
    # R writes 2024-11-06 as X2024.11.06.
    texts = {field: re.sub(r"^[Xx](?=\d)", "", str(field)).replace("_", "-") for field in fields}
    texts = {field: text.strip() for field, text in texts.items()}
    texts = {
        field: text
        for field, text in texts.items()
        if _DATED.fullmatch(text) or not np.isnat(read_dates([text], "", "mdy")[0])
    }
    try:
        dates = read_dates(texts.values(), "")
    except UserError:
        dates = np.array(["NaT"], "datetime64[D]")
    if np.isnat(dates).any():
        return [VisitColumn(field, text) for field, text in texts.items()]
    columns = [VisitColumn(field, str(date), "", date) for field, date in zip(texts, dates)]
    return sorted(columns, key=lambda column: column.label)


def _in_order(columns: list[VisitColumn]) -> list[VisitColumn]:
    """By number. Weeks of the year run on through New Year."""
    columns = sorted(columns, key=lambda column: int(column.label))
    numbers = np.array([int(column.label) for column in columns])
    gaps = np.diff(numbers)
    over_new_year = numbers[0] + _WEEKS - numbers[-1]
    if numbers[-1] <= _WEEKS + 2 and gaps.max() > max(over_new_year, _OFF_SEASON):
        first = int(gaps.argmax()) + 1
        return columns[first:] + columns[:first]
    return columns
