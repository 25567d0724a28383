"""GPS fixes and dates that are far from the rest. One would stretch the scale of every distance."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..field_data.redds import Sightings
from ..tables import values
from ..tables.records import Records

_OFF_THE_STREAM_M = 10_000.0
_FAR_M = 100_000.0
_FAR_DAYS = 240


def redd_positions(seen: Sightings) -> np.ndarray:
    """Each redd's first fix that is no stray, or NaN.

    Attached redds tell by their offset. Otherwise a stray is one of very few, far beyond the rest.
    """
    records, xy = seen.records, seen.xy
    if np.isnan(xy).all():
        return seen.positions
    if records.has(g.OFFSET_M):
        stray = values.numbers(records.cells(g.OFFSET_M)) > _OFF_THE_STREAM_M
    else:
        apart = np.hypot(*(xy - np.nanmedian(xy, axis=0)).T)
        stray = apart > max(_FAR_M, 10 * np.nanquantile(apart, 0.9))
        stray &= stray.sum() <= max(2, 0.01 * len(xy))
    if not stray.any():
        return seen.positions
    _report(records, stray, "the other redds")
    row = seen.first_where(~np.isnan(xy[:, 0]) & ~stray)
    return np.where((row >= 0)[:, None], xy[row], np.nan)


def fish_positions(fish: Records, redds: np.ndarray) -> np.ndarray:
    """The fish's positions, with NaN for any that is far outside the extent of the redds."""
    xy = fish.points()
    if np.isnan(redds).all():
        return xy
    low, high = np.nanmin(redds, axis=0), np.nanmax(redds, axis=0)
    outside = np.hypot(*np.maximum(np.maximum(low - xy, xy - high), 0).T)
    stray = outside > _FAR_M
    if stray.any() and (stray | np.isnan(outside)).all():
        raise UserError(
            f"Every fish of {fish} is at least {np.nanmin(outside) / 1000:,.0f} km from the redds. "
            "Check both layers' CRS."
        )
    if stray.any():
        _report(fish, stray, "the redds")
    return np.where(stray[:, None], np.nan, xy)


def usable_days(
    records: Records, rows: np.ndarray, dates: np.ndarray, seasons: np.ndarray
) -> np.ndarray:
    """The dates of these rows as numbers of days, or NaN where there is none.

    A few that lie most of a year from the rest of their season are mistyped, and are NaN too.
    """
    days = np.where(np.isnat(dates), np.nan, dates.astype(np.int64))
    stray = np.zeros(len(days), dtype=bool)
    for _, own in pd.Series(days).dropna().groupby(seasons[~np.isnan(days)]):
        ordered = own.sort_values()
        period = (ordered.diff() > _FAR_DAYS).cumsum().to_numpy()
        apart = period != np.bincount(period).argmax()
        stray[ordered.index[apart]] = apart.sum() <= max(min(2, len(own) / 3), 0.05 * len(own))
    if stray.any():
        records.feedback.warn(
            f"{records} has dates that are far from the rest of their season "
            f"({listed(np.unique(dates[stray]))}, in {records.features(rows[stray])}). They are "
            "not used to predict species. Check their year."
        )
    return np.where(stray, np.nan, days)


def _report(records: Records, stray: np.ndarray, others: str) -> None:
    records.feedback.warn(
        f"{records} has {counted(stray.sum(), 'position')} far from {others} "
        f"({records.features(stray)}). Such a position is not used to predict species. Correct it."
    )
