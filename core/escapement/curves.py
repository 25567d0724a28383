"""The area under one reach's counts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..statistics.glm import fit_quasi_poisson

TAIL_DAYS = 7.0


def with_tails(
    days: np.ndarray, counts: np.ndarray, tail: float = TAIL_DAYS
) -> tuple[np.ndarray, np.ndarray]:
    """With a zero `tail` days before a first count, and after a last one, that is not zero."""
    keep = np.r_[counts[0] > 0, np.ones(len(days), bool), counts[-1] > 0]
    return np.r_[days[0] - tail, days, days[-1] + tail][keep], np.r_[0, counts, 0][keep]


def trapezoid(days: np.ndarray, counts: np.ndarray, tail: float = TAIL_DAYS) -> float:
    """Fish-days = Σ (tᵢ − tᵢ₋₁)(cᵢ + cᵢ₋₁)/2, for counts c on days t.

    This is equation 11 of Lestelle and Weller (2002).

    >>> trapezoid(np.array([0, 10]), np.array([2, 4]))
    51.0
    """
    days, counts = with_tails(days, counts, tail)
    return float(np.diff(days) @ (counts[1:] + counts[:-1]) / 2)


class GaussianCurve(NamedTuple):
    """A normal curve through the counts."""

    area: float
    se: float
    freedom: int
    middle: float
    sd: float

    def height(self, days: np.ndarray) -> np.ndarray:
        z = (days - self.middle) / self.sd
        return self.area / self.sd / np.sqrt(2 * np.pi) * np.exp(-(z**2) / 2)


def gaussian(
    days: np.ndarray, counts: np.ndarray, seen: np.ndarray | float = 1.0
) -> GaussianCurve | None:
    """The Gaussian AUC of Millar, McKechnie and Jordan (2012), or None where there is no hump.

    log(count) = a + bt + ct² is fitted by quasi-Poisson regression, with the share of fish `seen`
    on each visit as an offset. The area is √(−π/c) · exp(a − b²/4c), and its SE is by the delta
    method. A hump needs four visits, three of them with fish, and its top between the ends.
    """
    if len(days) < 4 or (counts > 0).sum() < 3:
        return None
    centre, scale = np.average(days, weights=counts), np.ptp(days) / 4
    x = np.vander((days - centre) / scale, 3, increasing=True)
    fit = fit_quasi_poisson(x, counts, start=np.array([0.0, 0.0, -0.5]), exposure=seen)
    a, b, c = fit.coefficients
    if not fit.converged or c > -1e-6 or not x[0, 1] <= -b / (2 * c) <= x[-1, 1]:
        return None
    area = scale * np.sqrt(-np.pi / c) * np.exp(a - b**2 / (4 * c))
    gradient = area * np.array([1, -b / (2 * c), b**2 / (4 * c**2) - 1 / (2 * c)])
    se, freedom = fit.standard_error(gradient, fit.dispersion(counts)), len(days) - 3
    if not se < area:  # so flat that its tails could hold anything
        return None
    return GaussianCurve(area, se, freedom, centre - scale * b / (2 * c), scale / np.sqrt(-2 * c))
