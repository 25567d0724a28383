"""Judging a layer's CRS, and finding the way from it to another. QGIS does the reprojecting."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
    QgsDistanceArea,
    QgsPointXY,
)

from ....core.errors import UserError
from ....core.feedback import QUIET, Feedback
from ....core.geometry.projection import (
    Place,
    check_coordinates,
    choose_crs,
    probe_points,
    report_choice,
)

_ASSIGN = "Give it its true CRS with 'Assign projection'."
_failed: set[tuple[str, str]] = set()
"""Pairs of CRSs whose grid could not be had. Asked again, QGIS may silently shift no datum."""


def describe(crs: Crs) -> str:
    return " ".join(filter(None, (crs.authid(), crs.description()))) or crs.toProj()


def is_geographic(crs: Crs) -> bool:
    """QGIS 3.22 says no of degrees that come with a datum shift, as exports of NHDPlus HR do."""
    return crs.isGeographic() or "+proj=longlat" in crs.toProj()


def check_crs(name: str, crs: Crs, centres: np.ndarray) -> None:
    """Stop if a layer has no CRS, or its coordinates plainly belong to another."""
    if not len(centres):
        return
    if not crs.isValid():
        raise UserError(f"'{name}' has no CRS, so its distances are unknown. {_ASSIGN}")
    check_coordinates(name, is_geographic(crs), centres, _ASSIGN)


def ensure_route(
    name: str,
    origin: Crs,
    destination: Crs,
    place: Sequence[float],
    context: QgsCoordinateTransformContext,
    feedback: Feedback,
) -> None:
    """If a place cannot be transformed, give the context the best way that needs no grid file.

    With its network switched on, PROJ chooses a datum grid that it may then fail to download.
    """
    pair = origin.toWkt(), destination.toWkt()
    is_doubtful = pair in _failed and not context.hasTransform(origin, destination)
    if not is_doubtful and _transforms(origin, destination, place, context):
        return
    ways = [way for way in QgsDatumTransform.operations(origin, destination) if not way.grids]
    for way in sorted(ways, key=lambda way: way.accuracy if way.accuracy >= 0 else math.inf):
        trial = QgsCoordinateTransformContext(context)
        trial.addCoordinateOperation(origin, destination, way.proj, False)
        if _covers(way, place, origin) and _transforms(origin, destination, place, trial):
            _failed.add(pair)
            context.addCoordinateOperation(origin, destination, way.proj, False)
            accuracy = f"about {way.accuracy:g} m" if way.accuracy >= 0 else "not known"
            feedback.warn(
                f"QGIS could not fetch the datum grid for '{name}', in {describe(origin)}. It is "
                f"transformed without one, and the accuracy of that is {accuracy}. To use the "
                "grid, connect to the internet or install it, and restart QGIS."
            )
            return


def _covers(way: Any, place: Sequence[float], crs: Crs) -> bool:
    """Whether a datum transformation is meant for this place. Its area is in degrees."""
    degrees = Crs.fromProj("+proj=longlat +ellps=WGS84 +no_defs")  # with no datum, it needs no grid
    try:
        point = QgsCoordinateTransform(crs, degrees, QgsCoordinateTransformContext()).transform(
            QgsPointXY(*place)
        )
    except QgsCsException:
        return False
    return bool(way.bounds.isEmpty() or way.bounds.contains(point))


def _transforms(
    origin: Crs,
    destination: Crs,
    place: Sequence[float],
    context: QgsCoordinateTransformContext,
) -> bool:
    try:
        QgsCoordinateTransform(origin, destination, context).transform(QgsPointXY(*place))
    except QgsCsException:
        return False
    return True


def working_crs(
    name: str,
    crs: Crs,
    centres: np.ndarray,
    context: QgsCoordinateTransformContext,
    feedback: Feedback,
) -> Crs:
    """The CRS that `choose_crs` picks for a layer whose features have these centres."""
    probes, wgs84 = probe_points(centres), Crs("EPSG:4326")
    ensure_route(name, crs, wgs84, place=probes[0], context=context, feedback=QUIET)
    try:
        to_degrees = QgsCoordinateTransform(crs, wgs84, context)
        points = [to_degrees.transform(QgsPointXY(*probe)) for probe in probes]
    except QgsCsException:
        raise UserError(f"'{name}' lies outside its own CRS, {describe(crs)}. {_ASSIGN}") from None
    places = [(point.x(), point.y()) for point in points]
    ellipsoid = QgsDistanceArea()
    ellipsoid.setEllipsoid("WGS84")

    def scale(candidate: Crs, one: Place, other: Place) -> float:
        ensure_route(name, wgs84, candidate, place=places[0], context=context, feedback=QUIET)
        transform = QgsCoordinateTransform(wgs84, candidate, context)
        start, end = QgsPointXY(*one), QgsPointXY(*other)
        try:
            mapped = transform.transform(start).distance(transform.transform(end))
        except QgsCsException:
            return math.nan
        return mapped / ellipsoid.measureLine(start, end)

    best, error = choose_crs(None if is_geographic(crs) else crs, places, _defined, scale)
    report_choice(name, describe(best), error, feedback)
    return best


def _defined(definition: str) -> Crs:
    return Crs.fromProj(definition) if definition.startswith("+") else Crs(definition)
