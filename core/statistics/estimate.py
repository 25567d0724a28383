"""An estimate with its standard error and 95% confidence interval, and arithmetic on them."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..errors import UserError
from .intervals import lognormal_interval


class Estimate(NamedTuple):
    """An SE of zero is a number taken as exact. One of NaN is an error that cannot be told."""

    estimate: float = math.nan
    se: float = math.nan
    lower: float = math.nan
    upper: float = math.nan

    @classmethod
    def skewed(cls, estimate: float, se: float, freedom: float = 0, floor: float = 0) -> Estimate:
        """With lognormal 95% confidence limits above a floor, such as the fish that were
        handled."""
        if not se > 0:
            return cls(estimate, se, estimate + se, estimate + se)
        limits = lognormal_interval(estimate, se, math.ceil(freedom - 1e-9), min(floor, estimate))
        return cls(estimate, se, *map(float, limits))

    @classmethod
    def given(cls, what: str, value: float, se: float | None, most: float = math.inf) -> Estimate:
        """A factor that the user typed."""
        if not 0 < value <= most or (se or 0) < 0 or (se or 0) > value:
            bound = f", and at most {most:g}" if math.isfinite(most) else ""
            raise UserError(
                f"{what} is {value:g}, with a standard error of {se or 0:g}. Give a number above "
                f"zero{bound}, and a standard error that is smaller than it."
            )
        return cls.skewed(value, se or 0.0)

    def times(self, other: Estimate) -> Estimate:
        """The product ab of independent estimates, with delta-method SE √(a²·se_b² + b²·se_a²).

        Each limit is ab·exp(±√(d_a² + d_b²)), where d is a factor's log distance to its own limit.

        >>> Estimate(100, 10, 80, 125).times(Estimate(2, 0, 2, 2)).upper
        250.0
        """
        (a, a_se, a_low, a_high), (b, b_se, b_low, b_high) = self, other
        se = math.hypot(a * b_se, b * a_se)
        if not a * b > 0 or math.isnan(a_low + b_low):
            return Estimate(a * b, se, 0 * (a_low + b_low) + 0.0, a_high * b_high)
        down = (math.log(x / low) if low > 0 else math.inf for x, low in ((a, a_low), (b, b_low)))
        up = math.hypot(math.log(a_high / a), math.log(b_high / b))
        limits = (a * b * math.exp(step) for step in (-math.hypot(*down), up))
        return Estimate(a * b, se, *(round(limit, 9) for limit in limits))

    def inverse(self) -> Estimate:
        """1/x, with delta-method SE se/x², and the reciprocals of the confidence limits."""
        value, se, lower, upper = self
        return Estimate(1 / value, se / value**2, 1 / upper, 1 / lower if lower else math.inf)

    def plus(self, amount: float) -> Estimate:
        return Estimate(self.estimate + amount, self.se, self.lower + amount, self.upper + amount)

    def shown(self) -> Estimate:
        """With no SE or confidence limits where no error at all is known, since zero would claim
        too much."""
        return self if self.se > 0 or self.upper > self.estimate else Estimate(self.estimate)
