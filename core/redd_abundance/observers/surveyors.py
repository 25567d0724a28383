"""Surveyors compared on the same stretches, where nobody knows the truth."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from ... import glossary as g
from ...errors import UserError
from ...feedback import LOGGING, Feedback
from ...tables.records import Table, as_records
from .results import as_table, read_counts, result


def compare_surveyors(counts: Table, feedback: Feedback = LOGGING) -> pd.DataFrame:
    """The randomised-block ANOVA of Lestelle and Weller (2002), from a row a surveyor and block.

    A surveyor may miss a block: each one's mean is then adjusted to what all blocks would give.
    """
    records = as_records(counts, "counts", feedback)
    if records.find(g.COUNT) is None and records.has(g.REDDS):
        records = records.reading({g.COUNT: g.REDDS})
    if records.find(g.BLOCK) is None and records.find(g.REACH_ID):
        records = records.reading({g.BLOCK: records.find(g.REACH_ID)})
    count, labels = read_counts(records, g.COUNT), []
    use = ~np.isnan(count)
    for name in (g.OBSERVER, g.BLOCK):
        records.require(name)
        records.refuse(name, use & (records.ids(name) == ""), f"Give every count its {name}.")
        labels.append(records.ids(name))
    twice = (
        pd.DataFrame(dict(enumerate(labels))).where(pd.Series(use), axis=0).duplicated(keep=False)
    )
    advice = "A surveyor has one count in a block. Choose the field that tells the tests apart."
    records.refuse(g.BLOCK, use & twice.to_numpy(), advice)
    who, block = (pd.get_dummies(own[use]) for own in labels)
    y, design = count[use], np.hstack([who.to_numpy(float), block.to_numpy(float)])
    surveyors, blocks = who.shape[1], block.shape[1]
    freedom = len(y) - surveyors - blocks + 1
    if surveyors < 2 or freedom < 1 or np.linalg.matrix_rank(design) < surveyors + blocks - 1:
        raise UserError(
            f"{records} needs at least two surveyors who counted the same two or more blocks."
        )

    def left_over(columns: np.ndarray) -> float:
        return float(((y - columns @ np.linalg.pinv(columns) @ y) ** 2).sum())

    error = left_over(design) / freedom
    if error < 1e-12:
        raise UserError(f"The counts of {records} leave no error to test against. Add more blocks.")
    rows = []
    for name, others, levels in (
        ("surveyors", design[:, surveyors:], surveyors),
        ("blocks", design[:, :surveyors], blocks),
    ):
        f = max(left_over(others) - error * freedom, 0) / (levels - 1) / error
        rows.append(result("f", [f], levels, name, stats.f.sf(f, levels - 1, freedom)))
    rows.append(result("error_variance", [error], freedom))
    means = np.hstack([np.eye(surveyors), np.full((surveyors, blocks), 1 / blocks)])
    for name, weights in zip(who.columns, means @ np.linalg.pinv(design)):
        mean, se = weights @ y, np.sqrt(error * weights @ weights)
        half, group = stats.t.ppf(0.975, freedom) * se, f"{g.OBSERVER} {name}"
        rows.append(
            result("mean_count", [mean, se, mean - half, mean + half], who[name].sum(), group)
        )
    f, p_value = rows[0][g.ESTIMATE], rows[0][g.P_VALUE]
    verdict = "differ" if p_value < 0.05 else "cannot be told apart"
    feedback.info(
        f"The surveyors {verdict}: F({surveyors - 1}, {freedom}) = {f:.2f}, P = {p_value:.3f}."
    )
    return as_table(records, rows, use.sum())
