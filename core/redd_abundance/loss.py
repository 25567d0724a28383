"""How fast redds are lost, from the flags, and so what share of those built was ever found.

The daily rate of loss is a product: a level, a factor for each few days that all reaches share and
by which storms act, a factor for each reach, and a power of the redd's age.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d

from ..arrays import distinct_rows, run_starts, spans
from ..cancel import checkpoint
from ..statistics.penalised import Fit, Model, fit
from .survey import Season

_BIN_DAYS, _MOST_BINS, _MOST_GROUPS = 4, 80, 60
_USUAL_RATE, _LEVEL_SD, _AGE_SD = 1 / 40, 1.5, 0.4
_STORM_SDS, _REACH_SDS = (0.0, 0.5, 1.0, 1.5), (0.0, 0.3, 0.6)
_RUN_SMOOTHING_DAYS, _RUN_BEGUN = 6.0, 0.02
_AGE_WHEN_FOUND, _USUAL_AGE, _LEAST_POWER = 6.0, 10.0, -0.5


class Intervals(NamedTuple):
    """Flags that were at risk over the same days on one reach, and how many of them survived."""

    reach: np.ndarray
    start: np.ndarray
    end: np.ndarray
    found: np.ndarray
    flags: np.ndarray
    survived: np.ndarray


def flag_intervals(season: Season) -> Intervals:
    """A flag's interval runs from its last sighting, over any visit that could not see it."""
    trials, day = season.trials, season.visit_days
    found = season.redds.visit[trials.redd]
    since = np.where(run_starts(trials.redd), found, np.roll(trials.visit, 1))
    days = day[since], day[trials.visit], day[found]
    keys = np.column_stack([season.redds.reach[trials.redd], *days])
    keys, group = distinct_rows(keys)
    return Intervals._make([*keys.T, np.bincount(group), np.bincount(group, trials.survived)])


class LossModel:
    """The model, with the sizes of storms and of reach factors that the flags best support.

    It is the project's own. A flag survives an interval with probability exp(−H), where
    H = Σ days·exp(level + storm + reach)·(age/10)^power over its bins of days. The parameters have
    normal priors, and the SDs of storm and reach effects maximise the marginal likelihood.
    """

    def __init__(self, intervals: Intervals, reaches: int) -> None:
        self._intervals = flags = intervals
        self._origin, span = flags.start.min(), flags.end.max() - flags.start.min()
        self._width = max(_BIN_DAYS, -(-span // _MOST_BINS))
        self._bins = int(-(-span // self._width))
        edges = self._origin + self._width * np.arange(self._bins)
        overlap = np.minimum(flags.end[:, None], edges + self._width) - np.maximum(
            flags.start[:, None], edges
        )
        self._days = np.maximum(overlap, 0).astype(float)
        # Only the reaches with most flags get a factor of their own, which bounds the work.
        tally = np.bincount(flags.reach, flags.flags, reaches)
        own = np.argsort(-tally, kind="stable")[: min(_MOST_GROUPS, (tally > 0).sum())]
        self._reach = sparse.csr_matrix(
            (np.ones(len(own)), (own, np.arange(len(own)))), (reaches, len(own))
        )
        self._groups = self._reach[flags.reach].toarray()
        fits = {sds: self._fit(*sds) for sds in product(_STORM_SDS, _REACH_SDS)}
        (self.storm_sd, self.reach_sd), self.fitted = max(fits.items(), key=lambda x: x[1].evidence)

    def _fit(self, storm_sd: float, reach_sd: float) -> Fit:
        """The posterior mode, with log-likelihood Σ [lost·ln(1 − exp(−H)) − survived·H]."""
        flags = self._intervals
        lost = flags.flags - flags.survived
        age = (flags.start + flags.end) / 2 - flags.found + _AGE_WHEN_FOUND
        steady = np.column_stack(
            [
                np.full(len(lost), _LEVEL_SD),
                _AGE_SD * np.log(age / _USUAL_AGE),
                reach_sd * self._groups,
            ]
        )

        def by_bin(point: np.ndarray) -> np.ndarray:
            level = _USUAL_RATE * np.exp(steady @ point[self._bins :])
            return level[:, None] * self._days * np.exp(storm_sd * point[: self._bins])

        def log_likelihood(point: np.ndarray) -> float:
            hazard = by_bin(point).sum(axis=1)
            return lost @ np.log(-np.expm1(-hazard)) - flags.survived @ hazard

        def score_and_information(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            parts = by_bin(point)
            hazard = parts.sum(axis=1)
            slopes, odds = (
                np.hstack([storm_sd * parts, hazard[:, None] * steady]),
                np.expm1(np.minimum(hazard, 50)),
            )
            return (lost / odds - flags.survived) @ slopes, slopes.T * (flags.flags / odds) @ slopes

        return fit(
            Model(log_likelihood, score_and_information), np.zeros(self._bins + steady.shape[1])
        )

    def by_age(self, point: np.ndarray, days: np.ndarray) -> np.ndarray:
        """The mean factor for age over a redd's first d days: (d/10)^power/(power + 1)."""
        power = max(_AGE_SD * point[self._bins + 1], _LEAST_POWER)
        return (days / _USUAL_AGE) ** power / (power + 1)

    def rates(self, point: np.ndarray, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rate of loss on each of these days at the usual age, and each reach's factor."""
        storms, (level, _, *groups) = (
            np.exp(self.storm_sd * point[: self._bins]),
            point[self._bins :],
        )
        slot = (days - self._origin) // self._width
        inside = (slot >= 0) & (slot < self._bins)
        daily = np.where(inside, storms[np.clip(slot, 0, self._bins - 1)], np.median(storms))
        factor = np.exp(self.reach_sd * (self._reach @ np.array(groups)))
        return _USUAL_RATE * np.exp(_LEVEL_SD * level) * daily, factor


class DetectionProbability:
    """The chance that a redd built before a visit, and after the last, was still there to be found.

    Within an interval, each species is taken to build as its whole run does. A run starts one usual
    interval before its first redds were found anywhere. Nothing tells of the time before a reach's
    first visit, so that visit's chance is 1.

    The model is the project's own: P = Σ b·exp(−H) / Σ b over the interval's days, where b is the
    rate of building and H the cumulative hazard of loss from that day to the visit.
    """

    def __init__(self, season: Season, loss: LossModel, found: np.ndarray) -> None:
        """`found` has the new redds of each visit, with one column a species."""
        self._loss, self._reach, end = loss, season.visit_reaches, season.visit_days
        self._first = first = run_starts(self._reach)
        lengths = np.diff(end, prepend=0)
        lengths[first] = usual = int(np.median(lengths[~first]))
        self._origin = (end - lengths).min()
        self._day, self._visit = spans(end - lengths - self._origin, lengths)
        self._end, self._span = (end - self._origin)[self._visit], end.max() - self._origin
        by_date = np.argsort(end, kind="stable")
        so_far = found[by_date].cumsum(axis=0)
        opening = end[by_date][(so_far >= _RUN_BEGUN * so_far[-1]).argmax(axis=0)]
        starts = np.minimum(opening, end[self._visit, None]) - usual - self._origin
        self._building = begun = (self._day[:, None] >= starts).astype(float)
        survival = self._survival(loss.fitted.mode)
        watched = gaussian_filter1d(np.bincount(self._day).astype(float), _RUN_SMOOTHING_DAYS)
        for _ in range(4):
            built = (
                self._building * (found / self._by_visit(self._building * survival))[self._visit]
            )
            by_day = np.column_stack([np.bincount(self._day, column) for column in built.T])
            by_day = (
                gaussian_filter1d(by_day, _RUN_SMOOTHING_DAYS, axis=0)
                / np.maximum(watched, 1e-9)[:, None]
            )
            self._building = (by_day + 0.01 * by_day.max(axis=0) + 1e-9)[self._day] * begun

    def chances(self, point: np.ndarray) -> np.ndarray:
        """One row a visit and one column a species, for these parameters of the loss."""
        return self._by_visit(self._building * self._survival(point)) / self._by_visit(
            self._building
        )

    def _by_visit(self, by_day: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_day, np.flatnonzero(run_starts(self._visit)))

    def _survival(self, point: np.ndarray) -> np.ndarray:
        """From the middle of each day of each interval to the visit that ends it."""
        checkpoint()
        daily, factor = self._loss.rates(point, self._origin + np.arange(self._span))
        total = np.concatenate([[0], np.cumsum(daily)])
        hazard = total[self._end] - total[self._day] - daily[self._day] / 2
        hazard *= self._loss.by_age(point, self._end - self._day - 0.5)
        hazard[self._first[self._visit]] = 0
        return np.exp(-np.minimum(factor[self._reach[self._visit]] * hazard, 30))[:, None]
