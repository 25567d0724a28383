"""Reading heights from a DEM."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsRasterDataProvider

from ....core.cancel import iter_cancellable


def height_sampler(
    dem: QgsRasterDataProvider, to_dem: QgsCoordinateTransform, metres_per_unit: float
) -> Callable[[np.ndarray], np.ndarray]:
    """A function from points in the working CRS to the first band's heights in metres."""

    def heights(xy: np.ndarray) -> np.ndarray:
        found = np.full(len(xy), np.nan)
        for i, (x, y) in enumerate(iter_cancellable(xy.tolist(), 2000)):
            try:
                found[i] = dem.sample(to_dem.transform(QgsPointXY(x, y)), 1)[0]
            except QgsCsException:
                continue
        # A DEM often marks its voids with -9999 or the like without declaring it.
        return np.where(found > -1500, found, np.nan) * metres_per_unit

    return heights
