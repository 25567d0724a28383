"""An algorithm's parameters as plain values."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
)

from ....core.errors import UserError
from ....core.tables.conventions import Conventions
from . import parameters as declared


class ParameterValues:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context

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

    def _conventions(self) -> Conventions:
        """From those of their parameters that this algorithm has."""
        has = self._algorithm.parameterDefinition
        species, ages = (
            self.pairs(name) if has(name) else {} for name in ("SPECIES_MAP", "AGE_MAP")
        )
        start, zone = (
            self.text(name) if has(name) else "" for name in ("SEASON_START", "TIME_ZONE")
        )
        classes = self.words("REDD_CLASSES") if has("REDD_CLASSES") else []
        classes = [name.strip() for name in classes if name.strip()]
        return Conventions(species, ages, start, time_zone=zone, redd_classes=classes)

    def _given(self, name: str) -> bool:
        selection = isinstance(self._parameters.get(name), QgsProcessingFeatureSourceDefinition)
        return selection or bool(self.text(name)) or self._value("Source", name) is not None

    def _value(self, kind: str, name: str) -> Any:
        return getattr(self._algorithm, f"parameterAs{kind}")(self._parameters, name, self._context)

    def _label(self, name: str) -> str:
        return self._algorithm.parameterDefinition(name).description()
