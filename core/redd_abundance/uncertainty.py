"""The full method within a reach: species probabilities, loss and observers, with their errors."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import blocks
from ..errors import UserError, listed
from ..feedback import Feedback
from ..redd_species.chances import DRAWS, Chances
from ..statistics.intervals import half_width
from ..survey.survey import Season
from .coverage import Coverage, Watch, new_by_visit, read_watch
from .detection import DetectionProbability
from .loss import LossModel
from .run_timing import RunTiming
from .within import ASSUMED, ReachEstimates

LOSS_MODEL = "loss model"
_AT_ONCE = 20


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
    """One species, with one value a reach. The `by_` arrays have a column for each draw, and a row
    only for the `occupied` reaches: those with a redd of any species, or that may have missed one.
    """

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
    by_coverage: np.ndarray
    """How far the redds that no visit could find may be from their expected number."""
    coverage: np.ndarray


def count_reaches(
    season: Season,
    chances: Chances,
    kinds: list[str],
    verified: np.ndarray,
    assumed_survival: float,
    efficiency: Efficiency,
    random: np.random.RandomState,
    feedback: Feedback,
    *,
    watch: Watch | None = None,
    habitat_km: Callable[[str], np.ndarray] | None = None,
) -> tuple[dict[str, Counted], str]:
    """Each reach's redds by the project's own estimator, (Σ p/c + u)/e, and the source of c.

    p is a redd's species probability, c its chance of lasting until the visit, e the observer
    efficiency, and u the redds of any part of the run that the visits missed. Loss adds a variance
    of Σ p(1 − c)/(c²e), and redds that observers overlooked Σ p(1 − e)/(ce)².

    `chances` and `verified` are for the redds of all seasons, and the `kinds` of species are in the
    result even if no redd is theirs. `habitat_km` gives each reach's length for a species, and
    without it all are alike.
    """
    watch = watch or read_watch(season, assumed_survival, always=True)
    redds, reaches, verified = season.redds, len(season.visits), verified[season.numbers]
    probability, count = chances.probability[season.numbers], len(redds.reach)
    to_reach = sparse.csr_matrix(
        (redds.counts * 1.0, (redds.reach, np.arange(count))), (reaches, count)
    )
    occupied = np.union1d(redds.reach, watch.schedule.short if watch else []).astype(np.int64)
    to_occupied = to_reach[occupied]
    timings = [RunTiming(*watch, new_by_visit(season, p)) for p in probability.T] if watch else []
    chance = np.where(redds.at_first_visit, 1, np.sqrt(assumed_survival))[:, None] + 0 * probability
    shape, source = (DRAWS, len(occupied), probability.shape[1]), ASSUMED
    by_loss = np.broadcast_to(to_occupied @ (probability / chance), shape)
    if watch and isinstance(loss := watch.loss, LossModel):
        finding, source = DetectionProbability(season, watch.schedule, loss, timings), LOSS_MODEL
        chance, by_loss = finding.chances(loss.best), np.empty(shape)
        for number, rates in enumerate(loss.draws(DRAWS, random)):
            feedback.progress(number / DRAWS)
            by_loss[number] = to_occupied @ (probability / finding.chances(rates))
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
                by_coverage=np.broadcast_to(0.0, by_species.shape),
                coverage=np.full(reaches, np.nan),
            )
            if watch:
                coverage = Coverage(watch, timings[code])
                km = np.ones(reaches) if habitat_km is None else habitat_km(name)
                counted[name] = _with_missed(counted[name], coverage, km, seen, random)
    return counted, source


def _with_missed(
    found: Counted, coverage: Coverage, km: np.ndarray, seen: float, random: np.random.RandomState
) -> Counted:
    """Add the redds that were built where no visit could find them."""
    if not len(short := coverage.short):
        return found._replace(coverage=coverage.share)
    missed = coverage.missed(found.found, found.estimate * seen, km, DRAWS, random)
    rows, estimate = np.searchsorted(found.occupied, short), found.estimate.copy()
    estimate[short] += missed.expected / seen
    for draws in (found.by_species, found.by_loss):
        errors = draws[rows] - found.estimate[short, None]
        draws[rows] = estimate[short, None] + missed.gain[:, None] * errors
    by_coverage = np.zeros(found.by_species.shape)
    by_coverage[rows] = missed.deviations / seen
    return found._replace(estimate=estimate, by_coverage=by_coverage, coverage=coverage.share)


def _report_loss(
    loss: LossModel, probability: np.ndarray, chance: np.ndarray, say: Feedback
) -> None:
    share = probability.sum() / max((probability / chance).sum(), 1e-12)
    storms = listed(f"{taken:.0%} around {day}" for day, taken in loss.storms())
    say.info(
        f"Redds faded at {loss.daily_rate():.1%} a day"
        + (f", and storms took {storms}. " if storms else ", and the flags show no storm. ")
        + f"{1 - share:.0%} of the redds were built and lost unseen between visits."
    )
    if (probability[chance < 0.25] > 0.5).any():
        say.warn(
            "In some intervals between visits, an estimated three quarters or more of the new "
            "redds were lost before they could be found. Each one that was found then represents "
            f"up to {1 / chance[probability > 0.5].min():.0f} redds, so the totals depend heavily "
            "on the model of redd loss."
        )


def robust_variance(draws: np.ndarray) -> np.ndarray:
    """A robust variance of each row, ((q97.5 − q2.5)/(2 × 1.96))², as draws of loss can be wild."""
    low, high = np.quantile(draws, [0.025, 0.975], axis=-1)
    return ((high - low) / 2 / half_width(1, 0)) ** 2


def reach_estimates(found: Counted, efficiency: Efficiency, source: str) -> ReachEstimates:
    """Each reach's estimate t, with the project's own variance.

    Var = variance over the draws of species, coverage and loss + lost + missed + (t × CV of e)².
    """
    variance = found.lost_variance.copy()
    for some in blocks(len(found.occupied), 5000):
        of_draws = found.by_species[some].var(axis=1) + found.by_coverage[some].var(axis=1)
        of_draws += robust_variance(found.by_loss[some])
        variance[found.occupied[some]] += of_draws
    variance += found.missed_variance + (found.estimate * efficiency.se / efficiency.estimate) ** 2
    some = found.estimate > 0
    survival = np.where(some, found.found / efficiency.estimate, np.nan) / np.where(
        some, found.estimate, 1
    )
    return ReachEstimates(
        found.observed, found.estimate, variance, survival, np.where(some, source, "")
    )
