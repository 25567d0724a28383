"""Making output tables: typed columns, no clash with the input's fields, and reasons."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..cancel import checkpoint, iter_cancellable
from ..geometry.working_crs import is_geodataframe
from .records import Records
from .values import as_id, map_distinct


def new_table(columns: Mapping[str, Any]) -> pd.DataFrame:
    """A table from arrays. Text gets the string dtype, with empty text as NULL."""
    return pd.DataFrame({name: output_column(column) for name, column in columns.items()})


def table_of_rows(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Like `new_table`, from rows that all have the same keys."""
    return new_table(
        {name: np.array([row[name] for row in rows]) for name in iter_cancellable(rows[0], 1)}
    )


def integer_column(numbers: np.ndarray) -> Any:
    """An integer column that is NULL where the numbers are NaN."""
    return pd.array(np.asarray(numbers, dtype=float), dtype="Int64")


def extend(
    records: Records,
    columns: Mapping[str, Any],
    rows: np.ndarray | None = None,
    replace: Collection[str] | None = None,
) -> pd.DataFrame:
    """The input's rows (all, or those given) with a tool's columns added.

    A tool replaces its own fields. An input that has every one of them came from this tool, unless
    `replace` names them instead. Anyone else's field of the same name is kept under another.
    """
    checkpoint()
    table = records.rows.copy() if rows is None else records.rows.take(rows)
    ours = {name.casefold() for name in columns}
    clashes = [field for field in table.columns if str(field).casefold() in ours]
    if replace is None:
        replace = clashes if len(clashes) == len(ours) > 1 else ()
    replaced = {str(name).casefold() for name in replace}
    for field in iter_cancellable(clashes, 1):
        if str(field).casefold() in replaced:
            del table[field]
        else:
            kept = free_name(field, [*table.columns, *columns])
            table.columns = [kept if name == field else name for name in table.columns]
            if len(table):
                records.feedback.info(f"{records}: its own field '{field}' is kept as '{kept}'.")
    for name, column in columns.items():
        table[name] = output_column(column)
    return table


def restated(records: Records, columns: Mapping[str, Any], rows: np.ndarray) -> list[str]:
    """The input's fields that say, on the given rows, just what the columns read from them say."""
    return [
        field
        for name, column in columns.items()
        if (field := records.find(name))
        and (records.ids(name)[rows] == map_distinct(as_id, column)).all()
    ]


def left_out(
    records: Records, reasons: np.ndarray, details: Mapping[str, np.ndarray] | None = None
) -> pd.DataFrame:
    """The rows that have a reason, with it and any other columns given."""
    rows = np.flatnonzero(reasons != "")
    columns = {**(details or {}), g.REASON: reasons}
    return extend(records, {name: column[rows] for name, column in columns.items()}, rows)


def on_rows(table: pd.DataFrame, records: Records, rows: np.ndarray) -> pd.DataFrame:
    """A table whose rows take the labels and the geometry of the given input rows."""
    source, table = records.rows, table.copy(deep=False)
    table.index = source.index[rows]
    if g.GEOMETRY not in source:
        return table
    table[g.GEOMETRY] = source[g.GEOMETRY].values[rows]
    return table.set_geometry(g.GEOMETRY) if is_geodataframe(source) else table


def free_name(field: str, taken: Collection[str]) -> str:
    """An unused name of at most 10 characters for a field that has to give up its own.

    >>> free_name("age", []), free_name("draw_order", ["draw_or_in"])
    ('age_in', 'draw_o_in2')
    """
    used = {str(name).casefold() for name in taken}
    endings = ("_in" + (str(number) if number > 1 else "") for number in range(1, len(used) + 2))
    names = (field[: 10 - len(ending)].rstrip("_") + ending for ending in endings)
    return next(name for name in names if name.casefold() not in used)


def with_geometry(
    table: pd.DataFrame, shapes: Sequence[bytes | None], like: Records | None = None
) -> pd.DataFrame:
    """Set the geometry column from WKB in the working CRS. It takes the CRS and form of `like`."""
    table = pd.DataFrame(table).drop(columns=g.GEOMETRY, errors="ignore")
    if like is None:
        table[g.GEOMETRY] = np.array(shapes, dtype=object)
        return table
    geometry = like.working_crs.restored(shapes, like.rows)
    if not is_geodataframe(like.rows):
        table[g.GEOMETRY] = geometry
        return table
    import geopandas

    return geopandas.GeoDataFrame(table, geometry=geometry)


def output_column(column: Any) -> Any:
    """An array as an output's column."""
    checkpoint()
    if isinstance(column, np.ndarray) and column.dtype.kind in "OU":
        return pd.array(
            [text or None for text in iter_cancellable(column.tolist())], dtype="string"
        )
    if isinstance(column, np.ndarray) and column.dtype.kind == "M":
        return column.astype("datetime64[ns]")
    return column


def stack_seasons(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each season's table of results, one after the other, with the season in the last column."""
    stacked = pd.concat(tables.values())
    which = np.repeat(np.arange(len(tables)), [len(table) for table in tables.values()])
    stacked[g.SEASON] = output_column(np.array(list(tables), object))[which]
    return stacked
