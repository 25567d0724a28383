"""Beverton-Holt and Ricker curves with lognormal error, by maximum likelihood.

    Beverton-Holt   R = αS / (1 + αS/β) · e^ε
    Ricker          R = αS · exp(−αS / (eβ)) · e^ε

In both, α is the recruits per spawner at low numbers and β is the curve's highest level. With
k = α/β, ln(R/S) = ln α − crowding(kS), so for any k the best ln α is a mean, and the sum of squares
is a parabola in ln α. The search is therefore along k alone, and a region's edge has a closed form.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special, stats

CURVES = BEVERTON_HOLT, RICKER = "Beverton-Holt", "Ricker"
REGION = 3.0
"""The joint 95% region is where the negative log-likelihood is within this of its least."""
Measure = Callable[[Any, Any], Any]
"""A quantity from ln α and ln k."""

_BEYOND = 18.0  # how far ln(kS) is followed beyond the data, to where the curve is straight or flat
_STEP = 0.05
_LEAST_VARIANCE = 1e-12


class Curve:
    """One curve, fitted to positive spawners and recruits.

    By maximum likelihood with lognormal error (Rawding 2004). With SS the least sum of squared log
    residuals, σ² = SS/n and the negative log-likelihood is n(ln(2πσ²) + 1)/2.
    """

    def __init__(self, name: str, spawners: np.ndarray, recruits: np.ndarray) -> None:
        self.name, self.n = name, len(spawners)
        self._log_s, self._log_ratio = np.log(spawners), np.log(recruits / spawners)
        # A Ricker curve that has fallen by e^400 at the fewest spawners fits nothing.
        far = _BEYOND if name == BEVERTON_HOLT else 7.0
        grid = np.arange(-_BEYOND - self._log_s.max(), far - self._log_s.min(), _STEP)
        self._ends = grid[0], grid[-1]
        self.log_k = self._search(grid)
        self._grid = np.unique(np.append(grid, self.log_k))
        self.log_alpha, self._least = map(float, self._given_k(self.log_k))
        self.sigma = math.sqrt(self._least / self.n)
        self.nll = self.n * (math.log(2 * math.pi * self.sigma**2) + 1) / 2
        self._cut = self._least * (1 + stats.t.ppf(0.975, self.n - 2) ** 2 / (self.n - 2))
        inside = self._given_k(np.array(self._ends))[1] <= self._cut
        self.has_capacity, self.has_productivity = (not end for end in inside)
        """Whether the data put an upper limit on β, and on α."""
        if name == RICKER:  # whose peak grows with α, where the other curve flattens at β
            self.has_capacity &= self.has_productivity

    @property
    def aicc(self) -> float:
        """AICc = 2·nll + 2K + 2K(K + 1)/(n − K − 1), with K = 3 parameters: α, β and σ."""
        return 2 * self.nll + 6 + 24 / (self.n - 4)

    @property
    def sigma_limits(self) -> np.ndarray:
        """95% confidence limits of σ: √(SS/χ²), at the quantiles of χ² on n − 2 df."""
        return np.sqrt(self._least / stats.chi2.ppf([0.975, 0.025], self.n - 2))

    @property
    def exact_region(self) -> float:
        """What `REGION` has to be for 95% with n years: −ln(0.05)·n/(n − 2), from F(2, n − 2)."""
        return -math.log(0.05) * self.n / (self.n - 2)

    def predicted(self, spawners: np.ndarray, at: tuple[float, float] | None = None) -> np.ndarray:
        """The median recruits of the best curve, or of one with another α and β."""
        log_alpha, log_k = (self.log_alpha, self.log_k) if at is None else _logs(*at)
        return spawners * np.exp(log_alpha - self._crowding(math.exp(log_k) * spawners))

    def distance(self, alpha: float, beta: float) -> tuple[float, float]:
        """The rise D in negative log-likelihood at this α and β (Rawding 2004), and its P value.

        D = (n/2)·ln(SS/least SS), and P = exp(−D(n − 2)/n), from F(2, n − 2).
        """
        log_alpha, log_k = _logs(alpha, beta)
        best, squares = self._given_k(log_k)
        rise = self.n / 2 * math.log((squares + self.n * (log_alpha - best) ** 2) / self._least)
        return max(rise, 0), min(math.exp(-rise * (self.n - 2) / self.n), 1)

    def region(self, rise: float = REGION) -> tuple[np.ndarray, np.ndarray]:
        """The α and β on the edge of a joint region (Rawding 2004): SS = least SS·exp(2·rise/n)."""
        log_alpha, log_k = self._edge(self._least * math.exp(2 * rise / self.n))
        return alpha(log_alpha, log_k), beta(log_alpha, log_k)

    def estimate(self, measure: Measure) -> tuple[float, float, tuple[float, float]]:
        """A quantity with its delta-method SE and 95% profile likelihood confidence limits.

        The confidence limits are its range over SS ≤ least SS·(1 + t²/(n − 2)), with Student's t on
        n − 2 df.
        """
        values = measure(*self._edge(self._cut))
        best, step = np.array([self.log_alpha, self.log_k]), 1e-5
        slopes = [(measure(*best + d) - measure(*best - d)) / (2 * step) for d in step * np.eye(2)]
        change = self._residuals(self.log_k + step) - self._residuals(self.log_k - step)
        design = np.column_stack([np.ones(self.n), -change / (2 * step)])
        if self.log_k in self._ends:  # the fit has run off, and only its limits mean anything
            slopes = [math.nan] * 2
        se = np.linalg.norm(slopes @ np.linalg.pinv(design)) * math.sqrt(self._least / (self.n - 2))
        return float(measure(*best)), float(se), (float(values.min()), float(values.max()))

    def equilibrium(self, log_alpha: Any, log_k: Any) -> Any:
        """The spawners that just replace themselves; none if α is 1 or less.

        Solving R = S gives (α − 1)/k for Beverton-Holt, and e·ln(α)/k for Ricker.
        """
        log_alpha = np.maximum(log_alpha, 0)
        return (math.e * log_alpha if self.name == RICKER else np.expm1(log_alpha)) / np.exp(log_k)

    def best_spawners(self, log_alpha: Any, log_k: Any) -> Any:
        """The spawners for maximum sustained yield, where dR/dS = 1.

        They are (√α − 1)/k for Beverton-Holt, and e(1 − W(e/α))/k for Ricker, with Lambert's W.
        """
        log_alpha = np.maximum(log_alpha, 0)
        if self.name == BEVERTON_HOLT:
            return np.expm1(log_alpha / 2) / np.exp(log_k)
        share = 1 - special.lambertw(np.exp(1 - log_alpha)).real
        return math.e * np.where(log_alpha > 0, share, 0) / np.exp(log_k)

    def _crowding(self, ks: np.ndarray) -> np.ndarray:
        return ks / math.e if self.name == RICKER else np.log1p(ks)

    def _residuals(self, log_k: Any) -> np.ndarray:
        """About ln α = 0."""
        return self._log_ratio + self._crowding(np.exp(np.add.outer(log_k, self._log_s)))

    def _given_k(self, log_k: Any) -> tuple[Any, Any]:
        """The best ln α, and the sum of squares there."""
        residuals = self._residuals(log_k)
        return residuals.mean(axis=-1), self.n * np.maximum(residuals.var(axis=-1), _LEAST_VARIANCE)

    def _search(self, grid: np.ndarray) -> float:
        """Start from every dip of the grid. An end wins a tie: there the fit has run off."""
        squares = self._given_k(grid)[1]
        dips = np.flatnonzero((squares[1:-1] < squares[:-2]) & (squares[1:-1] <= squares[2:])) + 1
        found = [(squares[end] * (1 - 1e-9), grid[end]) for end in (0, -1)]
        for dip in dips:
            climb = optimize.minimize_scalar(
                lambda log_k: self._given_k(log_k)[1],
                bounds=(grid[dip - 1], grid[dip + 1]),
                method="bounded",
                options={"xatol": 1e-9},
            )
            found.append((climb.fun, climb.x))
        return float(min(found)[1])

    def _edge(self, cut: float) -> tuple[np.ndarray, np.ndarray]:
        """ln α and ln k round the region whose sums of squares are within the cut."""
        grid = self._grid
        inside = np.flatnonzero(self._given_k(grid)[1] <= cut)
        low, high = (
            optimize.brentq(lambda log_k: self._given_k(log_k)[1] - cut, grid[last], grid[beyond])
            if 0 <= beyond < len(grid)
            else grid[last]
            for last, beyond in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1))
        )
        log_k = low + (high - low) * (1 - np.cos(np.linspace(0, math.pi, 1000))) / 2
        centre, squares = self._given_k(log_k)
        keep = squares <= cut * (1 + 1e-9)
        log_k, centre = log_k[keep], centre[keep]
        half = np.sqrt(np.maximum(cut - squares[keep], 0) / self.n)
        return np.append(centre - half, (centre + half)[::-1]), np.append(log_k, log_k[::-1])


def alpha(log_alpha: Any, log_k: Any) -> Any:
    return np.exp(np.minimum(log_alpha, 600))


def beta(log_alpha: Any, log_k: Any) -> Any:
    return np.exp(np.minimum(log_alpha - log_k, 600))


def _logs(alpha: float, beta: float) -> tuple[float, float]:
    return math.log(alpha), math.log(alpha / beta)
