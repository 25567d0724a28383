"""Choosing a CRS in which a unit is truly a metre. QGIS does all the reprojecting."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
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

_OWN_ERROR, _CHOSEN_ERROR = 0.003, 0.001
_STEP_DEGREES = 0.001
_ASSIGN = "Give it its true CRS with 'Assign projection'."
_failed: set[tuple[str, str]] = set()
"""Pairs of CRSs whose grid could not be had. Asked again, QGIS may silently shift no datum."""


def describe(crs: Crs) -> str:
    return " ".join(filter(None, (crs.authid(), crs.description()))) or crs.toProj()


def check_crs(name: str, crs: Crs, centres: np.ndarray) -> None:
    """Stop if a layer has no CRS, or its coordinates plainly belong to another."""
    if not len(centres):
        return
    if not crs.isValid():
        raise UserError(f"'{name}' has no CRS, so its distances are unknown. {_ASSIGN}")
    x, y = np.abs(np.median(centres, axis=0))
    if crs.isGeographic() and (x > 360 or y > 90):
        raise UserError(
            f"'{name}' is said to be in degrees, but its coordinates are not. {_ASSIGN}"
        )
    if (
        not crs.isGeographic()
        and 1 < x <= 180
        and 1 < y <= 90
        and np.ptp(centres, axis=0).max() < 5
    ):
        raise UserError(
            f"'{name}' is said to be projected, but its coordinates look like degrees. {_ASSIGN}"
        )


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
    """The layer's own CRS if its distances are true, else the UTM zone, else a projection to fit.

    It is judged at the middle and the fringes of the features, so that strays have no say.
    """
    middle = np.median(centres, axis=0)
    ranks = [round(share * (len(centres) - 1)) for share in (0.02, 0.98)]
    low, high = np.partition(centres, ranks, axis=0)[ranks]
    probes = [middle, *(np.array([x, y]) for x in (low[0], high[0]) for y in (low[1], high[1]))]
    if len(centres) < 50:
        probes = [middle]
    wgs84 = Crs("EPSG:4326")
    ensure_route(name, origin=crs, destination=wgs84, place=middle, context=context, feedback=QUIET)
    try:
        to_degrees = QgsCoordinateTransform(crs, wgs84, context)
        places = [to_degrees.transform(QgsPointXY(*probe)) for probe in probes]
    except QgsCsException:
        raise UserError(f"'{name}' lies outside its own CRS, {describe(crs)}. {_ASSIGN}") from None
    tried: list[tuple[float, int, Crs]] = []
    for candidate, limit in _candidates(crs, places):
        ensure_route(
            name,
            origin=wgs84,
            destination=candidate,
            place=(places[0].x(), places[0].y()),
            context=context,
            feedback=QUIET,
        )
        error = _distortion(QgsCoordinateTransform(wgs84, candidate, context), places)
        tried.append((error, len(tried), candidate))
        if error <= limit:
            break
    error, _, best = min(tried)
    feedback.info(f"Distances are measured in metres, in {describe(best)}.")
    if error > _OWN_ERROR:
        feedback.warn(
            f"'{name}' covers so much ground that its distances may be off by {error:.1%}."
        )
    return best


def _candidates(own: Crs, places: list[QgsPointXY]) -> Iterator[tuple[Crs, float]]:
    longitude, latitude = (places[0].x() + 180) % 360 - 180, places[0].y()
    if not own.isGeographic():
        yield own, _OWN_ERROR
    zone = int((longitude + 180) // 6) + 1
    yield Crs(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"), _CHOSEN_ERROR
    centre = f"+lon_0={longitude:.1f} +lat_0={latitude:.1f} +datum=WGS84 +units=m +no_defs"
    for projection in ("tmerc", "sterea"):
        yield Crs.fromProj(f"+proj={projection} +k=0.9995 {centre}"), _CHOSEN_ERROR


def _distortion(transform: QgsCoordinateTransform, places: list[QgsPointXY]) -> float:
    """The worst relative error of a short step east or north from any of the places."""
    ellipsoid = QgsDistanceArea()
    ellipsoid.setEllipsoid("WGS84")
    worst = 0.0
    for place in places:
        for east, north in ((_STEP_DEGREES, 0), (0, -math.copysign(_STEP_DEGREES, place.y()))):
            other = QgsPointXY(place.x() + east, place.y() + north)
            try:
                mapped = transform.transform(place).distance(transform.transform(other))
            except QgsCsException:
                return math.inf
            worst = max(worst, abs(mapped / ellipsoid.measureLine(place, other) - 1))
    return worst
