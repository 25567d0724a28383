"""Telling a DEM's voids from its heights."""

from __future__ import annotations

import numpy as np

from ..arrays import distinct_rows
from .network.direction import Elevation

_LOWEST_M, _HIGHEST_M = -1500.0, 9000.0
_SHORE_M = 5.0
"""Zeros are sea level if the ground at their edge comes down to this height somewhere."""
_DIRECTIONS = np.array([[np.cos(a), np.sin(a)] for a in np.arange(8) * np.pi / 4])
_RADII_M = 25.0 * 2 ** np.arange(10)
_HALVINGS, _MOST_PROBED = 6, 500


def without_voids(elevation: Elevation) -> Elevation:
    """The same heights with NaN for the voids that a DEM marks without declaring them: by a number
    such as -9999 or 32767, or by zeros amid higher ground."""

    def plausible(xy: np.ndarray) -> np.ndarray:
        found = np.array(elevation(xy), dtype=float) if len(xy) else np.empty(0)
        return np.where((found > _LOWEST_M) & (found < _HIGHEST_M), found, np.nan)

    def heights(xy: np.ndarray) -> np.ndarray:
        found = plausible(xy)
        zeros = np.flatnonzero(found == 0)
        if len(zeros):
            cell = _RADII_M[0]
            while (which := distinct_rows(xy[zeros] // cell)[1]).max() >= _MOST_PROBED:
                cell *= 2
            probes = xy[zeros[np.unique(which, return_index=True)[1]]]
            found[zeros[~(_lowest_rim(plausible, probes) <= _SHORE_M)[which]]] = np.nan
        return found

    return heights


def _lowest_rim(elevation: Elevation, xy: np.ndarray) -> np.ndarray:
    """The least height at which the zeros around each point end, looking in eight directions."""
    origin, way = np.repeat(xy, len(_DIRECTIONS), axis=0), np.tile(_DIRECTIONS, (len(xy), 1))
    inner, outer, rim = np.zeros(len(origin)), np.zeros(len(origin)), np.zeros(len(origin))

    def probe(rays: np.ndarray, radius: np.ndarray) -> None:
        found = elevation(origin[rays] + way[rays] * radius[:, None])
        inner[rays[found == 0]] = radius[found == 0]
        outer[rays[found != 0]], rim[rays[found != 0]] = radius[found != 0], found[found != 0]

    for radius in _RADII_M:
        rays = np.flatnonzero(outer == 0)
        probe(rays, np.full(len(rays), radius))
    rays = np.flatnonzero(outer > 0)
    for _ in range(_HALVINGS):
        probe(rays, (inner[rays] + outer[rays]) / 2)
    return np.fmin.reduce(np.where(rim == 0, np.nan, rim).reshape(len(xy), -1), axis=1)
