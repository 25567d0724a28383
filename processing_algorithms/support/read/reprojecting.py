"""Reprojecting a table's coordinates with QGIS."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsCoordinateTransform, QgsCoordinateTransformContext, QgsCsException

from ....core.cancel import iter_cancellable
from ....core.feedback import QUIET, Feedback
from ....core.field_data.zones import OWN, Reprojection
from .crs import ensure_route


def reprojection(
    name: str, crs: Crs, context: QgsCoordinateTransformContext, feedback: Feedback
) -> Reprojection:
    """To and from the CRS of the file of this name."""

    def transform(xy: np.ndarray, origin: str, destination: str) -> np.ndarray:
        start, end = (crs if code == OWN else Crs(code) for code in (origin, destination))
        ensure_route(
            name,
            origin=start,
            destination=end,
            place=np.median(xy, axis=0).tolist(),
            context=context,
            feedback=QUIET if origin == OWN else feedback,
        )
        route, moved = QgsCoordinateTransform(start, end, context), np.full(xy.shape, np.nan)
        for row, (x, y) in enumerate(iter_cancellable(xy.tolist()) if route.isValid() else ()):
            with suppress(QgsCsException):
                point = route.transform(x, y)
                moved[row] = point.x(), point.y()
        return moved

    return Reprojection(transform, crs.geographicCrsAuthId())
