"""How well the model predicts counts that it was not fitted to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from ..feedback import Feedback
from .model import Counts, Fit, Forecast, fit_model, run_sizes
from .tuning import LeftOut

WHOLE_REACHES, ONE_SEASON = "whole reaches", "one season of a reach"
_FOLDS = 10


class Accuracy(NamedTuple):
    held_out: str
    counts: int
    error: float
    """Root mean square, in redds."""
    even_error: float
    """That of the season's mean density in the other reaches."""
    inside: float
    """The share of counts inside their 95% prediction interval."""


def held_out_accuracy(counts: Counts, fit: Fit, feedback: Feedback) -> list[Accuracy]:
    """Ten-fold cross-validation by reach, with the smoothing held at that of the fit.

    A held-out reach is predicted as if it had never been surveyed. If it was surveyed in several
    seasons, each of its counts is also predicted with the help of the others.
    """
    left_out, surveyed = LeftOut(counts), np.flatnonzero(counts.effort.any(axis=1))
    fold = np.full(len(counts.redds), -1)
    fold[surveyed] = np.random.RandomState(0).permutation(len(surveyed)) % _FOLDS
    found = np.full((5, len(left_out.redds)), np.nan)
    for number in range(min(_FOLDS, len(surveyed))):
        feedback.progress(number / _FOLDS)
        kept = (fold != number)[:, None]
        rest = counts._replace(redds=counts.redds * kept, effort=counts.effort * kept)
        if not rest.redds.any():
            continue
        own = fit_model(rest, fit.smoothing, run_sizes(rest, fit.from_others), fit.mode)
        walked = rest.habitat @ rest.effort
        rows = (fold[left_out.reach] == number) & (walked[left_out.season] > 0)
        reach, season = left_out.reach[rows], left_out.season[rows]
        found[:4, rows] = np.array([*left_out.as_new(own), *left_out.as_known(own)])[:, rows]
        metres = counts.habitat[reach] * counts.effort[reach, season]
        found[4, rows] = metres * rest.redds.sum(axis=0)[season] / walked[season]
    tested, redds = ~np.isnan(found[4]), left_out.redds
    tests = (
        (WHOLE_REACHES, tested, found[:2]),
        (ONE_SEASON, tested & (left_out.times > 1), found[2:4]),
    )
    return [
        _accuracy(name, redds[rows], Forecast(*moments[:, rows]), found[4, rows])
        for name, rows, moments in tests
        if rows.any()
    ]


def _accuracy(name: str, redds: np.ndarray, forecast: Forecast, even: np.ndarray) -> Accuracy:
    n, p = forecast.size_and_chance()
    at_most = special.betainc(n, np.floor(redds) + 1, p)
    below = np.where(redds > 0, special.betainc(n, np.maximum(np.ceil(redds), 1), p), 0)
    error, even_error = (float(np.sqrt(((x - redds) ** 2).mean())) for x in (forecast.mean, even))
    inside = float(((at_most >= 0.025) & ((below < 0.975) | (redds <= 1))).mean())
    return Accuracy(name, len(redds), error, even_error, inside)
