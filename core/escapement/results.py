"""An estimate with its limits, and the tables that every escapement tool gives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from .. import glossary as g
from ..cancel import checkpoint
from ..errors import UserError
from ..feedback import Feedback
from ..redd_abundance.uncertainty import skewed_limits
from ..tables.outputs import table_of_rows, whole
from ..tables.values import id_column
from .groups import Key, named

Row = dict[str, Any]
_WHOLE = (g.N, g.VISITS, g.MARKED, g.CAUGHT, g.RECAPTURED, g.REMOVED, g.RETURNED)


class Figure(NamedTuple):
    """An SE of zero is a number taken as exact. One of NaN is an error that cannot be told."""

    estimate: float = math.nan
    se: float = math.nan
    lower: float = math.nan
    upper: float = math.nan

    @classmethod
    def skewed(cls, estimate: float, se: float, freedom: float = 0, floor: float = 0) -> Figure:
        """With lognormal 95% limits above a floor, such as the fish that were handled."""
        if not se > 0:
            return cls(estimate, se, estimate + se, estimate + se)
        limits = skewed_limits(estimate, se, math.ceil(freedom - 1e-9), min(floor, estimate))
        return cls(estimate, se, *map(float, limits))

    @classmethod
    def given(cls, what: str, value: float, se: float | None, most: float = math.inf) -> Figure:
        """A factor that the user typed."""
        if not 0 < value <= most or (se or 0) < 0 or (se or 0) > value:
            bound = f", and at most {most:g}" if math.isfinite(most) else ""
            raise UserError(
                f"{what} is {value:g}, with SE {se or 0:g}. Give a number above zero{bound}, and "
                "an SE that is smaller than it."
            )
        return cls.skewed(value, se or 0.0)

    def times(self, other: Figure) -> Figure:
        """The product of independent figures. Their limits combine on the log scale.

        >>> Figure(100, 10, 80, 125).times(Figure(2, 0, 2, 2)).upper
        250.0
        """
        (a, a_se, a_low, a_high), (b, b_se, b_low, b_high) = self, other
        se = math.hypot(a * b_se, b * a_se)
        if not a * b > 0 or math.isnan(a_low + b_low):
            return Figure(a * b, se, 0 * (a_low + b_low) + 0.0, a_high * b_high)
        down = (math.log(x / low) if low > 0 else math.inf for x, low in ((a, a_low), (b, b_low)))
        up = math.hypot(math.log(a_high / a), math.log(b_high / b))
        limits = (a * b * math.exp(step) for step in (-math.hypot(*down), up))
        return Figure(a * b, se, *(round(limit, 9) for limit in limits))

    def inverse(self) -> Figure:
        value, se, lower, upper = self
        return Figure(1 / value, se / value**2, 1 / upper, 1 / lower if lower else math.inf)

    def plus(self, amount: float) -> Figure:
        return Figure(self.estimate + amount, self.se, self.lower + amount, self.upper + amount)

    def shown(self) -> Figure:
        """With no SE or limits where no error at all is known, since zero would claim too much."""
        return self if self.se > 0 or self.upper > self.estimate else Figure(self.estimate)


class Escapement(NamedTuple):
    totals: pd.DataFrame
    """By species, season and stratum."""
    reaches: pd.DataFrame
    """By species, season and reach. It has no rows where the input has no reaches."""


def freedom_of(variances: Iterable[float], freedoms: Iterable[float]) -> float:
    """Satterthwaite's degrees of freedom for a sum. Zero stands for no end of them."""
    pairs = [(v, df) for v, df in zip(variances, freedoms) if v > 0]
    spread = sum(v**2 / df for v, df in pairs if df > 0)
    return sum(v for v, _ in pairs) ** 2 / spread if spread else 0


def result(
    key: Key, figure: Figure, method: str, quantity: str, omits: Iterable[str], **details: Any
) -> Row:
    """A row of results. `omits` names the errors that its limits leave out."""
    checkpoint()
    values = (value if math.isfinite(value) else math.nan for value in map(float, figure))
    return {
        **{name: key.get(name, "") for name in (g.SPECIES, g.SEASON, g.STRATUM)},
        **({g.REACH_ID: key[g.REACH_ID]} if g.REACH_ID in key else {}),
        **dict(zip(Figure._fields, values)),
        **details,
        g.METHOD: method,
        g.QUANTITY: quantity,
        g.OMITS: "; ".join(dict.fromkeys(filter(None, omits))),
    }


def as_table(rows: Sequence[Row]) -> pd.DataFrame:
    table = table_of_rows(rows)
    for name in set(_WHOLE) & set(table.columns):
        table[name] = whole(table[name])
    if g.REACH_ID in table:
        table[g.REACH_ID] = id_column(table[g.REACH_ID].fillna("").to_numpy(object))
    return table


def report(totals: Sequence[Row], feedback: Feedback) -> None:
    """Each run's total goes to the log, with what its limits leave out."""
    for row in totals:
        if row[g.STRATUM] != g.ALL or math.isnan(row[g.ESTIMATE]):
            continue
        known = not math.isnan(row[g.UPPER])
        limits = f"95% limits {row[g.LOWER]:,.0f} to {row[g.UPPER]:,.0f}" if known else "no limits"
        title = named({name: row[name] for name in (g.SPECIES, g.SEASON)})
        feedback.info(
            f"{title.capitalize()}: {row[g.ESTIMATE]:,.0f} {row[g.QUANTITY] or 'in all'} "
            f"({limits}). Errors left out: {row[g.OMITS] or 'none'}."
        )
