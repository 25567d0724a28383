"""Correcting a series of redd counts for what observers miss and what they imagine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ... import glossary as g
from ...errors import UserError, counted
from ...feedback import LOGGING, Feedback
from ...tables.outputs import extend
from ...tables.records import Records, Table, as_records
from .refinding import read_water
from .results import EFFICIENCY, TERMS, read_calibration, read_counts, read_km

GALLAGHER = (0.435, -0.00278, 0.256)
"""Efficiency's intercept, and its change with each m³/s of flow and each metre of visibility."""
LEAST_EFFICIENCY = 0.1
_Z = float(stats.norm.ppf(0.975))


class Rate(NamedTuple):
    estimate: float
    se: float = 0.0


def rate(name: str, given: float | None, se: float | None, calibration: Records | None) -> Rate:
    """One that was typed, or else the calibration's."""
    if given is not None:
        return Rate(given, se or 0.0)
    if calibration is None:
        raise UserError(
            "Give a calibration (CALIBRATION), or both the share detected (DETECTION) and the "
            "false redds per km (FALSE_RATE), which may be 0."
        )
    estimate, own_se = read_calibration(calibration, name)
    return Rate(estimate, own_se if se is None else se)


def equation(calibration: Records | None, se: float | None) -> tuple[Sequence[float], float]:
    """The coefficients of efficiency and its SE: the calibration's, or else the published ones."""
    if calibration is None:
        return GALLAGHER, se or 0.0
    coefficients = [read_calibration(calibration, term)[0] for term in TERMS]
    return coefficients, rate(EFFICIENCY, None, se, calibration).se


def correct_by_rates(
    counts: Table,
    detection: Rate,
    false_per_km: Rate,
    km: float | None = None,
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """T = (R − λd) / p and Var = [T p (1 − p) + λd] / p², after Muhlfeld et al. (2006).

    `fix_lower` and `fix_upper` are the paper's limits, which take p and λ as known. `lower` and
    `upper` add their errors by Fieller's method. Nothing goes below zero.
    """
    (p, p_se), (per_km, rate_se) = detection, false_per_km
    if not 0 < p <= 1 or not 0 <= p_se < p / _Z or min(per_km, rate_se) < 0:
        raise UserError(
            f"Detection is {p:g} (SE {p_se:g}), and false counts {per_km:g} a km (SE {rate_se:g}). "
            "Detection must be a share up to 1 and over twice its SE, and nothing negative."
        )
    records, count = _read(counts, feedback)
    km_walked = read_km(records, km)
    false = per_km * km_walked
    real = count - false
    estimate = np.maximum(real, 0) / p
    fixed = estimate * p * (1 - p) + false
    spread = fixed + (rate_se * km_walked) ** 2
    # The T for which (real − T p)² is z² times its variance, spread + (T · SE of p)².
    square, real = p**2 - (_Z * p_se) ** 2, np.maximum(real, 0)
    half = _Z * np.sqrt((real * p_se) ** 2 + square * spread)
    columns = {
        g.ESTIMATE: estimate,
        g.SE: np.sqrt(spread + (estimate * p_se) ** 2) / p,
        g.LOWER: np.maximum(real * p - half, 0) / square,
        g.UPPER: (real * p + half) / square,
        g.FIXED_LOWER: np.maximum(estimate - _Z * np.sqrt(fixed) / p, 0),
        g.FIXED_UPPER: estimate + _Z * np.sqrt(fixed) / p,
        g.BREAK_EVEN: np.full(len(count), per_km / (1 - p) if p < 1 else np.nan),
    }
    if p < 1:
        feedback.info(
            f"Misses and false counts cancel at {per_km / (1 - p):.2f} redds a km. Above that, "
            "counts are too low."
        )
    if (swamped := count < false).any():
        feedback.warn(
            f"On {records.features(swamped)}, more false redds are expected than were counted in "
            "all. The estimate is zero."
        )
    if not p_se or (per_km and not rate_se):
        feedback.warn("A rate has no SE, so the limits leave out its uncertainty.")
    return _corrected(records, columns)


def correct_by_water(
    counts: Table,
    coefficients: Sequence[float] = GALLAGHER,
    efficiency_se: float = 0.0,
    cubic_metres: float = 1.0,
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """Each count over the efficiency that its flow and visibility predict (Gallagher and Gallagher
    2005). That is held between 0.1 and 1. No limit is below the count."""
    records, count = _read(counts, feedback)
    flow, visibility = read_water(records, cubic_metres)
    predicted = coefficients[0] + coefficients[1] * flow + coefficients[2] * visibility
    efficiency = np.clip(predicted, LEAST_EFFICIENCY, 1)
    for capped, to in ((predicted > 1, 1), (predicted < LEAST_EFFICIENCY, LEAST_EFFICIENCY)):
        if capped.any():
            feedback.warn(
                f"The efficiency is capped at {to:g} on {counted(capped.sum(), 'row')} "
                f"({records.features(capped)}), whose water is beyond the range of the equation."
            )
    estimate = count / efficiency
    se = np.sqrt(count * (1 - efficiency) + (estimate * efficiency_se) ** 2) / efficiency
    # A count of zero has no SE, and still allows as many redds as could all have been missed.
    with np.errstate(divide="ignore"):
        unseen = np.log(0.025) / np.log1p(-efficiency)
    columns = {
        g.EFFICIENCY: efficiency,
        g.ESTIMATE: estimate,
        g.SE: se,
        g.LOWER: np.maximum(estimate - _Z * se, count),
        g.UPPER: np.maximum(estimate + _Z * se, count + unseen),
    }
    if not efficiency_se:
        feedback.warn("The efficiency has no SE, so the limits leave out its uncertainty.")
    return _corrected(records, columns)


def _read(counts: Table, feedback: Feedback) -> tuple[Records, np.ndarray]:
    records = as_records(counts, "counts", feedback)
    records.require_rows()
    feedback.progress(0.5)
    for name in (g.REDDS, g.OBSERVED):
        if records.find(g.COUNT) is None and records.has(name):
            records = records.with_fields({g.COUNT: name})
    return records, read_counts(records, g.COUNT)


def _corrected(records: Records, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    records.report_row_counts((~np.isnan(columns[g.ESTIMATE])).sum(), "corrected", "left empty")
    return extend(records, columns)
