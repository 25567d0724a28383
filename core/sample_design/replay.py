"""Drawing a design again and again from a known frame, to see how its estimates behave."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import glossary as g
from ..feedback import QUIET, Feedback
from ..redd_abundance.model_assisted import assisted_total
from ..statistics.intervals import half_width
from .ordering import draw_order
from .plan import Stratum
from .probabilities import is_certain
from .variance import Variance

_Draws = list[tuple[np.ndarray, np.ndarray]]
"""For each stratum, the drawn units and their probabilities."""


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
    auxiliary: tuple[np.ndarray, np.ndarray] | None = None,
) -> dict[str, Any]:
    """A row of the comparison. Every size has the same random numbers, which smooths the curves.

    Each replicate gives the Horvitz-Thompson total Σy/π and its t interval, or with an `auxiliary`
    the model-assisted total. That holds each unit's expected value, and the number of seasons in
    which it was surveyed. With the relative error e = estimate/truth − 1, the bias is mean(e), the
    CV is SD(e), and the error is the 95th percentile of |e|.
    """
    random, found = np.random.RandomState(), np.zeros((replicates, 5))
    for number in range(replicates):
        feedback.progress(number / replicates)
        random.seed([seed, 5, number])
        value = population.filled(random)
        orders = [
            draw_order(method, population.xy[s.units], s.ip, random)[: s.size] for s in strata
        ]
        draws = [(s.units[order], s.ip[order]) for s, order in zip(strata, orders)]
        if auxiliary is None:
            total = _plain(value, draws, population.xy, variance)
        else:
            total = _assisted(value, draws, strata, *auxiliary)
        found[number] = value.sum(), *total, sum(population.km[drawn].sum() for drawn, _ in draws)
    truth, *figures, km = found[found[:, 0] > 0].T
    error, low, high = 100 * (np.array(figures) / truth - 1)
    covered = np.where(np.isnan(low), np.nan, (low <= 1e-9) & (high >= -1e-9))
    return {
        g.KM: km.mean(),
        g.ERROR_PCT: np.quantile(np.abs(error), 0.95),
        g.LIMITS_PCT: (high - low).mean() / 2,
        g.COVER_PCT: 100 * covered.mean(),
        g.CV_PCT: error.std(),
        g.BIAS_PCT: error.mean(),
    }


def _plain(value: np.ndarray, draws: _Draws, xy: np.ndarray, variance: str) -> tuple[float, ...]:
    """The estimate, and the ends of its interval."""
    total, spread, freedom = 0.0, 0.0, 0
    for drawn, chance in draws:
        z, free = value[drawn] / chance, ~is_certain(chance)
        total += z.sum()
        spread += Variance(variance, xy[drawn[free]], chance[free], "", QUIET.warn)(z[free])
        freedom += max(int(free.sum()) - 1, 0)
    half = half_width(np.sqrt(spread), freedom)
    return total, total - half, total + half


def _assisted(
    value: np.ndarray,
    draws: _Draws,
    strata: list[Stratum],
    expected: np.ndarray,
    seasons: np.ndarray,
) -> tuple[float, ...]:
    units = np.concatenate([stratum.units for stratum in strata])
    codes = np.repeat(np.arange(len(strata)), [len(stratum.units) for stratum in strata])
    place = np.zeros(len(value), np.int64)
    place[units] = np.arange(len(units))
    drawn, chance = map(np.concatenate, zip(*draws))
    total = assisted_total(
        value[drawn], expected[units], place[drawn], chance, codes, seasons_surveyed=seasons[units]
    )
    return total.estimate, total.lower, total.upper
