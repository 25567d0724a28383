"""Opening files without QGIS, through geopandas and the GDAL that comes with it."""

from __future__ import annotations

import os
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Union

import pandas as pd

from ..errors import UserError, listed
from ..feedback import Feedback
from ..geometry.working_crs import is_geodataframe, with_usual_geometry_name
from ..tables.archives import damaged
from ..tables.files import (
    AS_TEXT,
    SHAPE_X,
    SHAPE_Y,
    TABLE_ENDINGS,
    Sheets,
    cell_text,
    is_user_table,
    not_points,
    read_field_file,
)
from ..tables.sheets import Rows

PathLike = Union[str, "os.PathLike[str]"]
_TABLES = (*TABLE_ENDINGS, ".gpx")


def split_source(source: PathLike) -> tuple[Path, str]:
    """The file, and the layer or sheet that follows `|layername=`, as QGIS writes it."""
    file, _, layer = os.fspath(source).partition("|layername=")
    path = Path(file).expanduser()
    if not path.exists():
        raise UserError(f"'{path}' does not exist. Check its path.")
    return path, layer


def read_table(source: PathLike, headers: list[str], feedback: Feedback) -> pd.DataFrame:
    """A GIS file as a GeoDataFrame. A CSV, workbook or GPX file as text, as Import reads it."""
    path, layer = split_source(source)
    if path.suffix.lower() in _TABLES:
        return read_field_file(path, read_sheets, layer, "", headers, feedback).table
    if path.suffix.lower() == ".parquet":
        return _read_parquet(path)
    with _gdal_errors(f"'{path.name}'"):
        names = layer_names(path)
        if layer not in names and (layer or len(names) != 1):
            raise UserError(
                f"Name one layer of '{path.name}', as in '{path.name}|layername="
                f"{next(iter(names), 'redds')}'. It has: {listed(names, 30)}."
            )
        return _read_layer(path, layer or names[0])


def is_other_gis_file(path: Path) -> bool:
    """Whether it is of a kind that geopandas reads and Import does not."""
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith(".shp") for name in archive.namelist())
    return path.suffix.lower() in (".geojson", ".json", ".fgb", ".parquet", ".kml", ".gml")


def _read_parquet(path: Path) -> pd.DataFrame:
    import geopandas

    if not find_spec("pyarrow"):
        raise UserError(f"Reading '{path.name}' needs pyarrow. Install it with pip.")
    with _gdal_errors(f"'{path.name}'"):
        try:
            return geopandas.read_parquet(path)
        except ValueError:  # it has no geometry
            return pd.read_parquet(path)


def read_sheets(path: str, name: str, is_layer: bool, feedback: Feedback) -> Sheets:
    """Every sheet of an XLS workbook, or layer of a GIS file, as rows of text."""
    with _gdal_errors(name), _cells_as_text():
        tables = {title: _read_layer(path, title) for title in layer_names(path)}
    others = [title for title, t in tables.items() if is_geodataframe(t) and not _has_points(t)]
    for title in others:
        tables[title] = pd.DataFrame(tables[title].drop(columns=tables[title].geometry.name))
    rows = {title: as_rows(table, name, is_layer) for title, table in tables.items()}
    mapped = {title: t for title, t in tables.items() if is_geodataframe(t) and t.crs is not None}
    return Sheets(rows, {title: table.crs.to_wkt() for title, table in mapped.items()}, others)


def as_text_table(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Every cell as text, with a GeoDataFrame's points in two more columns."""
    table = with_usual_geometry_name(table)
    if is_geodataframe(table):
        shapes = [None if shape is None or shape.is_empty else shape for shape in table.geometry]
        if not _has_points(table):
            raise not_points(name)
        centres = [None if shape is None else shape.centroid for shape in shapes]
        table = pd.DataFrame(table.drop(columns=table.geometry.name))
        table[SHAPE_X] = [None if centre is None else centre.x for centre in centres]
        table[SHAPE_Y] = [None if centre is None else centre.y for centre in centres]
    texts = {str(field): list(map(cell_text, cells.tolist())) for field, cells in table.items()}
    return pd.DataFrame(texts, table.index, dtype=object)


def as_rows(table: pd.DataFrame, name: str, with_header: bool) -> Rows:
    texts = as_text_table(table, name)
    rows = {0: list(texts.columns)} if with_header else {}
    return rows | {n: cells for n, cells in enumerate(texts.to_numpy().tolist(), 1) if any(cells)}


def _has_points(table: Any) -> bool:
    return all(s is None or s.is_empty or "Point" in s.geom_type for s in table.geometry)


def _read_layer(path: PathLike, layer: str) -> pd.DataFrame:
    import geopandas

    with warnings.catch_warnings():  # M values, which NHD has, are of no use here
        warnings.filterwarnings("ignore", "Measured \\(M\\) geometry")
        table = geopandas.read_file(path, layer=layer)
    if is_geodataframe(table) and table.crs is None and table.geometry.isna().all():
        table = pd.DataFrame(table.drop(columns=table.geometry.name))  # fiona's form of a table
    return table


def layer_names(path: PathLike) -> list[str]:
    if find_spec("pyogrio"):
        import pyogrio

        names = [name for name, _ in pyogrio.list_layers(path)]
    else:
        import fiona

        names = fiona.listlayers(str(path))
    return [name for name in names if is_user_table(name)]


@contextmanager
def _cells_as_text() -> Iterator[None]:
    if not find_spec("pyogrio"):
        import fiona

        with fiona.Env(**AS_TEXT):
            yield
        return
    import pyogrio

    before: dict[str, Any] = {name: pyogrio.get_gdal_config_option(name) for name in AS_TEXT}
    pyogrio.set_gdal_config_options(AS_TEXT)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


@contextmanager
def _gdal_errors(name: str) -> Iterator[None]:
    """pyogrio's errors are `RuntimeError`s, and fiona's are `ValueError`s."""
    try:
        yield
    except UserError:
        raise
    except (RuntimeError, ValueError) as error:
        raise damaged(name) from error
