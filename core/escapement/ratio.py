"""The ratio of a season's total to what is visible in one week (Lestelle and Weller 2002)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

JACKKNIFE, SIMPLE = "jackknife ratio", "simple ratio"


class Ratio(NamedTuple):
    value: float
    basis: str
    n: int
    deviations: np.ndarray
    """One for each index reach, whose squares add up to the ratio's variance in an endless river.
    They are NaN where there is no variance to be had."""
    unsampled: float
    """1 − n/N, which equation 9 applies to that variance."""
    scatter: float
    """The variance of one reach's total about the ratio, for each visible redd and one more."""


def season_ratio(totals: np.ndarray, visible: np.ndarray, reaches: int) -> Ratio | None:
    """The jackknife ratio of Lestelle and Weller (2002), equations 2 to 5 and 9.

    For n index reaches of N, R = Σtotals/Σvisible, Rⱼ omits reach j, and w = n(1 − (n − 1)/N). The
    ratio is wR − (w − 1)·mean(Rⱼ), with variance (1 − n/N)(n − 1)/n · Σ(Rⱼ − R)². None if nothing
    is visible.

    `visible` is NaN for an index reach that was not walked that week. The simple ratio is used
    where the jackknife is under 1, or where leaving out one reach leaves nothing visible.

    >>> round(season_ratio(np.array([30.0, 10]), np.array([10.0, 5]), 4).value, 6)
    2.75
    """
    walked = ~np.isnan(visible)
    total, seen, n = totals[walked], visible[walked], int(walked.sum())
    if not seen.sum() > 0:
        return None
    simple, unsampled = float(total.sum() / seen.sum()), 1 - n / reaches
    deviations = np.zeros(len(totals))
    if n < 2:
        return Ratio(
            value=simple,
            basis=SIMPLE,
            n=n,
            deviations=deviations * np.nan,
            unsampled=unsampled,
            scatter=np.nan,
        )
    residuals = total - simple * seen
    scatter = float(n / (n - 1) * (residuals @ residuals) / (seen + 1).sum())
    if (seen > 0).sum() < 2:
        deviations[walked] = np.nan
        return Ratio(
            value=simple,
            basis=SIMPLE,
            n=n,
            deviations=deviations,
            unsampled=unsampled,
            scatter=scatter,
        )
    without = (total.sum() - total) / (seen.sum() - seen)
    weight = n * (1 - (n - 1) / reaches)
    jackknife = float(weight * simple - (weight - 1) * without.mean())
    deviations[walked] = np.sqrt((n - 1) / n) * (without - simple)
    value, basis = (jackknife, JACKKNIFE) if jackknife >= 1 else (simple, SIMPLE)
    return Ratio(value, basis, n, deviations, unsampled, scatter)
