"""One run of an algorithm: its layers as tables, and its results."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsWkbTypes,
)

from ....core import glossary as g
from ....core.feedback import QUIET, Feedback
from ....core.seeds import settle_seed
from ....core.tables.records import Records
from ..layout.export import Setting, as_pdf, export_layout
from ..read.layers import Source
from ..read.shapes import Shapes
from ..style.qml import Style, style_as_qml
from ..write.loading import SIMULATED, Layout
from ..write.output_layer import Layer, attributes
from .job_inputs import SHAPES, WORK, JobInputs

_NOWHERE = QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem()


class Job(JobInputs):
    """Nothing is written until `finish`."""

    def seed(self) -> int:
        """The user's seed or a fresh one, which also goes among the results."""
        given = self.optional_integer("SEED")
        self.results["SEED"] = seed = settle_seed(given, QUIET)
        return seed

    @property
    def setting(self) -> Setting:
        """What a map needs to know of this run."""
        return Setting(self._parameters, self._context, self._transforms, self._working)

    def wants(self, name: str) -> bool:
        """Whether the user asked for this output."""
        return name in self._outputs

    def rows(self, title: str, table: pd.DataFrame, of: str, style: Style | None) -> Layer:
        """Rows of an input, which the table's index names, with their geometry untouched. Those
        that were attached without a GPS fix take their approximate point from the table."""
        source = self._sources[of]
        shapes = source.geometries.take(source.ids.get_indexer(table.index))
        kind, crs = source.wkb_type, source.crs
        if g.GEOMETRY in table:
            rows = np.flatnonzero(Records(table).approximate())
            rows = rows[table[g.GEOMETRY].to_numpy(object)[rows].astype(bool)]
            if len(rows):
                if kind == QgsWkbTypes.Type.NoGeometry or not crs.isValid():
                    kind = QgsWkbTypes.Type.Point
                    crs = self._sources[self.first_mapped(*self._sources)].crs
                points = table[g.GEOMETRY].to_numpy(object)[rows].tolist()
                moved = self._in_output(set(points), crs, kind)
                wkb = np.array(shapes.wkb, object)
                wkb[rows] = np.array(list(map(moved.get, points)), object)
                shapes = Shapes(wkb.tolist())
        return self._layer(title, table, style, source, shapes, kind, crs)

    def _in_output(
        self, points: Collection[bytes], crs: QgsCoordinateReferenceSystem, kind: Any
    ) -> dict[bytes, bytes]:
        """Each point of the working CRS, in an output's CRS and type of geometry."""
        shapes = Shapes(list(points), self._transform(self._working, crs))
        if kind == QgsWkbTypes.Type.Unknown:
            kind = QgsWkbTypes.Type.Point
        return dict(zip(points, (s.coerceToType(kind)[0].asWkb().data() for s in shapes)))

    def shapes(
        self,
        title: str,
        table: pd.DataFrame,
        kind: Any,
        like: str | QgsCoordinateReferenceSystem,
        style: Style | None,
    ) -> Layer:
        """New points, lines or polygons: in the working CRS if `like` an input, or else in that."""
        if g.GEOMETRY not in table or (isinstance(like, str) and like not in self._sources):
            return self.table(title, table)
        source = self._sources[like] if isinstance(like, str) else None
        crs = like if source is None else source.crs
        wkb = [shape if isinstance(shape, bytes) else None for shape in table[g.GEOMETRY].tolist()]
        shapes = Shapes(wkb, self._transform(self._working, crs))
        wkb_type = SHAPES[kind][2]
        if shapes.any_multipart():
            wkb_type = QgsWkbTypes.multiType(wkb_type)
        return self._layer(title, table, style, source, shapes, wkb_type, crs)

    def table(self, title: str, table: pd.DataFrame) -> Layer:
        return self._layer(title, table, None, None, None, *_NOWHERE)

    def form(self, title: str, table: pd.DataFrame, like: str | None, style: Style) -> Layer:
        """An empty layer to be filled in: of points in the CRS of an input, or else a table."""
        kind = _NOWHERE if like is None else (QgsWkbTypes.Type.Point, self._sources[like].crs)
        return self._layer(title, table, style, None, Shapes([]), *kind, is_form=True)

    def write_rows(
        self, name: str, table: pd.DataFrame, of: str, style: Style | None, ending: str = ""
    ) -> None:
        """The layer is named by the output's label and the `ending`."""
        if self.wants(name):
            self._outputs.add(name, self.rows(self._label(name) + ending, table, of, style))

    def write_shapes(
        self,
        name: str,
        table: pd.DataFrame,
        like: str | QgsCoordinateReferenceSystem,
        style: Style | None,
    ) -> None:
        if self.wants(name):
            kind = self._algorithm.parameterDefinition(name).dataType()
            self._outputs.add(name, self.shapes(self._label(name), table, kind, like, style))

    def write_table(self, name: str, table: pd.DataFrame, ending: str = "") -> None:
        if self.wants(name):
            self._outputs.add(name, self.table(self._label(name) + ending, table))

    def write_package(
        self,
        name: str,
        layers: Mapping[str, Layer],
        group: str = "",
        layouts: Sequence[Layout] = (),
    ) -> None:
        """Output one GeoPackage of `rows`, `shapes` and `table`s, from the top of the map down.

        Given the name of a `group`, the desktop loads it as one, and adds the print `layouts`.
        """
        self._outputs.add_package(name, layers, group, layouts)

    def pdf(self, layout: Layout, layers: Mapping[str, Layer], feedback: Feedback) -> bytes:
        """A layout, which is drawn on the main thread wherever the run is."""
        return export_layout(
            layout,
            layers,
            export=as_pdf,
            context=self._context,
            transforms=self._transforms,
            feedback=feedback,
        )

    def write_project(self, name: str, package: str, title: str) -> None:
        """Output a QGIS project of a package that has been written with `write_package`."""
        self._outputs.add_project(name, package, title + self.suffix)

    def write_file(self, name: str, content: bytes) -> None:
        self._outputs.add_file(name, content)

    def finish(self) -> dict[str, Any]:
        if self.simulated:
            self.feedback.info("These results are of simulated data, not of a real river.")
        for name, records in self.inputs.items():
            if self._holds_records(name):
                records.report_columns()
            if not len(records) and not any(str(records) in text for text in self.log.warnings):
                self.feedback.warn(
                    f"{records}, given as '{self._label(name)}', has no features. If it should "
                    "have some, check its filter or selection."
                )
        self._sources.clear()
        self.inputs.clear()
        written = self._outputs.summary()
        results = self._outputs.write(self.suffix, self._whole.part(WORK, 1))
        self.log.end([*self.summary, *written] or ["No output was asked for."])
        return {**results, **self.results}

    def close(self) -> None:
        """Let go of all. Tables and their feedback form cycles, which would keep the layers in
        memory until the collector next ran."""
        self.log.end()  # a run that failed still gives its warnings
        vars(self).clear()

    @property
    def suffix(self) -> str:
        """What every title ends in."""
        return SIMULATED if self.simulated else ""

    def _layer(
        self,
        title: str,
        table: pd.DataFrame,
        style: Style | None,
        source: Source | None,
        shapes: Shapes | None,
        wkb_type: Any,
        crs: QgsCoordinateReferenceSystem,
        is_form: bool = False,
    ) -> Layer:
        if self.simulated and not Records(table).has(g.SIMULATED):
            table = table.assign(**{g.SIMULATED: True})
        shapes = None if wkb_type == QgsWkbTypes.Type.NoGeometry else shapes
        fields, columns = attributes(table, source)
        layer = Layer(
            title=title + self.suffix,
            fields=fields,
            columns=columns,
            geometries=shapes,
            wkb_type=wkb_type,
            crs=crs,
            is_form=is_form,
        )
        return replace(layer, qml=style_as_qml(style, layer, table))
