"""Editing a frame as QGIS's own tools do, and the simulated river that is edited."""

import warnings

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayerUtils

from .layers import ORIGIN, copy_of, lines


def river(count=12, **columns):
    """Reaches of 2 km along the x axis, numbered from the mouth at the origin."""
    ids = list(range(1, count + 1))
    stated = dict(reach_id=ids, unit_id=ids, kind="reach", stream="Main", length_m=2000.0)
    stated |= dict(down_id=[None, *ids[:-1]], mouth_m=[2000.0 * i for i in range(count)])
    paths = [[(2000 * i, 0), (2000 * i - 2000, 0)] for i in ids]
    return lines(paths, "frame", **stated | columns)


def _line(path):
    return QgsGeometry.fromPolylineXY([QgsPointXY(*(ORIGIN + xy)) for xy in path])


class Edits:
    """A copy of a layer in an edit session, which is left unsaved. Each edit returns it again."""

    def __init__(self, source, copy=True):
        self.layer = copy_of(source) if copy else source
        self.layer.startEditing()

    def _features(self, reach):
        return [f for f in self.layer.getFeatures() if f["reach_id"] == reach]

    def split(self, x, y=0):
        blade = [QgsPointXY(*np.add(ORIGIN, (x + step, y + step))) for step in (-5, 5)]
        with warnings.catch_warnings():  # QGIS 3.22 binds only the deprecated form
            warnings.simplefilter("ignore", DeprecationWarning)
            assert self.layer.splitFeatures(blade) == 0
        return self

    def merge(self, kept, *others):
        """Merge Selected Features, with the attributes of the one that is `kept`."""
        first = self._features(kept)[0]
        shape = first.geometry()
        for other in others:
            shape = shape.combine(self._features(other)[0].geometry())
            self.delete(other)
        return self._set(first, shape)

    def redraw(self, reach, path):
        return self._set(self._features(reach)[0], _line(path))

    def reverse(self, reach):
        feature = self._features(reach)[0]
        return self._set(feature, QgsGeometry(feature.geometry().constGet().reversed()))

    def add(self, path, like=None, **values):
        """With empty attributes, or those of the reach that it is `like`."""
        feature = QgsVectorLayerUtils.createFeature(self.layer, _line(path))
        if like is not None:
            feature = QgsFeature(self._features(like)[0])
            feature.setGeometry(_line(path))
        for name, value in values.items():
            feature[name] = value
        assert self.layer.addFeature(feature)
        return self

    def delete(self, *reaches):
        for reach in reaches:
            assert self.layer.deleteFeature(self._features(reach)[0].id())
        return self

    def type(self, reach, **values):
        """Into the last row that has the id."""
        feature = min(self._features(reach), key=lambda f: f.id())
        for name, value in values.items():
            self.layer.changeAttributeValue(feature.id(), self.layer.fields().indexOf(name), value)
        return self

    def _set(self, feature, shape):
        assert self.layer.changeGeometry(feature.id(), shape)
        return self
