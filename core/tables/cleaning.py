"""From a table as it was typed to one that holds only records, with plain numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import compress

import numpy as np
import pandas as pd

from .. import glossary as g
from ..cancel import iter_cancellable
from ..errors import UserError, counted
from . import numerals, values
from .headers import field_for, item_named, words_of
from .number_columns import column_numbers
from .records import Records
from .sheets import OVERFLOW
from .summary_rows import footnotes, summary_rows
from .visits import missed_visits

_IDS = (g.REACH_ID, g.UNIT_ID, g.REDD_ID, g.TAG_ID, g.POOL_ID, g.STRATUM, g.SEASON, g.DATE)
_COORDINATES = (g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING)
_COUNTS = [g.COUNT, g.REDDS, g.NEW_REDDS, g.MARKED, g.CAUGHT, g.RECAPTURED, g.REMOVED, g.RETURNED]
_COUNTS += [g.SPAWNERS, g.RECRUITS, g.RETURNS, g.ADULTS]
_MARKED = re.compile(r"\d[,' \u2019\u00a0\u202f]\d|\d\.\d{3}(\D|$)")
_LEAVES_OUT = set(
    "exclude excluded omit omitted ignore duplicate dup valid invalid include included keep delete "
    "deleted void voided reject rejected".split()
)
_TICKS = {"", *values.TICKED, *values.NO}


def clean_table(records: Records) -> Records:
    """Every tool's tables go through this. A layer with geometry keeps all that have a shape."""
    remark_on_ticks(records)
    if not len(records):
        return records
    if g.GEOMETRY in records.rows:
        return _without(records, _shapeless_summaries(records), "hold a total or a mean")
    _refuse_overflow(records)
    records = records.with_rows(_with_plain_numbers(records))
    records = _without(records, _empty_rows(records.rows), "are empty")
    records = _without(records, footnotes(records), "hold a note")
    records = _without(records, summary_rows(records), "hold a total or a mean")
    is_dated = records.field_of(g.DATE) or records.field_of(g.WEEK)
    if is_dated and not (records.field_of(g.REDD_ID) or records.field_of(g.TAG_ID)):
        missed = missed_visits(records) != ""
        if missed.all():
            raise UserError(f"Every row of {records} is marked as not surveyed.")
        records = _without(records, missed, "record visits that did not happen")
    return records


def typed_cells(table: pd.DataFrame, chosen: Mapping[str, str | None]) -> pd.DataFrame:
    """A file's table of text with None for an empty cell, and with numbers where a whole column is
    plainly of numbers. An id keeps its spelling."""
    ids = {chosen.get(item) or field_for(item, list(table.columns)) for item in _IDS}
    columns = {}
    for field, column in iter_cancellable(table.items(), 1):
        cells = column.tolist()
        distinct = list(set(cells) - {""})
        texts = list(compress(distinct, values.map_distinct(values.as_text, distinct)))
        cell_of: Mapping[str, object] = _numbers(texts, field in ids)
        cell_of = cell_of or dict(zip(distinct, distinct))
        columns[field] = np.array(list(map(cell_of.get, cells)), dtype=object)
    typed = pd.DataFrame(columns, table.index, dtype=object)
    typed.attrs = dict(table.attrs)
    return typed


def _numbers(texts: list[str], are_ids: bool) -> dict[str, float]:
    """Each text's number, or nothing if the column is to stay text.

    1.250 among whole numbers stays text, since it may be over a thousand.
    """
    broken = [text for text in texts if "." in text]
    if broken and (are_ids or all(map(numerals.DOTTED.fullmatch, broken))):
        return {}
    numbers = column_numbers(texts)
    return {} if are_ids and list(map(str, numbers.values())) != texts else numbers


def _without(records: Records, unwanted: np.ndarray, why: str) -> Records:
    if not unwanted.any() or unwanted.all():
        return records
    records.feedback.info(
        f"{records}: {unwanted.sum():,} of {counted(len(records), 'row')} {why}, and are not read "
        f"({records.features(unwanted)})."
    )
    return records.with_rows(records.rows[~unwanted])


def _shapeless_summaries(records: Records) -> np.ndarray:
    shapes = records.rows[g.GEOMETRY].tolist()
    shapeless = np.array([not shape or isinstance(shape, float) for shape in shapes], bool)
    if not shapeless.any() or shapeless.all():
        return np.zeros(len(records), bool)
    return shapeless & summary_rows(records.with_rows(records.rows.drop(columns=g.GEOMETRY)))


def _empty_rows(table: pd.DataFrame) -> np.ndarray:
    empty = np.arange(len(table))
    for field in table.columns.drop("fid", errors="ignore"):
        empty = empty[values.map_distinct(_is_blank, table[field].iloc[empty].tolist(), bool)]
    return np.isin(np.arange(len(table)), empty)


def _is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    is_nan = isinstance(cell, float) and cell != cell
    return is_nan or cell is None or cell is pd.NA or cell is pd.NaT


def _refuse_overflow(records: Records) -> None:
    if OVERFLOW in records.rows and records.rows.index.name == g.LINE:
        spilt = values.map_distinct(values.as_text, records.rows[OVERFLOW].tolist()) != ""
        raise UserError(
            f"{records} has more cells than its header on {records.features(spilt)}, so its "
            "columns may be shifted. Put quotation marks around any cell that holds a comma, or "
            "name the last column."
        )


def _with_plain_numbers(records: Records) -> pd.DataFrame:
    """Coordinates are left to their own reader."""
    table, skipped = records.rows, set(map(records.field_of, (*_IDS, *_COORDINATES)))
    written, marks = {}, set()
    for field, column in iter_cancellable(table.items(), 1):
        if column.dtype.kind != "O" or field in skipped:
            continue
        cells = column.tolist()
        texts = values.distinct_texts(cells)
        if any(isinstance(cell, float) and cell % 1 > 0 for cell in cells[:1000]):
            marks.add(numerals.POINT)
        if any(map(_MARKED.search, texts)) or len(texts) < 1000:
            tidy = {cell: text for cell in texts if (text := values.as_text(cell))}
            if numerals.are_numbers(set(tidy.values())):
                written[field] = tidy
                marks |= numerals.decimal_marks(set(tidy.values()))
    usual = "".join(marks) or numerals.usual_mark(table)
    counts, changed = set(map(records.field_of, _COUNTS if usual else [*_COUNTS, g.ESTIMATE])), {}
    for field, tidy in written.items():
        plain = numerals.plain_numbers(set(tidy.values()), usual, field in counts)
        if plain:
            new = {cell: plain[text] for cell, text in tidy.items() if text in plain}
            cells = [new.get(c, c) if isinstance(c, str) else c for c in table[field].tolist()]
            changed[field] = np.array(cells, dtype=object)
            example = min(plain)
            records.feedback.info(
                f"{records}: in '{field}', {example} is read as {plain[example]}."
            )
    if changed:
        table = table.copy(deep=False)
        for field, cells in changed.items():
            table[field] = pd.Series(cells, table.index, dtype=object)
    return table


def remark_on_ticks(records: Records) -> None:
    """No tool reads a tick that says to leave a row out, since programmes mean different things."""
    for field in _named(records.rows.columns, _LEAVES_OUT):
        texts = values.map_distinct(values.as_text, records.rows[field].tolist())
        ticks = set(map(g.normalised, set(texts)))
        if len(ticks) > 1 and ticks <= _TICKS:
            records.remark(
                f"Field '{field}' of {records} looks as if it marks rows to leave out, but it is "
                "not used, so every row is counted. Filter or delete the rows that should not be "
                "counted."
            )


def _named(fields: Iterable[str], words: set[str]) -> list[str]:
    return [f for f in fields if words.intersection(words_of(f)) and not item_named(str(f))]
