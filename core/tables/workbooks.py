"""Choosing among a workbook's sheets, and joining them into one table of text."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, listed
from ..feedback import LOGGING, QUIET, Feedback
from .headers import item_named, split_unit
from .related import RelatedTables
from .repeated_sheets import without_repeats
from .sheets import TELLING, Header, Rows, as_table, find_header, unique_names
from .size_limits import check_shape
from .table_links import find_links, is_key_name

_EVERY_SHEET = ("all", "*")


class SheetNotChosen(UserError):
    """No sheet was named and several would do, or the one that was named is not there."""


class Workbook(NamedTuple):
    table: pd.DataFrame
    sheets: list[str]
    """Those that the table's rows come from."""
    visits: pd.DataFrame | None = None
    """The surveys that the rows are related to, if there is a table of them."""


def read_sheets(
    sheets: Mapping[str, Rows],
    name: str,
    choice: str = "",
    headers: Collection[str] = (),
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """The table that `read_workbook` gives. `attrs["sheets"]` names the sheets read."""
    book = read_workbook(sheets, name, choice, headers, feedback)
    book.table.attrs["sheets"] = book.sheets
    return book.table


def read_workbook(
    sheets: Mapping[str, Rows], name: str, choice: str, headers: Collection[str], feedback: Feedback
) -> Workbook:
    """The table of the sheets with these names or numbers, or of `all`, one after another.

    With no choice, it is the only sheet that looks like field records. Sheets are never joined
    unasked, since one may hold redds and the next live fish. A sheet's surveys and revisits come
    with it, where they are related tables.
    """
    found = {title: find_header(rows.items(), headers) for title, rows in sheets.items() if rows}
    if not found:
        raise UserError(f"{name} is empty.")
    choice = choice.strip()
    related = _related(sheets, found, name, headers, feedback)
    families = related.records()
    most = max(header.known for header in found.values())
    likely = [title for title, header in found.items() if header.known >= min(most, 2)]
    if families:
        loose = [t for t in likely if t not in related.tables and max(sheets[t]) > found[t].line]
        likely = [title for title in found if title in families or title in loose]
    chosen = _named(list(sheets), choice)
    if not chosen and (choice.casefold() in _EVERY_SHEET or (not choice and len(likely) == 1)):
        chosen = likely
    if not chosen:
        problem = f"no sheet '{choice}'" if choice else "several sheets"
        remedy = advice(
            f"In {label_of('SHEET')}, enter the word all to join them, or enter one of these",
            "Load one of these as a layer",
        )
        raise SheetNotChosen(
            f"{name} has {problem}. {remedy}: "
            f"{listed(likely if families and not choice else found, 30)}."
        )
    owners = {revisits: title for title, own in families.items() for revisits in own}
    chosen = list(dict.fromkeys(owners.get(title, title) for title in chosen))
    if set(chosen) & set(families):  # their surveys are no further records
        chosen = [title for title in chosen if title in families or title not in related.tables]
    tables: dict[str, pd.DataFrame] = {}
    for title in chosen:
        if title in families:
            tables.update(related.sightings(title))
        else:
            first = found[title].line if title in found else 0
            tables[title] = as_table(sheets[title], first, f"'{title}' in {name}", feedback)
    surveys = related.surveys([title for title in tables if title in families or title in owners])
    read = [title for title in sheets if title in tables or title in related.used]
    if others := [title for title in found if title not in read]:
        say = feedback.warn if choice.casefold() in _EVERY_SHEET else feedback.info
        say(f"{name}: sheets read: {listed(read, 30)}. Not read: {listed(others, 30)}.")
    visits = _joined(_aligned(surveys), name, feedback) if surveys else None
    tables = _aligned(tables)
    if len(chosen) > 1:
        kept = without_repeats({title: tables[title] for title in chosen}, name, feedback)
        tables = {t: table for t, table in tables.items() if t in kept or t in owners}
    return Workbook(_joined(tables, name, feedback, len(chosen) > 1), list(tables), visits)


def _named(titles: list[str], choice: str) -> list[str]:
    """The sheet with that name or number, or several with commas between. None if one is wrong."""
    chosen = [title for title in titles if title.strip().casefold() == choice.casefold()]
    if not chosen and choice.isdecimal() and 1 <= int(choice) <= len(titles):
        return [titles[int(choice) - 1]]
    if not chosen and "," in choice:
        parts = [_named(titles, part.strip()) for part in choice.split(",")]
        return [title for part in parts for title in part] if all(parts) else []
    return chosen


def _related(
    sheets: Mapping[str, Rows],
    found: dict[str, Header],
    name: str,
    headers: Collection[str],
    feedback: Feedback,
) -> RelatedTables:
    filled = {title: header.line for title, header in found.items() if header.names}
    has_keys = any(is_key_name(cell) for t, line in filled.items() for cell in sheets[t][line])
    tables: dict[str, pd.DataFrame] = {}
    warnings: list[tuple[str, str]] = []
    if has_keys and len(filled) > 1:
        for title, line in filled.items():
            said: list[str] = []
            held = Feedback(feedback.progress, QUIET.info, said.append)
            tables[title] = as_table(sheets[title], line, f"'{title}' in {name}", held)
            warnings += [(title, text) for text in said]
    related = RelatedTables(tables, find_links(tables, name, feedback), name, headers, feedback)
    for title, text in warnings:
        if title in related.tables:
            feedback.warn(text)
    return related


def _aligned(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Columns line up by their meaning, so Lat on one sheet continues Latitude on another.

    Those in different units stay apart.
    """
    spelling: dict[str, str] = {}
    for table in tables.values() if len(tables) > 1 else ():
        keys = [(item_named(f) or g.normalised(f)) + _unit(f) for f in table.columns]
        keys = [key if keys.count(key) == 1 else f for key, f in zip(keys, table.columns)]
        table.columns = unique_names(
            [spelling.setdefault(k, f) for k, f in zip(keys, table.columns)]
        )
    return tables


def _unit(field: str) -> str:
    return "" if item_named(field) in TELLING else split_unit(field)[1]


def _joined(
    tables: dict[str, pd.DataFrame], name: str, feedback: Feedback, name_sheets: bool = False
) -> pd.DataFrame:
    if len(tables) == 1 and not name_sheets:
        return next(iter(tables.values()))
    joined = pd.concat(tables.values())
    check_shape(name, *joined.shape)
    for title, table in tables.items():
        lacking = [f for f in joined.columns if f not in table and item_named(f) in TELLING]
        if lacking and len(table):
            feedback.warn(f"'{title}' in {name} has no column for {listed(lacking)}.")
    titles = [title for title, table in tables.items() for _ in range(len(table))]
    joined[unique_names([*joined.columns, g.SHEET])[-1]] = titles
    return joined.fillna("")
