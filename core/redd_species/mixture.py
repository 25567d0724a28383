"""The model behind species probabilities.

A redd at a place and day is of species s with probability p_s, a softmax of that species' curve in
time and its surface in space. Crews see a fish on it with probability q_s, and it is otherwise
unknown. A live fish there is of species s in proportion to p_s r_s, since species differ in how
many fish are seen for each redd. All is conditional on where and when crews looked.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax, xlogy

from ..statistics.penalised import Fit, Model, fit

# Prior standard deviations on the logit scale, with days in units of their own SD.
_LEVEL, _TREND, _CURVE, _WIGGLE = 3.0, 4.0, 1.5, 0.3
_SEEN, _SEEN_APART = 2.0, 0.7
_FISH_APART, _FISH_SHIFT = 0.7, 0.3
_WIGGLES = np.linspace(-2.5, 2.5, 8)


class Cells(NamedTuple):
    """Records that share a site and a day, one row a cell. Three have one column a species."""

    site: np.ndarray
    time: np.ndarray
    allowed: np.ndarray
    known: np.ndarray
    fish: np.ndarray
    unknown: np.ndarray

    def where(self, rows: np.ndarray) -> Cells:
        return Cells(*(column[rows] for column in self))


class Mixture:
    """`surface` has one row a site, and its product with its transpose is their covariance."""

    def __init__(self, surface: np.ndarray, species: int) -> None:
        self._surface, self._species = surface, species
        self._width = 3 + len(_WIGGLES) + surface.shape[1]
        self.size = species * (self._width + 3) + 1

    def fit(self, cells: Cells, start: np.ndarray | None = None, tolerance: float = 1e-3) -> Fit:
        """The posterior mode of the project's own model, with normal priors and log-likelihood

            Σ known·ln(pₛqₛ) + Σ unknown·ln Σₛpₛ(1 − qₛ) + Σ fish·ln(pₛrₛ/Σₛpₛrₛ) + Σₛ ln qₛ

        The last sum is over the species that have a known redd.
        """
        x, has_fish = self._columns(cells), cells.fish.any(axis=1)
        redds = np.column_stack([cells.known, cells.unknown])
        fish, has_redds = cells.fish[has_fish], redds.any(axis=1)
        # A total goes as 1 / q, which noise inflates. As in Chapman's estimator, one more known
        # redd of each species takes that out.
        marked = cells.known.any(axis=0)
        by_seen = _SEEN_APART * np.eye(self.size)[self._species * self._width :][: self._species]
        by_seen[:, -1] = _SEEN

        def log_likelihood(point: np.ndarray) -> float:
            p, q, swimming = self._shares(point, cells, x)
            outcomes = np.column_stack([p * q, p @ (1 - q)])
            total = xlogy(redds, outcomes).sum() + xlogy(fish, swimming[has_fish]).sum()
            return total + np.log(q[marked]).sum()

        def score_and_information(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            p, q, swimming = self._shares(point, cells, x)
            parts = (
                (redds[has_redds], *self._of_redds(p[has_redds], q, x[has_redds])),
                (fish, *self._of_fish(swimming[has_fish], x[has_fish], cells.time[has_fish])),
            )
            score = (marked * (1 - q)) @ by_seen
            information = by_seen.T * (marked * q * (1 - q)) @ by_seen
            for counts, chance, slopes in parts:
                slopes = slopes.reshape(-1, self.size)
                score += counts.ravel() @ slopes
                slopes *= np.sqrt(counts.sum(axis=1, keepdims=True) * chance).reshape(-1, 1)
                information += slopes.T @ slopes
            return score, information

        start = np.zeros(self.size) if start is None else start
        return fit(Model(log_likelihood, score_and_information), start, tolerance)

    def seen(self, point: np.ndarray) -> np.ndarray:
        """q: the share of each species' redds on which a fish is seen."""
        own = point[self._species * self._width :][: self._species]
        return expit(_SEEN * point[-1] + _SEEN_APART * own)

    def chances(self, point: np.ndarray, cells: Cells) -> tuple[np.ndarray, ...]:
        """Each species' chance in each cell: of a known redd, an unknown redd and a live fish.

        By Bayes' rule they are proportional to pₛqₛ, pₛ(1 − qₛ) and pₛrₛ.
        """
        p, q, swimming = self._shares(point, cells, self._columns(cells))
        return _scaled(p * q), _scaled(p * (1 - q)), swimming

    def _columns(self, cells: Cells) -> np.ndarray:
        t = np.clip(cells.time, -4, 4)[:, None]
        bumps = np.exp(-(((t - _WIGGLES) / 0.7) ** 2) / 2)
        timing = [_LEVEL + 0 * t, _TREND * t, _CURVE * (t**2 - 1), _WIGGLE * bumps]
        return np.hstack([*timing, self._surface[cells.site]])

    def _shares(self, point: np.ndarray, cells: Cells, x: np.ndarray) -> tuple[np.ndarray, ...]:
        count = self._species
        logit = x @ point[: count * self._width].reshape(count, -1).T
        logit = np.where(cells.allowed, logit, -np.inf)
        more, shift = point[-1 - 2 * count : -1].reshape(2, count)
        of_fish = logit + _FISH_APART * more + _FISH_SHIFT * shift * cells.time[:, None]
        return softmax(logit, axis=1), self.seen(point), softmax(of_fish, axis=1)

    def _of_redds(self, p: np.ndarray, q: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, ...]:
        """The chance of each outcome, known as s or unknown, and the slopes of its logarithm."""
        count, hidden = self._species, _scaled(p * (1 - q))
        belongs = np.concatenate([np.tile(np.eye(count), (len(p), 1, 1)), hidden[:, None]], axis=1)
        slopes = self._by_logit(belongs - p[:, None], x)
        by_seen = belongs * (np.append(np.ones(count), 0)[:, None] - q)
        slopes[:, :, count * self._width :][:, :, :count] = _SEEN_APART * by_seen
        slopes[:, :, -1] = _SEEN * by_seen.sum(axis=2)
        return np.column_stack([p * q, p @ (1 - q)]), slopes

    def _of_fish(self, p: np.ndarray, x: np.ndarray, time: np.ndarray) -> tuple[np.ndarray, ...]:
        count, lean = self._species, np.eye(self._species) - p[:, None]
        slopes = self._by_logit(lean, x)
        slopes[:, :, -1 - 2 * count : -1 - count] = _FISH_APART * lean
        slopes[:, :, -1 - count : -1] = _FISH_SHIFT * lean * time[:, None, None]
        return p, slopes

    def _by_logit(self, lean: np.ndarray, x: np.ndarray) -> np.ndarray:
        slopes = np.zeros((*lean.shape[:2], self.size))
        for species in range(self._species):
            own = slice(species * self._width, (species + 1) * self._width)
            np.multiply(lean[:, :, species, None], x[:, None], out=slopes[:, :, own])
        return slopes


def _scaled(weights: np.ndarray) -> np.ndarray:
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
