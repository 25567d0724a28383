"""Surveyors compared on the same stretches, where nobody knows the truth."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats
from scipy.sparse.csgraph import connected_components

from ... import glossary as g
from ...errors import UserError
from ...feedback import LOGGING, Feedback
from ...statistics.results import calibration_row
from ...tables.counts import read_counts
from ...tables.records import Table, as_records
from ...tables.spellings import commonest_spelling
from .results import as_table


def compare_surveyors(counts: Table, feedback: Feedback = LOGGING) -> pd.DataFrame:
    """The randomised-block ANOVA of Lestelle and Weller (2002), from a row a surveyor and block.

    A surveyor may miss a block: each one's mean is then adjusted to what all blocks would give.
    """
    records = as_records(counts, "counts", feedback)
    if records.find(g.COUNT) is None and records.has(g.REDDS):
        records = records.with_fields({g.COUNT: g.REDDS})
    if records.find(g.BLOCK) is None and records.find(g.REACH_ID):
        records = records.with_fields({g.BLOCK: records.find(g.REACH_ID)})
    count, labels = read_counts(records, g.COUNT), []
    use = ~np.isnan(count)
    for name in (g.OBSERVER, g.BLOCK):
        records.require(name)
        records.refuse(name, use & (records.ids(name) == ""), f"Give every count its {name}.")
        labels.append(
            commonest_spelling(records.ids(name)) if name == g.OBSERVER else records.ids(name)
        )
    twice = (
        pd.DataFrame(dict(enumerate(labels))).where(pd.Series(use), axis=0).duplicated(keep=False)
    )
    advice = "A surveyor has one count in a block. Choose the field that tells the tests apart."
    records.refuse(g.BLOCK, use & twice.to_numpy(), advice)
    (who, names), (block, _) = (pd.factorize(own[use], sort=True) for own in labels)
    y, surveyors, blocks = count[use], len(names), block.max(initial=-1) + 1
    counted = np.zeros((blocks, surveyors))
    counted[block, who] = 1
    freedom = len(y) - surveyors - blocks + 1
    if surveyors < 2 or freedom < 1 or connected_components(counted.T @ counted)[0] > 1:
        raise UserError(
            f"{records} needs at least two surveyors who counted the same two or more blocks."
        )

    # The intra-block analysis: surveyors' effects come from counts less their block's mean.
    sizes = counted.sum(axis=1)
    shares, within = counted / sizes[:, None], _centred(y, block)
    # Effects are known only up to a constant. Adding 1 throughout makes them sum to zero.
    inverse = np.linalg.inv(np.diag(counted.sum(axis=0)) - counted.T @ shares + 1)
    effects = inverse @ np.bincount(who, within)
    error = ((within - _centred(effects[who], block)) ** 2).sum() / freedom
    if error < 1e-12:
        raise UserError(
            f"The counts of {records} have no residual variation, so surveyors cannot be tested. "
            "Add more blocks."
        )
    rows = []
    for name, left, levels in (
        ("surveyors", within, surveyors),
        ("blocks", _centred(y, who), blocks),
    ):
        f = max((left**2).sum() - error * freedom, 0) / (levels - 1) / error
        rows.append(calibration_row("f", [f], levels, name, stats.f.sf(f, levels - 1, freedom)))
    rows.append(calibration_row("error_variance", [error], freedom))
    overall, spread = np.mean(np.bincount(block, y) / sizes), np.mean(1 / sizes) / blocks
    contrasts = np.eye(surveyors) - shares.mean(axis=0)
    for name, contrast, n in zip(names, contrasts, np.bincount(who)):
        mean = overall + contrast @ effects
        se = np.sqrt(error * (spread + contrast @ inverse @ contrast))
        half, group = stats.t.ppf(0.975, freedom) * se, f"{g.OBSERVER} {name}"
        rows.append(calibration_row("mean_count", [mean, se, mean - half, mean + half], n, group))
    f, p_value = rows[0][g.ESTIMATE], rows[0][g.P_VALUE]
    verdict = "differ" if p_value < 0.05 else "cannot be told apart"
    feedback.info(
        f"The surveyors {verdict}: F({surveyors - 1}, {freedom}) = {f:.2f}, P = {p_value:.3f}."
    )
    return as_table(records, rows, use.sum())


def _centred(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Each value less the mean of its group."""
    return values - (np.bincount(group, values) / np.bincount(group))[group]
