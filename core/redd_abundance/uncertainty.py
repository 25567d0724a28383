"""The full method within a reach: species probabilities, loss and observers, with their errors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import blocks
from ..errors import UserError
from ..feedback import Feedback
from ..redd_species.chances import DRAWS, Chances
from ..statistics.intervals import half_width
from .loss import DetectionProbability, LossModel, flag_intervals
from .survey import Season
from .within import ASSUMED, ReachEstimates

LOSS_MODEL = "loss model"
_AT_ONCE = 20
_LEAST_CHANCE = 0.05


class Efficiency(NamedTuple):
    """The share of the redds that were there to be found which crews did find, and its SE."""

    estimate: float = 1.0
    se: float = 0.0

    def check(self) -> None:
        if not 0 < self.estimate <= 1 or not 0 <= self.se < self.estimate / 2:
            raise UserError(
                f"The observer efficiency is {self.estimate:g}, with an SE of {self.se:g}. Give a "
                "share above 0, up to 1, and an SE of less than half of it."
            )


class Counted(NamedTuple):
    """One species, with one value a reach. The two `by_` arrays have a column for each draw, and a
    row only for the `occupied` reaches: those with a redd of any species."""

    occupied: np.ndarray
    observed: np.ndarray
    verified: np.ndarray
    found: np.ndarray
    estimate: np.ndarray
    by_species: np.ndarray
    by_loss: np.ndarray
    lost_variance: np.ndarray
    """Of how many were lost, were the rate known."""
    missed_variance: np.ndarray
    """Of how many the observers missed, were their efficiency known."""


def count_reaches(
    season: Season,
    chances: Chances,
    kinds: list[str],
    verified: np.ndarray,
    assumed_survival: float,
    efficiency: Efficiency,
    random: np.random.RandomState,
    feedback: Feedback,
) -> tuple[dict[str, Counted], str]:
    """Each reach's redds by the project's own estimator, Σ p/(c·e), and the source of c.

    p is a redd's species probability, c its chance of lasting until the visit, and e the observer
    efficiency. Loss adds a variance of Σ p(1 − c)/(c²e), and missed redds Σ p(1 − e)/(ce)².

    `chances` and `verified` are for the redds of all seasons, and the `kinds` of species are in the
    result even if no redd is theirs.
    """
    redds, reaches, verified = season.redds, len(season.visits), verified[season.numbers]
    probability = chances.probability[season.numbers]
    count, visits = len(redds.reach), len(season.visit_days)
    to_reach = sparse.csr_matrix(
        (redds.counts * 1.0, (redds.reach, np.arange(count))), (reaches, count)
    )
    occupied = np.unique(redds.reach)
    to_occupied = to_reach[occupied]
    intervals, source = flag_intervals(season), ASSUMED
    later = np.where(redds.at_first_visit, 1, np.sqrt(assumed_survival))[:, None] + 0 * probability
    by_loss = np.broadcast_to(
        to_occupied @ (probability / later), (DRAWS, len(occupied), probability.shape[1])
    )
    chance = later
    if intervals.survived.any():
        loss, source = LossModel(intervals, reaches), LOSS_MODEL
        found = np.zeros((visits + 1, probability.shape[1]))
        np.add.at(found, redds.visit, probability * redds.counts[:, None])
        finding = DetectionProbability(season, loss, found[:-1])

        def chance_at(point: np.ndarray) -> np.ndarray:
            by_visit = np.vstack([finding.chances(point), np.ones(found.shape[1])])  # or undated
            return np.maximum(by_visit[redds.visit], _LEAST_CHANCE)

        chance, by_loss = chance_at(loss.fitted.mode), np.empty(by_loss.shape)
        for number, point in enumerate(loss.fitted.draws(DRAWS, random)):
            feedback.progress(number / DRAWS)
            by_loss[number] = to_occupied @ (probability / chance_at(point))
        _report_loss(loss, probability, chance, feedback)
    counted, seen = {}, efficiency.estimate
    for code, name in enumerate(chances.species):
        p, weight = probability[:, code], 1 / chance[:, code] / seen
        if p.any() or name in kinds:
            by_species = np.empty((len(occupied), DRAWS))
            for some in blocks(DRAWS, _AT_ONCE):
                guessed = chances.draws[season.numbers, some] == code
                by_species[:, some] = to_occupied @ (guessed * weight[:, None])
            counted[name] = Counted(
                occupied=occupied,
                observed=to_reach @ (season.species == name),
                verified=to_reach @ (verified & (season.species == name)),
                found=to_reach @ p,
                estimate=to_reach @ (p * weight),
                by_species=by_species,
                by_loss=by_loss[:, :, code].T / seen,
                lost_variance=to_reach @ (p * weight * (1 / chance[:, code] - 1)),
                missed_variance=to_reach @ (p * weight**2 * (1 - seen)),
            )
    return counted, source


def _report_loss(
    loss: LossModel, probability: np.ndarray, chance: np.ndarray, say: Feedback
) -> None:
    share = probability.sum() / max((probability / chance).sum(), 1e-12)
    storms = "varied through the season" if loss.storm_sd else "was steady"
    say.info(f"The rate of loss {storms}. {1 - share:.0%} of the redds came and went unseen.")
    if (probability[chance < 0.25] > 0.5).any():
        say.warn(
            "After some gaps, under a quarter of the new redds can have been left to find. Each "
            f"of those stands for up to {1 / chance[probability > 0.5].min():.0f}, so the totals "
            "lean on the model of loss."
        )


def robust_variance(draws: np.ndarray) -> np.ndarray:
    """A robust variance of each row, ((q97.5 − q2.5)/(2 × 1.96))², as draws of loss can be wild."""
    low, high = np.quantile(draws, [0.025, 0.975], axis=-1)
    return ((high - low) / 2 / half_width(1, 0)) ** 2


def reach_estimates(found: Counted, efficiency: Efficiency, source: str) -> ReachEstimates:
    """Each reach's estimate t, with the project's own variance.

    Var = variance over species draws + over loss draws + lost + missed + (t × CV of efficiency)².
    """
    variance = found.lost_variance.copy()
    for some in blocks(len(found.occupied), 5000):
        of_draws = found.by_species[some].var(axis=1) + robust_variance(found.by_loss[some])
        variance[found.occupied[some]] += of_draws
    variance += found.missed_variance + (found.estimate * efficiency.se / efficiency.estimate) ** 2
    some = found.estimate > 0
    survival = np.where(some, found.found / efficiency.estimate, np.nan) / np.where(
        some, found.estimate, 1
    )
    return ReachEstimates(
        found.observed, found.estimate, variance, survival, np.where(some, source, "")
    )
