"""The tables that every escapement tool gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from .. import glossary as g
from ..feedback import Feedback
from ..statistics.results import Row
from ..tables.outputs import integer_column, table_of_rows
from ..tables.values import id_column
from .groups import named

_WHOLE = (g.N, g.VISITS, g.MARKED, g.CAUGHT, g.RECAPTURED, g.REMOVED, g.RETURNED)


class Escapement(NamedTuple):
    totals: pd.DataFrame
    """By species, season and stratum."""
    reaches: pd.DataFrame
    """By species, season and reach. It has no rows where the input has no reaches."""


def as_table(rows: Sequence[Row]) -> pd.DataFrame:
    table = table_of_rows(rows)
    for name in set(_WHOLE) & set(table.columns):
        table[name] = integer_column(table[name])
    if g.REACH_ID in table:
        table[g.REACH_ID] = id_column(table[g.REACH_ID].fillna("").to_numpy(object))
    return table


def report(totals: Sequence[Row], feedback: Feedback) -> None:
    """Each run's total goes to the log, with what its confidence limits leave out."""
    for row in totals:
        if row[g.STRATUM] != g.ALL or math.isnan(row[g.ESTIMATE]):
            continue
        known = not math.isnan(row[g.UPPER])
        limits = (
            f"95% confidence interval {row[g.LOWER]:,.0f} to {row[g.UPPER]:,.0f}"
            if known
            else "no confidence interval"
        )
        title = named({name: row[name] for name in (g.SPECIES, g.SEASON)})
        feedback.info(
            f"{title.capitalize()}: {row[g.ESTIMATE]:,.0f} {row[g.QUANTITY] or 'in all'} "
            f"({limits}). Sources of error not included: {row[g.OMITS] or 'none'}."
        )
