"""Many layers in one GeoPackage, and which of those already in the file a run may replace.

A layer is ours by its description, which names the tool and the layer. So one that a user renames,
or saves anew, is theirs from then on.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from osgeo import gdal

from ....core.errors import UserError, counted, listed
from . import database
from .output_layer import Layer

_OURS = "Written by ReddFrame ({tool}) as {name}"
_FORM = ", to be filled in"


@dataclass(frozen=True)
class Package:
    """`layers` are by their names in the file, from the top of the map down."""

    path: Path
    tool: str
    layers: Mapping[str, Layer]

    def description(self, name: str) -> str:
        ours = _OURS.format(tool=self.tool, name=name)
        return ours + _FORM if self.layers[name].is_form else ours

    def replaced(self) -> list[str]:
        """The layers of an earlier run, which go. Stops if anyone's work would go with them."""
        if not database.exists(self.path):
            return []
        with database.reading(self.path) as data:
            return self._earlier(data)

    def update(self, data: gdal.Dataset, staged: Path) -> None:
        """Swap the layers of an earlier run for those of the staged file."""
        for name in self._earlier(data):
            database.delete_layer(data, name)
            database.delete_style(data, name)
        for name in self.layers:
            database.replace_layer(data, staged, name, self.description(name))
        self.store_styles(data)

    def store_styles(self, data: gdal.Dataset) -> None:
        for name, layer in self.layers.items():
            database.store_style(data, name, layer.qml)

    def _earlier(self, data: gdal.Dataset) -> list[str]:
        earlier, taken, wanted = [], [], {name.casefold() for name in self.layers}
        for name, description in database.descriptions(data).items():
            ours = _OURS.format(tool=self.tool, name=name)
            if description == ours + _FORM and (rows := database.count_rows(data, name)):
                raise UserError(
                    f"'{self.path.name}' has been filled in: its layer '{name}' holds "
                    f"{counted(rows, 'record')}, which would be lost. Choose another file."
                )
            if description in (ours, ours + _FORM):
                earlier.append(name)
            elif name.casefold() in wanted:
                taken.append(f"'{name}'")
        if taken:
            raise UserError(
                f"'{self.path.name}' already has {listed(taken)}, which this tool did not write "
                "and would overwrite. Choose another file, or rename what is there."
            )
        return earlier
