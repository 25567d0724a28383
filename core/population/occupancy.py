"""Juvenile occupancy from snorkel counts: Tables 9 and 10 of Walkley and Garwood (2015)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..statistics.results import Row, parameter_row
from ..tables.outputs import left_out
from ..tables.records import Table, as_records
from .multiscale import NAMES, Fit, Histories, best_fit, fit
from .occupancy_fit import OccupancyFit
from .pools import HITS, PASSES, by_reach, each_survey, read_dives
from .reach_chances import reach_tables
from .results import Cautions, Key, results_table, title_of

_FEW_REACHES = 10
_WIDE = 0.5
_SYMBOLS = dict(zip(NAMES, ("ψ", "θ", "p", "PAO")))


class Occupancy(NamedTuple):
    table: pd.DataFrame
    """ψ, θ, p and PAO for each species and season."""
    by_reach: pd.DataFrame
    """Each surveyed reach's pools, fish and chance of being occupied."""
    reaches: pd.DataFrame | None
    """The same on every reach of the frame."""
    rejected: pd.DataFrame
    surveys: list[OccupancyFit]
    cautions: list[str]
    detection: float | None


def estimate_occupancy(
    counts: Table,
    frame: Table | None = None,
    detection: float | None = None,
    unlisted_is_zero: bool = True,
    add_repeats: bool = False,
    feedback: Feedback = LOGGING,
) -> Occupancy:
    """Fit the model of Nichols et al. (2008) to each species and season.

    `counts` has a row for each reach, pool and pass. A `detection` holds p at that value. If
    `unlisted_is_zero`, a pass with rows for other species alone saw none of this one.
    `add_repeats` sums the rows of one pass and species, which are otherwise refused.
    """
    if detection is not None and not 0.01 <= detection <= 1:
        raise UserError(
            f"{label_of('DETECTION')} is {detection:g}. Give a probability from 0.01 to 1, such "
            "as 0.87, or leave it empty."
        )
    general = Cautions(feedback)
    records = as_records(counts, "counts", general.feedback)
    dives, reasons = read_dives(records, add_repeats)
    found = list(each_survey(records, dives, unlisted_is_zero))
    if detection is None and all(pools[PASSES].max() < 2 for _, _, pools, _ in found):
        raise UserError(
            f"No pool of {records} has a second pass, so a fish that was missed cannot be told "
            "from one that was absent. Give the detection probability in "
            f"{label_of('DETECTION')}, from another season or study."
        )
    if detection is not None and len({species for species, *_ in found}) > 1:
        general.feedback.warn(
            f"The detection probability p is fixed at {detection:g} for every species. If they "
            "differ, select one at a time."
        )
    surveys = []
    for number, (species, season, pools, unlisted) in enumerate(found):
        feedback.progress((number + 1) / (len(found) + 1))
        key = {g.SPECIES: species, g.SEASON: season}
        own = Cautions(feedback, title_of(key))
        if unlisted:
            meaning = "as seeing none" if unlisted_is_zero else "as not looking for it"
            own.feedback.warn(
                f"Passes with no row for this species ({unlisted:,}) count {meaning}. "
                f"{label_of('UNLISTED_IS_ZERO')} controls this."
            )
        surveys.append(OccupancyFit(key, *_survey(key, pools, detection, own.feedback), own.texts))
    mapped = None if frame is None else as_records(frame, "frame", general.feedback)
    return Occupancy(
        pd.concat([survey.table for survey in surveys], ignore_index=True),
        *reach_tables(surveys, records, mapped),
        left_out(records, reasons),
        surveys,
        general.texts,
        detection,
    )


def _survey(
    key: Key, pools: pd.DataFrame, detection: float | None, say: Feedback
) -> tuple[pd.DataFrame, pd.DataFrame]:
    reaches = by_reach(pools)
    passes, hits = pools[PASSES].to_numpy(int), pools[HITS].to_numpy(int)
    histories = Histories(reaches.index.get_indexer(pools[g.REACH_ID]), passes, hits)
    rechecked = int(((passes > 1) & (hits > 0)).sum())
    chances = np.where(histories.seen, 1.0, np.nan)
    if not hits.any():
        rows = _never_seen(len(reaches), detection, say)
    elif detection is None and not rechecked:
        lack = "in which it was seen " if passes.max() > 1 else ""
        say.warn(
            f"No pool {lack}had a second pass, so nothing can be estimated. Give the detection "
            f"probability in {label_of('DETECTION')}."
        )
        rows = [parameter_row(name, detail="needs second passes, or a given p") for name in NAMES]
    elif len(pools) == len(reaches):
        say.warn(
            "Every reach has only one pool, so reach occupancy ψ and pool occupancy θ cannot be "
            "estimated separately. Their product, PAO, can be."
        )
        rows = _rows(fit(histories, detection, psi=1.0), detection)
        rows[:2] = [parameter_row(name, detail="needs several pools a reach") for name in NAMES[:2]]
    else:
        fitted = fit(histories, detection)
        rows, chances = _rows(fitted, detection), histories.chances(*fitted.estimate[:3])
        _judge(histories, fitted, detection, rechecked, say)
    held = pools[g.COUNT][hits > 0]
    if len(held) == len(pools):
        say.warn("Every pool had fish. If pools without any were not entered, add them as zeros.")
    say.info(
        f"Seen in {histories.seen.sum():,} of {counted(len(reaches), 'reach')} and {len(held):,} "
        f"of {counted(len(pools), 'pool')}. {_summary(rows)}"
    )
    figures = {
        g.N: len(reaches),
        g.PRESENT: histories.seen.sum(),
        g.POOLS: len(pools),
        g.POOLS_TWICE: (passes > 1).sum(),
        g.POOLS_OCCUPIED: len(held),
        g.MEAN_COUNT: held.mean() if len(held) else math.nan,
        g.MEDIAN_COUNT: held.median() if len(held) else math.nan,
    }
    return results_table(key, rows, **figures), reaches.assign(**{g.CHANCE: chances})


def _summary(rows: list[Row]) -> str:
    texts = [
        f"{_SYMBOLS[row[g.PARAMETER]]} = {row[g.ESTIMATE]:.2f}"
        + (f" ({row[g.LOWER]:.2f} to {row[g.UPPER]:.2f})" if row[g.UPPER] >= 0 else "")
        for row in rows
        if row[g.ESTIMATE] >= 0
    ]
    return ", ".join(texts) + "." if texts else ""


def _rows(fitted: Fit, detection: float | None) -> list[Row]:
    details = [
        "at its boundary, so it has no SE" if value == 1 else "" for value in fitted.estimate
    ]
    if detection is not None:
        details[NAMES.index(g.P_PASS)] = "given, not estimated"
    return list(map(parameter_row, NAMES, fitted.estimate, fitted.se, fitted.limits, details))


def _never_seen(reaches: int, detection: float | None, say: Feedback) -> list[Row]:
    """Rows for a species seen in none of n reaches.

    Given p, the upper limit of PAO is (1 − exp(−3.84/(2n)))/p, the project's own likelihood bound.
    """
    say.warn(
        "The species was never seen. That does not show that it is absent: it may be in few "
        "pools, or hard to see. θ and p cannot be estimated."
    )
    # A reach shows fish with a chance of at least ψθp, however they are spread among its pools.
    upper = math.nan
    if detection is not None:
        upper = min(-math.expm1(-stats.chi2.ppf(0.95, 1) / 2 / reaches) / detection, 1)
    given = (math.nan, "never seen") if detection is None else (detection, "given, not estimated")
    return [
        parameter_row(g.PSI, 0, limits=(0, math.nan), detail="never seen"),
        parameter_row(g.THETA, detail="never seen"),
        parameter_row(g.P_PASS, given[0], detail=given[1]),
        parameter_row(g.PAO, 0, limits=(0, upper), detail="never seen"),
    ]


def _judge(
    histories: Histories, fitted: Fit, detection: float | None, rechecked: int, say: Feedback
) -> None:
    """Say where the data are too thin for the model, or at odds with it.

    A given p is checked by a likelihood ratio test: 2(nll − nll with p free), against χ² on 1 df.
    """
    if len(histories.seen) < _FEW_REACHES:
        say.warn(
            f"With only {counted(len(histories.seen), 'reach')}, the confidence intervals are "
            "approximate."
        )
    widths = np.diff(fitted.limits).ravel()
    if loose := [_SYMBOLS[name] for name, width in zip(NAMES, widths) if width > _WIDE]:
        say.warn(
            f"The data say little about {listed(loose)}: the 95% confidence interval is over "
            f"{_WIDE} wide. Report the interval, not only the estimate."
        )
    ratio, p_value = histories.dispersion(*fitted.estimate[1:3])
    if p_value < 0.01 and ratio > 1.5:
        say.warn(
            f"The variance between reaches in the proportion of pools with fish is {ratio:.1f} "
            "times what a single θ implies. The confidence intervals of θ and PAO are therefore "
            "too narrow. Both ψ and the probability of occupancy of reaches where none was seen "
            "are probably too low."
        )
    if detection is not None and rechecked:
        least, best = best_fit(histories, {})
        if stats.chi2.sf(2 * (fitted.nll - least), 1) < 0.05:
            say.warn(
                f"The second passes give p = {best[2]:.2f}, and do not agree with the "
                f"{detection:g} that was given. Leave {label_of('DETECTION')} empty to use them."
            )
