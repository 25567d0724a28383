"""The chance that a redd was still there to be found when the crew came."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import run_starts
from ..survey.survey import Season
from .loss import LossModel, LossRates
from .run_timing import RunTiming
from .schedule import Schedule

_LEAST_CHANCE = 0.05


class DetectionProbability:
    """c = Σ b·s / Σ b·w over the days since the visit before. The formula is the project's own.

    b is the species' rate of building, s the chance of lasting until the visit, and w the share of
    the day's redds that the visit covers. An undated redd, or one of the first round, has c = 1.
    """

    def __init__(
        self, season: Season, schedule: Schedule, loss: LossModel, timings: Sequence[RunTiming]
    ) -> None:
        exposure = schedule.exposure(loss, season.redds.reach)
        use = schedule.at_risk(exposure.visit) & np.isin(exposure.visit, season.redds.visit)
        visit, day, _, covered = (column[use] for column in exposure)
        self._loss, self._waits = loss, schedule.waits(visit, day)
        self._starts = np.flatnonzero(run_starts(visit))
        self._building = np.column_stack([timing.by_day for timing in timings])[day]
        self._covered = self._by_visit(covered)
        row = np.full(len(schedule.end) + 1, len(self._starts))
        row[visit[self._starts]] = np.arange(len(self._starts))
        self._row = row[season.redds.visit]

    def chances(self, rates: LossRates) -> np.ndarray:
        """A row for each redd and a column for each species."""
        by_visit = self._by_visit(self._loss.survival(*self._waits, rates=rates)) / self._covered
        by_visit = np.vstack([by_visit, np.ones(by_visit.shape[1])])
        return np.clip(by_visit, _LEAST_CHANCE, 1)[self._row]

    def _by_visit(self, by_day: np.ndarray) -> np.ndarray:
        return np.add.reduceat(self._building * by_day[:, None], self._starts)
