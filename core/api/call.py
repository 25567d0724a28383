"""What every function of the API does with its inputs and results."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any, Optional, TypeVar, Union

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from ..field_data.positions import table_positions
from ..field_data.revisits import with_revisits_as_rows
from ..field_data.zones import Reprojection
from ..geometry.projection import check_coordinates
from ..geometry.working_crs import (
    SET_CRS,
    WGS84,
    as_geoseries,
    centres_of,
    crs_of,
    is_geodataframe,
    transform,
    with_usual_geometry_name,
)
from ..tables.cleaning import clean_table, typed_cells
from ..tables.conventions import Conventions
from ..tables.import_notes import remark_on_import
from ..tables.records import Records
from .checking import current_profile
from .files import PathLike, read_table, split_source
from .results import Result

Source = Union[pd.DataFrame, PathLike, Records]
"""A (Geo)DataFrame, the path of a file, or `Records` that say which field holds what."""
Fields = Optional[Mapping[str, Optional[str]]]
_POINTS = ("observations", "redds", "fish", "carcasses", "outlets", "barriers", "upper limits")
_REDDS = ("redds", "observations")
_SHAPES = ("sample", "frame", "flowlines", "reaches", "outlets", "barriers", "upper limits")
"""The inputs that are no field records, to which a profile does not apply."""
_Result = TypeVar("_Result", bound=Result)


class Call:
    """One call of the API: its inputs as `Records`, and the warnings that it gives."""

    def __init__(self, conventions: Conventions | None = None) -> None:
        self.warnings: list[str] = []
        self.feedback = Feedback(warn=self._warn)
        self.simulated, self.profile = False, current_profile()
        self._conventions = conventions
        self._longitude: float | None = None
        self._inputs: list[Records] = []
        self._geometry_names: dict[int, str] = {}

    def table(self, source: Any, name: str, fields: Fields = None, clean: bool = True) -> Records:
        """An input whose geometry, if it has any, is not needed."""
        given, conventions, role = dict(fields or {}), self._conventions, name
        if isinstance(source, Records):
            name = name if source.name == "input" else source.name
            given, conventions = source.chosen | given, conventions or source.conventions
            source = source.rows
        if isinstance(source, (str, os.PathLike)):
            path, layer = split_source(source)
            headers = [*filter(None, given.values()), *self.profile.columns.values()]
            source, name = read_table(source, headers, self.feedback), layer or path.name
            if source.index.name == g.LINE:  # a CSV or workbook, whose shapes could only be text
                source = typed_cells(source.drop(columns=g.GEOMETRY, errors="ignore"), given)
        if not isinstance(source, pd.DataFrame):
            raise UserError(
                f"'{name}' is a {type(source).__name__}. Give a GeoDataFrame, a DataFrame or the "
                "path of a file. Of an earlier result, give one of its tables."
            )
        if unknown := sorted(given.keys() - g.FIELDS.keys()):
            raise UserError(
                f"The fields of '{name}' are given for {listed(unknown)}, which ReddFrame does not "
                "read. Put its name first and yours second, as in {'date': 'Surveyed on'}."
            )
        given = {item: field if field is None else str(field) for item, field in given.items()}
        records = Records(_as_read(source, name), name, given, self.feedback, conventions)
        if records.rows.columns.has_duplicates:
            twice = records.rows.columns[records.rows.columns.duplicated()]
            raise UserError(f"{records} has more than one column named {listed(twice)}.")
        records = records if role in _SHAPES else self.profile.applied(records)
        if clean:
            records = clean_table(records)
            remark_on_import(records)
            records = with_revisits_as_rows(records) if role in _REDDS else records
        if is_geodataframe(records.rows):
            self._geometry_names[id(records)] = source.geometry.name
        self._inputs.append(records)
        self._settle_longitude(records)
        self.simulated |= bool(Records(records.rows).flags(g.SIMULATED).any())
        return records

    def layer(
        self, source: Source, name: str, fields: Fields = None, leads: bool = False
    ) -> Records:
        """An input whose geometry is used, if it has any. That needs a CRS.

        A table with no geometry gets points from its latitude and longitude, if it has those.
        One that `leads` settles the CRS in which all are measured.
        """
        records = self.table(source, name, fields)
        rows = records.rows
        if is_geodataframe(rows) and len(centres := centres_of(rows.geometry)):
            if rows.crs is None:
                raise UserError(f"{records} has no CRS, so its distances are unknown. {SET_CRS}")
            check_coordinates(records.name, rows.crs.is_geographic, centres, SET_CRS)
            if name in _POINTS and not rows.geom_type.str.contains("Point", na=False).any():
                raise UserError(f"{records} holds lines or polygons. Give points.")
        elif g.GEOMETRY in rows and not is_geodataframe(rows):
            if crs_of(rows) is None:
                raise UserError(f"{records} has no CRS. Make it a GeoDataFrame with its CRS.")
            records.rows = as_geodataframe(rows, crs_of(rows))
        elif g.GEOMETRY not in rows and self.profile.crs and name not in _SHAPES:
            records.rows = _with_points(records, self.profile.crs)
        elif g.GEOMETRY not in rows and records.find(g.LATITUDE) and records.find(g.LONGITUDE):
            records.rows = _with_points(records, WGS84)
        elif (
            g.GEOMETRY not in rows
            and records.field_of(g.EASTING)
            and not records.field_of(g.REACH_ID)
        ):
            raise UserError(
                f"{records} has eastings and northings but no CRS. Read it with "
                "import_observations(crs=...) first."
            )
        self._settle_longitude(records)
        if leads:
            records.geometries()
        return records

    def optional_table(self, source: Source | None, name: str) -> Records | None:
        return None if source is None else self.table(source, name)

    def optional_layer(
        self, source: Source | None, name: str, leads: bool = False
    ) -> Records | None:
        return None if source is None else self.layer(source, name, leads=leads)

    def like(self, table: pd.DataFrame | None, records: Records | None) -> pd.DataFrame:
        """An output with its geometry column named as the input's was."""
        name = self._geometry_names.get(id(records), g.GEOMETRY)
        if table is None or g.GEOMETRY not in table:
            return table
        if not is_geodataframe(table):  # none of the inputs had any geometry
            return table.drop(columns=g.GEOMETRY) if table[g.GEOMETRY].isna().all() else table
        return table if name in table else table.rename_geometry(name)

    def result(self, kind: Callable[..., _Result], **values: Any) -> _Result:
        """Every table made from simulated data says so."""
        for records in self._inputs:
            records.report_columns()
        for name, value in values.items():
            if self.simulated and isinstance(value, pd.DataFrame) and g.SIMULATED not in value:
                values[name] = value.assign(**{g.SIMULATED: True})
        return kind(self.warnings, **values)

    def _settle_longitude(self, latest: Records) -> None:
        """The first layer's holds for all the inputs."""
        rows = latest.rows
        if self._longitude is None and is_geodataframe(rows) and rows.crs is not None:
            centres = centres_of(rows.geometry.iloc[:: len(rows) // 1000 + 1])
            if len(centres) and rows.crs.geodetic_crs is not None:
                east = transform(np.median(centres, axis=0)[None], rows.crs, WGS84)[0, 0]
                self._longitude = float(east) if np.isfinite(east) else None
        for records in self._inputs:
            records.longitude = self._longitude

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            LOGGING.warn(text)


def as_geodataframe(table: pd.DataFrame, crs: Any) -> pd.DataFrame:
    """From a table whose geometry is WKB. One with no geometry is unchanged."""
    import geopandas

    if g.GEOMETRY not in table:
        return table
    shapes = as_geoseries(table[g.GEOMETRY], crs).values
    return geopandas.GeoDataFrame(table.drop(columns=g.GEOMETRY), geometry=shapes, crs=crs)


def reprojection(crs: Any) -> Reprojection:
    code = crs.geodetic_crs and crs.geodetic_crs.to_epsg(min_confidence=25)
    return Reprojection(
        lambda xy, origin, destination: transform(xy, origin or crs, destination or crs),
        f"EPSG:{code}",
    )


def _as_read(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """With text for column names. A named index, as from `set_index`, is a field too."""
    table = with_usual_geometry_name(table)
    shapes = [field for field, kind in table.dtypes.items() if str(kind) == "geometry"]
    if shapes and g.GEOMETRY not in table:
        raise UserError(f"'{name}' has no active geometry. Use set_geometry('{shapes[0]}').")
    if not all(isinstance(field, str) for field in table.columns):
        table = table.rename(columns=str)
    names = [n for n in table.index.names if n not in (None, g.LINE, *table.columns)]
    if not names:
        return table
    return table.assign(**{str(n): table.index.get_level_values(n) for n in names})


def as_crs(crs: Any) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise UserError(f"The CRS '{crs}' is not known. Give one such as EPSG:26910.") from None


def _with_points(records: Records, given: str) -> pd.DataFrame:
    import geopandas

    crs = as_crs(given)
    xy = table_positions(records, not crs.is_geographic, reprojection(crs))
    if xy is None:
        return records.rows
    points = geopandas.points_from_xy(*np.nan_to_num(xy).T)
    points[np.isnan(xy[:, 0])] = None
    return geopandas.GeoDataFrame(records.rows.copy(), geometry=points, crs=crs)
