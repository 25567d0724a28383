"""From a table to features, with every write checked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsDefaultValue,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFieldConstraints,
    QgsFields,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QMetaType, QTime, QVariant

from ....core import glossary as g
from ....core.arrays import blocks
from ....core.cancel import checkpoint
from ....core.errors import UserError
from ....core.tables.outputs import free_name
from ....core.tables.spreadsheets import escape_formula
from ..read.layers import Moment, Source
from ..read.shapes import Shapes

_TYPE_NAMES = {
    bool: ("Bool", "Bool"),
    int: ("LongLong", "LongLong"),
    float: ("Double", "Double"),
    str: ("String", "QString"),
    QDate: ("Date", "QDate"),
    QDateTime: ("DateTime", "QDateTime"),
    QTime: ("Time", "QTime"),
    QByteArray: ("ByteArray", "QByteArray"),
}


def _qt_type(old: str, new: str) -> Any:
    return (
        getattr(QMetaType.Type, new) if Qgis.QGIS_VERSION_INT >= 33800 else getattr(QVariant, old)
    )


_TYPES = {kind: _qt_type(*names) for kind, names in _TYPE_NAMES.items()}
_KEY_TYPES = (_TYPES[int], _qt_type("Int", "Int"))
_DTYPES = {"b": bool, "i": int, "u": int, "f": float, "M": QDate}
_KEY, _RESERVED = "fid", ("fid", "geom")
_BATCH = 2000
_FAST = QgsFeatureSink.Flag.FastInsert
_DIGITS = 18  # a wider field comes back from a shapefile as a decimal


@dataclass(frozen=True)
class Layer:
    """A finished output, ready for any sink."""

    title: str
    fields: QgsFields
    columns: list[list[Any]]
    geometries: Shapes | None
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    qml: str = ""
    shown: bool = True
    """Whether it is ticked when its package is loaded."""
    is_form: bool = False
    """Whether it is there to be filled in, so that no later run may replace it once it has rows."""
    loaded: bool = True
    """Whether it joins the project with its package. It is in the file either way."""

    def hidden(self) -> Layer:
        """Unticked, and left out of the project if it is empty."""
        return replace(self, shown=False, loaded=self.loaded and len(self) > 0)

    def unloaded(self) -> Layer:
        return replace(self, shown=False, loaded=False)

    def __len__(self) -> int:
        return len(self.columns[0])

    def drop_rows(self) -> None:
        """Free the memory of a layer that has been written. Its title and style remain."""
        for column in self.columns:
            column.clear()
        if self.geometries is not None:
            self.geometries.wkb = []

    def write(self, sink: QgsFeatureSink, progress: Callable[[float], None]) -> None:
        for batch in self._batches(progress, for_csv=False):
            self._check(sink, sink.addFeatures(batch, _FAST))
        self._check(sink, sink.flushBuffer())

    def write_file(
        self, writer: QgsVectorFileWriter, progress: Callable[[float], None], for_csv: bool
    ) -> None:
        """Unlike a provider's sink, a file can take one batch on another thread while the next is
        made."""
        with ThreadPoolExecutor(1) as thread:
            adding = thread.submit(writer.addFeatures, [], _FAST)
            for batch in self._batches(progress, for_csv):
                self._check(writer, adding.result())
                adding = thread.submit(writer.addFeatures, batch, _FAST)
            self._check(writer, adding.result())
        self._check(writer, writer.flushBuffer())

    def _batches(
        self, progress: Callable[[float], None], for_csv: bool
    ) -> Iterator[list[QgsFeature]]:
        """Two sets of features take turns, so each batch lasts until the next but one is made."""
        features = [QgsFeature(self.fields) for _ in range(min(len(self), 2 * _BATCH))]
        for start in range(0, len(self), _BATCH):
            progress(start / len(self))
            batch = features[start % (2 * _BATCH) :][: min(_BATCH, len(self) - start)]
            columns = [column[start : start + _BATCH] for column in self.columns]
            if for_csv:
                columns = [
                    [escape_formula(v) if isinstance(v, str) else v for v in c] for c in columns
                ]
            for feature, cells in zip(batch, zip(*columns)):
                feature.setAttributes(list(cells))
            if self.geometries is not None:
                for row, feature in enumerate(batch, start):
                    feature.setGeometry(self.geometries[row])
            yield batch

    def _check(self, sink: QgsFeatureSink, done: bool | tuple[bool, Any]) -> None:
        if not (done[0] if isinstance(done, tuple) else done):
            raise UserError(f"'{self.title}' could not be written: {sink.lastError()}")


def attributes(table: pd.DataFrame, source: Source | None) -> tuple[QgsFields, list[list[Any]]]:
    """The fields and the values that a sink accepts. A field passed through keeps its definition.

    A GeoPackage's own key is numbered anew, since rows may repeat. Any other field with a name that
    a GeoPackage reserves is renamed, and so is one that differs from another in letter case alone.
    """
    fields, columns = QgsFields(), []
    written: set[str] = set()
    for name, column in table.drop(columns=g.GEOMETRY, errors="ignore").items():
        checkpoint()
        cells, kind = _cells(column)
        field = QgsField(str(name), _TYPES.get(kind, _TYPES[str]))
        if source is not None and column.dtype == object and source.fields.indexOf(name) >= 0:
            own = QgsField(source.fields.field(name))
            if (
                kind not in _TYPES
                or own.type() == field.type()
                or (kind is int and own.isNumeric())
            ):
                field = own
                field.setConstraints(QgsFieldConstraints())
                field.setDefaultValueDefinition(QgsDefaultValue())
        if field.type() == _TYPES[int] and not 0 < field.length() <= _DIGITS:
            field.setLength(_DIGITS)
        folded = field.name().lower()
        may_be_key = source is not None and folded == _KEY and field.type() in _KEY_TYPES
        if may_be_key and folded not in written and cells == table.index.tolist():
            cells = list(range(1, len(table) + 1))
        elif folded in _RESERVED or folded in written:
            field.setName(free_name(field.name(), [*table.columns, *written]))
        written.add(field.name().lower())
        fields.append(field)
        columns.append(cells)
    return fields, columns


def _cells(column: pd.Series) -> tuple[list[Any], type | None]:
    """Python and Qt values with None for NULL, and their type if that can be told."""
    kind = _DTYPES.get(column.dtype.kind, None if column.dtype == object else str)
    if column.dtype.kind == "M":
        which, days = pd.factorize(column)
        dates = [*(QDate(day.year, day.month, day.day) for day in days), None]
        return [dates[i] for i in which.tolist()], kind
    cells: list[Any] = []
    for block in blocks(len(column)):
        cells += column.iloc[block].to_numpy(object, na_value=None).tolist()
    if kind is None:
        if Moment in set(map(type, cells)):
            cells = [getattr(cell, "original", cell) for cell in cells]
        kinds = set(map(type, cells)) - {type(None)}
        kind = float if kinds == {int, float} else kinds.pop() if len(kinds) == 1 else None
    return cells, kind
