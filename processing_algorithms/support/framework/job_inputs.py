"""The inputs of one run of an algorithm, as the tables that the core takes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsLineString,
    QgsMapLayer,
    QgsPointXY,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsRectangle,
    QgsWkbTypes,
)

from ....core import glossary as g
from ....core.errors import Cancelled, UserError
from ....core.feedback import Feedback
from ....core.field_data.positions import table_positions
from ....core.field_data.revisits import with_revisits_as_rows
from ....core.field_data.zones import Reprojection
from ....core.log import RunLog
from ....core.tables.cleaning import clean_table, typed_cells
from ....core.tables.import_notes import remark_on_import
from ....core.tables.profile import Profile, read_profile
from ....core.tables.records import Records
from ..layout.map_book import Background
from ..read.crs import check_crs, ensure_route, is_geographic, working_crs
from ..read.input_files import file_of, files_behind, table_file
from ..read.layers import Source
from ..read.rasters import height_sampler
from ..read.reprojecting import reprojection
from ..read.table_files import read_table_file
from ..write.outputs import Outputs
from ..write.targets import Target
from . import parameters as declared
from .parameter_values import ParameterValues

_Shape = QgsWkbTypes.GeometryType
SHAPES = {
    declared.POINTS: ("points", _Shape.PointGeometry, QgsWkbTypes.Type.Point),
    declared.LINES: ("lines", _Shape.LineGeometry, QgsWkbTypes.Type.LineString),
    declared.POLYGONS: ("polygons", _Shape.PolygonGeometry, QgsWkbTypes.Type.MultiPolygon),
}
READ, WORK = 0.2, 0.7
"""Where those steps end on the progress bar."""


class JobInputs(ParameterValues):
    """The first layer that is read with geometry settles the working CRS for all the others."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        super().__init__(algorithm, parameters, context)
        self._qgis_feedback = feedback
        self.log = RunLog(
            lambda text: self._qgis_feedback.pushInfo(text),
            lambda text: self._qgis_feedback.pushWarning(text),
        )
        self.summary: list[str] = []
        """A tool's main findings, for the end of the log."""
        self._whole = Feedback(self._progress, self.log.info, self.log.warn)
        self.feedback = self._whole.part(READ, WORK)
        self.simulated = False
        self._outputs = Outputs(algorithm, parameters, context)
        self._sources: dict[str, Source] = {}
        self._working: QgsCoordinateReferenceSystem | None = None
        self._longitude: float | None = None
        self.inputs: dict[str, Records] = {}
        self.files: dict[str, Path] = {}
        """Both are of the inputs that were read, by parameter."""
        self.results: dict[str, Any] = {}
        self._transforms = context.transformContext()
        self._protect_inputs()

    def file(self, name: str) -> Path:
        path = Path(self._value("File", name))
        self._outputs.protect("the input", Target(path.resolve(), path.stem))
        return path

    def records(self, name: str, geometry: bool = True) -> Records:
        """An input layer as a table, with its geometry as WKB in the working CRS."""
        source = self._open(name)
        is_table = source.wkb_type == QgsWkbTypes.Type.NoGeometry
        records = self.as_records(name, source.table(), source.name)
        if geometry and not is_table:
            records.rows[g.GEOMETRY] = source.stored_shapes()
        records = clean_table(records)
        remark_on_import(records)
        if g.REDD_ID in (records.choosable or ()) or name == "REDDS":
            records = with_revisits_as_rows(records)
        self.inputs[name] = records
        if geometry and is_table and self._holds_records(name):
            self._locate(name, records)
        if geometry:
            centres = source.centres()
            check_crs(source.name, source.crs, centres)
            if self._working is None and len(centres):
                self._working = working_crs(
                    source.name, source.crs, centres, self._transforms, self.feedback
                )
            if len(centres):
                self._ensure_route(source, centres, self._working)
                self._settle_longitude(source, centres)
            shapes = source.wkb(self._transform(source.crs, self._working))
            if not records.rows.index.equals(source.ids):
                shapes = shapes[source.ids.get_indexer(records.rows.index)]
            records.rows = records.rows.copy(deep=False)
            records.rows[g.GEOMETRY] = shapes
        return records

    def as_records(self, name: str, table: pd.DataFrame, title: str) -> Records:
        """An input's table with the fields that the user chose for it."""
        self.feedback.progress(0)
        self.simulated |= bool(Records(table).flags(g.SIMULATED).any())
        fields, conventions = self.chosen_fields(name), self._conventions()
        records = Records(table, title, fields, self.feedback, conventions)
        reads = (p.metadata().get(declared.READS) for p in self._algorithm.parameterDefinitions())
        records.choosable = [item for owner, item in filter(None, reads) if owner == name]
        records.longitude = self._longitude
        self.inputs[name] = self.profile.applied(records) if self._holds_records(name) else records
        return self.inputs[name]

    @cached_property
    def profile(self) -> Profile:
        """An empty one, if the user gave none."""
        if self._algorithm.parameterDefinition("PROFILE") is None or not self.text("PROFILE"):
            return Profile()
        return read_profile(self.file("PROFILE"))

    def table_crs(self) -> QgsCoordinateReferenceSystem | None:
        """That of the coordinates in a table, if the user or the profile gives one."""
        crs = self.crs("CRS") if self._algorithm.parameterDefinition("CRS") else None
        if crs is None and self.profile.crs:
            crs = QgsCoordinateReferenceSystem(self.profile.crs)
            if not crs.isValid():
                raise UserError(f"The profile's CRS, '{self.profile.crs}', is not known to QGIS.")
        return crs

    def reprojection(self, title: str, crs: QgsCoordinateReferenceSystem) -> Reprojection:
        return reprojection(title, crs, self._transforms, self.feedback)

    def bounds(self, name: str, crs: QgsCoordinateReferenceSystem) -> list[float] | None:
        """An optional layer's west, south, east and north in a CRS."""
        if not self._given(name):
            return None
        source = self._open(name)
        centres = source.centres()
        check_crs(source.name, source.crs, centres)
        if not len(centres):
            raise UserError(f"'{source.name}' has no features. Check its filter or selection.")
        self._ensure_route(source, centres, crs)
        box = QgsRectangle(*centres.min(axis=0), *centres.max(axis=0))
        try:
            box = self._transform(source.crs, crs).transformBoundingBox(box)
        except QgsCsException:
            raise UserError(f"'{source.name}' lies outside the CRS of the coordinates.") from None
        return [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]

    def optional_records(self, name: str, geometry: bool = True) -> Records | None:
        return self.records(name, geometry) if self._given(name) else None

    def where(self, name: str, layer: str) -> np.ndarray | None:
        """An expression's truth for each row of a layer that has been read, if there is one."""
        text = self.text(name).strip()  # asked for as an expression, a faulty one comes back empty
        if not text or layer not in self._sources:
            return None
        context = self._algorithm.createExpressionContext(
            self._parameters, self._context, self._value("Source", layer)
        )
        source = self._sources[layer]
        truth = source.where(text, self._label(name), context)
        return truth[source.ids.get_indexer(self.inputs[layer].rows.index)]

    def heights(
        self, name: str, metres_per_unit: float
    ) -> Callable[[np.ndarray], np.ndarray] | None:
        dem = self._raster(name, "The DEM")
        if dem is None:
            return None
        middle = dem.extent().center()
        place = middle.x(), middle.y()
        ensure_route(
            dem.name(),
            origin=dem.crs(),
            destination=self._working,
            place=place,
            context=self._transforms,
            feedback=self.feedback,
        )
        to_dem = self._transform(self._working, dem.crs())
        return height_sampler(dem.dataProvider().clone(), to_dem, metres_per_unit)

    def background(self, name: str) -> Background | None:
        """An optional raster to draw under a map."""
        layer = self._raster(name, "The background map")
        if layer is None:
            return None
        return Background(layer.id(), layer.source(), layer.name(), layer.providerType())

    def degrees(self, xy: np.ndarray) -> np.ndarray:
        """Coordinates in the working CRS as WGS 84 longitude and latitude."""
        line = QgsLineString(*xy.T.tolist())
        line.transform(self._transform(self._working, QgsCoordinateReferenceSystem("EPSG:4326")))
        return np.array([(line.xAt(i), line.yAt(i)) for i in range(len(xy))])

    def first_mapped(self, *names: str) -> str:
        """Of these inputs that were read, the first that has a CRS, or else the first."""
        read = [name for name in names if name in self._sources]
        return next((name for name in read if self._sources[name].crs.isValid()), read[0])

    def _raster(self, name: str, what: str) -> Any:
        layer = self._value("RasterLayer", name)
        if self.text(name) if layer is None else not layer.crs().isValid():
            raise UserError(f"{what} cannot be opened, or has no CRS: {self.text(name)}")
        return layer

    def _open(self, name: str) -> Source:
        features, step = self._value("Source", name), self._whole.part(0, READ)
        table = self._read_file(name, step)
        if features is None and table is None:
            raise UserError(
                f"The layer for '{self._label(name)}' cannot be opened: {self.text(name)}"
            )
        title = Path(self.text(name)).stem if features is None else features.sourceName()
        source = self._sources[name] = Source(title, features if table is None else table, step)
        self._note_file(name, source)
        self._check_shape(name, source)
        return source

    def _settle_longitude(self, source: Source, centres: np.ndarray) -> None:
        """The first layer's holds for all the inputs."""
        if self._longitude is None:
            middle = QgsPointXY(*np.median(centres[:: len(centres) // 1000 + 1], axis=0))
            to_degrees = self._transform(source.crs, QgsCoordinateReferenceSystem("EPSG:4326"))
            with suppress(QgsCsException):
                self._longitude = to_degrees.transform(middle).x()
            for records in self.inputs.values():
                records.longitude = self._longitude

    def _read_file(self, name: str, feedback: Feedback) -> pd.DataFrame | None:
        """An expression is written against the fields that QGIS shows, so it keeps QGIS's."""
        if any(p.type() == "expression" for p in self._algorithm.parameterDefinitions()):
            return None
        chosen = self.chosen_fields(name)
        headers = [*filter(None, chosen.values()), *self.profile.columns.values()]
        texts = read_table_file(
            self._map_layer(name), self._parameters.get(name), headers, feedback
        )
        return None if texts is None else typed_cells(texts, chosen)

    def _holds_records(self, name: str) -> bool:
        """As against the lines of a frame, or the points and polygons that shape one."""
        parameter = self._algorithm.parameterDefinition(name)
        kinds = parameter.dataTypes() if parameter.type() == "source" else [declared.TABLE]
        return declared.TABLE in kinds and declared.LINES not in kinds

    def _locate(self, name: str, records: Records) -> None:
        """Give points to a table that has coordinates, where the tool wants them."""
        source, crs = self._sources[name], self.table_crs()
        wants_points = declared.POINTS in self._algorithm.parameterDefinition(name).dataTypes()
        if not wants_points and (crs is None or not self._algorithm.parameterDefinition("CRS")):
            return
        crs = QgsCoordinateReferenceSystem("EPSG:4326") if crs is None else crs
        xy = table_positions(records, not is_geographic(crs), self.reprojection(source.name, crs))
        if xy is not None:
            # A row whose revisits were in columns stands where its redd was first placed.
            placed = np.flatnonzero(~np.isnan(xy[:, 0]))
            placed = placed[~records.rows.index[placed].duplicated()]
            source.locate(records.rows.index[placed], xy[placed], crs)
        elif wants_points and not any(map(records.field_of, (g.REACH_ID, g.STREAM))):
            raise UserError(
                f"'{source.name}' cannot serve as '{self._label(name)}': it has no points, "
                "coordinates or reach ids. Choose a layer that has."
            )

    def _progress(self, done: float) -> None:
        if 100 * done > self._qgis_feedback.progress():
            self._qgis_feedback.setProgress(100 * done)
        if self._qgis_feedback.isCanceled():
            raise Cancelled

    def _transform(self, origin: Any, destination: Any) -> QgsCoordinateTransform:
        if origin is None or destination is None:
            return QgsCoordinateTransform()
        return QgsCoordinateTransform(origin, destination, self._transforms)

    def _ensure_route(self, source: Source, centres: np.ndarray, crs: Any) -> None:
        middle = np.median(centres[:: len(centres) // 1000 + 1], axis=0)
        ensure_route(
            source.name,
            origin=source.crs,
            destination=crs,
            place=middle,
            context=self._transforms,
            feedback=self.feedback,
        )

    def _check_shape(self, name: str, source: Source) -> None:
        kinds = self._algorithm.parameterDefinition(name).dataTypes()
        wanted = [shape for kind, shape in SHAPES.items() if kind in kinds]
        allowed = [_Shape.UnknownGeometry, *(shape[1] for shape in wanted)]
        allowed += [_Shape.NullGeometry] if declared.TABLE in kinds else []
        if wanted and QgsWkbTypes.geometryType(source.wkb_type) not in allowed:
            raise UserError(
                f"'{source.name}' cannot serve as '{self._label(name)}': it has no "
                f"{' or '.join(shape[0] for shape in wanted)}. Choose a layer that has."
            )

    def _protect_inputs(self) -> None:
        """Stop if an output would be written over any layer that was given, read or not."""
        for parameter in self._algorithm.parameterDefinitions():
            if parameter.type() not in ("source", "raster"):
                continue
            if (layer := self._map_layer(parameter.name())) is not None:
                what = f"the input '{parameter.description()}'"
                for role, place in files_behind(layer, what, self._context.project()):
                    self._outputs.protect(role, place)
            elif path := table_file(self._parameters.get(parameter.name())):
                self._outputs.protect("the input", Target(path, path.stem))

    def _note_file(self, name: str, source: Source) -> None:
        layer = self._map_layer(name)
        if layer is not None and (found := file_of(layer)):
            self.files[name], table = found
            if source.name == self.files[name].stem and table not in ("", source.name):
                source.name += f": {table}"  # by its path, QGIS names every layer for the file

    def _map_layer(self, name: str) -> QgsMapLayer | None:
        value = self._parameters.get(name)
        value = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        if self._algorithm.parameterDefinition(name).type() == "raster":
            return self._value("RasterLayer", name)
        return self._algorithm.parameterAsVectorLayer({name: value}, name, self._context)
