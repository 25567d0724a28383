"""The share of a species' run that each reach's visits covered, and the redds that they missed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import run_starts
from ..errors import counted, listed
from ..feedback import Feedback
from ..sample_frame.frame import Frame
from ..survey.survey import Season
from .loss import LossModel, SteadyLoss, flag_intervals
from .run_timing import RunTiming
from .schedule import Schedule

_WHOLE = 0.995
_NAMED, _POOR, _POOR_MEAN = 0.9, 0.75, 0.95
_LEAST_SHAPE, _MOST_SHAPE = 0.5, 20.0
_STILL_RUNNING, _LEAST_REDDS, _LEAST_ROUNDS = 1 / 3, 5, 3


class Watch(NamedTuple):
    """What all species share in a season: when crews came, and how fast redds were lost."""

    schedule: Schedule
    loss: LossModel | SteadyLoss


def read_watch(season: Season, assumed_survival: float, always: bool) -> Watch | None:
    """None if no reach was walked twice. Unless `always`, loss is fitted only if it is needed."""
    if not (season.visits > 1).any():
        return None
    schedule = Schedule(season)
    if season.trials.survived.any() and (always or len(schedule.short)):
        loss = LossModel(flag_intervals(season), len(season.visits), season.visit_days)
        return Watch(schedule, loss)
    return Watch(schedule, SteadyLoss(-np.log(assumed_survival) / schedule.usual))


def new_by_visit(season: Season, weights: np.ndarray) -> np.ndarray:
    """The new redds of each visit, each with its weight, such as its chance of being a coho's."""
    size = len(season.visit_days)
    return np.bincount(season.redds.visit, weights * season.redds.counts, size + 1)[:size]


class Missed(NamedTuple):
    """The redds that were built where no visit could find them, for the reaches that fell short."""

    expected: np.ndarray
    gain: np.ndarray
    """What one more redd in the covered part would add to the reach's estimate."""
    deviations: np.ndarray
    """A column for each draw."""


class Coverage:
    """`share` has a value for each reach, which is NaN unless the visits list its days.

    A redd is covered if a visit came within the usual interval. One from earlier in a long gap, or
    from before a late start, is covered by its chance of having lasted. One that was built after
    the reach's last visit is not.
    """

    def __init__(self, watch: Watch, timing: RunTiming) -> None:
        schedule, self._timing = watch.schedule, timing
        exposure = schedule.exposure(watch.loss, schedule.short)
        covered = schedule.by_reach(exposure, exposure.covered)[schedule.short]
        self._covered, self._until = covered, schedule.until[schedule.short]
        share = self._shares(covered, timing.by_day)
        rows = np.flatnonzero(share < _WHOLE)
        self._covered, self._until = covered[rows], self._until[rows]
        self.short = schedule.short[rows]
        self._seen = schedule.by_reach(exposure, exposure.survival)[self.short]
        self.share = np.where(schedule.is_scheduled, 1.0, np.nan)
        self.share[self.short] = share[rows]

    def missed(
        self,
        counts: np.ndarray,
        covered: np.ndarray,
        sizes: np.ndarray,
        draws: int,
        random: np.random.RandomState,
    ) -> Missed:
        """From each reach's `counts`, its estimate for the `covered` part, and its length.

        Densities are taken to follow a gamma distribution over reaches, with shape k and mean m.
        A reach of length L that showed n redds, with a chance q of showing each, is then expected
        to hold (k + n/φ)/(k/(mL) + q/φ), where φ is the dispersion of timing. So a well-covered
        reach goes by its own count, and a poorly covered one leans on the others.
        """
        short, dispersion = self.short, self._timing.dispersion
        use = (self.share > 0) & (sizes > 0)
        chance = self.share.copy()
        chance[use] *= counts[use].sum() / max(covered[use].sum(), 1e-9)
        chance[short] = self._shares(self._seen, self._timing.by_day)
        if not counts[use].any():
            return Missed(np.zeros(len(short)), np.ones(len(short)), np.zeros((len(short), draws)))
        shape, density, density_se = _gamma_prior(counts[use], (chance * sizes)[use], dispersion)

        def rate(mean: np.ndarray, seen: np.ndarray) -> np.ndarray:
            return shape / np.maximum(mean, 1e-12) + seen / dispersion

        share, posterior = self.share[short], shape + counts[short] / dispersion
        per_redd = (1 - share) / rate(density * sizes[short], chance[short])
        gain = 1 + per_redd / dispersion * chance[short] / np.maximum(share, 1e-12)

        by_day = self._timing.draws(draws, random)
        means = sizes[short, None] * density * np.exp(density_se * random.standard_normal(draws))
        built = random.gamma(posterior[:, None], 1 / rate(means, self._shares(self._seen, by_day)))
        built *= np.maximum(1 - self._shares(self._covered, by_day), 0)
        built = random.gamma(built / dispersion, dispersion)  # overdispersed Poisson counts
        return Missed(posterior * per_redd, gain, built - built.mean(axis=1, keepdims=True))

    def _shares(self, weights: np.ndarray, by_day: np.ndarray) -> np.ndarray:
        return weights @ by_day / np.cumsum(by_day, axis=0)[self._until - 1]


def _gamma_prior(
    counts: np.ndarray, exposure: np.ndarray, dispersion: float
) -> tuple[float, float, float]:
    """The shape by the method of moments, the mean density, and the SE of its logarithm."""
    density, shape = counts.sum() / exposure.sum(), 1.0
    for _ in range(5):
        expected = density * exposure
        weight = 1 / (dispersion + expected / shape)
        density = (weight @ counts) / (weight @ exposure)
        excess = weight**2 @ ((counts - expected) ** 2 - expected) / (weight**2 @ expected**2)
        shape = 1 / np.clip(excess, 1 / _MOST_SHAPE, 1 / _LEAST_SHAPE)
    return shape, density, min(1 / np.sqrt(weight @ expected), 1.0)


def coverage_of(watch: Watch | None, season: Season, weights: np.ndarray) -> np.ndarray:
    """Each reach's coverage of one species, whose redds the `weights` pick out."""
    if watch is None:
        return np.full(len(season.visits), np.nan)
    if not len(watch.schedule.short):
        return np.where(season.is_scheduled, 1.0, np.nan)
    return Coverage(watch, RunTiming(*watch, new_by_visit(season, weights))).share


def report_coverage(
    frame: Frame, species: str, share: np.ndarray, corrected: bool, feedback: Feedback
) -> None:
    """`share` is NaN for the reaches that are not in the species' total."""
    known = share[~np.isnan(share)]
    if not len(known) or (known.min() >= _POOR and known.mean() >= _POOR_MEAN):
        return
    poor = np.flatnonzero(share < max(_NAMED, known.min() + 1e-9))
    poor = poor[np.argsort(share[poor].round(2), kind="stable")]
    each = listed((f"{frame.ids[reach]} missed {1 - share[reach]:.0%}" for reach in poor), 12)
    outcome = (
        "The full method adds the redds that they are likely to have missed."
        if corrected
        else "The published method adds nothing for that, so its total is too low. Use the full "
        "method, or set a minimum coverage."
    )
    feedback.warn(
        f"The visits to {counted(len(poor), 'reach')} missed part of the run of {species}: {each}. "
        f"Over all surveyed reaches, they missed {1 - known.mean():.0%} of the run. {outcome}"
    )


def report_early_end(
    watch: Watch | None, season: Season, species: str, weights: np.ndarray, feedback: Feedback
) -> None:
    """Warn if the last round still found new redds at over a third of the peak rate."""
    if watch is None:
        return
    schedule = watch.schedule
    to_the_end = np.isin(schedule.reach, schedule.reach[schedule.is_final])
    use = to_the_end & schedule.is_scheduled[schedule.reach] & ~schedule.is_first
    if not use.any():
        return
    found, reach, end = new_by_visit(season, weights)[use], schedule.reach[use], schedule.end[use]
    first = run_starts(reach)
    last = np.flatnonzero(np.roll(first, -1))[np.cumsum(first) - 1]
    back = last - np.arange(len(reach))
    counts = np.bincount(back, found)
    days = np.bincount(back, end - schedule.start[use])
    rates = (counts / days)[np.bincount(back) >= first.sum() / 2]
    if (
        len(rates) >= _LEAST_ROUNDS
        and counts[0] >= _LEAST_REDDS
        and rates[0] > _STILL_RUNNING * rates.max()
    ):
        feedback.warn(
            f"Surveys ended before the {species} run did: the last round, up to "
            f"{end.max().astype('datetime64[D]')}, still found new redds at over a third of the "
            f"peak rate. The {species} totals are of the redds that had been built by then."
        )
