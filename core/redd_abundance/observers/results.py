"""The table that every calibration gives, and reading one back."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from ... import glossary as g
from ...advice import advice, label_of
from ...errors import UserError
from ...statistics.results import Row
from ...tables.outputs import table_of_rows
from ...tables.records import Records

DETECTION, FALSE_RATE, BREAK_EVEN = "detection", "false_per_km", "break_even_per_km"
EFFICIENCY = "efficiency"
TERMS = ("intercept", g.FLOW, g.VISIBILITY)


def as_table(records: Records, rows: list[Row], used: int) -> pd.DataFrame:
    records.report_row_counts(used, "used", "left out for an empty cell")
    return table_of_rows(rows)


def read_km(records: Records, otherwise: float | None) -> np.ndarray:
    """Each row's length: one that was given for all, or else by its field, in metres."""
    if otherwise is not None:
        if not otherwise > 0:
            raise UserError(f"The length is {otherwise:g} km. Give one above zero.")
        return np.full(len(records), float(otherwise))
    records.require(
        g.LENGTH_M,
        "Choose the field with the surveyed length in metres"
        + advice(f", or fill in {label_of('KM')}.", "."),
    )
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
    se = calibration.numbers(g.SE)[own][0]
    if se == 0:  # no redd was missed, or none was false, but the interval allows for some
        width = calibration.numbers(g.UPPER)[own][0] - calibration.numbers(g.LOWER)[own][0]
        se = min(width, 0.9 if estimate else np.inf) / stats.norm.ppf(0.975)
    return float(estimate), float(np.nan_to_num(se))


def has_parameter(calibration: Records, parameter: str) -> bool:
    return bool((calibration.texts(g.PARAMETER) == parameter).any())
