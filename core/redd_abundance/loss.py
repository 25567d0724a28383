"""How fast redds are lost, from the flags.

Redds fade at a daily rate that depends on their age, the date and the reach. A storm takes a share
of them on one day, in every reach at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..arrays import distinct_rows, run_starts
from ..statistics.penalised import Fit, Model, fit
from ..survey.survey import Season

_MOST_INTERVALS, _MOST_GROUPS, _MOST_STORMS = 5000, 60, 12
_USUAL_RATE, _LEVEL_SD, _AGE_SD, _DRIFT_SD, _DRIFT_TERMS = 1 / 60, 1.5, 0.2, 0.2, 3
_REACH_SDS = (0.3, 0.0, 0.6)
_USUAL_STORM, _STORM_SD, _STORM_EVIDENCE, _HIGH_WATER_DAYS = 0.5, 0.8, 2.5, 5
_AGE_WHEN_FOUND, _USUAL_AGE = 6.0, 10.0
_LEAST_POWER = -0.1
"""Redds fade with age, so new ones, which no flag follows, are lost little faster than old ones."""
_STEADY = 2 + _DRIFT_TERMS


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


class LossRates(NamedTuple):
    """One set of values for the model's parameters."""

    point: np.ndarray
    storm_days: np.ndarray
    """A row for each storm, with its probability on each day."""


class SteadyLoss(NamedTuple):
    """An assumed daily rate, for a survey whose flags cannot give one."""

    rate: float

    def survival(self, reach: np.ndarray, built: np.ndarray, seen: np.ndarray) -> np.ndarray:
        return np.exp(-self.rate * (seen - built - 0.5))


class LossModel:
    """The project's own model. A flag survives an interval with probability exp(−H), where

        H = reach factor × (days × daily rate × (age/10)^power + Σ sizes of the storms within it).

    The parameters have normal priors on the log scale. Storms are added one at a time, for as long
    as each raises the marginal likelihood enough. Flags only show between which visits a storm
    came. Since crews cannot walk in high water, a day is the more likely for it the longer it is
    until the next visit anywhere, up to five days.
    """

    def __init__(
        self, intervals: Intervals, reaches: int, visit_days: np.ndarray | None = None
    ) -> None:
        step = len(intervals.reach) // _MOST_INTERVALS + 1
        self._flags = flags = Intervals(*(column[::step] for column in intervals))
        self._origin, self._span = flags.start.min(), flags.end.max() - flags.start.min()
        days = self._origin + np.arange(self._span)
        self._spans = (days >= flags.start[:, None]) & (days < flags.end[:, None])
        walked = np.union1d(flags.end, flags.start if visit_days is None else visit_days)
        wait = walked[np.searchsorted(walked, days, "right")] - days
        self._day_prior = 2 * np.log(np.minimum(wait, _HIGH_WATER_DAYS) / _HIGH_WATER_DAYS)
        # Only the reaches with most flags get a factor of their own, which bounds the work.
        tally = np.bincount(flags.reach, flags.flags, reaches)
        own = np.argsort(-tally, kind="stable")[: min(_MOST_GROUPS, (tally > 0).sum())]
        self._group = np.full(reaches, len(own))
        self._group[own] = np.arange(len(own))
        self._groups = 1.0 * (self._group[flags.reach, None] == np.arange(len(own)))
        middle = (flags.start + flags.end) / 2
        age = np.log((middle - flags.found + _AGE_WHEN_FOUND) / _USUAL_AGE)
        self._steady = np.column_stack([_LEVEL_SD + 0 * age, _AGE_SD * age, self._drift(middle)])

        self.reach_sd, self._dispersion = _REACH_SDS[0], 1.0
        self._storms: list[int] = []
        self.fitted = self._fit(np.zeros(_STEADY + len(own)))
        while len(self._storms) < _MOST_STORMS and self._add_storm():
            pass
        self._choose_reach_sd()
        self._dispersion = self._pearson(self.fitted.mode)
        self.fitted = self._fit(self.fitted.mode)
        days = [self._day_chances(storm) for storm in range(len(self._storms))]
        self.best = LossRates(self.fitted.mode, np.reshape(days, (len(days), self._span)))

    def storms(self) -> list[tuple[np.datetime64, float]]:
        """Each storm's likeliest day, and the share of redds that it took."""
        days = (self._origin + self.best.storm_days.argmax(axis=1)).astype("datetime64[D]")
        return sorted(zip(days, -np.expm1(-self._sizes(self.best.point))))

    def daily_rate(self) -> float:
        """Between storms, at the usual age."""
        return float(_USUAL_RATE * np.exp(_LEVEL_SD * self.best.point[0]))

    def draws(self, count: int, random: np.random.RandomState) -> list[LossRates]:
        """From the posterior, each with its storms on definite days."""
        passed = self.best.storm_days.cumsum(axis=1)[:, :-1]
        days = (passed < random.random_sample((count, len(passed), 1))).sum(axis=2)
        on_day = 1.0 * (days[:, :, None] == np.arange(self._span))
        return list(map(LossRates, self.fitted.draws(count, random), on_day))

    def survival(
        self, reach: np.ndarray, built: np.ndarray, seen: np.ndarray, rates: LossRates | None = None
    ) -> np.ndarray:
        """The chance that a redd from the middle of day `built` is there early on day `seen`."""
        point, storm_days = rates or self.best
        wait, power = seen - built - 0.5, max(_AGE_SD * point[1], _LEAST_POWER)
        days = np.arange(self._span)
        daily = np.exp(_LEVEL_SD * point[0] + self._drift(self._origin + days) @ point[2:_STEADY])
        middle = np.clip((built + seen) // 2 - self._origin, 0, self._span - 1)
        hazard = _USUAL_RATE * daily[middle] * wait * (wait / _USUAL_AGE) ** power / (power + 1)
        factors, group = np.append(self._factors(point), 1), self._group[reach]
        survival = np.exp(-np.minimum(factors[group] * hazard, 30))
        start, end = (np.clip(day - self._origin, -1, self._span) + 1 for day in (built, seen))
        for size, chances in zip(self._sizes(point), storm_days):
            chances = np.concatenate([[0], chances, [0]])
            before = np.cumsum(chances) - chances
            hit = before[end] - (before + chances / 2)[start]
            survival *= 1 + hit * np.expm1(-factors * size)[group]
        return survival

    def _drift(self, days: np.ndarray) -> np.ndarray:
        """Slow waves, by which the daily rate changes through the season."""
        place = (days - self._origin) / self._span
        return _DRIFT_SD * np.cos(np.pi * place[:, None] * np.arange(1, _DRIFT_TERMS + 1))

    def _factors(self, point: np.ndarray) -> np.ndarray:
        return np.exp(self.reach_sd * point[_STEADY : _STEADY + self._groups.shape[1]])

    def _sizes(self, point: np.ndarray) -> np.ndarray:
        return _USUAL_STORM * np.exp(_STORM_SD * point[_STEADY + self._groups.shape[1] :])

    def _hazards(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each interval's reach factor, its steady hazard, and a column for each storm's."""
        flags = self._flags
        factor = np.append(self._factors(point), 1)[self._group[flags.reach]]
        steady = _USUAL_RATE * (flags.end - flags.start) * np.exp(self._steady @ point[:_STEADY])
        storms = self._spans[:, self._storms] * self._sizes(point)
        return factor, factor * steady, factor[:, None] * storms

    def _likelihoods(self, hazard: np.ndarray) -> np.ndarray:
        """Each interval's log-likelihood, lost·ln(1 − exp(−H)) − survived·H."""
        flags = self._flags
        lost = flags.flags - flags.survived
        return (lost * np.log(-np.expm1(-hazard)) - flags.survived * hazard) / self._dispersion

    def _slopes(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The slopes of each H by the parameters, and the score and information of each H."""
        _, steady, storms = self._hazards(point)
        hazard, flags = steady + storms.sum(axis=1), self._flags
        by_reach = self.reach_sd * hazard[:, None] * self._groups
        slopes = np.hstack([steady[:, None] * self._steady, by_reach, _STORM_SD * storms])
        odds = np.expm1(np.minimum(hazard, 50))
        score = (flags.flags - flags.survived) / odds - flags.survived
        return slopes, score / self._dispersion, flags.flags / odds / self._dispersion

    def _fit(self, start: np.ndarray) -> Fit:
        def log_likelihood(point: np.ndarray) -> float:
            _, steady, storms = self._hazards(point)
            return self._likelihoods(steady + storms.sum(axis=1)).sum()

        def score_and_information(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            slopes, score, information = self._slopes(point)
            return score @ slopes, slopes.T * information @ slopes

        return fit(Model(log_likelihood, score_and_information), start)

    def _add_storm(self) -> bool:
        """Try one on the day with the highest score statistic, and keep it if the fit gains."""
        before, storms = self.fitted, list(self._storms)
        slopes, score, information = self._slopes(before.mode)
        factor = self._hazards(before.mode)[0]
        shared = (slopes.T * (information * factor)) @ self._spans
        explained = (linalg.solve_triangular(before.root, shared, trans="T") ** 2).sum(axis=0)
        variance = (information * factor**2) @ self._spans - explained + 1 / _USUAL_STORM**2
        gain = np.maximum((score * factor) @ self._spans, 0) ** 2 / variance / 2
        self._storms.append(int(np.argmax(gain + self._day_prior)))
        self.fitted = self._fit(np.append(before.mode, -1.0))
        for storm in range(len(self._storms)):
            self._storms[storm] = int(self._day_chances(storm).argmax())
        self.fitted = self._fit(self.fitted.mode)
        gain = (self.fitted.evidence - before.evidence) / self._pearson(self.fitted.mode)
        prior = self._day_prior[self._storms].sum() - self._day_prior[storms].sum()
        if gain + prior > _STORM_EVIDENCE:
            return True
        self.fitted, self._storms = before, storms
        return False

    def _day_chances(self, storm: int) -> np.ndarray:
        """The posterior probability of each day for one storm, with all else as fitted."""
        factor, steady, storms = self._hazards(self.fitted.mode)
        calm = steady + np.delete(storms, storm, axis=1).sum(axis=1)
        stormy = calm + factor * self._sizes(self.fitted.mode)[storm]
        by_day = (self._likelihoods(stormy) - self._likelihoods(calm)) @ self._spans
        chances = np.exp(by_day + self._day_prior - (by_day + self._day_prior).max())
        return chances / chances.sum()

    def _choose_reach_sd(self) -> None:
        fits = {}
        for self.reach_sd in _REACH_SDS:
            fits[self.reach_sd] = self._fit(self.fitted.mode)
        self.reach_sd, self.fitted = max(fits.items(), key=lambda item: item[1].evidence)

    def _pearson(self, point: np.ndarray) -> float:
        """How much more the losses vary between visits than independent flags would, at least 1."""
        _, steady, storms = self._hazards(point)
        flags, staying = self._flags, np.exp(-steady - storms.sum(axis=1))
        visit = np.cumsum(run_starts(flags.reach, flags.start)) - 1
        errors = np.bincount(visit, flags.survived - flags.flags * staying)
        return max(float(errors @ errors / (flags.flags @ (staying * (1 - staying)))), 1.0)
