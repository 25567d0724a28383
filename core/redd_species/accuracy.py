"""How well a classification did: Table 6 of Walkley and Garwood (2015)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .. import glossary as g
from ..feedback import Feedback
from ..statistics.intervals import exact_shares
from ..tables.outputs import integer_column, new_table

ACCURACY, SENSITIVITY, SPECIFICITY, CONFUSION = (
    "accuracy",
    "sensitivity",
    "specificity",
    "confusion",
)
BRIER, CALIBRATION, KNN_ACCURACY = "brier", "calibration", "knn_accuracy"
_BANDS = np.array([0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1])


def accuracy_table(matrix: np.ndarray, species: Sequence[str]) -> pd.DataFrame:
    """Statistics of a confusion matrix whose rows are predicted and whose columns are true.

    Accuracy is the share predicted rightly. A species' sensitivity is the share of its redds
    predicted as it, and its specificity the share of the others not predicted as it. Each has exact
    (Clopper-Pearson) 95% confidence limits, and is NULL where it is a share of nothing. The matrix
    follows, one `confusion` row a cell, with the true species in `species`.

    >>> table = accuracy_table(np.array([[33, 3, 2], [3, 318, 2], [3, 0, 24]]), "abc")
    >>> table.loc[0, ["estimate", "lower", "upper"]].astype(float).round(3).tolist()
    [0.966, 0.943, 0.982]
    """
    names, size = np.array(list(species), dtype=object), len(matrix)
    right, true, total = np.diag(matrix), matrix.sum(axis=0), matrix.sum()
    hits = np.concatenate([[right.sum()], right, total - true - matrix.sum(axis=1) + right])
    trials = np.concatenate([[total], true, total - true])
    hits, trials = hits.round(9), trials.round(9)  # means over shuffles are not whole numbers
    share, se, lower, upper = exact_shares(hits, trials)
    blank = np.full(size**2, np.nan)
    return new_table(
        {
            g.PARAMETER: np.repeat(
                [ACCURACY, SENSITIVITY, SPECIFICITY, CONFUSION], [1, size, size, size**2]
            ),
            g.SPECIES: np.concatenate([[g.ALL], names, names, np.repeat(names, size)]),
            g.PREDICTED: np.concatenate([[""] * len(hits), np.tile(names, size)]),
            g.ESTIMATE: np.concatenate([share, matrix.T.ravel()]),
            g.SE: np.concatenate([se, blank]),
            g.LOWER: np.concatenate([lower, blank]),
            g.UPPER: np.concatenate([upper, blank]),
            g.N: np.concatenate([trials, np.repeat(true, size)]).round().astype(np.int64),
        }
    )


def describe(
    table: pd.DataFrame, matrix: np.ndarray, species: Sequence[str], kind: str = "Leave-one-out"
) -> list[str]:
    """A matrix and its accuracy table in words, for the log."""
    overall = table.iloc[0]
    lines = [
        f"{kind} accuracy: {overall[g.ESTIMATE]:.3f} (95% confidence interval "
        f"{overall[g.LOWER]:.3f} to {overall[g.UPPER]:.3f}) over {matrix.sum():,.0f} known redds."
    ]
    for name, column in zip(species, matrix.T):
        if column.any():
            counts = (f"{n:,.1f}".removesuffix(".0") for n in column)
            given = ", ".join(f"{n} as {other}" for other, n in zip(species, counts) if n != "0")
            lines.append(f"Known {name} redds were classified: {given}.")
    return lines


def likeliest(probability: np.ndarray) -> np.ndarray:
    """Each row's likeliest species. A tie goes to the first, whatever a platform's last bits say.

    >>> likeliest(np.array([[0.5, 0.5 + 1e-15], [0.2, 0.8]])).tolist()
    [0, 1]
    """
    return probability.round(9).argmax(axis=-1)


def assessment(
    probability: np.ndarray,
    truth: np.ndarray,
    species: Sequence[str],
    feedback: Feedback,
    kind: str = "Cross-validated",
    guess: np.ndarray | None = None,
) -> pd.DataFrame:
    """`accuracy_table` for known redds' probabilities, with their Brier score and calibration.

    A `calibration` row takes the probabilities in one band, of any species: `expected` is their
    mean, and `estimate` the share that came true. The `guess` is by default the likeliest.

    The Brier score is the mean over redds of Σₛ(pₛ − yₛ)², where yₛ is 1 for the true species and 0
    for the others.

    `probability` may have a first axis of repeats. The matrix and the Brier score are then means
    over those, and the calibration is that of each redd's mean probabilities.
    """
    matrix = np.zeros((len(species), len(species)))
    if not len(truth):
        return accuracy_table(matrix, species).assign(**{g.EXPECTED: np.nan})
    repeats = probability.reshape(-1, *probability.shape[-2:])
    np.add.at(matrix, (likeliest(repeats) if guess is None else guess, truth), 1)
    matrix, probability = matrix / len(repeats), repeats.mean(axis=0)
    table = accuracy_table(matrix, species)
    for line in describe(table, matrix, species, kind):
        feedback.info(line)
    came_true = truth[:, None] == np.arange(len(species))
    brier = ((repeats - came_true) ** 2).sum(axis=2).mean()
    band = np.searchsorted(_BANDS[1:-1], probability.ravel(), "right")
    used, trials = np.unique(band, return_counts=True)
    hits, sums = (np.bincount(band, column.ravel())[used] for column in (came_true, probability))
    share, se, lower, upper = exact_shares(hits, trials)
    names = np.array([f"{_BANDS[i]:g} to {_BANDS[i + 1]:g}" for i in used])
    bands = {g.PARAMETER: np.full(len(used), CALIBRATION), g.SPECIES: np.full(len(used), g.ALL)}
    bands |= {g.PREDICTED: names, g.ESTIMATE: share, g.SE: se, g.LOWER: lower, g.UPPER: upper}
    bands |= {g.N: trials, g.EXPECTED: sums / trials}
    pairs = (
        f"{said:.0%} predicted, {real:.0%} correct" for said, real in zip(sums / trials, share)
    )
    feedback.info(
        f"The Brier score is {brier:.3f}, where 0 is perfect. Calibration of the probabilities: "
        f"{'; '.join(pairs)}."
    )
    score = estimate_rows(BRIER, np.array([g.ALL]), np.array([brier])).assign(**{g.N: len(truth)})
    return pd.concat([table, score, new_table(bands)], ignore_index=True)


def estimate_rows(
    parameter: str, species: np.ndarray, estimate: np.ndarray, draws: np.ndarray | None = None
) -> pd.DataFrame:
    """More rows for an accuracy table, with an SE and confidence limits if there are `draws`."""
    columns = {g.PARAMETER: np.full(len(species), parameter), g.SPECIES: species}
    columns |= {g.ESTIMATE: estimate, g.N: integer_column(np.full(len(species), np.nan))}
    if draws is not None:
        lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
        columns |= {g.SE: draws.std(axis=0, ddof=1), g.LOWER: lower, g.UPPER: upper}
    return new_table(columns)
