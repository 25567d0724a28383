"""Correcting a series of redd counts for what observers miss and what they imagine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...advice import label_of
from ...errors import UserError, counted, listed
from ...feedback import LOGGING, Feedback
from ...tables.counts import read_counts
from ...tables.outputs import extend
from ...tables.records import Records, Table, as_records
from .double_observer import PRIMARY_SHARE
from .refinding import read_water
from .results import (
    DETECTION,
    EFFICIENCY,
    FALSE_RATE,
    TERMS,
    has_parameter,
    read_calibration,
    read_km,
)
from .survey_rates import Regression, Variation, Z, read_variation, survey_rates

GALLAGHER = (0.435, -0.00278, 0.256)
"""Efficiency's intercept, and its change with each m³/s of flow and each metre of visibility."""
LEAST_EFFICIENCY = 0.1


class Rate(NamedTuple):
    estimate: float
    se: float = 0.0


class VaryingRate(Rate):
    """A rate that also says how it differs among surveys. It still unpacks as a pair."""

    variation: Variation | None = None


def rate(
    name: str,
    given: float | None,
    se: float | None,
    calibration: Records | None,
    sd: float | None = None,
) -> Rate:
    """One that was typed, or else the calibration's. `sd` is its SD among surveys."""
    if given is not None:
        found = VaryingRate(given, se or 0.0)
    elif calibration is None:
        raise UserError(
            f"Give a table in {label_of('CALIBRATION')}, or fill in both {label_of('DETECTION')} "
            f"and {label_of('FALSE_RATE')}. The false redds may be 0."
        )
    elif name == FALSE_RATE and has_parameter(calibration, PRIMARY_SHARE):
        calibration.feedback.info(
            "Double observers do not measure false redds, so none are subtracted."
        )
        found = VaryingRate(0.0)
    else:
        estimate, own_se = read_calibration(calibration, name)
        found = VaryingRate(estimate, own_se if se is None else se)
        found.variation = read_variation(calibration, name)
        if found.variation is None and sd is None:
            calibration.remark(
                f"{calibration} does not say how the rates vary among surveys, so the confidence "
                "intervals may be far too narrow. Run Calibrate observers on several surveys."
            )
    if sd is not None:
        most = (
            np.sqrt(max(found.estimate * (1 - found.estimate), 0)) if name == DETECTION else np.inf
        )
        if not 0 <= sd <= most:
            raise UserError(
                f"A rate of {found.estimate:g} cannot have a standard deviation of {sd:g} among "
                "surveys. Give it in the rate's own unit."
            )
        found.variation = Variation(sd)
    return found


def equation(calibration: Records | None, se: float | None) -> tuple[Sequence[float], float]:
    """The coefficients of efficiency, the calibration's or else the published ones, and the SE of
    one survey's efficiency: that of the mean, with the SD of surveys about the line."""
    if calibration is None:
        return GALLAGHER, se or 0.0
    coefficients = [read_calibration(calibration, term)[0] for term in TERMS]
    se = read_calibration(calibration, EFFICIENCY)[1] if se is None else se
    variation = read_variation(calibration, EFFICIENCY)
    return coefficients, float(np.hypot(se, variation.sd if variation else 0))


def correct_by_rates(
    counts: Table,
    detection: Rate,
    false_per_km: Rate,
    km: float | None = None,
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """T = (R − λd) / p and Var = [T p (1 − p) + λd] / p², after Muhlfeld et al. (2006).

    `fix_lower` and `fix_upper` are the paper's interval, which takes p and λ as known. `lower` and
    `upper` add their errors, and how they vary among surveys, by Fieller's method. Rates from a
    calibration with covariates differ by row. Nothing goes below zero.
    """
    (mean_p, p_se), (per_km, rate_se) = detection, false_per_km
    if not 0 < mean_p <= 1 or not 0 <= p_se < mean_p / Z or min(per_km, rate_se) < 0:
        raise UserError(
            f"Detection is {mean_p:g} (SE {p_se:g}), and false counts {per_km:g} per km (SE "
            f"{rate_se:g}). Detection must be a probability of at most 1 and over twice its "
            "standard error, and no value may be negative."
        )
    records, count = _read(counts, feedback)
    of_p, of_false = (getattr(own, "variation", None) for own in (detection, false_per_km))
    seen = survey_rates(records, mean_p, p_se, of_p, is_share=True)
    imagined = survey_rates(records, per_km, rate_se, of_false, is_share=False)
    needs_length = per_km or rate_se or km is not None
    km_walked = read_km(records, km) if needs_length else np.zeros(len(count))
    p, false = seen.mean, imagined.mean * km_walked
    real = np.maximum(count - false, 0)
    estimate = real / p
    fixed = estimate * p * (1 - p) + false
    correlation = seen.correlation * (of_p is not None and of_false is not None)

    def bound(side: int, p_off: np.ndarray, false_off: np.ndarray) -> np.ndarray:
        """The T at which (real − Tp)² = z²·Var + (T·Δp)² + Δfalse² + 2r·T·Δp·Δfalse.

        Each Δ is the distance to that side's quantile, since the rates' distributions are skewed.
        """
        # Typed rates keep the paper's variance, at the estimate. Otherwise it is that at T.
        by_t, constant = (0 * p, fixed) if of_p is None else (p * (1 - p), false)
        square = np.maximum(p**2 - p_off**2, 1e-12)
        linear = real * p + Z**2 * by_t / 2 + correlation * p_off * false_off
        rest = real**2 - Z**2 * constant - false_off**2
        root = np.sqrt(np.maximum(linear**2 - square * rest, 0))
        if side > 0:
            return (linear + root) / square
        return np.maximum(rest, 0) / np.maximum(linear + root, 1e-300)  # also where Δp exceeds p

    by_p, by_false = estimate * seen.sd, imagined.sd * km_walked
    with np.errstate(divide="ignore", invalid="ignore"):
        break_even = np.where(p < 1, imagined.mean / (1 - p), np.nan)
        unseen = np.log(0.025) / np.log1p(-p)  # as many redds as could all have been missed
    columns = {
        g.ESTIMATE: estimate,
        g.SE: np.sqrt(fixed + by_p**2 + by_false**2 + 2 * correlation * by_p * by_false) / p,
        g.LOWER: bound(-1, seen.above, imagined.above * km_walked),
        g.UPPER: np.maximum(bound(1, seen.below, imagined.below * km_walked), unseen),
        g.FIXED_LOWER: np.maximum(estimate - Z * np.sqrt(fixed) / p, 0),
        g.FIXED_UPPER: estimate + Z * np.sqrt(fixed) / p,
        g.BREAK_EVEN: break_even,
    }
    for variation, rates in ((of_p, seen), (of_false, imagined)):
        if variation is not None and variation.regression is not None:
            columns |= {g.ROW_DETECTION: p, g.ROW_FALSE_RATE: imagined.mean}
            _warn_of_no_covariates(
                records, variation.regression, ~rates.by_regression & ~np.isnan(count)
            )
    if mean_p < 1 and per_km:
        feedback.info(
            f"Misses and false counts cancel at {per_km / (1 - mean_p):.2f} redds per km. Above "
            "that, counts are too low."
        )
    if (swamped := count < false).any():
        feedback.warn(
            f"On {records.features(swamped)}, more false redds are expected than were counted in "
            "all. The estimate is zero."
        )
    if not p_se or (per_km and not rate_se):
        feedback.warn(
            "A rate has no standard error, so the confidence intervals leave out its uncertainty."
        )
    return _corrected(records, columns)


def _warn_of_no_covariates(records: Records, model: Regression, lacking: np.ndarray) -> None:
    if lacking.any():
        fields = listed(sorted({f"'{term.field}'" for term in model.covariates.terms}))
        records.remark(
            f"The calibration depends on {fields}. In {records.features(lacking)} of {records}, "
            "such a field is missing or empty, or has a category that no trial had. The rates of "
            "all the trials together are used there."
        )


def correct_by_water(
    counts: Table,
    coefficients: Sequence[float] = GALLAGHER,
    efficiency_se: float = 0.0,
    cubic_metres: float = 1.0,
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """Each count over the efficiency that its flow and visibility predict (Gallagher and Gallagher
    2005). That is held between 0.1 and 1. No bound is below the count."""
    records, count = _read(counts, feedback)
    flow, visibility = read_water(records, cubic_metres)
    predicted = coefficients[0] + coefficients[1] * flow + coefficients[2] * visibility
    efficiency = np.clip(predicted, LEAST_EFFICIENCY, 1)
    for capped, to in ((predicted > 1, 1), (predicted < LEAST_EFFICIENCY, LEAST_EFFICIENCY)):
        if capped.any():
            feedback.warn(
                f"The efficiency is capped at {to:g} on {counted(capped.sum(), 'row')} "
                f"({records.features(capped)}), where the flow or visibility is beyond the range "
                "of the equation."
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
        g.LOWER: np.maximum(estimate - Z * se, count),
        g.UPPER: np.maximum(estimate + Z * se, count + unseen),
    }
    if not efficiency_se:
        feedback.warn(
            "The efficiency has no standard error, so the confidence intervals leave out its "
            "uncertainty."
        )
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
