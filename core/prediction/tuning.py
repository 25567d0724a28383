"""Choosing the model's smoothing by cross-validation."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..feedback import Feedback
from .model import Counts, Fit, Forecast, Rates, Smoothing, fit_model, run_sizes

_Grids = dict[str, tuple[float, ...]]
_IN_SPACE: _Grids = {
    "network_sd": (0.05, 0.25, 0.45, 0.7, 1.0, 1.4, 2.0),
    "reach_shape": (0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 30.0, 100.0),
    "network_range": (1.5, 4.0, 10.0, 25.0, 60.0),
    "habitat_sd": (0.05, 0.2, 0.5, 1.0),
}
_IN_TIME: _Grids = {
    "dispersion": (1.0, 1.4, 2.0, 3.0, 4.5, 7.0, 11.0, 18.0, 30.0, 60.0, 150.0),
    "season_cv": (0.0, 0.15, 0.3, 0.45, 0.65, 0.9),
    "memory": (0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0),
}
_STEP_COST = 0.75
"""What a squared step from the usual value costs in log score, so that a few counts cannot lead
the search to an extreme."""
_SCORED_SEASONS, _SWEEPS = 8, 2


class LeftOut:
    """Predictions of the counts nearest in time to the target, each made without that count."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        apart = np.abs(counts.years - counts.target)
        self._seasons = np.argsort(apart, kind="stable")[:_SCORED_SEASONS]
        self.reach, self._column = np.nonzero(counts.effort[:, self._seasons])
        self.season = self._seasons[self._column]
        self.redds = counts.redds[self.reach, self.season]
        self.times = np.count_nonzero(counts.effort, axis=1)[self.reach]
        """In how many seasons the count's reach was surveyed."""
        weights = counts.weights(Smoothing().memory)
        self._weight = (weights / weights.max())[self.season]

    def as_new(self, fit: Fit) -> Forecast:
        """As if the reach had never been surveyed."""
        return Forecast.of(self._by_count(fit.as_new), self._run(fit), fit.smoothing)

    def as_known(self, fit: Fit) -> Forecast:
        """With the reach's counts in other seasons."""
        counts, smoothing = self._counts, fit.smoothing
        weights = np.zeros((len(counts.years), len(self._seasons)))
        for column, season in enumerate(self._seasons if len(counts.years) > 1 else ()):
            others = np.arange(len(counts.years)) != season
            without = counts._replace(years=counts.years[others], target=counts.years[season])
            weights[others, column] = without.weights(smoothing.memory) / smoothing.dispersion
        redds = (counts.redds @ weights)[self.reach, self._column]
        runs = (counts.effort @ (weights * fit.runs[:, None]))[self.reach, self._column]
        rates = self._by_count(fit.from_others).given(redds, runs)
        return Forecast.of(rates, self._run(fit), smoothing)

    def score_in_space(self, fit: Fit) -> float:
        """Each reach counts once as a new one, and once more for each season that it repeats."""
        score = (self._weight / self.times) @ self.as_new(fit).log_score(self.redds)
        return float(score) + self.score_in_time(fit)

    def score_in_time(self, fit: Fit) -> float:
        if self.times.max() == 1:
            return 0.0
        weight = self._weight * (1 - 1 / self.times)
        return float(weight @ self.as_known(fit).log_score(self.redds))

    def _by_count(self, rates: Rates) -> Rates:
        return Rates(rates.mean[self.reach], rates.shape[self.reach])

    def _run(self, fit: Fit) -> np.ndarray:
        return fit.runs[self.season] * self._counts.effort[self.reach, self.season]


def tuned_fit(counts: Counts, feedback: Feedback) -> Fit:
    """The fit whose left-out predictions have the best log score.

    How counts vary between seasons can be learnt only from reaches that were surveyed twice. With
    none, the usual values stand.
    """
    left_out = LeftOut(counts)
    fit = fit_model(counts, Smoothing(), run_sizes(counts))
    in_space = {k: v for k, v in _IN_SPACE.items() if k != "habitat_sd" or counts.covariates.size}

    def in_time(smoothing: Smoothing, near: Fit) -> tuple[float, Fit]:
        near = near._replace(smoothing=smoothing)
        return left_out.score_in_time(near), near

    def refitted(smoothing: Smoothing, near: Fit) -> tuple[float, Fit]:
        near = fit_model(counts, smoothing, near.runs, near.mode)
        return left_out.score_in_space(near), near

    for sweep in range(_SWEEPS):
        step = feedback.part(sweep / _SWEEPS, (sweep + 1) / _SWEEPS)
        if left_out.times.max() > 1:
            fit = _climb(_climb(fit, _IN_TIME, in_time), _IN_TIME, in_time)
        fit = _climb(
            fit._replace(runs=run_sizes(counts, fit.from_others)), in_space, refitted, step
        )
    return fit


def _climb(
    fit: Fit,
    grids: _Grids,
    judge: Callable[[Smoothing, Fit], tuple[float, Fit]],
    feedback: Feedback | None = None,
) -> Fit:
    """Move each setting in turn along its grid, for as long as the score improves."""

    def judged(smoothing: Smoothing, near: Fit) -> tuple[float, Fit]:
        score, found = judge(smoothing, near)
        steps = (
            grid.index(getattr(smoothing, name)) - grid.index(getattr(Smoothing(), name))
            for name, grid in grids.items()
        )
        return score - _STEP_COST * sum(step**2 for step in steps), found

    best, fit = judged(fit.smoothing, fit)
    for number, (name, grid) in enumerate(grids.items()):
        if feedback:
            feedback.progress(number / len(grids))
        at = grid.index(getattr(fit.smoothing, name))
        for onward in (grid[at + 1 :], grid[:at][::-1]):
            for value in onward:
                score, found = judged(fit.smoothing._replace(**{name: value}), fit)
                if score <= best:
                    break
                best, fit = score, found
            if getattr(fit.smoothing, name) != grid[at]:
                break
    return fit
