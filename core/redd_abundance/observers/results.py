"""The table that every calibration gives, and the whole numbers that go into one."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import UserError
from ...statistics.results import Row
from ...tables.outputs import table_of_rows
from ...tables.records import Records
from ...tables.values import fractional

DETECTION, FALSE_RATE, BREAK_EVEN = "detection", "false_per_km", "break_even_per_km"
EFFICIENCY = "efficiency"
TERMS = ("intercept", g.FLOW, g.VISIBILITY)


def as_table(records: Records, rows: list[Row], used: int) -> pd.DataFrame:
    records.report_row_counts(used, "used", "left out for an empty cell")
    return table_of_rows(rows)


def read_counts(records: Records, name: str) -> np.ndarray:
    """Whole numbers of zero or more, and NaN where a cell is empty."""
    records.require(name)
    counts = records.numbers(name)
    records.refuse(name, (counts < 0) | fractional(counts), "Give a whole number, 0 or more.")
    return counts


def read_km(records: Records, otherwise: float | None) -> np.ndarray:
    """Each row's length: one that was given for all, or else by its field, in metres."""
    if otherwise is not None:
        if not otherwise > 0:
            raise UserError(f"The length is {otherwise:g} km. Give one above zero.")
        return np.full(len(records), float(otherwise))
    records.require(g.LENGTH_M, "Choose the field with the metres walked, or give the km (KM).")
    metres = records.numbers(g.LENGTH_M)
    records.refuse(g.LENGTH_M, ~(metres >= 10), "Give the length that was walked, in metres.")
    return metres / 1000


def read_calibration(calibration: Records, parameter: str) -> tuple[float, float]:
    """An estimate for all observers, and its SE, from a table of results."""
    advice = "Use the output of Calibrate observers."
    calibration.require(g.PARAMETER, advice)
    own = (calibration.texts(g.PARAMETER) == parameter) & (calibration.texts(g.GROUP) == g.ALL)
    if own.sum() != 1 or np.isnan(estimate := calibration.numbers(g.ESTIMATE)[own][0]):
        raise UserError(f"{calibration} has no single estimate of {parameter}. {advice}")
    return float(estimate), float(np.nan_to_num(calibration.numbers(g.SE)[own][0]))
