"""From a feature source to a table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant

from ....core import glossary as g
from ....core.cancel import iter_cancellable
from ....core.errors import UserError, listed
from ....core.feedback import Feedback
from ....core.geometry import wkb
from ....core.tables.outputs import free_name
from .shapes import Shapes

_QT_VALUES = {QVariant, QDate, QDateTime, QTime}
_BATCH = 500
_FROMITER_TAKES_OBJECTS = np.lib.NumpyVersion(np.__version__) >= "1.23.0"
_SKIP_CHECKS = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


class Moment(str):
    """A Qt date or time as ISO text, which keeps the original to be written unchanged."""

    original: Any


class Source:
    """An input as the algorithm sees it: a layer's features, with its selection, filter and edits,
    or the table that was read from its file."""

    def __init__(
        self, name: str, rows: QgsProcessingFeatureSource | pd.DataFrame, feedback: Feedback
    ) -> None:
        self.name, self._table = name, None
        self._wkb: list[bytes] = []
        if isinstance(rows, pd.DataFrame):
            self.crs, self.wkb_type = QgsCoordinateReferenceSystem(), QgsWkbTypes.Type.NoGeometry
            self.fields, self.ids, self._table = QgsFields(), rows.index, rows
            self._wkb = [b""] * len(rows)
        else:
            self.crs, self.wkb_type, self.fields = rows.sourceCrs(), rows.wkbType(), rows.fields()
            self._read_features(rows, feedback)
        self.geometries = Shapes(self._wkb)

    def locate(self, labels: pd.Index, xy: np.ndarray, crs: QgsCoordinateReferenceSystem) -> None:
        """Make a table into points."""
        for row, point in zip(self.ids.get_indexer(labels).tolist(), wkb.write_points(xy)):
            self._wkb[row] = point or b""
        self.crs, self.wkb_type = crs, QgsWkbTypes.Type.Point

    def _read_features(self, source: QgsProcessingFeatureSource, feedback: Feedback) -> None:
        expected = max(source.featureCount(), 1)
        ids: list[int] = []
        blocks = [np.empty((0, len(self.fields)), object)]
        features = source.getFeatures(QgsFeatureRequest(), _SKIP_CHECKS)
        # The same few are filled again, since features take more memory than all that is kept.
        held = [QgsFeature() for _ in range(_BATCH)]
        while batch := held[: sum(map(features.nextFeature, held))]:
            feedback.progress(min(len(ids) / expected, 1))
            ids += map(QgsFeature.id, batch)
            self._wkb += map(
                QByteArray.data, map(QgsGeometry.asWkb, map(QgsFeature.geometry, batch))
            )
            blocks.append(np.full((len(batch), len(self.fields)), None, object))
            for i, column in enumerate(zip(*map(QgsFeature.attributes, batch))):
                blocks[-1][:, i] = _object_array(_plain_cells(column), len(batch))
        self.ids, self._cells = pd.Index(ids, dtype=np.int64), np.concatenate(blocks)

    def table(self) -> pd.DataFrame:
        """The attributes as plain Python values, with None for NULL, indexed by feature id."""
        names = self.fields.names() if self._table is None else list(self._table.columns)
        names = [free_name(name, names) if name == g.GEOMETRY else name for name in names]
        if self._table is not None:
            self._table.columns = names
            return self._table.copy(deep=False)
        return pd.DataFrame(self._cells, self.ids, names, dtype=object)

    def stored_shapes(self) -> np.ndarray:
        """The geometry as WKB in the layer's own CRS, which is empty for a feature with none."""
        return _object_array(self._wkb, len(self.ids))

    def centres(self) -> np.ndarray:
        """The middle of each feature's bounding box."""
        if (plain := wkb.plain_centres(self._wkb)) is not None:
            return plain
        points = (shape.boundingBox().center() for shape in self.geometries if not shape.isEmpty())
        xy = np.array([(point.x(), point.y()) for point in points]).reshape(-1, 2)
        return xy[np.isfinite(xy).all(axis=1)]

    def wkb(self, transform: QgsCoordinateTransform) -> np.ndarray:
        """The geometry as WKB in the working CRS, with curves made straight."""
        shapes = self.stored_shapes()
        moves = not transform.isShortCircuited()
        curved = (
            QgsWkbTypes.isCurvedType(self.wkb_type) or self.wkb_type == QgsWkbTypes.Type.Unknown
        )
        for i, shape in enumerate(self.geometries if moves or curved else ()):
            if curved and not shape.isNull():
                shape = QgsGeometry(shape.constGet().segmentize())
            if moves:
                try:
                    shape.transform(transform)
                except QgsCsException:
                    if shape.type() == QgsWkbTypes.GeometryType.PointGeometry:
                        shapes[i] = None  # it has no usable position, which the core reports
                        continue
                    raise UserError(
                        f"Feature {self.ids[i]} of '{self.name}' lies too far from the rest to be "
                        "measured. Correct or delete it, and check the layer's CRS."
                    ) from None
            shapes[i] = shape.asWkb().data()
        return shapes

    def where(self, text: str, label: str, context: QgsExpressionContext) -> np.ndarray:
        """Whether an expression is true of each feature. NULL is not true."""
        expression, about = QgsExpression(text), f"The expression for '{label}'"
        if expression.hasParserError():
            raise UserError(f"{about} cannot be read: {expression.parserErrorString().strip()}")
        columns = set(expression.referencedColumns()) - {QgsFeatureRequest.ALL_ATTRIBUTES}
        unknown = sorted(name for name in columns if self.fields.lookupField(name) < 0)
        if unknown:
            raise UserError(
                f"{about} uses {listed(unknown)}, and '{self.name}' has no such field. Field names "
                "go in double quotes, and text in single quotes."
            )
        test = QgsExpression(f"CASE WHEN ({text}\n) THEN 1 ELSE 0 END")
        context.setFields(self.fields)
        test.prepare(context)
        truth = np.zeros(len(self.ids), dtype=bool)
        for i, feature in enumerate(self._features()):
            context.setFeature(feature)
            truth[i] = test.evaluate(context) == 1
            if test.hasEvalError():
                raise UserError(
                    f"{about} fails on feature {feature.id()} of '{self.name}': "
                    f"{test.evalErrorString()}"
                )
        return truth

    def _features(self) -> Iterator[QgsFeature]:
        for i, (number, cells) in enumerate(
            iter_cancellable(zip(self.ids.tolist(), self._cells), _BATCH)
        ):
            feature = QgsFeature(self.fields, number)
            feature.setAttributes([getattr(cell, "original", cell) for cell in cells])
            feature.setGeometry(self.geometries[i])
            yield feature


def _object_array(values: Iterable[Any], count: int) -> np.ndarray:
    """One element a value, even where the values are lists."""
    if _FROMITER_TAKES_OBJECTS:
        return np.fromiter(values, object, count)
    array = np.empty(count, object)
    for i, value in enumerate(values):
        array[i] = value
    return array


def _plain_cells(column: Sequence[Any]) -> Iterable[Any]:
    """Equal texts or dates become one object, which spares much of a large table's memory."""
    kinds = set(map(type, column))
    if kinds == {str}:
        texts: dict[str, str] = {}
        return map(texts.setdefault, column, column)
    if kinds == {QDate}:
        days = list(map(QDate.toJulianDay, column))
        plain = {day: _plain(date) for day, date in dict(zip(days, column)).items()}
        return map(plain.__getitem__, days)
    return map(_plain, column) if _QT_VALUES & kinds else column


def _plain(value: Any) -> Any:
    if type(value) not in _QT_VALUES:
        return value
    if isinstance(value, QVariant) or not value.isValid():
        return None
    moment = Moment(value.toString(Qt.DateFormat.ISODate))
    moment.original = value
    return moment
