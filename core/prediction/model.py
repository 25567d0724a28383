"""The count model: redds = run size × length × habitat × network effect × reach effect.

A count y in reach i and season t has mean sₜ·λᵢ and variance φ times that. The reach's rate is
λᵢ = lengthᵢ·exp(xᵢβ + uᵢ)·gᵢ, where u is a Gaussian field along the streams and g is a gamma
variable with mean 1. With g integrated out, a reach's weighted sum of counts is negative binomial,
so a fit takes a time in proportion to the reaches, however many seasons there are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from ..cancel import checkpoint
from .network import NetworkField, ReachTree

_STEPS, _TOLERANCE, _LONGEST_STEP = 40, 1e-3, 2.0
_LEVEL_SD, _LENGTH_SD = 3.0, 0.25
_RUN_SD, _RUN_FREEDOM = 0.5, 2
_LARGEST_VARIANCE, _TRUSTED_VARIANCE = 4.0, 1.0
"""Of a log rate. Past the second, a lognormal mean would promise most where least is known."""


class Smoothing(NamedTuple):
    network_sd: float = 0.7
    network_range: float = 4.0
    """In typical reach lengths."""
    reach_shape: float = 2.0
    """The shape of g. The larger it is, the more a reach is like its neighbours."""
    habitat_sd: float = 0.5
    """The prior SD of a covariate's coefficient."""
    dispersion: float = 2.0
    """φ, the variance of a count over its mean."""
    season_cv: float = 0.3
    """How much more a reach's share of the run varies from season to season."""
    memory: float = 0.8
    """A season's weight is this to the power of its distance in years."""


class Counts(NamedTuple):
    """One species' history. Rows are reaches in the tree's order, and columns are seasons."""

    tree: ReachTree
    redds: np.ndarray
    """Zero where not surveyed."""
    effort: np.ndarray
    """The share of the reach that the count is of, which is zero where it was not surveyed."""
    years: np.ndarray
    target: float
    """The year to predict."""
    habitat: np.ndarray
    """Each reach's length of habitat, in any unit."""
    covariates: np.ndarray

    def weights(self, memory: float) -> np.ndarray:
        """A gap between the history and the target does not wear the whole history away."""
        apart = np.abs(self.years - self.target)
        return memory ** (apart - max(apart.min() - 1, 0))


class Rates(NamedTuple):
    """Gamma distributions of reaches' redds in a run of size 1."""

    mean: np.ndarray
    shape: np.ndarray

    def given(self, redds: np.ndarray, runs: np.ndarray) -> Rates:
        """After so many redds were counted in runs that add up to this size."""
        shape = self.shape + redds
        return Rates(shape * self.mean / (self.shape + runs * self.mean), shape)


class Forecast(NamedTuple):
    """Negative binomial distributions of counts."""

    mean: np.ndarray
    variance: np.ndarray

    @classmethod
    def of(
        cls, rates: Rates, run: np.ndarray | float, smoothing: Smoothing, run_cv2: float = 0.0
    ) -> Forecast:
        mean = rates.mean * run
        spread = (1 + 1 / rates.shape) * (1 + smoothing.season_cv**2) * (1 + run_cv2) - 1
        return cls(mean, smoothing.dispersion * mean + spread * mean**2)

    def size_and_chance(self) -> tuple[np.ndarray, np.ndarray]:
        """The n and p of `scipy.stats.nbinom`."""
        mean = np.maximum(self.mean, 1e-9)
        chance = mean / np.maximum(self.variance, mean * (1 + 1e-6))
        return mean * chance / (1 - chance), chance

    def interval(self) -> tuple[np.ndarray, np.ndarray]:
        """The central 95%, in whole redds. It always holds the mean."""
        lower, upper = (stats.nbinom.ppf(q, *self.size_and_chance()) for q in (0.025, 0.975))
        return np.minimum(lower, np.floor(self.mean)), np.maximum(upper, np.ceil(self.mean))

    def log_score(self, redds: np.ndarray) -> np.ndarray:
        """The log probability of counts, but for their own factorials. They need not be whole."""
        n, p = self.size_and_chance()
        ways = special.gammaln(redds + n) - special.gammaln(n)
        return ways + n * np.log(p) + redds * np.log1p(-p)


class Fit(NamedTuple):
    smoothing: Smoothing
    runs: np.ndarray
    from_others: Rates
    """Each reach's rate as judged without any of its own counts, for those counts to update."""
    as_new: Rates
    """The same, as it is predicted for a reach that has none."""
    rates: Rates
    mode: np.ndarray
    """The coefficients and then the field, from which a similar fit can start."""


def run_sizes(counts: Counts, prior: Rates | None = None) -> np.ndarray:
    """Each season's size against the others, allowing for which reaches it was counted in.

    Reach rates and run sizes are updated in turn. A run is drawn towards 1 by the weight of one
    redd, so that a season with none has a size above zero.
    """
    effort, by_reach, by_season = counts.effort, counts.redds.sum(axis=1), counts.redds.sum(axis=0)
    if prior is None:
        density = by_reach.sum() / (counts.habitat @ effort).sum()
        prior = Rates(density * counts.habitat, np.ones(len(by_reach)))
    runs = np.ones(len(by_season))
    for _ in range(200 if len(runs) > 1 else 0):
        before, rates = runs, prior.given(by_reach, effort @ runs).mean
        runs = (by_season + 1) / (rates @ effort + 1)
        if np.abs(runs / before - 1).max() < 1e-4:
            break
    return runs


def fit_model(
    counts: Counts, smoothing: Smoothing, runs: np.ndarray, start: np.ndarray | None = None
) -> Fit:
    """The posterior by Laplace's method, from which each reach's own counts are taken out again.

    If η is a reach's log rate at the mode, v its variance, and d and h the slope and curvature of
    the reach's own log likelihood, the other reaches alone give it the variance w = v/(1 − h·v) and
    the mean η − d·w. That is approximate leave-one-out cross-validation for the price of one fit.
    """
    weights = counts.weights(smoothing.memory) / smoothing.dispersion
    redds, seen = counts.redds @ weights, counts.effort @ (weights * runs)
    base = counts.habitat * (redds.sum() + 1e-3) / (counts.habitat @ seen)
    mode, log_rate, variance = _laplace(counts, smoothing, redds, seen * base, start)
    variance = np.minimum(variance, _LARGEST_VARIANCE)
    mean = base * np.exp(log_rate + np.minimum(variance, _TRUSTED_VARIANCE) / 2)
    shape = 1 / ((1 + 1 / smoothing.reach_shape) * np.exp(variance) - 1)
    others = _matching_total(Rates(mean, shape), redds, seen)
    # One crowded reach can pull that scale far up, which must not carry over to the unsurveyed.
    as_new = Rates(others.mean * min((redds.sum() + 1e-3) / (others.mean @ seen), 1), shape)
    rates = others.given(redds, seen)
    rates = Rates(np.where(seen > 0, rates.mean, as_new.mean), rates.shape)
    return Fit(smoothing, runs, others, as_new, rates, mode)


def _laplace(
    counts: Counts,
    smoothing: Smoothing,
    redds: np.ndarray,
    even: np.ndarray,
    start: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mode, and each reach's mean and variance without its own counts. `even` is the count
    that a constant density would give. The coefficients are solved by their Schur complement."""
    field = NetworkField(counts.tree, smoothing.network_sd, smoothing.network_range)
    length = np.log(np.maximum(counts.habitat, 1e-9) / np.median(counts.habitat[even > 0]))
    x = np.column_stack([np.ones(len(redds)), length.clip(-3, 3), counts.covariates])
    terms, a = x.shape[1], smoothing.reach_shape
    ridge = np.array([_LEVEL_SD, _LENGTH_SD, *[smoothing.habitat_sd] * (terms - 2)]) ** -2.0

    def height(point: np.ndarray) -> float:
        beta, u = point[:terms], point[terms:]
        eta = x @ beta + u
        fit = redds @ eta - (redds + a) @ np.log1p(even * np.exp(eta) / a)
        return float(fit - (ridge @ beta**2 + u @ (field.precision @ u)) / 2)

    mode = np.zeros(terms + len(redds)) if start is None else start
    best = height(mode)
    for number in range(_STEPS):
        checkpoint()
        beta, u = mode[:terms], mode[terms:]
        eta = x @ beta + u
        mean = even * np.exp(eta)
        slope, curve = a * (redds - mean) / (a + mean), a * mean * (a + redds) / (a + mean) ** 2
        hx = curve[:, None] * x
        solved = field.solve(curve, np.column_stack([hx, slope - field.precision @ u]))
        rest = x - solved[:, :-1]
        covariance = np.linalg.inv(hx.T @ rest + np.diag(ridge))
        change = covariance @ (x.T @ slope - ridge * beta - hx.T @ solved[:, -1])
        step = np.concatenate([change, solved[:, -1] - solved[:, :-1] @ change])
        if (size := np.abs(step).max()) < _TOLERANCE or number == _STEPS - 1:
            break
        step *= min(1, _LONGEST_STEP / size)
        while (reached := height(mode + step)) < best and np.abs(step).max() > _TOLERANCE:
            step /= 2
        mode, best = mode + step, reached
    variance = field.variances(curve) + ((rest @ covariance) * rest).sum(axis=1)
    variance /= np.maximum(1 - curve * variance, 1e-3)
    return mode, eta - slope * variance, variance


def _matching_total(rates: Rates, redds: np.ndarray, seen: np.ndarray) -> Rates:
    """Scaled so that the fitted redds add up to those counted, which Laplace's method misses."""
    scale, shape = 1.0, rates.shape
    for _ in range(_STEPS):
        mean = scale * rates.mean * seen
        fitted = (shape + redds) * mean / (shape + mean)
        step = (redds.sum() + 1e-3 - fitted.sum()) / (fitted @ (shape / (shape + mean)))
        scale *= np.exp(min(max(step, -1), 1))
        if abs(step) < 1e-6:
            break
    return Rates(scale * rates.mean, shape)


def forecast(counts: Counts, fit: Fit) -> Forecast:
    """Every reach's count in the target season.

    If that season has no counts, its run is the weighted mean of the others, and as uncertain as
    they vary. With few seasons that variation is drawn towards an SD of 0.5 in the logarithm.
    """
    own = np.flatnonzero(counts.years == counts.target)
    if len(own):
        run, cv2 = fit.runs[own[0]], fit.smoothing.dispersion / (counts.redds[:, own[0]].sum() + 1)
    else:
        logs, seasons = np.log(fit.runs), len(fit.runs)
        squares = ((logs - logs.mean()) ** 2).sum() + _RUN_FREEDOM * _RUN_SD**2
        variance = squares / (seasons - 1 + _RUN_FREEDOM) * (1 + 1 / seasons)
        run = np.average(fit.runs, weights=counts.weights(Smoothing().memory))
        cv2 = np.expm1(min(variance, 1.5))
    return Forecast.of(fit.rates, run, fit.smoothing, cv2)
