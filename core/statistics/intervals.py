"""95% confidence intervals: exact ones for shares and counts, and t and lognormal ones."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy import stats


def exact_shares(hits: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, ...]:
    """Proportions p = x/n, with SE √(p(1 − p)/n) and Clopper-Pearson confidence limits. NaN where n
    is 0.

    The confidence limits are the 2.5% quantile of Beta(x, n − x + 1) and the 97.5% of Beta(x + 1, n
    − x).
    """
    n = np.where(trials > 0, trials, np.nan)
    share = hits / n
    lower = np.where(hits > 0, stats.beta.ppf(0.025, np.maximum(hits, 1), n - hits + 1), share)
    upper = np.where(hits < n, stats.beta.ppf(0.975, hits + 1, np.maximum(n - hits, 1)), share)
    return share, np.sqrt(share * (1 - share) / n), lower, upper


def exact_rates(counts: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, ...]:
    """Poisson rates x/exposure, with SE √x/exposure and exact confidence limits.

    The confidence limits of x are the 2.5% quantile of Gamma(x) and the 97.5% quantile of Gamma(x +
    1).

    >>> [round(float(figure), 1) for figure in exact_rates(np.array(10), np.array(1))]
    [10.0, 3.2, 4.8, 18.4]
    """
    lower = np.where(counts > 0, stats.gamma.ppf(0.025, np.maximum(counts, 1)), 0)
    figures = (counts, np.sqrt(counts), lower, stats.gamma.ppf(0.975, counts + 1))
    return tuple(figure / exposure for figure in figures)


def half_width(se: float, freedom: int) -> float:
    """Student's t(0.975, df)·se. With no df, as for one unit surveyed whole, it is 1.96·se."""
    return se * _quantile(freedom)


def lognormal_interval(
    estimate: float, se: float, freedom: int, floor: float
) -> tuple[float, float]:
    """Lognormal 95% confidence limits above a floor: floor + D/C and floor + D·C, with D = estimate
    − floor.

    C = exp(z·√ln(1 + (t·se/(z·D))²)), where z = 1.96. Widening the SE by t/z, with Student's t, is
    the project's own addition.

    >>> [round(float(limit), 1) for limit in lognormal_interval(120, 50, 0, 20)]
    [59.6, 272.4]
    """
    rest = estimate - floor
    if not rest > 1e-9:
        return floor + 0 * se, floor + half_width(se, freedom)
    z = half_width(1, 0)
    factor = np.exp(z * np.sqrt(np.log1p((half_width(se, freedom) / z / rest) ** 2)))
    return floor + rest / factor, floor + rest * factor


def satterthwaite_df(variances: Iterable[float], freedoms: Iterable[float]) -> float:
    """Satterthwaite's degrees of freedom for a sum, (Σv)²/Σ(v²/df). Zero stands for infinity."""
    pairs = [(v, df) for v, df in zip(variances, freedoms) if v > 0]
    spread = sum(v**2 / df for v, df in pairs if df > 0)
    return sum(v for v, _ in pairs) ** 2 / spread if spread else 0


@cache
def _quantile(freedom: int) -> float:
    return float(stats.t.ppf(0.975, freedom) if freedom > 0 else stats.norm.ppf(0.975))
