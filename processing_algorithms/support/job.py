"""One run of an algorithm: its parameters as plain values, and its layers as tables."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from ...core import glossary as g
from ...core.errors import Cancelled, UserError
from ...core.feedback import QUIET, Feedback
from ...core.seeds import settle_seed
from ...core.tables.records import Records
from . import parameters as declared
from .crs import check_crs, working_crs
from .files import Target
from .geopackage import layer_sizes
from .outputs import Outputs
from .raster import height_sampler
from .reading import Source
from .styling import Style, style_as_qml
from .writing import Layer, attributes, from_wkb

_Shape = QgsWkbTypes.GeometryType
_SHAPES = {
    declared.POINTS: ("points", _Shape.PointGeometry, QgsWkbTypes.Type.Point),
    declared.LINES: ("lines", _Shape.LineGeometry, QgsWkbTypes.Type.LineString),
    declared.POLYGONS: ("polygons", _Shape.PolygonGeometry, QgsWkbTypes.Type.MultiPolygon),
}
_READ, _WORK = 0.2, 0.7  # where those steps end on the progress bar


class Job:
    """The first layer that is read with geometry settles the working CRS for all the others."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._qgis_feedback = feedback
        self._whole = Feedback(self._progress, feedback.pushInfo, feedback.pushWarning)
        self.feedback = self._whole.part(_READ, _WORK)
        self.simulated = False
        self._outputs = Outputs(algorithm, parameters, context)
        self._sources: dict[str, Source] = {}
        self._working: QgsCoordinateReferenceSystem | None = None
        self.results: dict[str, Any] = {}

    def text(self, name: str) -> str:
        return self._value("String", name)

    def words(self, name: str) -> list[str]:
        return re.split(r"[,;]", self.text(name))

    def fields(self, name: str) -> list[str]:
        return self._value(
            "Strings" if hasattr(self._algorithm, "parameterAsStrings") else "Fields", name
        )

    def number(self, name: str) -> float:
        return self._value("Double", name)

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.text(name) else None

    def integer(self, name: str) -> int:
        return self._value("Int", name)

    def optional_integer(self, name: str) -> int | None:
        return self.integer(name) if self.text(name) else None

    def choice(self, name: str) -> int:
        return self._value("Enum", name)

    def choices(self, name: str) -> list[int]:
        return self._value("Enums", name)

    def pairs(self, name: str) -> dict[str, str]:
        """A table of two columns. From a command line it is one text, with commas between cells."""
        given = self._parameters.get(name)
        # QGIS would turn a text's cells into numbers, and 01 into 1.
        cells = (
            given.split(",") if isinstance(given, str) and given else self._value("Matrix", name)
        )
        texts = ["" if cell is None or cell == NULL else str(cell).strip() for cell in cells]
        rows = [row for row in zip(texts[::2], texts[1::2]) if any(row)]
        if any(texts) and (len(texts) % 2 or len(dict(rows)) < len(rows)):
            raise UserError(
                f"'{self._label(name)}' holds {', '.join(texts)}. Give each name once, followed by "
                "its value, as in: north,10,south,5"
            )
        return dict(rows)

    def flag(self, name: str) -> bool:
        return self._value("Boolean", name)

    def crs(self, name: str) -> QgsCoordinateReferenceSystem | None:
        crs = self._value("Crs", name)
        if not crs.isValid() and isinstance(given := self._parameters.get(name), str) and given:
            raise UserError(f"'{given}' is not a CRS that QGIS knows. Write it as in EPSG:26910.")
        return crs if crs.isValid() else None

    def seed(self) -> int:
        """The user's seed or a fresh one, which also goes among the results."""
        given = self.optional_integer("SEED")
        self.results["SEED"] = seed = settle_seed(given, QUIET)
        return seed

    def file(self, name: str) -> Path:
        path = Path(self._value("File", name))
        self._outputs.protect("the input", Target(path.resolve(), path.stem))
        return path

    def chosen_fields(self, layer: str) -> dict[str, str | None]:
        """The glossary items for which the user named a field of this input."""
        chosen: dict[str, str | None] = {}
        for parameter in self._algorithm.parameterDefinitions():
            owner, item = parameter.metadata().get(declared.READS, ("", ""))
            if owner != layer:
                continue
            if parameter.type() == "boolean":  # a tick box that says there is no such field
                chosen.update({item: None} if self.flag(parameter.name()) else {})
            elif self.text(parameter.name()):
                chosen[item] = self.text(parameter.name())
        return chosen

    def records(self, name: str, geometry: bool = True) -> Records:
        """An input layer as a table, with its geometry as WKB in the working CRS."""
        features = self._value("Source", name)
        if features is None:
            raise UserError(
                f"The layer for '{self._label(name)}' cannot be opened: {self.text(name)}"
            )
        source = self._sources[name] = Source(features, self._whole.part(0, _READ))
        self._check_shape(name, source)
        self._protect(name)
        table = source.table()
        if geometry:
            centres = source.centres()
            check_crs(source.name, source.crs, centres)
            if self._working is None and len(centres):
                context = self._context.transformContext()
                self._working = working_crs(
                    source.name, source.crs, centres, context, self.feedback
                )
            table[g.GEOMETRY] = source.wkb(self._transform(source.crs, self._working))
        return self.as_records(name, table, source.name)

    def as_records(self, name: str, table: pd.DataFrame, title: str) -> Records:
        """An input's table with the fields that the user chose for it."""
        self.feedback.progress(0)
        self.simulated |= bool(Records(table).flags(g.SIMULATED).any())
        return Records(table, title, self.chosen_fields(name), self.feedback)

    def optional_records(self, name: str, geometry: bool = True) -> Records | None:
        value = self._parameters.get(name)
        given = isinstance(value, QgsProcessingFeatureSourceDefinition) or self.text(name)
        return (
            self.records(name, geometry)
            if given or self._value("Source", name) is not None
            else None
        )

    def where(self, name: str, layer: str) -> np.ndarray | None:
        """An expression's truth for each row of a layer that has been read, if there is one."""
        text = self.text(name).strip()  # asked for as an expression, a faulty one comes back empty
        if not text or layer not in self._sources:
            return None
        context = self._algorithm.createExpressionContext(
            self._parameters, self._context, self._value("Source", layer)
        )
        return self._sources[layer].where(text, self._label(name), context)

    def heights(
        self, name: str, metres_per_unit: float
    ) -> Callable[[np.ndarray], np.ndarray] | None:
        dem = self._value("RasterLayer", name)
        if dem is None and not self.text(name):
            return None
        if dem is None or not dem.crs().isValid():
            raise UserError(f"The DEM cannot be opened, or has no CRS: {self.text(name)}")
        to_dem = self._transform(self._working, dem.crs())
        return height_sampler(
            dem.dataProvider().clone(), to_dem, metres_per_unit, lambda: self._progress(0)
        )

    def write_rows(self, name: str, table: pd.DataFrame, of: str, style: Style | None) -> None:
        """Output rows of an input, which the table's index names, with their geometry untouched."""
        source = self._sources[of]
        shapes = [source.geometries[row] for row in source.ids.get_indexer(table.index).tolist()]
        self._add(name, table, source, shapes, source.wkb_type, source.crs, style)

    def write_shapes(
        self,
        name: str,
        table: pd.DataFrame,
        like: str | QgsCoordinateReferenceSystem,
        style: Style | None,
    ) -> None:
        """Output new geometry: in the working CRS if `like` an input, or else in that CRS."""
        if g.GEOMETRY not in table or name not in self._outputs:
            self.write_table(name, table)
            return
        source = self._sources[like] if isinstance(like, str) else None
        crs = like if source is None else source.crs
        shapes = from_wkb(table[g.GEOMETRY], self._transform(self._working, crs))
        wkb_type = _SHAPES[self._algorithm.parameterDefinition(name).dataType()][2]
        if any(shape.isMultipart() for shape in shapes):
            wkb_type = QgsWkbTypes.multiType(wkb_type)
        self._add(name, table, source, shapes, wkb_type, crs, style)

    def write_table(self, name: str, table: pd.DataFrame) -> None:
        self._add(
            name,
            table,
            None,
            None,
            QgsWkbTypes.Type.NoGeometry,
            QgsCoordinateReferenceSystem(),
            None,
        )

    def write_file(self, name: str, content: bytes) -> None:
        self._outputs.add_file(name, content)

    def finish(self) -> dict[str, Any]:
        if self.simulated:
            self.feedback.info("These results are of simulated data, not of a real river.")
        return {**self._outputs.write(self._suffix, self._whole.part(_WORK, 1)), **self.results}

    @property
    def _suffix(self) -> str:
        return " (simulated)" if self.simulated else ""

    def _add(
        self,
        name: str,
        table: pd.DataFrame,
        source: Source | None,
        shapes: list[Any] | None,
        wkb_type: Any,
        crs: QgsCoordinateReferenceSystem,
        style: Style | None,
    ) -> None:
        if name not in self._outputs:
            return
        if self.simulated and not Records(table).has(g.SIMULATED):
            table = table.assign(**{g.SIMULATED: True})
        layer = Layer(
            self._label(name) + self._suffix, *attributes(table, source), shapes, wkb_type, crs
        )
        self._outputs.add(name, layer, style_as_qml(style, layer, table))

    def _progress(self, done: float) -> None:
        self._qgis_feedback.setProgress(max(100 * done, self._qgis_feedback.progress()))
        if self._qgis_feedback.isCanceled():
            raise Cancelled

    def _value(self, kind: str, name: str) -> Any:
        return getattr(self._algorithm, f"parameterAs{kind}")(self._parameters, name, self._context)

    def _label(self, name: str) -> str:
        return self._algorithm.parameterDefinition(name).description()

    def _transform(self, origin: Any, destination: Any) -> QgsCoordinateTransform:
        if origin is None or destination is None:
            return QgsCoordinateTransform()
        return QgsCoordinateTransform(origin, destination, self._context.transformContext())

    def _check_shape(self, name: str, source: Source) -> None:
        kinds = self._algorithm.parameterDefinition(name).dataTypes()
        wanted = [shape for kind, shape in _SHAPES.items() if kind in kinds]
        allowed = [_Shape.UnknownGeometry, *(shape[1] for shape in wanted)]
        if wanted and QgsWkbTypes.geometryType(source.wkb_type) not in allowed:
            raise UserError(
                f"'{source.name}' cannot serve as '{self._label(name)}': it has no "
                f"{' or '.join(shape[0] for shape in wanted)}. Choose a layer that has."
            )

    def _protect(self, name: str) -> None:
        value = self._parameters.get(name)
        value = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        layer = self._algorithm.parameterAsVectorLayer({name: value}, name, self._context)
        parts = (
            QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
            if layer is not None
            else {}
        )
        if parts.get("path"):
            path = Path(parts["path"]).resolve()
            table = parts.get("layerName") or next(iter(layer_sizes(path)), "")
            self._outputs.protect(f"the input '{self._label(name)}'", Target(path, str(table)))
