"""Bringing the GeoDataFrames of one call into one metric CRS, and new shapes back out of it.

Inside QGIS no table has a CRS, since QGIS has already reprojected them all. geopandas and pyproj,
which can crash a QGIS worker thread, are imported only once a table with a CRS is met.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..feedback import Feedback
from .projection import Place, check_coordinates, choose_crs, probe_points, report_choice

WGS84 = "EPSG:4326"
SET_CRS = "Give it its true CRS with set_crs."
_Function = TypeVar("_Function", bound=Callable[..., Any])


class DegreesWkb(bytes):
    """WKB in WGS 84 degrees. Unlike a note on its table, this survives any join or concat."""

    __slots__ = ()


def is_geodataframe(table: pd.DataFrame) -> bool:
    """Tells without importing geopandas."""
    return hasattr(type(table), "crs") and g.GEOMETRY in table


def with_usual_geometry_name(table: pd.DataFrame) -> pd.DataFrame:
    """A GeoDataFrame with its active geometry in the column `geometry`. Other tables unchanged."""
    name = getattr(table, "_geometry_column_name", None) if hasattr(type(table), "crs") else None
    if name is None or name == g.GEOMETRY or name not in table:
        return table
    return table.rename(columns={g.GEOMETRY: "geometr_in"}).rename_geometry(g.GEOMETRY)


def crs_of(table: pd.DataFrame) -> Any:
    """None if the table states none."""
    if is_geodataframe(table):
        return table.crs
    if g.GEOMETRY not in table:
        return None
    shapes = table[g.GEOMETRY].array
    if hasattr(shapes, "crs"):  # as a merge of a DataFrame with a GeoDataFrame leaves it
        return shapes.crs
    return WGS84 if DegreesWkb in set(map(type, np.asarray(shapes, dtype=object))) else None


def centres_of(shapes: Any) -> np.ndarray:
    """The middle of each bounding box in a GeoSeries."""
    bounds = shapes.bounds.to_numpy()
    centres = (bounds[:, :2] + bounds[:, 2:]) / 2
    return centres[np.isfinite(centres).all(axis=1)]


class WorkingCrs:
    """The first table with a CRS whose geometry is read settles it for all the others.

    A table that states no CRS is taken to share that of the first of the call's `tables` that is in
    metres. With none such, it is taken to be in true metres already.
    """

    def __init__(self, tables: Iterable[pd.DataFrame] = ()) -> None:
        stated = (table.crs for table in tables if is_geodataframe(table))
        self._assumed = next(filter(_is_in_metres, stated), None)
        self._crs: Any = None
        self._without_crs = self._reprojected = ""

    def geometries(self, table: pd.DataFrame, name: str, feedback: Feedback) -> list[object]:
        """A table's shapes in the working CRS."""
        shapes = table[g.GEOMETRY].tolist()
        if (crs := self._crs_of(table)) is None:
            if any(shape is not None for shape in shapes):
                self._without_crs = name
        else:
            series = as_geoseries(table[g.GEOMETRY], crs)
            if self._crs is None:
                self._crs = _metric_crs(series, name, feedback)
            if self._crs is not None and series.crs != self._crs:
                self._reprojected, shapes = name, series.to_crs(self._crs).tolist()
        if self._without_crs and self._reprojected:
            raise UserError(
                f"'{self._without_crs}' has no CRS, so '{self._reprojected}' cannot be matched to "
                f"it. Make '{self._without_crs}' a GeoDataFrame with its CRS."
            )
        return shapes

    def restored(self, shapes: Sequence[bytes | None], like: pd.DataFrame) -> Any:
        """New shapes in the CRS and form of an input's: a geometry array, or WKB."""
        cells, crs = np.array(shapes, dtype=object), self._crs_of(like)
        if crs is None and not is_geodataframe(like):
            return cells
        series = as_geoseries(pd.Series(cells), crs and (self._crs or crs))
        if series.crs is not None and series.crs != crs:
            series = series.to_crs(crs)
        if is_geodataframe(like):
            return series.values
        kind = DegreesWkb if crs is WGS84 else bytes
        return np.array([None if x is None else kind(x.wkb) for x in series], dtype=object)

    def to_input(self, xy: np.ndarray, like: pd.DataFrame) -> np.ndarray:
        """Coordinates in the CRS of an input, as a user's own function expects them."""
        crs = self._crs_of(like)
        if crs is None or self._crs is None or self._crs == crs:
            return xy
        return transform(xy, self._crs, crs)

    def _crs_of(self, table: pd.DataFrame) -> Any:
        return crs_of(table) or (self._assumed if g.GEOMETRY in table else None)


_current: ContextVar[WorkingCrs | None] = ContextVar("working_crs", default=None)


def current_crs() -> WorkingCrs | None:
    return _current.get()


def in_one_crs(function: _Function) -> _Function:
    """Makes all the tables that a function reads share one `WorkingCrs`, in nested calls too."""

    @wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        token = _current.set(_current.get() or WorkingCrs(_tables(*arguments, *options.values())))
        try:
            return function(*arguments, **options)
        finally:
            _current.reset(token)

    return cast(_Function, wrapper)


def as_geoseries(column: pd.Series, crs: Any) -> Any:
    """From WKB or shapely geometries, which are in that CRS."""
    import geopandas

    if hasattr(column.array, "crs") and column.array.crs is not None:
        return geopandas.GeoSeries(column)
    cells = [bytes(cell) if isinstance(cell, bytes) else _wkb_of(cell) for cell in column]
    return geopandas.GeoSeries(geopandas.array.from_wkb(np.array(cells, dtype=object)), crs=crs)


def transform(xy: np.ndarray, origin: Any, destination: Any) -> np.ndarray:
    return np.column_stack(_transformer(origin, destination).transform(*xy.T))


def _wkb_of(cell: object) -> bytes | None:
    return None if getattr(cell, "is_empty", True) else cast(Any, cell).wkb


def _tables(*arguments: object) -> Iterator[pd.DataFrame]:
    """Those that are tables, or `Records` of one."""
    for argument in arguments:
        table = argument if isinstance(argument, pd.DataFrame) else getattr(argument, "rows", None)
        if isinstance(table, pd.DataFrame):
            yield with_usual_geometry_name(table)


def _is_in_metres(crs: Any) -> bool:
    return crs is not None and crs.axis_info[0].unit_name in ("metre", "meter")


@lru_cache(maxsize=32)
def _transformer(origin: Any, destination: Any) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs(origin, destination, always_xy=True)


def _metric_crs(shapes: Any, name: str, feedback: Feedback) -> Any:
    """None if there is no shape to judge it by."""
    import pyproj

    crs, centres = shapes.crs, centres_of(shapes)
    if not len(centres):
        return None
    if crs.is_geographic:
        check_coordinates(name, True, centres, SET_CRS)
    places: list[Place] = []
    if crs.geodetic_crs is not None:
        to_degrees = _transformer(crs, WGS84)
        places = [to_degrees.transform(*probe) for probe in probe_points(centres)]
    if not places or not np.isfinite(places).all():
        if _is_in_metres(crs):  # a local grid
            return crs
        raise UserError(f"'{name}' lies outside its own CRS, {crs.name}. {SET_CRS}")

    def scale(candidate: Any, one: Place, other: Place) -> float:
        mapped = math.dist(*transform(np.array([one, other]), WGS84, candidate))
        return mapped / pyproj.Geod(ellps="WGS84").inv(*one, *other)[2]

    best, error = choose_crs(None if crs.is_geographic else crs, places, pyproj.CRS, scale)
    report_choice(name, best.name, error, feedback)
    return best
