"""Importing the crews' files."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..field_data import importing
from ..geometry.working_crs import WGS84, centres_of, transform
from ..tables.conventions import Conventions
from ..tables.dates import DETECT
from ..tables.domains import use_domain_labels
from ..tables.files import SHAPE_X, SHAPE_Y, FieldFile, read_field_file
from ..tables.profile import profile_of
from ..tables.records import Records
from .call import Call, Fields, Source, as_crs, as_geodataframe, reprojection
from .checking import api_function
from .files import PathLike, as_text_table, is_other_gis_file, read_sheets, split_source
from .results import Result, result


@result
class ImportResult(Result):
    observations: pd.DataFrame
    rejected: pd.DataFrame
    visits: pd.DataFrame | None = None
    profile: str = ""

    def save_profile(self, path: PathLike) -> None:
        Path(path).write_text(self.profile, encoding="utf-8")


@api_function
def import_observations(
    source: Source,
    *,
    sheet: str | int = "",
    crs: Any = None,
    frame: Source | None = None,
    hemisphere: str = "",
    species: str = "",
    date_order: str = "detect",
    layout: str = "detect",
    year: int | None = None,
    encoding: str = "",
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> ImportResult:
    """Read crews' records of redds, live fish, carcasses, visits or snorkel counts.

    Dates, coordinates, species and ages are put into the forms that the other functions use, and
    each row gets its season.

    Parameters
    ----------
    source : path or DataFrame
        A CSV, Excel, GPX, shapefile or GeoPackage file, or a table that you have read.
    sheet : str or int
        A workbook's sheet, by name or by number from 1, or "all" to join them.
    crs : optional
        The CRS of the coordinate columns, in any form that geopandas takes. By default, WGS 84.
    frame : GeoDataFrame or path, optional
        Any layer of the river. It settles missing minus signs and swapped axes.
    hemisphere : {"", "nw", "ne", "sw", "se"}
        It settles them too.
    species : str
        Take every row to be this species.
    date_order : {"detect", "mdy", "dmy", "ymd"}
        Needed only where every date could be read either way.
    layout : {"detect", "long", "counts", "ages"}
        A row an observation, or a column a visit that holds counts or redd ages.
    year : int, optional
        The year of the first column, where columns are weeks.
    encoding : str
        The code page of text that is not Unicode. By default, Western European.
    fields : dict, optional
        Your names for fields that are not recognised, as in ``{"date": "Surveyed on"}``.
    conventions : Conventions, optional
        Your codes for species, ages and redds, the first day of a season, the time zone, and the
        units of columns whose headers state none.

    Returns
    -------
    ImportResult
        ``observations`` is a GeoDataFrame in the CRS of the coordinates, or a DataFrame if there
        are none. ``rejected`` has the other rows, each with its line and reason. ``visits`` has
        the surveys, if the file holds them as a related table. ``save_profile(path)`` saves how the
        file was read, for the option ``profile`` of any function.

    References
    ----------
    Walkley and Garwood (2015), for the ages of redds.

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> rows = [["11/26/2024", "Coho", 41.81, -124.12], ["11/27/2024", "CHIN", 0, 0]]
    >>> found = rf.import_observations(pandas.DataFrame(rows, columns=["Date", "Sp", "Lat", "Lon"]))
    >>> found.observations.species.tolist(), found.observations.crs.to_epsg(), len(found.rejected)
    (['coho'], 4326, 1)
    """
    call = Call(conventions)
    if isinstance(source, Records):
        call = Call(conventions or source.conventions)
        fields, source = {**source.chosen, **(fields or {})}, source.rows
    name, file = _as_text(source, str(sheet), encoding, fields, call)
    records = call.table(file.table, name, fields, clean=False)
    if g.EASTING in records.chosen or g.NORTHING in records.chosen:
        file = file._replace(crs="")
    elif SHAPE_X in file.table:
        records = records.with_fields({g.EASTING: SHAPE_X, g.NORTHING: SHAPE_Y})
    crs = as_crs(file.crs or crs or call.profile.crs or WGS84)
    if date_order != DETECT:
        records.conventions = replace(records.conventions, date_order=date_order)
    date_order = records.conventions.date_order
    use_domain_labels(records)
    found = importing.import_observations(
        records,
        projected=not crs.is_geographic,
        date_order=date_order,
        species=species,
        feedback=call.feedback,
        hemisphere=hemisphere,
        bounds=None if frame is None else _bounds(call.layer(frame, "frame"), crs),
        layout=layout,
        year=year,
        reprojection=reprojection(crs),
    )
    observations = as_geodataframe(found.observations, crs)
    if hasattr(source, "crs"):
        observations = call.like(observations, call.table(source, name, clean=False))
    visits = None
    if file.visits is not None:
        visits = importing.import_visits(file.visits, records, date_order)
    return call.result(
        ImportResult,
        observations=observations,
        rejected=found.rejected,
        visits=visits,
        profile=profile_of(records, "" if file.crs else crs.to_string()).as_json(),
    )


def _as_text(
    source: object, sheet: str, encoding: str, fields: Fields, call: Call
) -> tuple[str, FieldFile]:
    if isinstance(source, (str, os.PathLike)):
        path, layer = split_source(source)
        headers = [*filter(None, (fields or {}).values()), *call.profile.columns.values()]
        if not is_other_gis_file(path):
            choice = layer or sheet
            return path.name, read_field_file(
                path, read_sheets, choice, encoding, headers, call.feedback
            )
    rows = call.table(source, "observations", clean=False).rows
    crs = rows.crs.to_wkt() if hasattr(type(rows), "crs") and rows.crs else ""
    return "observations", FieldFile(as_text_table(rows, "'observations'"), crs)


def _bounds(frame: Records, crs: Any) -> list[float]:
    centres = centres_of(frame.rows.geometry) if g.GEOMETRY in frame.rows else ()
    if not len(centres):
        raise UserError(f"{frame} has no geometry to check the coordinates against.")
    xy = transform(centres, frame.rows.crs, crs)
    if not np.isfinite(xy).all():
        raise UserError(
            f"{frame} lies outside the area of the coordinates' CRS. Check the CRS of both."
        )
    return [*xy.min(axis=0), *xy.max(axis=0)]
