"""Which days' redds each visit could find, and the stretches of a season that a reach missed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import run_starts, spans
from ..survey.survey import Season
from .loss import LossModel, SteadyLoss

_LONG_GAP, _LATE_START = 2.0, 1.25
"""In usual intervals."""


class Exposure(NamedTuple):
    """One row for each visit and each day since the visit before. Days count from the origin."""

    visit: np.ndarray
    day: np.ndarray
    survival: np.ndarray
    """The chance that a redd of that day lasted until the visit."""
    covered: np.ndarray
    """The share of that day's redds that the visit stands for: 1, except early in a long gap."""


class Schedule:
    """A season's visits beside its usual interval. It needs a reach with two visits.

    The season runs from one usual interval before its first visit to its last round. A reach falls
    short if it started late, had a gap of over two usual intervals, or was due again before the
    last visit elsewhere. Only the table of visits can show that.
    """

    def __init__(self, season: Season) -> None:
        self.reach, self.end = reach, end = season.visit_reaches, season.visit_days
        self.is_scheduled, self.is_first = season.is_scheduled, run_starts(reach)
        first, last = self.is_first, np.roll(self.is_first, -1)
        gaps, listed = np.diff(end, prepend=0), season.is_scheduled[reach]
        telling = listed if (listed & ~first).any() else np.ones(len(reach), dtype=bool)
        self.usual = usual = int(np.median(gaps[telling & ~first]))
        self.opening, closing = end[telling].min(), end[telling].max()
        self.start = end - np.where(first, usual, gaps)
        self.start[first & listed] = np.minimum(self.start[first & listed], self.opening - usual)
        self.origin, self.days = self.start.min(), end.max() - self.start.min()

        is_late = end - self.opening > _LATE_START * usual
        self.after_gap = listed & np.where(first, is_late, gaps > _LONG_GAP * usual)
        self.is_final = last & (closing - end < usual)
        early = last & listed & ~self.is_final
        self.until = np.zeros(len(season.visits), np.int64)
        """The day, from the origin, up to which each reach's redds are to be estimated."""
        self.until[reach[last]] = end[last] - self.origin
        self.until[reach[early]] = np.median(end[self.is_final]) - self.origin
        self.short = np.unique(reach[self.after_gap | early])
        """The reaches that missed part of the season."""

    def exposure(self, loss: LossModel | SteadyLoss, reaches: np.ndarray) -> Exposure:
        """Of the visits to these reaches."""
        visits = np.flatnonzero(np.isin(self.reach, reaches))
        day, visit = spans(self.start[visits], (self.end - self.start)[visits])
        visit, day = visits[visit], day - self.origin
        at_risk, survival, covered = self.at_risk(visit), np.ones(len(day)), np.ones(len(day))
        survival[at_risk] = loss.survival(*self.waits(visit[at_risk], day[at_risk]))
        gap = np.flatnonzero(self.after_gap[visit])
        end = self.end[visit[gap]]
        recent = loss.survival(self.reach[visit[gap]], end - self.usual, end)
        is_recent = self.origin + day[gap] >= end - self.usual
        covered[gap] = np.where(is_recent, 1, np.minimum(survival[gap] / recent, 1))
        return Exposure(visit, day, survival, covered)

    def at_risk(self, visit: np.ndarray) -> np.ndarray:
        """Nothing tells of losses before the season's first round."""
        return (~self.is_first | self.after_gap)[visit]

    def waits(
        self, visit: np.ndarray, day: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The reach, the day from which a redd was at risk, and the day of its visit."""
        built = self.origin + day
        built = np.where(self.is_first[visit], np.maximum(built, self.opening), built)
        return self.reach[visit], built, self.end[visit]

    def by_visit(self, exposure: Exposure, values: np.ndarray) -> sparse.csr_matrix:
        """The values as a matrix with a row for each visit and a column for each day."""
        return sparse.csr_matrix(
            (values, (exposure.visit, exposure.day)), (len(self.end), self.days)
        )

    def by_reach(self, exposure: Exposure, values: np.ndarray) -> sparse.csr_matrix:
        places = self.reach[exposure.visit], exposure.day
        return sparse.csr_matrix((values, places), (len(self.until), self.days))
