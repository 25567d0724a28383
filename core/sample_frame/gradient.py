"""Where a stream first becomes too steep, by a DEM."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..errors import UserError
from ..feedback import Feedback
from ..geometry.lines import run_starts
from .network.direction import Elevation
from .streams import Streams

_STEPS = 8


def too_steep(
    streams: Streams, elevation: Elevation, limit: float, distance: float, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """The stream and measure of the foot of each stream's first climb that exceeds the limit.

    A climb is the rise over `distance` along the stream, or over what is left of it, divided by
    `distance`. Heights are first lowered to the least upstream of them, which takes out road fills
    and the banks that a misplaced line runs over. The foot is the first steep step of the climb.
    """
    step = distance / _STEPS
    lines = streams.lines
    counts = np.ceil(lines.lengths / step).astype(np.int64) + 1
    stream = np.repeat(np.arange(len(streams)), counts)
    first = np.flatnonzero(run_starts(stream))
    measure = np.minimum((np.arange(len(stream)) - first[stream]) * step, lines.lengths[stream])
    heights = elevation(lines.point_at(stream, measure))
    missing = np.isnan(heights).mean()
    if missing == 1:
        raise UserError("The DEM has no heights under the streams. Check its extent and CRS.")
    if missing > 0.001:
        feedback.warn(
            f"The DEM misses {missing:.1%} of the streams. No gradient ends habitat there."
        )
    heights = pd.Series(heights[::-1]).groupby(stream[::-1]).cummin().to_numpy()[::-1]

    here, last = np.arange(len(stream)), (first + counts - 1)[stream]
    climbs = heights[np.minimum(here + _STEPS, last)] - heights > limit * distance
    steep = heights[np.minimum(here + 1, last)] - heights > limit * step
    feet = np.flatnonzero(climbs & steep)
    feet = feet[run_starts(stream[feet])]
    return stream[feet], measure[feet]
