"""The model behind species probabilities.

A redd at a place and day is of species s with probability p_s, a softmax of that species' curve in
time and its surface in space. Crews see a fish on it with probability q_s, the attendance, which
changes with the date. It is otherwise unknown. A live fish there is of species s in proportion to
p_s r_s, since species differ in how many fish are seen for each redd. All is conditional on where
and when crews looked.
"""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import expit, xlogy

from ..statistics.penalised import Fit, Model, fit

# Prior standard deviations on the logit scale, with days in units of their own SD.
_LEVEL, _TREND, _CURVE, _WIGGLE = 3.0, 8.0, 1.5, 0.3
_SEEN, _FISH_APART, _FISH_SHIFT = 2.0, 1.5, 0.3
_SEEN_WIGGLE, _SEEN_TREND_APART = 0.5, 0.5
"""As multiples of the SD of the trend in attendance that all species share."""
_WIGGLES = np.linspace(-2.5, 2.5, 8)
_TIMING = 3 + len(_WIGGLES)


class Cells(NamedTuple):
    """Records that share a site and a day, one row a cell. Three have one column a species."""

    site: np.ndarray
    time: np.ndarray
    allowed: np.ndarray
    known: np.ndarray
    fish: np.ndarray
    unknown: np.ndarray
    sites: int


class Shares(NamedTuple):
    """One row a cell and one column a species, after any leading axis of parameter draws."""

    redds: np.ndarray
    """p: each species' share of the redds."""
    attendance: np.ndarray
    """q: the chance that a fish is seen on a redd of the species."""
    fish: np.ndarray

    @property
    def known(self) -> np.ndarray:
        """Each species' chance for a redd that had a fish on it, by Bayes' rule."""
        return _scaled(self.redds * self.attendance)

    @property
    def unknown(self) -> np.ndarray:
        """Each species' chance for a redd that had none."""
        return _scaled(self.redds * (1 - self.attendance))


class Prior:
    """Turns parameters that are each N(0, 1) into the model's coefficients.

    `surface` is the symmetric root of the sites' covariance. `change` is the SD of the trend in the
    logit of attendance, for each SD of the dates, and `apart` that of a species' own level.
    """

    def __init__(self, surface: np.ndarray, change: float, apart: float, species: int) -> None:
        self._surface, self._species = surface, species
        timing = [_LEVEL, _TREND, _CURVE, *[_WIGGLE] * len(_WIGGLES)]
        shared = [_SEEN, change, *[change * _SEEN_WIGGLE] * len(_WIGGLES)]
        each = np.repeat([apart, change * _SEEN_TREND_APART, _FISH_APART, _FISH_SHIFT], species)
        self._scales = np.r_[np.tile(np.r_[timing, np.ones(len(surface))], species), shared, each]
        self.size = len(self._scales)

    def apply(self, points: np.ndarray) -> np.ndarray:
        """The coefficients of each row. The map is symmetric, so it carries scores back too."""
        return self._mix_sites(points * self._scales, self._surface)

    def invert(self, coefficients: np.ndarray) -> np.ndarray:
        return self._mix_sites(coefficients / self._scales, np.linalg.inv(self._surface))

    def _mix_sites(self, points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        width = _TIMING + len(matrix)
        for start in range(0, self._species * width, width):
            sites = slice(start + _TIMING, start + width)
            points[..., sites] = points[..., sites] @ matrix
        return points


class Likelihood:
    """The project's own model, whose log-likelihood is

        Σ known·ln(pₛqₛ) + Σ unknown·ln Σₛpₛ(1 − qₛ) + Σ fish·ln(pₛrₛ/Σₛpₛrₛ)

    Coefficients are one vector, or one a row. Each species' terms for p come first, and then those
    for q and r.
    """

    def __init__(self, cells: Cells) -> None:
        self._cells, self._species = cells, cells.allowed.shape[1]
        count, t = self._species, np.clip(cells.time, -4, 4)[:, None]
        bumps = np.exp(-(((t - _WIGGLES) / 0.7) ** 2) / 2)
        self._own = np.hstack([t**0, t, t**2 - 1, bumps, np.eye(cells.sites)[cells.site]])
        self._split, common = count * self._own.shape[1], np.hstack([t**0, t, bumps])
        # Cells by 2 × species by terms: the logits of q, and then the logarithms of r.
        self._shared = np.zeros((len(t), 2 * count, common.shape[1] + 4 * count))
        each = np.concatenate([t[:, None] ** power * np.eye(count) for power in (0, 1)], axis=2)
        self._shared[:, :count, : -4 * count] = common[:, None]
        self._shared[:, :count, -4 * count : -2 * count] = each
        self._shared[:, count:, -2 * count :] = each
        self._flat = self._shared.reshape(-1, self._shared.shape[2])
        self._redds, self._fish = _total(cells.known) + cells.unknown, _total(cells.fish)

    def fit(self, prior: Prior, start: np.ndarray | None, tolerance: float) -> Fit:
        """The posterior mode in the prior's parameters, from the coefficients `start`."""

        def log_likelihood(point: np.ndarray) -> float:
            return float(self._log(self.shares(prior.apply(point))))

        def score_and_information(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            shares = self.shares(prior.apply(point))
            information = _by_parameter(self._information(shares), self._own, self._shared)
            return prior.apply(self._score(shares)), prior.apply(prior.apply(information).T)

        point = np.zeros(prior.size) if start is None else prior.invert(start)
        return fit(Model(log_likelihood, score_and_information), point, tolerance)

    def shares(self, coefficients: np.ndarray) -> Shares:
        count, lead = self._species, coefficients.shape[:-1]
        own = coefficients[..., : self._split].reshape(*lead, count, -1)
        logit = np.where(self._cells.allowed, self._own @ own.swapaxes(-1, -2), -np.inf)
        shared = (coefficients[..., self._split :] @ self._flat.T).reshape(*lead, -1, 2 * count)
        p = _scaled(np.exp(logit - reduce(np.maximum, np.moveaxis(logit, -1, 0))[..., None]))
        return Shares(p, expit(shared[..., :count]), _scaled(p * np.exp(shared[..., count:])))

    def with_score(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log-likelihood and its gradient."""
        shares = self.shares(coefficients)
        return self._log(shares), self._score(shares)

    def _log(self, shares: Shares) -> np.ndarray:
        (p, q, fish), cells = shares, self._cells
        known = _total(xlogy(cells.known, p * q) + xlogy(cells.fish, fish))
        return (known + xlogy(cells.unknown, _total(p * (1 - q)))).sum(axis=-1)

    def _score(self, shares: Shares) -> np.ndarray:
        (p, q, fish), cells, lead = shares, self._cells, shares.redds.shape[:-2]
        hidden = shares.unknown * cells.unknown[:, None]
        of_r = cells.fish - self._fish[:, None] * fish
        of_p = cells.known + hidden - self._redds[:, None] * p + of_r
        shared = np.concatenate([cells.known * (1 - q) - hidden * q, of_r], axis=-1)
        own = (of_p.swapaxes(-1, -2) @ self._own).reshape(*lead, -1)
        return np.concatenate([own, shared.reshape(*lead, -1) @ self._flat], axis=-1)

    def _information(self, shares: Shares) -> np.ndarray:
        """Each cell's Fisher information for the logits of p and q, and for ln r."""
        (p, q, fish), hidden, count = shares, shares.unknown, self._species
        each, own = np.eye(count), np.arange(count)
        of_p, of_q, of_r = (slice(part * count, (part + 1) * count) for part in range(3))
        # A row for each outcome: a redd known as each species, an unknown redd, and each live fish.
        slopes = np.zeros((len(p), 2 * count + 1, 3 * count))
        slopes[:, :count, of_p], slopes[:, own, count + own] = each - p[:, None], 1 - q
        slopes[:, count, of_p], slopes[:, count, of_q] = hidden - p, -hidden * q
        slopes[:, count + 1 :, of_p] = slopes[:, count + 1 :, of_r] = each - fish[:, None]
        redds = self._redds[:, None] * np.column_stack([p * q, _total(p * (1 - q))])
        expected = np.hstack([redds, self._fish[:, None] * fish])
        return slopes.transpose(0, 2, 1) @ (expected[:, :, None] * slopes)


def _by_parameter(information: np.ndarray, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The sum of the cells' information, by the chain rule."""
    count = z.shape[1] // 2
    width, more = x.shape[1], z.shape[2]
    split, flat = count * width, z.reshape(-1, more)
    total = np.empty((split + more, split + more))
    by_shared = information[:, :, count:] @ z
    total[split:, split:] = flat.T @ by_shared[:, count:].reshape(-1, more)
    for s in range(count):
        rows = slice(s * width, (s + 1) * width)
        total[rows, split:] = x.T @ by_shared[:, s]
        total[split:, rows] = total[rows, split:].T
        for t in range(s + 1):
            columns = slice(t * width, (t + 1) * width)
            total[rows, columns] = total[columns, rows] = x.T @ (information[:, s, t, None] * x)
    return total


def _scaled(weights: np.ndarray) -> np.ndarray:
    return weights / np.maximum(_total(weights), 1e-300)[..., None]


def _total(values: np.ndarray) -> np.ndarray:
    """The sum over species. On so short an axis, this is many times faster than `sum`."""
    return np.einsum("...s->...", values)
