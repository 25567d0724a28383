"""The users' own fields on an updated frame."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ... import glossary as g
from ...tables import values
from ...tables.outputs import free_name, output_column
from ...tables.records import Records
from ..species_habitat import PREFIX

DRAW_CONSTANTS = (g.SEED, g.DRAW_METHOD, g.DRAW_FORMAT, g.PANEL_YEAR)
DRAW_FIELDS = (
    *(g.STRATUM, g.DRAW_ORDER, g.ROLE, g.IP, g.WEIGHT, g.STATUS, g.PANEL, g.N_FRAME),
    *(g.DRAW_LEGACY, g.DRAW_DESIGN, g.DRAW_FRAME, g.DRAW_IP, g.REPLACES, *DRAW_CONSTANTS),
)
_DESCRIBED = (
    *(g.DESCRIPTION, g.FROM_KM, g.TO_KM, g.FROM_MILE, g.TO_MILE),
    *(g.DOWN_LATITUDE, g.DOWN_LONGITUDE, g.UP_LATITUDE, g.UP_LONGITUDE),
)


def taken(column: pd.Series, rows: np.ndarray) -> Any:
    """Some cells of a column. They are empty where the row is -1."""
    kind = {"i": "Int64", "u": "Int64", "b": "boolean"}.get(column.dtype.kind)
    if column.dtype == object:
        return np.append(column.to_numpy(), None)[rows]
    return (column.astype(kind) if kind else column).array.take(rows, allow_fill=True)


def own_fields(records: Records, rows: np.ndarray) -> pd.DataFrame:
    """Some rows without their geometry, or a GeoPackage's key, which edits repeat or leave out."""
    table = pd.DataFrame(records.rows).drop(columns=g.GEOMETRY, errors="ignore")
    for field in [field for field in table.columns if str(field) == "fid"]:
        saved = table.index >= 0 if table.index.dtype.kind == "i" else np.ones(len(table), bool)
        if (values.numbers(table[field].tolist()) == table.index)[saved].all():
            del table[field]
    return table.take(rows).reset_index(drop=True)


def add_previous_fields(
    table: pd.DataFrame, previous: Records, rows: np.ndarray, without: Collection[str]
) -> None:
    """Add the fields that only the previous frame has, from its given rows or -1."""
    there = {str(field).casefold() for field in (*table.columns, *without, g.GEOMETRY, "fid")}
    for field in previous.rows.columns:
        if str(field).casefold() not in there:
            table[field] = taken(previous.rows[field], rows)


def set_fields(
    table: pd.DataFrame, columns: Mapping[str, Any], records: Records, foreign: Collection[str] = ()
) -> None:
    """Fields keep their places. One that is `foreign` is the user's, and keeps its values too."""
    fields = {str(field).casefold(): field for field in table.columns}
    for name, column in columns.items():
        if name in fields and name in foreign:
            kept = free_name(name, [*table.columns, *columns])
            table[kept] = table.pop(fields[name])
            records.feedback.info(f"{records}: its own field '{fields[name]}' is kept as '{kept}'.")
        elif name in fields:
            table.columns = [name if field == fields[name] else field for field in table.columns]
        table[name] = output_column(column)


def clear_outdated(
    table: pd.DataFrame, *, gained: np.ndarray, moved: np.ndarray, records: Records
) -> None:
    """Empty what other tools worked out from lines that have since changed.

    A species' habitat mark below 1 says nothing of the water that a reach has `gained`. A
    description is out of date if the reach's ends or its distance from the outlet have `moved`.
    """
    every = np.arange(len(table))
    tools: dict[str, None] = {}
    for field in table.columns:
        name = str(field).casefold()
        if name.startswith(PREFIX):
            stale, tool = (
                gained & (values.numbers(table[field].tolist()) < 1),
                "Mark species habitat",
            )
        elif name in _DESCRIBED and records.has(g.DOWN_LATITUDE) | (name != g.DESCRIPTION):
            stale, tool = moved & table[field].notna().to_numpy(), "Describe reaches"
        else:
            continue
        if stale.any():
            table[field], tools[tool] = taken(table[field], np.where(stale, -1, every)), None
    for tool in tools:
        records.feedback.warn(
            f"The fields that {tool} added are emptied where the lines have changed. Run that tool "
            "again."
        )
