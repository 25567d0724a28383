"""Choosing a CRS in which a unit is truly a metre.

QGIS and pyproj each do their own reprojecting. Both follow these rules, so they measure alike.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from ..errors import UserError
from ..feedback import Feedback

Place = tuple[float, float]
_Crs = TypeVar("_Crs")
_OWN_ERROR, _CHOSEN_ERROR = 0.003, 0.001
_STEP_DEGREES = 0.001


def check_coordinates(name: str, is_geographic: bool, centres: np.ndarray, advice: str) -> None:
    """Stop if a layer's coordinates plainly belong to another kind of CRS than its own."""
    x, y = np.abs(np.median(centres, axis=0))
    if is_geographic and (x > 360 or y > 90):
        raise UserError(f"'{name}' is said to be in degrees, but its coordinates are not. {advice}")
    if not is_geographic and 1 < x <= 180 and 1 < y <= 90 and np.ptp(centres, axis=0).max() < 5:
        raise UserError(
            f"'{name}' is said to be projected, but its coordinates look like degrees. {advice}"
        )


def probe_points(centres: np.ndarray) -> list[Place]:
    """The middle of the features and then their fringes, so that strays have no say."""
    middle = tuple(np.median(centres, axis=0))
    if len(centres) < 50:
        return [middle]
    ranks = [round(share * (len(centres) - 1)) for share in (0.02, 0.98)]
    low, high = np.partition(centres, ranks, axis=0)[ranks]
    return [middle, *((x, y) for x in (low[0], high[0]) for y in (low[1], high[1]))]


def choose_crs(
    own: _Crs | None,
    places: Sequence[Place],
    make: Callable[[str], _Crs],
    scale: Callable[[_Crs, Place, Place], float],
) -> tuple[_Crs, float]:
    """The layer's `own` projected CRS if its distances are true, else the UTM zone, else a
    projection to fit. Also returns the worst relative error of a short step east or north.

    `places` are the probe points in WGS 84. `make` turns a definition into a CRS. `scale` gives the
    distance between two places in a CRS over that on the ellipsoid, or NaN if it cannot.
    """
    steps = [
        ((x, y), other)
        for x, y in places
        for other in ((x + _STEP_DEGREES, y), (x, y - math.copysign(_STEP_DEGREES, y)))
    ]
    tried = []
    for crs, limit in _candidates(own, places[0], make):
        errors = np.abs([scale(crs, *step) - 1 for step in steps])
        tried.append((crs, float(errors.max()) if np.isfinite(errors).all() else math.inf))
        if tried[-1][1] <= limit:
            break
    return min(tried, key=lambda pair: pair[1])


def report_choice(name: str, crs: str, error: float, feedback: Feedback) -> None:
    feedback.info(f"Distances are measured in metres, in {crs}.")
    if error > _OWN_ERROR:
        feedback.warn(
            f"'{name}' covers so much ground that its distances may be off by {error:.1%}."
        )


def _candidates(
    own: _Crs | None, middle: Place, make: Callable[[str], _Crs]
) -> Iterator[tuple[_Crs, float]]:
    longitude, latitude = (middle[0] + 180) % 360 - 180, middle[1]
    if own is not None:
        yield own, _OWN_ERROR
    zone = int((longitude + 180) // 6) + 1
    yield make(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"), _CHOSEN_ERROR
    centre = f"+lon_0={longitude:.1f} +lat_0={latitude:.1f} +datum=WGS84 +units=m +no_defs"
    for projection in ("tmerc", "sterea"):
        yield make(f"+proj={projection} +k=0.9995 {centre}"), _CHOSEN_ERROR
