"""Redds within a reach: t = B1 + (B2 + ... + Bk) / sqrt(S), after Walkley and Garwood (2015)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from ..survey.flags import Trials
from ..survey.survey import FoundRedds

OWN_FLAGS, ALL_REACHES, ASSUMED = "reach", "all reaches", "assumed"


class ReachEstimates(NamedTuple):
    """One value a reach. Survival and its source are empty where no redd needed correcting."""

    observed: np.ndarray
    estimate: np.ndarray
    variance: np.ndarray
    survival: np.ndarray
    source: np.ndarray


@dataclass(frozen=True)
class Bootstrap:
    replicates: int
    random: np.random.RandomState

    def survival(self, trials: Trials, rows: np.ndarray) -> tuple[float, np.ndarray]:
        """S = Σsurvived/Σat risk (Walkley and Garwood 2015), and S in resamples of the flags.

        Both are zero if no flag survived in the given trials.
        """
        if not trials.survived[rows].any():
            return 0.0, np.zeros(self.replicates)
        flag = np.unique(trials.redd[rows], return_inverse=True)[1]
        at_risk = np.bincount(flag)
        survived = np.bincount(flag[trials.survived[rows]], minlength=len(at_risk))
        # Flags with the same history are alike, so a resample is a multinomial over histories.
        base = at_risk.max() + 1
        history, flags = np.unique(survived * base + at_risk, return_counts=True)
        drawn = self.random.multinomial(len(at_risk), flags / len(at_risk), self.replicates)
        resampled = (drawn @ (history // base)) / (drawn @ (history % base))
        return survived.sum() / at_risk.sum(), resampled


def estimate_reaches(
    redds: FoundRedds,
    wanted: np.ndarray,
    trials: Trials,
    reaches: int,
    assumed_survival: float,
    bootstrap: Bootstrap,
    feedback: Feedback,
) -> ReachEstimates:
    """Each reach's t = B₁ + (B₂ + … + Bₖ)/√S (Walkley and Garwood 2015).

    Bᵢ is the number of new `wanted` redds, which are those of one species, on visit i.

    S is flags that survived over flags at risk, of every species, in the reach's intervals that end
    with a new redd of this one. Where that is zero or there are none, S comes from such intervals
    in all reaches, then from every interval, and then it is the assumed value.
    """
    later = wanted & ~redds.at_first_visit
    observed = np.bincount(redds.reach[wanted], redds.counts[wanted], reaches).astype(float)
    new = np.bincount(redds.reach[later], redds.counts[later], reaches)
    rows = np.flatnonzero(np.isin(trials.visit, redds.visit[later]))

    pooled, pooled_draws = bootstrap.survival(trials, rows)
    if not pooled:
        pooled, pooled_draws = bootstrap.survival(trials, np.arange(len(trials.redd)))
    fallback = ALL_REACHES if pooled else ASSUMED
    pooled = pooled or assumed_survival
    pooled_draws = np.where(pooled_draws > 0, pooled_draws, pooled)

    rows = rows[np.argsort(redds.reach[trials.redd[rows]], kind="stable")]
    bounds = np.searchsorted(redds.reach[trials.redd[rows]], np.arange(reaches + 1))
    survival, variance = np.full(reaches, np.nan), np.zeros(reaches)
    source = np.full(reaches, "", object)
    has_own = np.bincount(redds.reach[trials.redd[rows]], trials.survived[rows], reaches) > 0
    borrowing = (new > 0) & ~has_own
    survival[borrowing], source[borrowing] = pooled, fallback
    counts, which = np.unique(new[borrowing], return_inverse=True)
    variance[borrowing] = np.array([_variance(count, pooled_draws) for count in counts])[which]
    for reach in np.flatnonzero((new > 0) & has_own):
        feedback.progress(reach / reaches)
        survival[reach], draws = bootstrap.survival(trials, rows[bounds[reach] : bounds[reach + 1]])
        source[reach] = OWN_FLAGS
        variance[reach] = _variance(new[reach], np.where(draws > 0, draws, pooled_draws))
    feedback.progress(1)
    estimate = observed - new + new / np.sqrt(np.nan_to_num(survival, nan=1))
    return ReachEstimates(observed, estimate, variance, survival, source)


def _variance(new: float, survivals: np.ndarray) -> float:
    """The bootstrap variance of new/√S (Walkley and Garwood 2015)."""
    totals = new / np.sqrt(survivals)
    return (totals - totals[0]).var(ddof=1)
