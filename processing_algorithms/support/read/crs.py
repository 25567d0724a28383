"""Judging a layer's CRS, and finding the way from it to another. QGIS does the reprojecting."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
    QgsDistanceArea,
    QgsEllipsoidUtils,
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


class _Way(NamedTuple):
    """A coordinate operation. Its accuracy is in metres, and infinite if it is not known."""

    accuracy: float
    proj: str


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
    """Give the context the best way that needs no grid file, where QGIS's own way is faulty.

    With its network switched on, PROJ chooses a datum grid that it may then fail to download. With
    it off, QGIS goes from NAD27 to NAD83 with no datum shift at all, which is up to 100 m wrong.
    """
    pair = origin.toWkt(), destination.toWkt()
    is_doubtful = pair in _failed and not context.hasTransform(origin, destination)
    moved = None if is_doubtful else _transformed(origin, destination, place, context)
    if moved is not None and not _lacks_shift(origin, destination, place, moved):
        return
    crss = f"'{name}' from {describe(origin)} to {describe(destination)}"
    for way in _ways_without_grids(origin, destination, place):
        trial = QgsCoordinateTransformContext(context)
        trial.addCoordinateOperation(origin, destination, way.proj, False)
        if _transformed(origin, destination, place, trial) is None:
            continue
        context.addCoordinateOperation(origin, destination, way.proj, False)
        if moved is None:
            _failed.add(pair)
            cause, remedy = "could not fetch the", "connect to the internet or install it"
        elif way.accuracy < math.inf:
            cause, remedy = "has no", "install it"
        else:
            break
        accuracy = f"about {way.accuracy:.0f} m" if way.accuracy < math.inf else "not known"
        feedback.warn(
            f"QGIS {cause} datum grid for transforming {crss}. The layer is transformed without "
            f"it, and the accuracy of that is {accuracy}. To use the grid, {remedy}, and restart "
            "QGIS."
        )
        return
    if moved is not None:
        feedback.warn(
            f"QGIS knows no datum shift for transforming {crss}, so its positions may be wrong by "
            "100 m or more. Check that both CRSs are right, or put all the layers in one CRS."
        )


def _lacks_shift(
    origin: Crs, destination: Crs, place: Sequence[float], moved: Sequence[float]
) -> bool:
    """Whether a place kept its very latitude and longitude on an ellipsoid of another size.

    The datums that share the size of WGS 84's, as NAD83 does, lie within a few metres of it.
    """
    one, other = (
        QgsEllipsoidUtils.ellipsoidParameters(crs.ellipsoidAcronym())
        for crs in (origin, destination)
    )
    if not (one.valid and other.valid) or abs(one.semiMajor - other.semiMajor) < 1:
        return False
    before, after = _own_degrees(place, origin), _own_degrees(moved, destination)
    return before is not None and after is not None and math.dist(before, after) < 1e-7


def _ways_without_grids(origin: Crs, destination: Crs, place: Sequence[float]) -> list[_Way]:
    """Those that are meant for this place, direct or by way of WGS 84, the most accurate first."""
    degrees, wgs84 = _own_degrees(place, origin), Crs("EPSG:4326")
    if degrees is None:
        return []

    def between(start: Crs, end: Crs) -> list[_Way]:
        return sorted(
            _Way(way.accuracy if way.accuracy >= 0 else math.inf, way.proj)
            for way in QgsDatumTransform.operations(start, end)
            if not way.grids and (way.bounds.isEmpty() or way.bounds.contains(QgsPointXY(*degrees)))
        )

    ways = between(origin, destination)
    if not ways or ways[0].accuracy == math.inf:
        legs = between(origin, wgs84)[:1] + between(wgs84, destination)[:1]
        if len(legs) == 2:
            steps = (leg.proj.replace("+proj=pipeline +step", "", 1) for leg in legs)
            pipeline = " +step ".join(["+proj=pipeline", *steps])
            ways.append(_Way(math.hypot(legs[0].accuracy, legs[1].accuracy), pipeline))
    return sorted(ways, key=lambda way: way.accuracy)


def _own_degrees(place: Sequence[float], crs: Crs) -> Place | None:
    """A place's longitude and latitude on the datum of its own CRS."""
    degrees = Crs.fromProj("+proj=longlat +ellps=WGS84 +no_defs")  # with no datum, it needs no grid
    return _transformed(crs, degrees, place, QgsCoordinateTransformContext())


def _transformed(
    origin: Crs,
    destination: Crs,
    place: Sequence[float],
    context: QgsCoordinateTransformContext,
) -> Place | None:
    try:
        point = QgsCoordinateTransform(origin, destination, context).transform(QgsPointXY(*place))
    except QgsCsException:
        return None
    return point.x(), point.y()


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
