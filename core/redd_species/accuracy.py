"""How well a classification did: Table 6 of Walkley and Garwood (2015)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from .. import glossary as g
from ..tables.outputs import new_table

ACCURACY, SENSITIVITY, SPECIFICITY, CONFUSION = (
    "accuracy",
    "sensitivity",
    "specificity",
    "confusion",
)


def accuracy_table(matrix: np.ndarray, species: Sequence[str]) -> pd.DataFrame:
    """Statistics of a confusion matrix whose rows are predicted and whose columns are true.

    Accuracy is the share predicted rightly. A species' sensitivity is the share of its redds
    predicted as it, and its specificity the share of the others not predicted as it. Each has exact
    (Clopper-Pearson) 95% limits, and is NULL where it is a share of nothing. The matrix follows,
    one `confusion` row a cell, with the true species in `species`.

    >>> table = accuracy_table(np.array([[33, 3, 2], [3, 318, 2], [3, 0, 24]]), "abc")
    >>> table.loc[0, ["estimate", "lower", "upper"]].astype(float).round(3).tolist()
    [0.966, 0.943, 0.982]
    """
    names, size = np.array(list(species), dtype=object), len(matrix)
    right, true, total = np.diag(matrix), matrix.sum(axis=0), matrix.sum()
    hits = np.concatenate([[right.sum()], right, total - true - matrix.sum(axis=1) + right])
    trials = np.concatenate([[total], true, total - true])
    n = np.where(trials > 0, trials, np.nan)
    share = hits / n
    lower = np.where(hits > 0, stats.beta.ppf(0.025, np.maximum(hits, 1), n - hits + 1), share)
    upper = np.where(hits < n, stats.beta.ppf(0.975, hits + 1, np.maximum(n - hits, 1)), share)
    blank = np.full(size**2, np.nan)
    return new_table(
        {
            g.PARAMETER: np.repeat(
                [ACCURACY, SENSITIVITY, SPECIFICITY, CONFUSION], [1, size, size, size**2]
            ),
            g.SPECIES: np.concatenate([[g.ALL], names, names, np.repeat(names, size)]),
            g.PREDICTED: np.concatenate([[""] * len(hits), np.tile(names, size)]),
            g.ESTIMATE: np.concatenate([share, matrix.T.ravel()]),
            g.SE: np.concatenate([np.sqrt(share * (1 - share) / n), blank]),
            g.LOWER: np.concatenate([lower, blank]),
            g.UPPER: np.concatenate([upper, blank]),
            g.N: np.concatenate([trials, np.repeat(true, size)]).astype(np.int64),
        }
    )


def describe(table: pd.DataFrame, matrix: np.ndarray, species: Sequence[str]) -> list[str]:
    """A matrix and its accuracy table in words, for the log."""
    overall = table.iloc[0]
    lines = [
        f"Leave-one-out accuracy: {overall[g.ESTIMATE]:.3f} (95% limits {overall[g.LOWER]:.3f} "
        f"to {overall[g.UPPER]:.3f}) over {matrix.sum():,} known redds."
    ]
    for name, column in zip(species, matrix.T):
        if column.any():
            given = ", ".join(f"{n:,} as {other}" for other, n in zip(species, column) if n)
            lines.append(f"Known {name}, predicted: {given}.")
    return lines
