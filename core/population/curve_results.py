"""What a fitted curve supports saying, as rows of results and as sentences."""

from __future__ import annotations

import math

import numpy as np

from .. import glossary as g
from ..feedback import Feedback
from ..statistics.results import Row, parameter_row
from .curves import REGION, Curve, Measure, alpha, beta
from .results import format_number

ALPHA, BETA, SIGMA = "alpha", "beta", "sigma"
EQUILIBRIUM, BEST_SPAWNERS, HABITAT = "equilibrium", "spawners_msy", "edt_distance"
Point = tuple[float, float]
"""An α and a β."""

_OPEN = "not identified"


def curve_rows(
    curve: Curve, recruits: np.ndarray, adults: bool, say: Feedback
) -> tuple[list[Row], list[str]]:
    """A quantity that the data put no upper limit on has only its lower limit."""
    rows = [
        _row(ALPHA, curve, alpha, curve.has_productivity),
        _row(BETA, curve, beta, curve.has_capacity),
        parameter_row(SIGMA, curve.sigma, curve.sigma / math.sqrt(2 * curve.n), curve.sigma_limits),
    ]
    findings = [_sentence("Productivity α", rows[0]), _sentence("Capacity β", rows[1])]
    if not curve.has_capacity:
        say.warn(
            "Capacity is not identified: recruits that rise in a straight line with spawners fit "
            "about as well as any curve. Estimating it needs broods with more spawners."
        )
    elif rows[1][g.ESTIMATE] > 2 * recruits.max():
        say.warn(
            "Capacity is over twice the largest number of recruits seen, so it is an "
            "extrapolation of the curve."
        )
    if not curve.has_productivity:
        say.warn(
            "Productivity is not identified: recruits that do not depend on spawners fit about "
            "as well as any curve. Estimating it needs broods with fewer spawners."
        )
    if not adults:
        return rows, findings
    if curve.log_alpha <= 0:
        say.warn("α is not above 1, so the spawners do not replace themselves and give no yield.")
    known = curve.has_capacity
    for name, label, measure, needs_alpha in (
        (EQUILIBRIUM, "Equilibrium abundance", curve.equilibrium, False),
        (BEST_SPAWNERS, "The number of spawners for maximum yield", curve.best_spawners, True),
    ):
        row = _row(name, curve, measure, known)
        if needs_alpha and known and not curve.has_productivity:
            row = parameter_row(name, limits=(0, row[g.UPPER]), detail=_OPEN)
        elif not known and curve.estimate(alpha)[2][1] <= 1:
            row = parameter_row(name, 0, limits=(0, 0))
        rows.append(row)
        findings.append(_sentence(label, row))
    return rows, findings


def _row(name: str, curve: Curve, measure: Measure, bounded: bool) -> Row:
    estimate, se, limits = curve.estimate(measure)
    if bounded:
        return parameter_row(name, estimate, se if estimate else math.nan, limits)
    return parameter_row(name, limits=(limits[0], math.nan), detail=_OPEN)


def _sentence(label: str, row: Row) -> str:
    estimate, lower, upper = (format_number(row[name]) for name in (g.ESTIMATE, g.LOWER, g.UPPER))
    if estimate:
        return f"{label} is {estimate} (95% confidence interval {lower} to {upper})."
    bound = (
        f"; it is at most {upper}"
        if upper
        else (f"; it is at least {lower}" if lower != "0" else "")
    )
    return f"{label} is {_OPEN}{bound}."


def habitat_row(curve: Curve, point: Point) -> tuple[Row, str]:
    """The habitat model's distance from the best fit, and whether it is inside: yes or no."""
    rise, p_value = curve.distance(*point)
    detail = (
        f"{'inside' if rise <= REGION else 'outside'} the joint 95% confidence region, whose "
        f"boundary is {REGION:g} above the minimum"
    )
    row = {**parameter_row(HABITAT, rise, detail=detail), g.P_VALUE: p_value}
    return row, "yes" if rise <= REGION else "no"


def habitat_verdict(curve: Curve, point: Point, say: Feedback) -> str:
    rise, p_value = curve.distance(*point)
    if REGION < rise <= curve.exact_region:
        say.warn(
            f"The habitat model is only just outside the joint confidence region. With {curve.n} "
            "broods the published region is a little small, and the F test does not reject it (P "
            f"= {p_value:.3f})."
        )
    if rise <= REGION and not (curve.has_capacity and curve.has_productivity):
        say.warn("The joint confidence region is open-ended, so being inside it is weak support.")
    return (
        f"The habitat model (α {format_number(point[0])}, β {format_number(point[1])}) lies "
        f"{'inside' if rise <= REGION else 'outside'} the joint 95% confidence region of the "
        f"Beverton-Holt curve: its negative log-likelihood is {rise:,.2f} above the minimum, and "
        f"the region ends at {REGION:g}."
    )
