"""Finding the sheets that only repeat others, so that joining them counts nothing twice."""

from __future__ import annotations

import re
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..cancel import checkpoint, iter_cancellable
from ..errors import UserError, counted, listed
from ..feedback import Feedback
from .headers import item_named
from .sheets import TELLING
from .values import as_id, map_distinct

_SUMMARY = re.compile(
    r"summary|\b(totals?|combined|master|overview|compiled|pivot)\b"
    r"|^all( (data|redds|reaches|records|sites|streams|surveys))?$"
)
_POSITIONS = ({g.LATITUDE, g.LONGITUDE}, {g.EASTING, g.NORTHING}, {"shape_x", "shape_y"})
_DETAIL = {g.DATE, g.REDD_ID, g.LATITUDE, g.EASTING}


class _Sheet:
    """A sheet whose columns are already spelled as those of the others."""

    def __init__(self, title: str, table: pd.DataFrame) -> None:
        self.title, self.table = title, table
        self.is_summary = bool(_SUMMARY.search(re.sub(r"[\W_]+", " ", title.casefold()).strip()))
        self.items = {item_named(field) for field in table.columns} & TELLING
        self._rows: dict[tuple[str, ...], list[tuple[str, ...]]] = {}

    def rows(self, fields: tuple[str, ...]) -> list[tuple[str, ...]]:
        if fields not in self._rows:
            columns = [map_distinct(_comparable, self.table[f].to_numpy(object)) for f in fields]
            self._rows[fields] = list(iter_cancellable(zip(*columns)))
        return self._rows[fields]

    def shared(self, other: _Sheet) -> tuple[str, ...]:
        return tuple(sorted(set(self.table.columns) & set(other.table.columns)))


def without_repeats(
    tables: dict[str, pd.DataFrame], name: str, feedback: Feedback
) -> dict[str, pd.DataFrame]:
    """The tables, less those whose every row is on another sheet and those that total the others.

    Of a summary and its parts, the side that says less about each record is left out.
    """
    sheets = [_Sheet(title, table) for title, table in tables.items() if len(table)]
    kept, left_out = list(sheets), set()
    order = sorted(sheets, key=lambda s: (-len(s.items), s.is_summary, len(s.table)))
    for sheet in order[::-1]:
        others = [other for other in kept if other is not sheet]
        details = [other for other in others if not other.is_summary]
        if sources := _sources(sheet, others):
            reason = f"repeats the rows of {listed(sources, 30)}"
        elif sheet.is_summary and details and all(d.items & _DETAIL - sheet.items for d in details):
            reason = "appears to be a summary of the other sheets"
        else:
            continue
        feedback.warn(f"'{sheet.title}' in {name} {reason}, so it is not read.")
        kept.remove(sheet)
        left_out.add(sheet.title)
    for first, second in combinations(kept, 2):
        _check_overlap(first, second, name, feedback)
    for sheet in kept:
        if sheet.is_summary and not left_out and len(kept) > 1:
            feedback.warn(
                f"'{sheet.title}' in {name} is named like a summary, but its rows are not on the "
                "other sheets, so it is read too. If it only summarises them, name the others in "
                f"{_sheet_option()}, separated by commas."
            )
    return {title: table for title, table in tables.items() if title not in left_out}


def _comparable(cell: object) -> str:
    return as_id(cell).casefold()


def _position(fields: tuple[str, ...]) -> set[str]:
    items = {item_named(field) or field for field in fields}
    return next((pair for pair in _POSITIONS if pair <= items), set())


def _identifies(fields: tuple[str, ...]) -> bool:
    """Whether these say where and when a record was made."""
    return bool(_position(fields)) or {g.REACH_ID, g.DATE} <= set(map(item_named, fields))


def _sources(sheet: _Sheet, others: list[_Sheet]) -> list[str]:
    """The sheets that between them hold every row of this one, if there are such.

    Rows with no coordinates may agree by chance, as two species' counts do, so they are taken for
    copies only on a summary, or where they make up several whole sheets.
    """
    found = np.zeros(len(sheet.table), bool)
    sources, is_sure, whole = [], True, 0
    for other in others:
        checkpoint()
        fields = sheet.shared(other)
        if len(fields) < 2 or not sheet.items <= other.items:
            continue
        spare, before = Counter(other.rows(fields)), found.sum()
        if spare.keys().isdisjoint(sheet.rows(fields)):
            continue
        for i, row in enumerate(iter_cancellable(sheet.rows(fields))):
            if spare[row] and not found[i]:
                spare[row] -= 1
                found[i] = True
        if found.sum() > before:
            sources.append(other.title)
            is_sure &= sheet.is_summary or other.is_summary or bool(_position(fields))
            whole += found.sum() - before == len(other.table)
    return sources if found.all() and (is_sure or whole == len(sources) > 1) else []


def _check_overlap(first: _Sheet, second: _Sheet, name: str, feedback: Feedback) -> None:
    """Of two sheets that share only some records, either may be the corrected one."""
    fields = first.shared(second)
    if position := _position(fields):
        fields = tuple(f for f in fields if (item_named(f) or f) in {*position, g.DATE, g.REDD_ID})
    if len(fields) < 2 or set(first.rows(fields)).isdisjoint(second.rows(fields)):
        return
    shared = Counter(first.rows(fields)) & Counter(second.rows(fields))
    count = sum(n for row, n in shared.items() if not position or all(row))
    smaller = min(len(first.table), len(second.table))
    message = (
        f"'{first.title}' and '{second.title}' in {name} have {counted(count, 'row')} with the "
        f"same {listed(fields)}"
    )
    if count and (first.is_summary or second.is_summary):
        raise UserError(
            f"{message}, but neither contains all the rows of the other, so some would be counted "
            f"twice. Give the sheets to read in {_sheet_option()}, separated by commas."
        )
    if count and (position or count == smaller or (_identifies(fields) and 2 * count > smaller)):
        feedback.warn(f"{message}. Both are read, so check that nothing is counted twice.")


def _sheet_option() -> str:
    return advice(label_of("SHEET"), "Import observations")
