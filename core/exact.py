"""Exact 95% limits for shares and for counts."""

from __future__ import annotations

import numpy as np
from scipy import stats


def exact_shares(hits: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, ...]:
    """Shares with their SEs and Clopper-Pearson limits. A share of nothing is NaN."""
    n = np.where(trials > 0, trials, np.nan)
    share = hits / n
    lower = np.where(hits > 0, stats.beta.ppf(0.025, np.maximum(hits, 1), n - hits + 1), share)
    upper = np.where(hits < n, stats.beta.ppf(0.975, hits + 1, np.maximum(n - hits, 1)), share)
    return share, np.sqrt(share * (1 - share) / n), lower, upper


def exact_rates(counts: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, ...]:
    """Poisson rates with their SEs and limits.

    >>> [round(float(figure), 1) for figure in exact_rates(np.array(10), np.array(1))]
    [10.0, 3.2, 4.8, 18.4]
    """
    lower = np.where(counts > 0, stats.gamma.ppf(0.025, np.maximum(counts, 1)), 0)
    figures = (counts, np.sqrt(counts), lower, stats.gamma.ppf(0.975, counts + 1))
    return tuple(figure / exposure for figure in figures)
