"""Drawing a design again and again from a known frame, to see how its estimates behave."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import glossary as g
from ..feedback import QUIET, Feedback
from ..statistics.intervals import half_width
from .ordering import draw_order
from .plan import Stratum
from .probabilities import is_certain
from .variance import Variance


class Population(NamedTuple):
    """A frame's units. Arrays are by reach, and `value` is NaN where a pilot did not go.

    Each of `gaps` holds some units with no value, the units that lend them theirs, and each
    lender's chance.
    """

    xy: np.ndarray
    km: np.ndarray
    value: np.ndarray
    gaps: list[tuple[np.ndarray, np.ndarray, np.ndarray]]

    def filled(self, random: np.random.RandomState) -> np.ndarray:
        value = self.value.copy()
        for empty, lenders, chance in self.gaps:
            value[empty] = value[random.choice(lenders, len(empty), p=chance)]  # nosec B311
        return value


def replay(
    population: Population,
    method: str,
    strata: list[Stratum],
    variance: str,
    replicates: int,
    seed: int,
    feedback: Feedback,
) -> dict[str, Any]:
    """A row of the comparison. Every size has the same random numbers, which smooths the curves.

    Each replicate gives the Horvitz-Thompson total Σy/π and its t limits. With the relative error
    e = estimate/truth − 1, the bias is mean(e), the CV is SD(e), and the error is the 95th
    percentile of |e|.
    """
    random, found = np.random.RandomState(), np.zeros((replicates, 4))
    for number in range(replicates):
        feedback.progress(number / replicates)
        random.seed([seed, 5, number])
        value, sums, freedom = population.filled(random), np.zeros(3), 0
        for _, units, size, ip in strata:
            order = draw_order(method, population.xy[units], ip, random)[:size]
            drawn, chance = units[order], ip[order]
            z, free = value[drawn] / chance, ~is_certain(chance)
            formula = Variance(variance, population.xy[drawn[free]], chance[free], "", QUIET.warn)
            sums += z.sum(), formula(z[free]), population.km[drawn].sum()
            freedom += max(int(free.sum()) - 1, 0)
        found[number] = value.sum(), sums[0], half_width(np.sqrt(sums[1]), freedom), sums[2]
    truth, estimate, half, km = found[found[:, 0] > 0].T
    error, half = 100 * (estimate / truth - 1), 100 * half / truth
    covered = np.where(np.isnan(half), np.nan, np.abs(error) <= half + 1e-9)
    return {
        g.KM: km.mean(),
        g.ERROR_PCT: np.quantile(np.abs(error), 0.95),
        g.LIMITS_PCT: half.mean(),
        g.COVER_PCT: 100 * covered.mean(),
        g.CV_PCT: error.std(),
        g.BIAS_PCT: error.mean(),
    }
