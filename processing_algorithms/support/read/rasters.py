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
    east, south = dem.extent().xMaximum(), dem.extent().yMinimum()

    def heights(xy: np.ndarray) -> np.ndarray:
        found = np.full(len(xy), np.nan)
        for i, (x, y) in enumerate(iter_cancellable(xy.tolist(), 2000)):
            try:
                point = to_dem.transform(QgsPointXY(x, y))
            except QgsCsException:
                continue
            if point.x() < east and point.y() > south:  # on those edges, GDAL would log an error
                found[i] = dem.sample(point, 1)[0]
        # A void that is marked -9999 must not pass for a height once it is scaled.
        return np.where(found > -1500, found, np.nan) * metres_per_unit

    return heights
