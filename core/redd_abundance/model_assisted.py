"""The generalised regression estimator of a total, on plain arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..sample_design.probabilities import is_certain
from ..sample_design.variance import simple_variance
from ..statistics.intervals import half_width, lognormal_interval

FEWEST_NONZERO, FEWEST_FREEDOM = 5, 6
TOO_FEW_UNITS, TOO_FEW_REDDS, NO_RELATION = "too few units", "too few redds", "no relation"
SAME_UNITS = "same units"
_LEAST_RELEVANCE = 0.05
_USUAL_RELEVANCE = 0.7
"""A history that is independent of the sample seldom has less."""
_LEAST_T_SQUARED = 2.0
_LEAST_FREEDOM = 3


class Regression:
    """The slope b of a value y on an auxiliary x, for the estimator Ŷ + b·(X − X̂).

    Ŷ and X̂ are the plain estimates, and X is the known total. Arrays have one value for each
    surveyed unit that was not certain to be drawn, and `stratum` numbers the strata from 0.

    b is the slope of w·y on w·x within strata, weighted by 1 − π, which is the one that minimises
    Hájek's variance. It is multiplied by 1 − (2/t²)², where t is its t statistic, so that a useless
    predictor costs little. It is zero where t is under √2, and `fallback` then says why. A low
    `relevance`, from `relevance_of_history`, scales down the correction and the gain.
    """

    def __init__(
        self,
        y: np.ndarray,
        x: np.ndarray,
        weight: np.ndarray,
        ip: np.ndarray,
        stratum: np.ndarray,
        relevance: float = 1.0,
    ) -> None:
        self._relevance = relevance
        self.weight, self._unseen, self._stratum = weight, 1 - ip, stratum
        self._sizes = np.bincount(stratum)[stratum]
        self._shares = self._unseen / np.bincount(stratum, self._unseen)[stratum]
        self.slope, self.fallback = 0.0, ""
        self._slopes, self._leverage = np.zeros(len(y)), np.zeros(len(y))
        freedom = len(y) - len(np.unique(stratum)) - 1
        if freedom < FEWEST_FREEDOM:
            self.fallback = TOO_FEW_UNITS
        elif np.count_nonzero(y) < FEWEST_NONZERO:
            self.fallback = TOO_FEW_REDDS
        elif relevance < _LEAST_RELEVANCE:
            self.fallback = SAME_UNITS
        else:
            self._fit(y, x, freedom)

    def _fit(self, y: np.ndarray, x: np.ndarray, freedom: int) -> None:
        z, u = self._centred(y), self._centred(x)
        terms = self._unseen * np.array([u * u, u * z, z * z])
        sums, least = terms.sum(axis=1), 1e-9 * ((self.weight * x) ** 2).sum()
        self.slope = float(_shrunken_slope(sums[:, None], freedom, least)[0])
        if not self.slope:
            self.fallback = NO_RELATION
            return
        without = sums[:, None] - terms / np.maximum(1 - self._shares, 1e-12)
        self._slopes = _shrunken_slope(without, freedom - 1, least)
        self._leverage = self._unseen * u / sums[0]

    def _centred(self, values: np.ndarray) -> np.ndarray:
        z = self.weight * values
        return z - np.bincount(self._stratum, self._shares * z)[self._stratum]

    def correction(self, x: np.ndarray, x_totals: np.ndarray) -> float:
        """What is added to the plain estimate, given the known total of x in each stratum.

        It is b·(X − X̂), less the bias that comes of fitting b to the same sample. With b₍ᵢ₎ fitted
        without unit i, that bias is estimated as Σ(1 − πᵢ)(b₍ᵢ₎ − b)(wᵢxᵢ − X/n). For a domain, x
        is zero outside it, so domains add up.
        """
        u = self.weight * x
        excess = u - x_totals[self._stratum] / self._sizes
        bias = (self._unseen * (self._slopes - self.slope) * excess).sum()
        trust = min(self._relevance / _USUAL_RELEVANCE, 1)
        return float(trust * (self.slope * (x_totals.sum() - u.sum()) - bias))

    def discounted(self, variance: float, plain: float) -> float:
        """The variance with only the relevant share of its gain over the `plain` one."""
        return variance + (1 - self._relevance) * max(plain - variance, 0)

    def explained(self, x: np.ndarray) -> np.ndarray:
        """What to take from each y to leave its residual, by the slope fitted without that unit."""
        return self._slopes * self._centred(x) / self.weight

    def variance_ratio(
        self, x: np.ndarray, x_total: float, spread: np.ndarray, spread_total: float
    ) -> float:
        """What the residuals' variance is multiplied by, for the units that this sample missed.

        Counts vary most where most are expected, so a sample that lacks the best reaches has small
        residuals and a large error. With each unit's variance in proportion to its `spread`, which
        is zero outside the domain, this is the variance of the estimator's error for this sample
        over the expected value of the usual formula.
        """
        weight, inside = self.weight, spread > 0
        calibrated = weight * (inside + self._leverage * (x_total - (weight * x).sum()))
        error = spread_total - spread.sum() + ((calibrated - inside) ** 2 * spread).sum()
        expected = (self._unseen * weight**2 * spread).sum()
        return float(error / expected) if expected > 0 else 1.0

    def freedom(self, residual: np.ndarray, most: int) -> int:
        """Satterthwaite's degrees of freedom, 2·(Σr²)²/(n·Var r²), for the weighted residuals r.

        They are few where one or two units make most of the variance.
        """
        squares = self._unseen * self._centred(residual) ** 2
        scatter = len(squares) * squares.var() if len(squares) else 0
        found = 2 * squares.sum() ** 2 / scatter if scatter > 0 else most
        return int(min(max(found, _LEAST_FREEDOM), most))


def _shrunken_slope(sums: np.ndarray, freedom: int, least: float) -> np.ndarray:
    xx, xy, yy = sums
    rises = (xx > least) & (xy > 0)
    slope = np.where(rises, xy, 0) / np.where(rises, xx, 1)
    explained = np.where(rises, slope * xy, 1)
    noise = _LEAST_T_SQUARED * np.maximum(yy - explained, 0) / freedom / explained
    return slope * np.maximum(1 - noise**2, 0)


def spread_of(x: np.ndarray, mean: float) -> np.ndarray:
    """The working model's variance of a count, up to a factor: x plus half the frame's mean."""
    return x + mean / 2


def relevance_of_history(
    x: np.ndarray,
    sampled: np.ndarray,
    units: np.ndarray,
    weight: np.ndarray,
    seasons_surveyed: np.ndarray | None,
) -> float:
    """How well the auxiliary x knows the unsurveyed units, as a share of how well it knows the
    surveyed `units`. Only that share of the gain that the sample shows is real.

    `sampled` marks the part of the frame that those units' weights stand for. A unit that was
    surveyed in k earlier seasons counts as known to the degree k/(k + 1).
    """
    others = sampled.copy()
    others[units] = False
    if others.sum() >= len(units) / 2 and x[units].any() and not x[others].any():
        return 0.0
    if seasons_surveyed is None or not others.any() or not len(units):
        return 1.0
    known = seasons_surveyed / (seasons_surveyed + 1)
    in_sample = np.average(known[units], weights=np.maximum(weight - 1, 1e-9))
    return float(min(known[others].mean() / in_sample, 1)) if in_sample > 0 else 1.0


def assisted_interval(
    estimate: float, se: float, freedom: int, counted: float
) -> tuple[float, float]:
    """`lognormal_interval` above what was counted, but for a lower bound that can reach it.

    The units that were not surveyed may hold nothing, which a lognormal rules out. So the bound's
    height above the count is multiplied by 1 − r⁴, where r is t·se over the estimate for them.

    >>> bool(assisted_interval(103, 2, 20, 100)[0] == 100)
    True
    """
    lower, upper = lognormal_interval(estimate, se, freedom, counted)
    doubt = half_width(se, freedom) / max(estimate - counted, 1e-9)
    return counted + (lower - counted) * (1 - min(doubt, 1) ** 4), upper


class Assisted(NamedTuple):
    estimate: float
    se: float
    lower: float
    upper: float
    plain: float
    plain_se: float
    used: bool
    """Whether the auxiliary was used. If not, the estimate is the plain one."""


def assisted_total(
    value: np.ndarray,
    auxiliary: np.ndarray,
    drawn: np.ndarray,
    ip: np.ndarray,
    stratum: np.ndarray | None = None,
    *,
    seasons_surveyed: np.ndarray | None = None,
) -> Assisted:
    """The model-assisted total of counts from one complete sample, for simulations.

    `auxiliary`, the `stratum` codes and `seasons_surveyed` are for every unit of the frame. `value`
    and `ip` are for the units that `drawn` lists. A value that is a straight line in the auxiliary
    is found exactly:

    >>> x, drawn = np.arange(40.0), np.arange(0, 20, 2)
    >>> found = assisted_total(3 + 2 * x[drawn], x, drawn, np.full(10, 0.25))
    >>> round(found.estimate), round(found.plain)
    (1680, 840)
    """
    stratum = np.zeros(len(auxiliary), np.int64) if stratum is None else stratum
    free, sampled = ~is_certain(ip), np.ones(len(auxiliary), dtype=bool)
    sampled[drawn[~free]] = False
    y, x, chance, group = value[free], auxiliary[drawn[free]], ip[free], stratum[drawn[free]]
    groups = [group == code for code in np.unique(group)]

    def variance(values: np.ndarray) -> float:
        return sum(simple_variance(values[own] / chance[own], chance[own]) for own in groups)

    plain, counted, freedom = float((value / ip).sum()), float(value.sum()), len(y) - len(groups)
    relevance = relevance_of_history(auxiliary, sampled, drawn[free], 1 / chance, seasons_surveyed)
    fit = Regression(y, x, 1 / chance, chance, group, relevance)
    estimate, residual, ratio = plain, y, 1.0
    if fit.slope:
        totals, mean = np.bincount(stratum, auxiliary * sampled), auxiliary[sampled].mean()
        estimate = max(plain + fit.correction(x, totals), counted)
        residual, freedom = y - fit.explained(x), freedom - 1
        spread_total = spread_of(auxiliary[sampled], mean).sum()
        ratio = fit.variance_ratio(x, totals.sum(), spread_of(x, mean), spread_total)
    se = float(np.sqrt(fit.discounted(ratio * variance(residual), variance(y))))
    lower, upper = assisted_interval(estimate, se, fit.freedom(residual, freedom), counted)
    return Assisted(estimate, se, lower, upper, plain, float(np.sqrt(variance(y))), bool(fit.slope))
