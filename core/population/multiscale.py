"""The multi-scale occupancy model of Nichols et al. (2008), by maximum likelihood.

A reach is occupied with chance ψ, a pool of an occupied reach with chance θ, and a pass of an
occupied pool sees the species with chance p. For a reach whose pool j had kⱼ passes, yⱼ with fish:

    L = ψ Πⱼ [θ p^yⱼ (1 − p)^(kⱼ − yⱼ) + (1 − θ)(yⱼ = 0)] + (1 − ψ)(no pass saw any)
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from .. import glossary as g

NAMES = (g.PSI, g.THETA, g.P_PASS, g.PAO)
_PSI, _THETA, _P, _PAO = range(4)
_Z = stats.norm.ppf(0.975)
_EDGE = 1e-9
_ON_BOUNDARY = 1e-5
_STARTS = ((0.5, 0.5, 0.7), (0.9, 0.1, 0.7), (0.3, 0.9, 0.2))


class Histories:
    """What the likelihood needs of the pools. `reach` numbers each pool's reach from 0."""

    def __init__(self, reach: np.ndarray, passes: np.ndarray, hits: np.ndarray) -> None:
        self.passes, kind = np.unique(passes, return_inverse=True)
        self.pools = np.zeros((reach.max() + 1, len(self.passes)))
        """By reach and number of passes."""
        np.add.at(self.pools, (reach, kind), 1)
        self.held = np.bincount(reach, hits > 0)
        self.seen = self.held > 0
        self._hits, self._misses = hits.sum(), (passes - hits)[hits > 0].sum()
        self._blank = np.bincount(kind, (hits == 0) & self.seen[reach])
        self._unseen = self.pools[~self.seen]
        self._reaches, self._held = self.seen.sum(), self.held.sum()

    def nll(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        """−Σ ln L at ψ, θ and p, and its gradient, with L as above (Nichols et al. 2008)."""
        psi, theta, p = np.clip(values, _EDGE, 1 - _EDGE)
        found = 1 - (1 - p) ** self.passes
        blank = np.maximum(1 - theta * found, _EDGE)
        missed = np.exp(self._unseen @ np.log(blank))
        unseen = 1 - psi + psi * missed
        # The blank pools of occupied reaches: those known, and those expected among the unseen.
        blanks = (self._blank + (psi * missed / unseen) @ self._unseen) / blank
        total = (
            self._reaches * math.log(psi)
            + self._held * math.log(theta)
            + self._hits * math.log(p)
            + self._misses * math.log1p(-p)
            + self._blank @ np.log(blank)
            + np.log(unseen).sum()
        )
        slopes = (
            self._reaches / psi + ((missed - 1) / unseen).sum(),
            self._held / theta - blanks @ found,
            self._hits / p
            - self._misses / (1 - p)
            - theta * blanks @ (self.passes * (1 - p) ** (self.passes - 1)),
        )
        return -total, -np.array(slopes)

    def chances(self, psi: float, theta: float, p: float) -> np.ndarray:
        """Each reach's chance of being occupied, given what was seen there.

        By Bayes' rule it is ψm/(ψm + 1 − ψ) where none was seen, with m = Πⱼ[1 − θ + θ(1 − p)^kⱼ].
        """
        missed = psi * self._missed(theta, p)
        chance = missed / (missed + 1 - psi) if psi < 1 else 1.0
        return np.where(self.seen, 1.0, chance)

    def dispersion(self, theta: float, p: float) -> tuple[float, float]:
        """The dispersion X²/(n − 1) of the n reaches with fish under one θ, and its P value.

        X² = Σ(observed − mean)²/variance is referred to χ² on n − 1 df.

        This is Pearson's statistic for their pools with fish, given that each has at least one.
        """
        share, pools = theta * (1 - (1 - p) ** self.passes), self.pools[self.seen]
        some, plain = 1 - self._missed(theta, p)[self.seen], pools @ share
        mean = plain / some
        variance = (pools @ (share * (1 - share)) + plain**2) / some - mean**2
        use = variance > 1e-6
        if use.sum() < 3:
            return math.nan, math.nan
        pearson = np.sum((self.held[self.seen] - mean)[use] ** 2 / variance[use])
        return pearson / (use.sum() - 1), stats.chi2.sf(pearson, use.sum() - 1)

    def _missed(self, theta: float, p: float) -> np.ndarray:
        return np.prod((1 - theta * (1 - (1 - p) ** self.passes)) ** self.pools, axis=1)


class Fit(NamedTuple):
    """Each array has ψ, θ, p and their PAO = ψθ."""

    estimate: np.ndarray
    se: np.ndarray
    limits: np.ndarray
    nll: float


def fit(histories: Histories, p: float | None = None, psi: float | None = None) -> Fit:
    """Maximum likelihood estimates (Nichols et al. 2008), with 95% profile likelihood confidence
    limits.

    The confidence limits are where 2(nll − least nll) = 1.96². What is given is held, and has no SE
    or limits.

    An estimate of 1 has confidence limits but no SE, and the others' SEs take it as known.
    """
    held = {place: value for place, value in ((_PSI, psi), (_P, p)) if value is not None}
    least, best = best_fit(histories, held)
    estimate = np.append(best, best[_PSI] * best[_THETA])
    limits = np.full((4, 2), np.nan)
    for place in set(range(4)) - set(held):
        own = _THETA if place == _PAO and psi == 1 else place

        def excess(value: float, own: int = own) -> float:
            rise = _climb(histories, {**held, own: value}, best)[0] - least
            return math.sqrt(2 * max(rise, 0)) - _Z

        limits[place] = [_limit(excess, estimate[place], end) for end in (0, 1)]
    return Fit(estimate, _errors(histories, best, held), limits, least)


def best_fit(histories: Histories, held: Mapping[int, float]) -> tuple[float, np.ndarray]:
    climbs = (_climb(histories, held, np.array(start)) for start in _STARTS)
    least, best = min(climbs, key=lambda climb: climb[0])
    return least, np.where(best > 1 - _ON_BOUNDARY, 1.0, best)


def _climb(
    histories: Histories, held: Mapping[int, float], start: np.ndarray
) -> tuple[float, np.ndarray]:
    """The best ψ, θ and p, with some of them or the PAO held.

    Each free one is the squared sine of an angle, which makes 1 an ordinary point to reach.
    """
    pao = held.get(_PAO)
    free = [i for i in range(3) if i not in held and (pao is None or i != _THETA)]
    floor = np.array([pao if pao is not None and i == _PSI else 0.0 for i in free])
    values = np.array([held.get(i, start[i]) for i in range(3)], dtype=float)

    def objective(angles: np.ndarray) -> tuple[float, np.ndarray]:
        values[free] = floor + (1 - floor) * np.sin(angles) ** 2
        if pao is not None:
            values[_THETA] = pao / values[_PSI]
        nll, slopes = histories.nll(values)
        if pao is not None:
            slopes[_PSI] -= slopes[_THETA] * values[_THETA] / values[_PSI]
        return nll, slopes[free] * (1 - floor) * np.sin(2 * angles)

    angles = np.arcsin(np.sqrt(np.clip((start[free] - floor) / (1 - floor), 0.01, 0.99)))
    if free:
        options = {"ftol": 1e-14, "gtol": 1e-7}
        angles = optimize.minimize(
            objective, angles, jac=True, method="L-BFGS-B", options=options
        ).x
    return objective(angles)[0], values


def _limit(excess: Callable[[float], float], estimate: float, end: int) -> float:
    """Where the profile first crosses its cut, going from the estimate towards 0 or 1."""
    inner = estimate
    for share in (0.1, 0.3, 0.6, 0.9, 1 - 1e-6) if estimate != end else ():
        outer = estimate + share * (end - estimate)
        if excess(outer) > 0:
            return optimize.brentq(
                lambda value: -_Z if value == estimate else excess(value), inner, outer, xtol=1e-6
            )
        inner = outer
    return float(end)


def _errors(histories: Histories, best: np.ndarray, held: Mapping[int, float]) -> np.ndarray:
    """SE = √(gᵀI⁻¹g), with I the observed information and g the gradient (delta method)."""
    free = [i for i in range(3) if i not in held and best[i] < 1]
    steps = np.diag(1e-4 * np.minimum(best, 1 - best))
    information = np.array(
        [
            (histories.nll(best + steps[i])[1] - histories.nll(best - steps[i])[1])[free]
            / (2 * steps[i, i])
            for i in free
        ]
    )
    if not free or np.linalg.eigvalsh(information).min() < 1e-6:
        return np.full(4, np.nan)
    slopes = np.vstack([np.eye(3), [best[_THETA], best[_PSI], 0]])[:, free]
    variances = np.sum(slopes @ np.linalg.inv(information) * slopes, axis=1)
    return np.sqrt(np.where(variances > 0, variances, np.nan))
