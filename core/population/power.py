"""What decline a programme can detect, and in how many years."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError
from ..statistics.results import Row, parameter_row
from ..tables.outputs import new_table
from .growth import Precision

ENOUGH = 0.8
FEWEST_YEARS, MOST_YEARS = 4, 100
POWER, DETECTABLE, YEARS_NEEDED = "power_pct", "detectable_pct", "years_needed"
_HORIZONS = (5, 10, 15, 20, 25, 30)
_DECLINES = (10, 20, 30, 40, 50, 60, 70, 80, 90)


class Target(NamedTuple):
    """A `decline` in percent, from the first to the last of so many yearly estimates.

    `year_cv`, in percent, replaces the series' own variation between years.
    """

    decline: float = 50.0
    years: int = 10
    year_cv: float | None = None

    @property
    def slope(self) -> float:
        """The yearly change on the log scale: ln(1 − decline/100)/(years − 1)."""
        return math.log1p(-self.decline / 100) / (self.years - 1)

    def check(self) -> None:
        if not 1 <= self.decline < 100:
            raise UserError(
                f"{label_of('DECLINE')} is {self.decline:g}%. Give a percentage from 1 to below "
                "100, such as 50."
            )
        if not FEWEST_YEARS <= self.years <= MOST_YEARS:
            raise UserError(
                f"{label_of('YEARS')} is {self.years}. Give {FEWEST_YEARS} to {MOST_YEARS}."
            )
        if self.year_cv is not None and not (self.year_cv == 0 or 1 <= self.year_cv <= 1000):
            raise UserError(
                f"{label_of('YEAR_CV')} is {self.year_cv:g}%. Give 0, or a percentage from 1 to "
                "1,000, such as 40."
            )


def power_rows(target: Target, precision: Precision, sigmas: Sequence[float]) -> list[Row]:
    """The three answers. Their confidence limits are those at the two `sigmas`, the limits of σ."""
    best, *ends = (
        _answers(target, precision._replace(sigma=s)) for s in (precision.sigma, *sigmas)
    )
    limits = np.sort(ends, axis=0).T if ends else np.full((3, 2), np.nan)
    rate = -100 * math.expm1(target.slope)
    details = (
        f"to detect a decline of {target.decline:g}% over {target.years} yearly estimates",
        f"the decline over {target.years} yearly estimates that has {ENOUGH:.0%} power",
        f"for {ENOUGH:.0%} power at {rate:.1f}% a year; empty if over {MOST_YEARS}",
    )
    return [
        parameter_row(name, estimate, limits=own, detail=detail)
        for name, estimate, own, detail in zip(
            (POWER, DETECTABLE, YEARS_NEEDED), best, limits, details
        )
    ]


def _answers(target: Target, precision: Precision) -> tuple[float, float, float]:
    """Power, the detectable decline 1 − exp(b(years − 1)), both in percent, and the years needed.

    b is the slope with 80% power. All three come from `Precision.power`.
    """
    horizons = range(FEWEST_YEARS, MOST_YEARS + 1)
    place = bisect_left(_Powers(precision, target.slope), ENOUGH, horizons.start, horizons.stop)
    return (
        100 * precision.power(target.slope, target.years),
        -100 * math.expm1(precision.detectable(target.years, ENOUGH) * (target.years - 1)),
        place if place in horizons else math.inf,
    )


class _Powers:
    """Power by the number of years, worked out only where a search asks."""

    def __init__(self, precision: Precision, slope: float) -> None:
        self._precision, self._slope = precision, slope

    def __len__(self) -> int:
        return MOST_YEARS + 1

    def __getitem__(self, years: int) -> float:
        return self._precision.power(self._slope, years)


def power_table(target: Target, precision: Precision | None) -> pd.DataFrame:
    """Power in percent, for several declines and numbers of years. Empty with no precision."""
    declines, horizons = sorted({*_DECLINES, target.decline}), sorted({*_HORIZONS, target.years})
    decline, years = (grid.ravel() for grid in np.meshgrid(declines, horizons))
    power = [
        math.nan if precision is None else 100 * precision.power(Target(fall, n).slope, n)
        for fall, n in zip(decline.tolist(), years.tolist())
    ]
    return new_table({g.N_YEARS: years, g.DECLINE: decline.astype(float), g.POWER: np.array(power)})
