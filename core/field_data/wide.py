"""Tables with one column a week, a visit or a pass, turned into one row each."""

from __future__ import annotations

import datetime
import re
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..tables import values
from ..tables.dates import DETECT, read_dates
from ..tables.outputs import extend
from ..tables.records import Records
from ..tables.size_limits import check_shape

LAYOUTS = DETECT, LONG, COUNTS, AGES = DETECT, "long", "counts", "ages"
_NUMBERED = {
    g.WEEK: re.compile(r"(?:(?:stat\w*\W*)?(?:week|wk|w)|sw)[\W_]*(\d\d?)([-/]\d\d?)?"),
    g.VISIT: re.compile(r"(?:visit|survey|round|v)[\W_]*(?:no\W*)?(\d\d?)()"),
    g.PASS: re.compile(r"(?:pass|dive)[\W_]*(?:no\W*)?(\d)(?:[\W_]*count)?()"),
    "": re.compile(r"(\d\d?)([-/]1)?"),
}
_NO_YEAR = re.compile(r"\d\d?[-/. ]*[a-z]{3,9}|[a-z]{3,9}[-/. ]*\d\d?|\d\d?[/.]\d\d?\.?")


class _Columns(NamedTuple):
    """The columns to turn, and the fields that their headers become, with a text for each."""

    fields: list[str]
    labels: dict[str, list[str]]


def one_row_a_visit(
    records: Records, layout: str, date_order: str, year: int | None
) -> tuple[Records, np.ndarray]:
    """The table in long form, and the reason for each of its rows that is no visit.

    An empty cell was not surveyed, and gives no row; a zero does. Cells are redds' ages if the
    table has redd ids, and otherwise counts. `year` is that of the first column, and dates columns
    that have none. Any other table comes back as it is.
    """
    if layout not in LAYOUTS:
        raise UserError(f"The layout '{layout}' is not one of: {', '.join(LAYOUTS)}.")
    columns = None if layout == LONG else _find(records, layout != DETECT, date_order, year)
    if columns is None:
        if layout in (COUNTS, AGES):
            raise UserError(
                f"{records} has no columns headed by weeks, dates or visits, such as Week 43, "
                f"2014-11-03 or Visit 1. It has: {listed(records.rows.columns, 30)}."
            )
        return records, np.full(len(records), "", object)
    _report_odd_headers(records, columns.fields)
    ages = layout == AGES or (layout == DETECT and records.find(g.REDD_ID) is not None)
    item = g.AGE if ages else g.COUNT
    for field in columns.fields:
        records.mark_used(field, f"{item} at a visit")
    cells = values.map_distinct(values.as_text, records.rows[columns.fields].to_numpy().ravel())
    filled = (cells != "").reshape(len(records), -1)
    blank = ~filled.any(axis=1)
    filled[blank, 0] = True
    row, column = np.nonzero(filled)
    check_shape(f"With one row a visit, {records}", len(row))
    added = {name: np.array(texts, object)[column] for name, texts in columns.labels.items()}
    added = {name: np.where(blank[row], "", texts) for name, texts in added.items()}
    added[item] = cells[filled.ravel()]
    others = records.with_rows(records.rows.drop(columns=columns.fields))
    table = extend(others, added, row, replace=())
    table[list(added)] = table[list(added)].fillna("").astype(object)
    records.feedback.info(
        f"{records}: {counted(len(records), 'row')} with {len(columns.fields)} columns "
        f"({columns.fields[0]} to {columns.fields[-1]}) become "
        f"{counted((~blank[row]).sum(), 'row')}, each with its {item}. An empty cell means not "
        "surveyed, and gives no row."
    )
    reasons = np.where(blank[row], "never surveyed: all its cells are empty", "").astype(object)
    return records.with_rows(table).with_fields({name: name for name in added}), reasons


def _report_odd_headers(records: Records, turned: list[str]) -> None:
    """A column among or beside the others, with a digit in its header or none, may be a visit."""
    fields = list(records.rows.columns)
    around = fields[max(fields.index(turned[0]) - 1, 0) : fields.index(turned[-1]) + 2]
    if odd := [f"'{field}'" for field in around if field not in turned and re.search(r"\d", field)]:
        records.feedback.warn(
            f"{records}: the header {listed(odd)} is not in the same form as the other visits' "
            "headers, so its column is not read as a visit. If it is a visit, correct its header."
        )


def _find(records: Records, asked: bool, date_order: str, year: int | None) -> _Columns | None:
    fields = [field for field in records.rows.columns if field not in records.chosen.values()]
    # A repeated header, as for two visits in one week, has been given a number.
    heads = [
        values.as_id(base if (base := re.sub(r"_\d+$", "", field)) in fields else field).casefold()
        for field in fields
    ]
    undated = asked or records.find(g.DATE) is None
    for kind, pattern in _NUMBERED.items():
        found = [(f, m) for f, head in zip(fields, heads) if (m := pattern.fullmatch(head))]
        wanted = undated or (kind == g.PASS and records.find(g.POOL_ID))
        if wanted and len(found) >= (1 if asked else 2 if kind else 3):
            numbers = [int(match[1]) for _, match in found]
            if not kind:
                kind = g.VISIT if numbers[0] == 1 and year is None else g.WEEK
            labels = {kind: list(map(str, numbers))}
            if kind == g.WEEK:
                labels |= _weeks(records, numbers, [bool(m[2]) for _, m in found], year)
            return _Columns([field for field, _ in found], labels)
    return _dated(records, fields, heads, date_order, year) if undated else None


def _weeks(
    records: Records, weeks: list[int], joined: list[bool], year: int | None
) -> dict[str, list[str]]:
    if not 1 <= min(weeks) <= max(weeks) <= 54:
        raise UserError(
            f"{records} has columns numbered {listed(weeks, 20)}, which are not weeks of the "
            f"year. Rename them Visit 1, Visit 2 and so on, or set {label_of('LAYOUT')} to one "
            "row for each observation."
        )
    labels = {g.VISIT: [str(number + 1) for number in range(len(weeks))]}
    if year is None:
        records.feedback.warn(
            f"{records} has weeks but no year, so its rows get no dates. Give the year of its "
            f"first week in {label_of('YEAR')}."
        )
        return labels
    days = map(week_day, _years(year, weeks, 26), weeks, joined)
    return {**labels, g.DATE: [day.isoformat() for day in days]}


def _years(first: int, places: list[int], half_year: int) -> list[int]:
    """The year of each column, which turns when their place in the year falls far back."""
    if not 1900 <= first < 2099:
        raise UserError(f"The year is {first}. Give all four digits, as in 2021.")
    return (first + np.cumsum(np.diff(places, prepend=places[0]) < -half_year / 2)).tolist()


def week_day(year: int, week: int, joined: bool = False) -> datetime.date:
    """The Wednesday of a statistical week. Weeks start on Sunday, and week 1 holds 1 January.

    The day stays in its year, unless the week is `joined` with the next year's first, as in 53-1.

    >>> str(week_day(2021, 43)), str(week_day(2021, 1))
    ('2021-10-20', '2021-01-01')
    """
    start, end = datetime.date(year, 1, 1), datetime.date(year, 12, 31)
    day = start + datetime.timedelta(7 * (week - 1) + 3 - start.isoweekday() % 7)
    return day if joined else min(max(day, start), end)


def _dated(
    records: Records, fields: list[str], heads: list[str], date_order: str, year: int | None
) -> _Columns | None:
    where = f"The header of {records}"
    days = read_dates(heads, where, date_order)
    if (~np.isnat(days)).sum() < 2:
        # In a leap year, so that 29 February is a date.
        bare = [f"{head} 2000" if _NO_YEAR.fullmatch(head) else "" for head in heads]
        days = read_dates(bare, where, date_order)
        if (~np.isnat(days)).sum() < 2:
            return None
        if year is None:
            raise UserError(
                f"{where} has dates with no year. Give the year of the first one in "
                f"{label_of('YEAR')}."
            )
        known = days[~np.isnat(days)]
        years = _years(year, known.astype(np.int64).tolist(), 183)
        written = [f"{own}{str(day)[4:]}" for own, day in zip(years, known)]
    else:
        written = days[~np.isnat(days)].astype(str).tolist()
    visits = [str(number + 1) for number in range(len(written))]
    found = [field for field, day in zip(fields, days) if not np.isnat(day)]
    return _Columns(found, {g.VISIT: visits, g.DATE: written})
