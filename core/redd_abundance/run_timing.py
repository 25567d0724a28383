"""When a species builds its redds, from the new redds of each visit."""

from __future__ import annotations

import numpy as np

from ..arrays import run_starts
from ..statistics.penalised import Fit, Model, fit
from .loss import LossModel, SteadyLoss
from .schedule import Schedule

_MOST_REACHES, _MOST_BUMPS = 200, 30
_SLOPE_SD, _CURVE_SD, _BEFORE_SD, _BUMP_SD, _BUMP_DAYS = 8.0, 6.0, 2.0, 0.5, 10


class RunTiming:
    """The share of a run that is built on each day of a schedule. The model is the project's own.

    Its logarithm is a parabola in the date, with smooth departures, and a free level for the redds
    that were there before the season's first visit. Given a reach's total, its new redds are
    multinomial over its visits, in proportion to Σ share × survival over each one's days. So a
    reach tells of timing only over the stretch that it was walked.
    """

    def __init__(self, schedule: Schedule, loss: LossModel | SteadyLoss, found: np.ndarray) -> None:
        """`found` has the species' new redds on each visit."""
        days = np.arange(schedule.days) + 0.5
        place, width = 2 * days / schedule.days - 1, max(_BUMP_DAYS, schedule.days / _MOST_BUMPS)
        centres = np.arange(0, schedule.days + width / 2, width)
        bumps = _BUMP_SD * np.exp(-(((days[:, None] - centres) / width) ** 2))
        before = _BEFORE_SD * (schedule.origin + days < schedule.opening)
        self._basis = np.column_stack([_SLOPE_SD * place, _CURVE_SD * place**2, before, bumps])

        totals = np.bincount(schedule.reach, found, len(schedule.until))
        telling = (totals > 0) & (np.bincount(schedule.reach, minlength=len(totals)) > 1)
        if (telling & schedule.is_scheduled).any():
            telling &= schedule.is_scheduled
        reaches = np.flatnonzero(telling)
        exposure = schedule.exposure(loss, reaches[:: len(reaches) // _MOST_REACHES + 1])
        visits = np.unique(exposure.visit)
        self._seen = schedule.by_visit(exposure, exposure.survival)[visits]
        self._found, self._first = found[visits], run_starts(schedule.reach[visits])
        self._totals = totals[schedule.reach[visits]]

        self.dispersion = 1.0
        """How much more the reaches differ in their timing than chance would make them."""
        size = self._basis.shape[1]
        self._fitted = Fit(np.zeros(size), np.eye(size), 0.0)
        if len(visits):
            self._fitted = self._fit()
            shares = self._shares(self._fitted.mode)
            errors = self._found - self._totals * shares
            chance = self._totals @ (shares * (1 - shares))
            self.dispersion = max(float(errors @ errors / max(chance, 1.0)), 1.0)
            self._fitted = self._fit()
        self.by_day = self._by_day(self._fitted.mode)

    def draws(self, count: int, random: np.random.RandomState) -> np.ndarray:
        """From the posterior, with a row for each day and a column for each draw."""
        return self._by_day(self._fitted.draws(count, random).T)

    def _by_day(self, points: np.ndarray) -> np.ndarray:
        logs = self._basis @ points
        rates = np.exp(np.maximum(logs - logs.max(axis=0), -40))
        return rates / rates.sum(axis=0)

    def _over_reach(self, by_visit: np.ndarray) -> np.ndarray:
        """For each visit, the sum over the visits of its reach."""
        return np.add.reduceat(by_visit, np.flatnonzero(self._first))[np.cumsum(self._first) - 1]

    def _shares(self, point: np.ndarray) -> np.ndarray:
        expected = self._seen @ self._by_day(point)
        return expected / self._over_reach(expected)

    def _fit(self) -> Fit:
        def log_likelihood(point: np.ndarray) -> float:
            return self._found @ np.log(self._shares(point)) / self.dispersion

        def score_and_information(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            by_day, shares = self._by_day(point), self._shares(point)
            slopes = self._seen @ (by_day[:, None] * self._basis) / (self._seen @ by_day)[:, None]
            slopes -= self._over_reach(shares[:, None] * slopes)
            information = slopes.T * (self._totals * shares) @ slopes
            return self._found @ slopes / self.dispersion, information / self.dispersion

        return fit(Model(log_likelihood, score_and_information), self._fitted.mode)
