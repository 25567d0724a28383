"""Where a stream first becomes too steep."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import run_starts
from ..errors import UserError
from ..feedback import Feedback
from .network.direction import Elevation
from .streams import Streams

Profile = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""The height at a measure up each given stream. Only differences along one stream matter."""

_STEPS = 8
_AT_ONCE = 500_000


class Feet(NamedTuple):
    stream: np.ndarray
    measure: np.ndarray
    missing: float
    """The share of the places at which there was no height."""


def too_steep(
    streams: Streams, profile: Profile, limit: float, distance: float, marks: bool = False
) -> Feet:
    """The stream and measure of the foot of each stream's first climb that exceeds the limit.

    A climb is the rise over `distance` along the stream, or over what is left of it, divided by
    `distance`. Its foot is its first steep step. Heights are taken at even steps, and with `marks`
    also at the lower end of every line.
    """
    step, lengths = distance / _STEPS, streams.lines.lengths
    batch, found, missing, places = np.cumsum(lengths / step) // _AT_ONCE, [], 0, 0
    for own in (batch == number for number in np.unique(batch)):
        stream, measure = streams.lines.stations(np.flatnonzero(own), step)
        if marks:
            stream = np.append(stream, streams.stream[own[streams.stream]])
            measure = np.append(measure, streams.start[own[streams.stream]])
        place, once = np.unique(np.round(streams.on_axis(stream, measure), 3), return_index=True)
        stream, measure = stream[once], measure[once]
        heights = profile(stream, measure)
        missing, places = missing + np.isnan(heights).sum(), places + len(heights)
        ahead = streams.on_axis(stream, np.minimum(measure + distance, lengths[stream]))
        climbs = np.interp(ahead, place, heights) - heights > limit * distance * (1 + 1e-4)
        steep = np.append(np.diff(heights) > limit * np.diff(place), False)
        feet = np.flatnonzero(climbs & steep)
        feet = feet[run_starts(stream[feet])]
        found.append((stream[feet], measure[feet]))
    stream, measure = map(np.concatenate, zip(*found))
    return Feet(stream, measure, missing / places)


def report_missing(missing: float, feedback: Feedback) -> None:
    """Only a DEM can lack heights."""
    if missing == 1:
        raise UserError("The DEM has no heights under the streams. Check its extent and CRS.")
    if missing > 0.001:
        feedback.warn(
            f"The DEM misses {missing:.1%} of the streams. The maximum gradient is not applied "
            "there."
        )


def dem_profile(streams: Streams, elevation: Elevation) -> Profile:
    """Each height is lowered to the least upstream of it, which takes out road fills and the banks
    that a misplaced line runs over. The places must come in order up each stream."""

    def profile(stream: np.ndarray, measure: np.ndarray) -> np.ndarray:
        heights = elevation(streams.lines.point_at(stream, measure))
        return pd.Series(heights[::-1]).groupby(stream[::-1]).cummin().to_numpy()[::-1]

    return profile


def slope_profile(streams: Streams, slope: np.ndarray) -> Profile:
    """Heights summed from the slope of each of the tree's edges. One with none is level."""
    slope = np.clip(np.nan_to_num(slope), 0, None)
    rise = slope[streams.edge] * (streams.end - streams.start)
    foot = np.zeros(len(slope))
    foot[streams.edge] = np.cumsum(rise) - rise

    def profile(stream: np.ndarray, measure: np.ndarray) -> np.ndarray:
        edge, along = streams.locate(stream, measure)
        return foot[edge] + slope[edge] * along

    return profile
