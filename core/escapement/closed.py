"""Estimators for a population that no fish enters or leaves."""

from __future__ import annotations

import numpy as np

from ..statistics.estimate import Estimate
from ..statistics.intervals import exact_rates, exact_shares

LIMITS = RICKER, LESTELLE, BINOMIAL = "ricker", "lestelle", "binomial"


def petersen(marked: float, caught: float, recaptured: float, limits: str = RICKER) -> Estimate:
    """Adjusted Petersen estimate (Ricker 1975), from M marked, C caught and R recaptured.

    N = (M + 1)(C + 1)/(R + 1), and Var = N²(C − R)/((C + 1)(R + 2)).

    >>> round(petersen(72, 226, 10).estimate)
    1506
    """
    product = (marked + 1) * (caught + 1)
    cv = np.sqrt((caught - recaptured) / ((caught + 1) * (recaptured + 2)))
    return _figure(product, caught, recaptured, cv, limits)


def schnabel(at_large: np.ndarray, caught: np.ndarray, recaptured: float, limits: str) -> Estimate:
    """Adjusted Schnabel estimate (Ricker 1975): N = Σ(Cₜ·Mₜ)/(R + 1).

    Cₜ is the catch and Mₜ the marks at large on visit t. R is Poisson, so SE = N/√(R + 1).
    """
    chances = caught[at_large > 0].sum()
    return _figure(at_large @ caught, chances, recaptured, (recaptured + 1) ** -0.5, limits)


def _figure(product: float, caught: float, recaptured: float, cv: float, limits: str) -> Estimate:
    """N = product/(R + 1), with R's Poisson or binomial confidence limits in place of R (Ricker
    1975).

    The confidence limits of Lestelle and Weller (2002) omit the + 1. With R = 0 there is only a
    lower limit.
    """
    if not caught:
        return Estimate()
    if limits == BINOMIAL:
        few, many = (caught * share for share in exact_shares(recaptured, np.array(caught))[2:])
    else:
        few, many = exact_rates(np.array(recaptured), np.array(1))[2:]
    one = limits != LESTELLE
    if not recaptured:
        return Estimate(lower=float(product / (many + one)))
    estimate = float(product / (recaptured + 1))
    limit = (float(product / (count + one)) for count in (many, few))
    return Estimate(estimate, estimate * cv, *limit)


def darroch(
    marked: np.ndarray, caught: np.ndarray, recaptured: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The fish in each recovery stratum and their covariance, by Darroch's estimator.

    Rᵢⱼ fish were tagged in stratum i and recaptured in j. With M marked and C caught, w = R⁻¹M and
    Nⱼ = Cⱼwⱼ. With u the unmarked catch and A = diag(u)R⁻¹,
    Cov = A diag(Rw² − M) Aᵀ + diag(uw(w − 1)). None unless R is invertible and every capture
    probability 1/w is between 0 and 1.
    """
    if recaptured.shape[0] != recaptured.shape[1] or np.linalg.cond(recaptured) > 1e8:
        return None
    each = np.linalg.solve(recaptured, marked)
    if (each < 1 - 1e-9).any():
        return None
    unmarked = caught - recaptured.sum(axis=0)
    effects = unmarked[:, None] * np.linalg.inv(recaptured)
    spread = np.maximum(recaptured @ each**2 - marked, 0)
    return caught * each, effects * spread @ effects.T + np.diag(unmarked * each * (each - 1))
