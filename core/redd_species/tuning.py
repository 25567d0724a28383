"""Choosing how far a sighting's say carries, by cross-validation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from ..arrays import distinct_rows
from ..cancel import checkpoint
from ..feedback import Feedback
from .mixture import Cells, Mixture

FOLDS = 5
STRAIGHT, ALONG_STREAM = "in a straight line", "along the stream"
_MOST_SITES, _LEAST_SPACING_M = 48, 200.0
_NUGGET = 0.2
_MARGIN = 2.0
"""The log likelihood by which a setting must beat the last, or the choice would follow noise."""
_FISH_SAY = 0.25
"""In tuning, what a held-out fish counts for beside a held-out redd."""


class Setting(NamedTuple):
    spread: float = 1.5
    """The SD of a species' log odds from place to place."""
    range_m: float = 4000.0
    distance: str = STRAIGHT

    def __str__(self) -> str:
        if not self.spread:
            return "place does not help"
        km = self.range_m / 1000
        return f"place counts with an SD of {self.spread:g}, over {km:g} km {self.distance}"


class Tuned(NamedTuple):
    setting: Setting
    model: Mixture
    start: np.ndarray
    held_out: np.ndarray
    """Each cell's species probabilities for a known redd, by a fit that left out its fold."""


def choose_sites(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Places that cover the points evenly, and each point's nearest. Row order does not matter."""
    places, which = distinct_rows(xy)
    chosen, site = [0], np.zeros(len(places), dtype=np.int64)
    apart = np.hypot(*(places - places[0]).T)
    while len(chosen) < _MOST_SITES and apart.max() > _LEAST_SPACING_M:
        checkpoint()
        chosen.append(int(apart.argmax()))
        new = np.hypot(*(places - places[chosen[-1]]).T)
        site[new < apart], apart = len(chosen) - 1, np.minimum(new, apart)
    return places[chosen], site[which]


def tune(
    cells: Cells, fold: np.ndarray, distances: dict[str, np.ndarray], feedback: Feedback
) -> Tuned:
    """Try one part of the setting at a time, and keep what predicts held-out records better."""
    options: dict[str, list[object]] = {
        "spread": [0.7, 3.0, 0.0],
        "distance": [name for name in distances if name != STRAIGHT],
        "range_m": [1000.0, 15_000.0],
    }
    trials = [(name, value) for name, values in options.items() for value in values]
    score, best = _validate(Setting(), cells, fold, distances, None)
    for number, (name, value) in enumerate(trials):
        feedback.progress((number + 1) / (len(trials) + 1))
        if best.setting.spread:
            setting = best.setting._replace(**{name: value})  # type: ignore[arg-type]
            own, tuned = _validate(setting, cells, fold, distances, best.start)
            score, best = (own, tuned) if own > score + _MARGIN else (score, best)
    return best


def _validate(
    setting: Setting,
    cells: Cells,
    fold: np.ndarray,
    distances: dict[str, np.ndarray],
    start: np.ndarray | None,
) -> tuple[float, Tuned]:
    """The project's own cross-validation score: held-out Σ ln P of redds + 0.25 × that of fish.

    Sites a distance d apart have covariance spread²·(0.8·exp(−d/range) + 0.2·(same site)).
    """
    alike = np.exp(-distances[setting.distance] / setting.range_m)
    sizes, shapes = np.linalg.eigh((1 - _NUGGET) * alike + _NUGGET * np.eye(len(alike)))
    surface = setting.spread * (shapes * np.sqrt(np.maximum(sizes, 0))) @ shapes.T
    model = Mixture(surface, cells.known.shape[1])
    start = model.fit(cells, start, 0.5).mode
    held_out, score = np.zeros(cells.known.shape), 0.0
    for own in (fold == number for number in np.unique(fold)):
        point = model.fit(cells.where(~own), start, 0.05).mode
        held_out[own], _, swimming = model.chances(point, cells.where(own))
        score += xlogy(cells.known[own], held_out[own] + 1e-12).sum()
        score += _FISH_SAY * xlogy(cells.fish[own], swimming + 1e-12).sum()
    return score, Tuned(setting, model, start, held_out)
