"""Each year's estimate as a percentage of earlier ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import glossary as g
from ..tables.outputs import new_table
from .growth import sampling_variance

_Z = stats.norm.ppf(0.975)


class Yearly(NamedTuple):
    """The years of a series that have an estimate, in order. An SE that is not known is NaN."""

    years: np.ndarray
    labels: np.ndarray
    estimates: np.ndarray
    ses: np.ndarray

    @property
    def positive(self) -> np.ndarray:
        """The estimates, with NaN for zero, of which there is no logarithm or percentage."""
        return np.where(self.estimates > 0, self.estimates, np.nan)


def annual_table(series: Yearly, line: np.ndarray | None) -> pd.DataFrame:
    """A row for every year from the first to the last. One with no estimate is empty."""
    years, estimates = series.years, series.estimates
    before = (np.cumsum(estimates) - estimates) / np.maximum(np.arange(len(years)), 1)
    previous = pd.Series(series.positive, years).reindex(years - 1).to_numpy()
    table = new_table(
        {
            g.SEASON: series.labels,
            g.ESTIMATE: estimates,
            g.SE: series.ses,
            g.PCT_PREVIOUS: 100 * estimates / previous,
            g.PCT_EARLIER: 100 * estimates / np.where(before > 0, before, np.nan),
        }
    )
    every = np.arange(years[0], years[-1] + 1)
    table = table.set_index(years).reindex(every).reset_index(drop=True)
    table.insert(0, g.YEAR, every)
    table.insert(4, g.FITTED, np.nan if line is None else np.exp(np.interp(every, years, line)))
    return table


def compared_table(series: Yearly) -> pd.DataFrame:
    """Each year as a percentage P of each earlier one.

    The limits are lognormal, P·exp(±1.96·√(v₁ + v₂)), with each v from `sampling_variance`.
    """
    later, earlier = np.tril_indices(len(series.years), -1)
    percent = 100 * series.estimates[later] / series.positive[earlier]
    variance = sampling_variance(series.positive, series.ses)
    spread = np.sqrt(variance[later] + variance[earlier])
    return new_table(
        {
            g.YEAR: series.years[later],
            g.BASE_YEAR: series.years[earlier],
            g.ESTIMATE: percent,
            g.SE: percent * spread,
            g.LOWER: percent * np.exp(-_Z * spread),
            g.UPPER: percent * np.exp(_Z * spread),
        }
    )
