"""Observers tried against known redds, after Muhlfeld et al. (2006)."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from ... import glossary as g
from ...arrays import blocks
from ...errors import UserError
from ...feedback import LOGGING, Feedback
from ...option_limits import check_replicates
from ...sample_design.attributes import group_names
from ...seeds import TRIALS_DTYPE, settle_seed
from ...statistics.intervals import exact_rates, exact_shares
from ...statistics.results import Row, calibration_row
from ...tables.records import Table, as_records
from .results import BREAK_EVEN, DETECTION, FALSE_RATE, as_table, read_counts, read_km

_SUSPECT = 0.05
_AT_ONCE = 1_000_000


def calibrate_by_trials(
    trials: Table,
    km: float | None = None,
    replicates: int = 10_000,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """Detection and false counts, from one row for each observer and section of stream.

    A row has the `known` redds, how many were `detected`, the `false` ones and the length. Limits
    are exact. Each rate's variance among observers, and among sections, is tested against that of
    seeded simulations in which it is constant.
    """
    check_replicates(replicates, least=1)
    records = as_records(trials, "trials", feedback)
    known, detected, false = (read_counts(records, n) for n in (g.KNOWN, g.DETECTED, g.FALSE))
    advice = "No more can be detected than were known. The others are false counts."
    records.refuse(g.DETECTED, detected > known, advice)
    use = ~np.isnan(known + detected + false)
    if not known[use].any():
        raise UserError(f"{records} has no complete row with a known redd.")
    counts = {
        DETECTION: (detected[use], known[use]),
        FALSE_RATE: (false[use], read_km(records, km)[use]),
    }
    groups = {
        name: records.ids(name)[use] for name in (g.OBSERVER, g.REACH_ID) if records.find(name)
    }

    def rates(own: np.ndarray, group: str) -> list[Row]:
        return [
            calibration_row(
                name, exact(*(np.array(c[own].sum()) for c in counts[name])), own.sum(), group
            )
            for name, exact in ((DETECTION, exact_shares), (FALSE_RATE, exact_rates))
        ]

    rows = rates(np.ones(use.sum(), dtype=bool), g.ALL)
    rows.append(_break_even(*rows))
    feedback.info(
        f"Observers detect {rows[0][g.ESTIMATE]:.3f} of the redds, and count "
        f"{rows[1][g.ESTIMATE]:.3f} false ones a km."
    )
    for name in group_names(groups.get(g.OBSERVER, np.empty(0, object))):
        rows += rates(groups[g.OBSERVER] == name, f"{g.OBSERVER} {name}")
    random = np.random.RandomState([settle_seed(seed, feedback), 8])
    for number, (by, rate) in enumerate((by, rate) for by in groups for rate in counts):
        feedback.progress((number + 1) / 5)
        hits, exposure = (pd.Series(c).groupby(groups[by]).sum().to_numpy() for c in counts[rate])
        among = "observers" if by == g.OBSERVER else "sections"
        if (exposure > 0).sum() > 1:
            ratio, p_value = dispersion(hits, exposure, rate == DETECTION, replicates, random)
            rows.append(
                calibration_row(f"{rate}_dispersion", [ratio], (exposure > 0).sum(), among, p_value)
            )
            if p_value < _SUSPECT:
                feedback.warn(
                    f"{rate} varies among {among} {ratio:.1f} times as much as chance (P = "
                    f"{p_value:.3g}), so its limits, and those of counts corrected by it, are too "
                    "narrow."
                )
    return as_table(records, rows, use.sum())


def dispersion(
    hits: np.ndarray,
    exposure: np.ndarray,
    binomial: bool,
    replicates: int,
    random: np.random.RandomState,
) -> tuple[float, float]:
    """The variance of the groups' rates over its mean by chance, and how often chance does so."""
    hits, exposure = hits[exposure > 0], exposure[exposure > 0]
    rate, observed = hits.sum() / exposure.sum(), (hits / exposure).var()
    by_chance = np.empty(replicates)
    for block in blocks(replicates, _AT_ONCE // len(hits) + 1):
        shape = block.stop - block.start, len(hits)
        drawn = (
            random.binomial(exposure.astype(TRIALS_DTYPE), rate, shape)
            if binomial
            else random.poisson(rate * exposure, shape)
        )
        by_chance[block] = (drawn / exposure).var(axis=1)
    ratio = observed / by_chance.mean() if by_chance.any() else np.nan
    return float(ratio), (1 + (by_chance >= observed - 1e-12).sum()) / (1 + replicates)


def _break_even(detection: Row, false: Row) -> Row:
    """λ / (1 − p): the density at which misses and false counts cancel."""
    missed, rate = 1 - detection[g.ESTIMATE], false[g.ESTIMATE]
    if not (missed and rate):
        return calibration_row(BREAK_EVEN, [0.0] if missed else [], detection[g.N])
    spread = np.hypot(false[g.SE] / rate, detection[g.SE] / missed)
    factor = np.exp(stats.norm.ppf(0.975) * spread)
    return calibration_row(
        BREAK_EVEN, rate / missed * np.array([1, spread, 1 / factor, factor]), detection[g.N]
    )
