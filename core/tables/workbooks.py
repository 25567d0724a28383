"""Choosing among a workbook's sheets, and joining them into one table of text."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from .headers import item_named
from .sheets import TELLING, Rows, as_table, find_header, unique_names
from .size_limits import check_shape

_EVERY_SHEET = ("all", "*")


def read_sheets(
    sheets: Mapping[str, Rows],
    name: str,
    choice: str = "",
    headers: Collection[str] = (),
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """The table of the sheet with that name or number, or those of `all` sheets one after another.

    With no choice, it is the only sheet that looks like field records. Sheets are never joined
    unasked, since one may hold redds and the next live fish. `attrs["sheets"]` names those read.
    """
    found = {title: find_header(rows.items(), headers) for title, rows in sheets.items() if rows}
    if not found:
        raise UserError(f"{name} is empty.")
    most = max(header.known for header in found.values())
    likely = [title for title, header in found.items() if header.known >= min(most, 2)]
    choice, titles = choice.strip(), list(sheets)
    chosen = [title for title in titles if title.strip().casefold() == choice.casefold()]
    if not chosen and choice.isdecimal() and 1 <= int(choice) <= len(titles):
        chosen = [titles[int(choice) - 1]]
    if not chosen and (choice.casefold() in _EVERY_SHEET or (not choice and len(likely) == 1)):
        chosen = likely
    if not chosen:
        problem = f"no sheet '{choice}'" if choice else "several sheets"
        raise UserError(
            f"{name} has {problem}. Give one of these as the sheet (SHEET), or all to join them: "
            f"{listed(found, 30)}."
        )
    tables = {
        title: as_table(
            sheets[title],
            found[title].line if title in found else 0,
            f"'{title}' in {name}",
            feedback,
        )
        for title in chosen
    }
    if others := [title for title in found if title not in chosen]:
        say = feedback.warn if choice.casefold() in _EVERY_SHEET else feedback.info
        say(f"{name}: read {listed(chosen, 30)}, and not {listed(others, 30)}.")
    table = _joined(tables, name, feedback) if len(tables) > 1 else tables[chosen[0]]
    table.attrs["sheets"] = chosen
    return table


def _joined(tables: dict[str, pd.DataFrame], name: str, feedback: Feedback) -> pd.DataFrame:
    """Columns line up by their meaning, so Lat on one sheet continues Latitude on another."""
    spelling: dict[str, str] = {}
    for table in tables.values():
        keys = [item_named(field) or g.normalised(field) for field in table.columns]
        keys = [key if keys.count(key) == 1 else f for key, f in zip(keys, table.columns)]
        table.columns = unique_names(
            [spelling.setdefault(k, f) for k, f in zip(keys, table.columns)]
        )
    joined = pd.concat(tables.values())
    check_shape(name, *joined.shape)
    for title, table in tables.items():
        if lacking := [f for f in joined.columns if f not in table and item_named(f) in TELLING]:
            feedback.warn(f"'{title}' in {name} has no column for {listed(lacking)}.")
    titles = [title for title, table in tables.items() for _ in range(len(table))]
    joined[unique_names([*joined.columns, g.SHEET])[-1]] = titles
    return joined.fillna("")
