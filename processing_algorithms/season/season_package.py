"""Reading a season's GeoPackage back, for its maps."""

from __future__ import annotations

from pathlib import Path

import pandas as pd
from qgis import core

from ...core import glossary as g
from ...core.errors import UserError, listed
from ...core.feedback import QUIET, Feedback
from ...core.maps.locations import LAYERS
from ...core.maps.season_data import LOCATIONS, ROLES, SeasonData
from ...core.tables.records import Records
from ..support.layout.export import Setting
from ..support.read.crs import check_crs, ensure_route, working_crs
from ..support.read.layers import Source
from ..support.write import database

_NEEDED = ("sample", "reaches", "density", "record")
_ADVICE = "Choose the GeoPackage that Run a season wrote."


class SeasonPackage:
    """Its geometry is read in `crs`: the run's working CRS, or else one that is true to scale."""

    def __init__(self, path: Path, setting: Setting, feedback: Feedback) -> None:
        self.path, self.crs, self._setting, self._feedback = path, setting.crs, setting, feedback
        if not path.is_file():
            raise UserError(f"'{path.name}' cannot be opened: there is no such file. {_ADVICE}")
        with path.open("rb") as file:
            if file.read(15) != b"SQLite format 3":
                raise UserError(f"'{path.name}' is not a GeoPackage. {_ADVICE}")
        with database.reading(path) as data:
            layers = map(data.GetLayerByIndex, range(data.GetLayerCount()))
            self._fields = {x.GetName(): {f.GetName().lower() for f in x.schema} for x in layers}
        if lacking := [f"'{name}'" for name in _NEEDED if name not in self._fields]:
            raise UserError(f"'{path.name}' has no layer {listed(lacking)}. {_ADVICE}")

    def data(self) -> SeasonData:
        points = [LOCATIONS] if LOCATIONS in self._fields else LAYERS.values()
        names = [name for name in (*_NEEDED, *points, ROLES) if name in self._fields]
        tables = {
            name: self._table(name, self._feedback.part(i / len(names), (i + 1) / len(names)))
            for i, name in enumerate(names)
        }
        return SeasonData.of_package(self.path.name, tables)

    def layer_with(self, *fields: str) -> Records | None:
        """The one layer that has these fields, which the user saved there from another tool."""
        names = [name for name, own in self._fields.items() if own >= set(fields)]
        if len(names) > 1:
            raise UserError(
                f"'{self.path.name}' has several layers that could be mapped: {listed(names)}. "
                "Choose one in the dialog."
            )
        return Records(self._table(names[0], QUIET), names[0], feedback=QUIET) if names else None

    def _table(self, name: str, feedback: Feedback) -> pd.DataFrame:
        context, transforms = self._setting.context, self._setting.transforms
        options = core.QgsVectorLayer.LayerOptions(transforms, False)
        options.skipCrsValidation = True
        layer = core.QgsVectorLayer(f"{self.path}|layername={name}", name, "ogr", options)
        if not layer.isValid():
            raise UserError(f"The layer '{name}' of '{self.path.name}' cannot be read. {_ADVICE}")
        source = Source(name, core.QgsProcessingFeatureSource(layer, context), feedback)
        table, transform = source.table(), core.QgsCoordinateTransform()
        if name != "reaches" and len(centres := source.centres()):
            check_crs(name, source.crs, centres)
            self.crs = self.crs or working_crs(name, source.crs, centres, transforms, QUIET)
            ensure_route(name, source.crs, self.crs, centres[0], transforms, feedback)
            transform = core.QgsCoordinateTransform(source.crs, self.crs, transforms)
        table[g.GEOMETRY] = None if name == "reaches" else source.wkb(transform)
        return table
