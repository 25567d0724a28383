"""A series' trend in words."""

from __future__ import annotations

import math

import numpy as np

from ..errors import counted
from .growth import LEVEL, Growth
from .results import format_number
from .yearly import Yearly


def verdict_on(series: Yearly, growth: Growth | None) -> str:
    """A fall to zero is stated as such, whether or not its rate can be told."""
    count, fall = len(series.years), _fall_to_zero(series)
    if growth is None and count < 3:
        return (
            f"{fall}A trend needs 3 years or more, and there {'is 1' if count == 1 else 'are 2'}."
        )
    if growth is None and (series.estimates > 0).sum() < 2:
        return f"{fall}A rate of change needs at least 2 years above zero, so none is given."
    if growth is None:
        return "Every year has the same estimate and no error, so there is no trend to test."
    rate, lower, upper = map(percent_change, (growth.slope, *growth.limits))
    if growth.p_value < LEVEL:
        finding = "The estimates are declining" if rate < 0 else "The estimates are increasing"
    elif fall:
        finding = "A steady rate of change is uncertain"
    else:
        finding = (
            "No significant trend was detected, which does not show that the population is stable"
        )
    p_value = "< 0.001" if growth.p_value < 0.001 else f"= {format_number(growth.p_value)}"
    return (
        f"{fall}{finding}: {rate:+,.1f}% a year (95% confidence interval {lower:+,.1f}% to "
        f"{upper:+,.1f}%; P {p_value}), from {counted(count, 'estimate')}, {series.labels[0]} to "
        f"{series.labels[-1]}."
    )


def percent_change(log_change: float) -> float:
    return 100 * math.expm1(log_change) if log_change < 30 else math.inf


def _fall_to_zero(series: Yearly) -> str:
    """A sentence if the series starts above zero, and then reaches zero and stays there."""
    above = np.flatnonzero(series.estimates > 0)
    if not len(above) or len(above) == len(series.years) or above[-1] != len(above) - 1:
        return ""
    zeros = series.labels[len(above) :]
    when = f"in {zeros[0]}" if len(zeros) == 1 else f"in every estimate since {zeros[0]}"
    first = f"{format_number(series.estimates[0])} in {series.labels[0]}"
    return f"The estimate has fallen from {first} to zero {when}. "
