"""From a feature source to a table."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ...core import glossary as g
from ...core.errors import UserError, listed
from ...core.feedback import Feedback
from ...core.tables.outputs import free_name

_QT_VALUES = {QVariant, QDate, QDateTime, QTime}
_SKIP_CHECKS = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


class Moment(str):
    """A Qt date or time as ISO text, which keeps the original to be written unchanged."""

    original: Any


class Source:
    """A layer's features as the algorithm sees them: with its selection, filter and edits."""

    def __init__(self, source: QgsProcessingFeatureSource, feedback: Feedback) -> None:
        self.name, self.crs = source.sourceName(), source.sourceCrs()
        self.fields, self.wkb_type = source.fields(), source.wkbType()
        self.features: list[QgsFeature] = []
        expected = max(source.featureCount(), 1)
        for feature in source.getFeatures(QgsFeatureRequest(), _SKIP_CHECKS):
            if len(self.features) % 2000 == 0:
                feedback.progress(min(len(self.features) / expected, 1))
            self.features.append(feature)
        self.ids = pd.Index([feature.id() for feature in self.features], dtype=np.int64)
        self.geometries = [feature.geometry() for feature in self.features]

    def table(self) -> pd.DataFrame:
        """The attributes as plain Python values, with None for NULL, indexed by feature id."""
        names = self.fields.names()
        names = [free_name(name, names) if name == g.GEOMETRY else name for name in names]
        cells = np.full((len(names), len(self.ids)), None, object)
        for i, column in enumerate(zip(*(feature.attributes() for feature in self.features))):
            plain = map(_plain, column) if _QT_VALUES & set(map(type, column)) else column
            cells[i] = np.fromiter(plain, object, len(column))
        return pd.DataFrame(cells.T, self.ids, names, dtype=object)

    def centres(self) -> np.ndarray:
        """The middle of each feature's bounding box."""
        points = (shape.boundingBox().center() for shape in self.geometries if not shape.isEmpty())
        xy = np.array([(point.x(), point.y()) for point in points]).reshape(-1, 2)
        return xy[np.isfinite(xy).all(axis=1)]

    def wkb(self, transform: QgsCoordinateTransform) -> np.ndarray:
        """The geometry as WKB in the working CRS, with curves made straight."""
        shapes = np.full(len(self.ids), None, object)
        moves = not transform.isShortCircuited()
        curved = (
            QgsWkbTypes.isCurvedType(self.wkb_type) or self.wkb_type == QgsWkbTypes.Type.Unknown
        )
        for i, shape in enumerate(self.geometries):
            if curved and not shape.isNull():
                shape = QgsGeometry(shape.constGet().segmentize())
            if moves:
                shape = QgsGeometry(shape)
                try:
                    shape.transform(transform)
                except QgsCsException:
                    if shape.type() == QgsWkbTypes.GeometryType.PointGeometry:
                        continue  # it has no usable position, which the core reports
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
        for i, feature in enumerate(self.features):
            context.setFeature(feature)
            truth[i] = test.evaluate(context) == 1
            if test.hasEvalError():
                raise UserError(
                    f"{about} fails on feature {feature.id()} of '{self.name}': "
                    f"{test.evalErrorString()}"
                )
        return truth


def _plain(value: Any) -> Any:
    if type(value) not in _QT_VALUES:
        return value
    if isinstance(value, QVariant) or not value.isValid():
        return None
    moment = Moment(value.toString(Qt.DateFormat.ISODate))
    moment.original = value
    return moment
