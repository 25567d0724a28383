"""Tables with one row a redd and its revisits in columns, turned into one row a sighting."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted, listed
from ..tables import values
from ..tables.headers import item_named
from ..tables.outputs import free_name
from ..tables.records import Records
from ..tables.size_limits import check_shape

_VISIT = {"visit", "survey", "check", "round", "v"}
_REVISIT = {"revisit", "resurvey", "recheck", "resight"}
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()
_OF_THE_REDD = (g.SPECIES, g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING, g.REDD_CLASS)
"""Items that hold for a revisit too, unless it has its own."""
_OF_THE_DAY = (g.DATE, g.AGE, g.COUNT, g.ON_REDD, g.OBSERVER, g.VISIBILITY, g.FLOW, g.VISIT_STATUS)
_FIRST = (False, 0)


class _Header(NamedTuple):
    visit: tuple[bool, int]
    """Whether it is numbered among the revisits, and its number."""
    item: str
    says_visit: bool


def one_row_a_sighting(records: Records) -> tuple[Records, np.ndarray] | None:
    """The table in long form and the reason for each row that is no sighting, or None if it has no
    revisits in columns, such as Date Visit 2 and Age Visit 2."""
    visits = _find_visits(records)
    if not visits:
        return None
    items = list(dict.fromkeys(item for visit in visits for item in visit))
    cells = {item: _cells(records, [visit.get(item) for visit in visits]) for item in items}
    filled = _sightings(cells)
    row, visit = np.nonzero(filled)
    check_shape(f"With one row a sighting, {records}", len(row))

    turned = [field for fields in visits for field in fields.values()]
    for of_visit in visits:
        for item, field in of_visit.items():
            records.mark_used(field, item)
    table = records.rows.drop(columns=turned).take(row)
    first = filled.argmax(axis=1)[row]
    fields: dict[str, str] = {}
    for item, texts in cells.items():
        column = texts[row, visit]
        if item in _OF_THE_REDD:
            column = np.where(column == "", texts[row, first], column)
            column = np.where(column == "", texts[row, 0], column)
        elif not any(item in later for later in visits[1:]):
            column = np.where(visit == first, texts[row, 0], "")
        fields[item] = free_name(item, table.columns) if item in table else item
        table[fields[item]] = column
    is_of_redds = g.AGE in cells or (
        g.COUNT not in cells and any(map(records.field_of, (g.SPECIES, g.LATITUDE, g.NORTHING)))
    )
    if is_of_redds and not records.field_of(g.REDD_ID):
        fields[g.REDD_ID] = free_name(g.REDD_ID, table.columns) if g.REDD_ID in table else g.REDD_ID
        table[fields[g.REDD_ID]] = ""
    if id_field := fields.get(g.REDD_ID) or records.field_of(g.REDD_ID):
        # With no id, each sighting would count as a redd of its own.
        ids = table[id_field].to_numpy(object).copy()
        unnamed = values.map_distinct(values.as_text, ids) == ""
        ids[unnamed] = [f"row {number + 1}" for number in row[unnamed].tolist()]
        table[id_field] = ids
    records.feedback.info(
        f"{records}: {counted(len(records), 'row')} with visits in columns ({listed(turned)}) "
        f"become {counted(len(row), 'row')}, one for each date."
    )
    undated = (visit > first) & (cells[g.DATE][row, visit] == "")
    chosen = {item: field for item, field in fields.items() if item in g.FIELDS}
    long = records.with_rows(table).with_fields(chosen)
    return long, np.where(undated, "a revisit with no date", "").astype(object)


def with_revisits_as_rows(records: Records) -> Records:
    """Redds that go to a tool without being imported. Each sighting keeps its row's label."""
    found = one_row_a_sighting(records) if len(records) else None
    if found is None:
        return records
    long, faults = found
    if (undated := faults != "").any():
        long.remark(
            f"{long} has {counted(undated.sum(), 'revisit')} with no date "
            f"({long.features(undated)}). They are not read."
        )
    return long.with_rows(long.rows[~undated])


def _read_header(field: str) -> _Header | None:
    """
    >>> [_read_header(field)[:2] for field in ("Visit 3 Date", "ReddAge2", "Revisit date")]
    [((False, 3), 'date'), ((False, 2), 'age'), ((True, 1), 'date')]
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", field).casefold()
    text = re.sub(r"(?<=\d)(st|nd|rd|th)(?![a-z])|(?<=\bre)-", "", text)
    words = re.findall(r"\d+|[^\W\d_]+", text)
    words = [str(_ORDINALS.index(word) + 1) if word in _ORDINALS else word for word in words]
    numbers = [word for word in words if word.isdecimal()]
    again, says_visit = bool(_REVISIT & set(words)), bool((_VISIT | _REVISIT) & set(words))
    if len(numbers) > 1 or not (numbers or again) or (numbers and len(numbers[0]) > 2):
        return None
    rest = [word for word in words if word not in {*numbers, *_VISIT, *_REVISIT, "of", "at", "no"}]
    item = item_named("_".join(rest))
    if item not in (*_OF_THE_REDD, *_OF_THE_DAY):
        # A bare number may be a second measurement, as in tail_width_2.
        item = "_".join(rest) if says_visit else ""
    return _Header((again, int(numbers[0]) if numbers else 1), item, says_visit) if item else None


def _find_visits(records: Records) -> list[dict[str, str]]:
    """For each visit in order, the field of each item."""
    fields = list(records.rows.columns.drop(list(records.chosen.values()), errors="ignore"))
    headers = {field: header for field in fields if (header := _read_header(str(field)))}
    dated = {header.visit for header in headers.values() if header.item == g.DATE}
    if not dated:
        if ages := [f"'{f}'" for f, h in headers.items() if h.item == g.AGE and h.says_visit]:
            records.remark(
                f"{records} has ages of revisits in {listed(ages)} but no dates for them, so they "
                "are not read. Give each a column such as Date Visit 2."
            )
        return []
    first = {
        item: field
        for item in (*_OF_THE_DAY, *_OF_THE_REDD)
        if (field := records.field_of(item)) and field not in headers
    }
    plain = {g.normalised(field): field for field in fields if field not in headers}
    visits: dict[tuple[bool, int], dict[str, str]] = {_FIRST: first}
    firsts = {(False, 1)} - dated if g.DATE in first else {min(dated)}
    for field, (visit, item, says_visit) in headers.items():
        is_first = visit in firsts
        if is_first and item not in first:
            first[item] = field
        elif not is_first and (visit in dated or says_visit or item == g.AGE):
            visits.setdefault(visit, {}).setdefault(item, field)
    later = [field for visit in sorted(visits)[1:] for field in visits[visit].values()]
    if len(later) == 1 and not headers[later[0]].says_visit and first[g.DATE] not in headers:
        records.remark(
            f"{records} has a second date column, '{later[0]}', which is not read. If it holds "
            "the date of a revisit, rename it 'Date Visit 2'."
        )
        return []
    for item in dict.fromkeys(headers[field].item for field in later):
        if item not in first and g.normalised(item) in plain:
            first[item] = plain[g.normalised(item)]
    turning = {headers[field].item for field in later} | set(_OF_THE_DAY)
    visits[_FIRST] = {item: f for item, f in first.items() if item in turning or f in headers}
    return [visits[visit] for visit in sorted(visits)] if later else []


def _cells(records: Records, fields: list[str | None]) -> np.ndarray:
    """A row for each of the table's, and a column for each visit."""
    records.feedback.progress(0)
    empty = pd.Series("", records.rows.index, object)
    columns = (empty if field is None else records.rows[field] for field in fields)
    return np.column_stack([values.map_distinct(values.as_text, c.tolist()) for c in columns])


def _sightings(cells: dict[str, np.ndarray]) -> np.ndarray:
    """Which visits each row had. One that only repeats the first is merged into that."""
    dates = cells[g.DATE]
    filled = dates != ""
    if g.AGE in cells:
        filled |= cells[g.AGE] != ""
    if g.COUNT in cells:
        filled |= ~np.isin(cells[g.COUNT], ("", "0"))
    repeats = filled[:, 1] & (dates[:, 1] == dates[:, 0]) & (dates[:, 0] != "")
    for texts in cells.values():
        repeats &= (texts[:, 0] == texts[:, 1]) | (texts[:, :2] == "").any(axis=1)
    for texts in cells.values():
        texts[:, 0] = np.where(repeats & (texts[:, 0] == ""), texts[:, 1], texts[:, 0])
    filled[repeats, 1] = False
    filled[~filled.any(axis=1), 0] = True
    return filled
