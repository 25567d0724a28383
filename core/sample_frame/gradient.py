"""Where a stream first becomes too steep."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..errors import UserError
from ..feedback import Feedback
from ..geometry.lines import run_starts
from .network.direction import Elevation
from .streams import Streams

Profile = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""The height at a measure up each given stream. Only differences along one stream matter."""

_STEPS = 8


def too_steep(
    streams: Streams, profile: Profile, limit: float, distance: float, marks: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The stream and measure of the foot of each stream's first climb that exceeds the limit.

    A climb is the rise over `distance` along the stream, or over what is left of it, divided by
    `distance`. Its foot is its first steep step. Heights are taken at even steps, and with `marks`
    also at the lower end of every line.
    """
    step, lengths = distance / _STEPS, streams.lines.lengths
    stream, measure = streams.lines.stations(np.arange(len(streams)), step)
    if marks:
        stream, measure = np.append(stream, streams.stream), np.append(measure, streams.start)
    place, once = np.unique(np.round(streams.on_axis(stream, measure), 3), return_index=True)
    stream, measure = stream[once], measure[once]
    heights = profile(stream, measure)
    ahead = streams.on_axis(stream, np.minimum(measure + distance, lengths[stream]))
    climbs = np.interp(ahead, place, heights) - heights > limit * distance * (1 + 1e-4)
    steep = np.append(np.diff(heights) > limit * np.diff(place), False)
    feet = np.flatnonzero(climbs & steep)
    feet = feet[run_starts(stream[feet])]
    return stream[feet], measure[feet]


def dem_profile(streams: Streams, elevation: Elevation, feedback: Feedback) -> Profile:
    """Each height is lowered to the least upstream of it, which takes out road fills and the banks
    that a misplaced line runs over. The places must come in order up each stream."""

    def profile(stream: np.ndarray, measure: np.ndarray) -> np.ndarray:
        heights = elevation(streams.lines.point_at(stream, measure))
        missing = np.isnan(heights).mean()
        if missing == 1:
            raise UserError("The DEM has no heights under the streams. Check its extent and CRS.")
        if missing > 0.001:
            feedback.warn(
                f"The DEM misses {missing:.1%} of the streams. No gradient ends habitat there."
            )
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
