"""Which of the project's layers a dialog opens on.

Left to itself, QGIS offers the active layer or the first by name, which is often a side output.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import QgsMapLayer, QgsProcessingAlgorithm, QgsVectorLayer, QgsWkbTypes

from ....core import glossary as g
from ....core.tables.headers import field_for
from .parameters import LINES, POINTS, POLYGONS, SHAPES, TABLE


class Fit(NamedTuple):
    """What marks the layer for an input. Fields are glossary items, so synonyms count."""

    needs: tuple[str, ...] = ()
    """It has at least one of these fields."""
    prefers: tuple[str, ...] = ()
    avoids: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    """Its name is likely to hold one of these."""


_NO_FRAME = (g.OBSERVED, g.FROM_M, g.PAGE, g.DATE, g.SPECIES)
"""Fields of records and results, which name reaches too but are no frame."""
_IDS = (g.REACH_ID, g.UNIT_ID)
_FRAME = Fit(_IDS, (g.UNIT_ID, g.LENGTH_M), (g.ROLE, *_NO_FRAME), ("frame",))
_SAMPLE = Fit((*_IDS, g.ROLE), (g.ROLE, g.UNIT_ID), _NO_FRAME, ("sample",))
_STREAMS = Fit(avoids=(g.UNIT_ID, g.DOWN_ID, *_NO_FRAME), words=("stream", "flow", "river", "nhd"))
_REDDS = Fit((g.REDD_ID, g.DATE), (g.REDD_ID, g.DATE), (g.SP_FINAL, g.OFFSET_M, g.SEX), ("redd",))
_ATTACHED = _REDDS._replace(prefers=(g.REDD_ID, g.OFFSET_M), avoids=(g.SP_FINAL, g.SEX))
_CLASSIFIED = _REDDS._replace(prefers=(g.REDD_ID, g.REACH_ID, g.SP_FINAL), avoids=(g.SEX,))
_RECORDS = Fit((g.DATE,), (g.SPECIES,), (g.SP_FINAL, g.OFFSET_M), ("redd",))
_FISH = Fit((g.SPECIES,), (), (g.AGE, g.OFFSET_M), ("live", "fish"))
_VISITS = Fit((g.DATE,), (g.REACH_ID,), (g.SPECIES,), ("visit",))
_HISTORY = Fit((g.ESTIMATE,), (g.REACH_ID, g.SEASON), (), ("earlier", "history"))
_TOTALS = Fit((g.ESTIMATE,), (g.SE, g.SPECIES), (g.REACH_ID, g.PARAMETER), ("total",))
_COUNTS = Fit((g.COUNT, g.ESTIMATE, g.REDDS), (g.COUNT, g.REACH_ID), (), ("count",))

_BY_PARAMETER = {
    "SAMPLE": _SAMPLE,
    "FRAME": _SAMPLE,
    "REDDS": _REDDS,
    "FISH": _FISH,
    "CARCASSES": _FISH._replace(words=("carcass", "dead")),
    "VISITS": _VISITS,
    "HISTORY": _HISTORY,
}
_BY_TOOL = {
    ("buildframe", "INPUT"): _STREAMS,
    ("adoptframe", "INPUT"): Fit((), (g.REACH_ID,), (g.DOWN_ID, *_NO_FRAME), ("reach",)),
    ("updateframe", "INPUT"): _FRAME._replace(avoids=_NO_FRAME),
    ("markhabitat", "INPUT"): _FRAME,
    ("describereaches", "INPUT"): _SAMPLE,
    ("comparedesigns", "INPUT"): _FRAME._replace(avoids=(g.FROM_M, g.DATE)),
    ("drawsample", "INPUT"): _FRAME,
    ("predictreaches", "INPUT"): _FRAME,
    ("attachobservations", "INPUT"): _RECORDS,
    ("classifyspecies", "REDDS"): _ATTACHED,
    ("classifybymeasurements", "REDDS"): _REDDS._replace(prefers=(g.REDD_ID, g.POT_LENGTH)),
    ("estimateredds", "REDDS"): _CLASSIFIED,
    ("calibrateobservers", "INPUT"): Fit(words=("trial", "observer")),
    ("correctobservererror", "INPUT"): _COUNTS,
    ("reddstoadults", "INPUT"): _TOTALS,
    ("stratifiedindex", "INPUT"): Fit((), (g.STRATUM, g.ESTIMATE, g.REACH_ID), (), ("index",)),
    ("indexsupplemental", "INPUT"): _COUNTS,
    ("areaundercurve", "INPUT"): Fit((g.DATE,), (g.COUNT,), (g.REDD_ID,), ("live", "count")),
    ("markrecapture", "INPUT"): Fit(words=("tag", "mark", "capture", "carcass")),
    ("compareestimates", "INPUT"): _TOTALS,
    ("occupancy", "INPUT"): Fit((), (g.POOL_ID, g.COUNT), (), ("snorkel", "pool")),
    ("trend", "INPUT"): _TOTALS,
    ("spawnerrecruit", "INPUT"): Fit((), (g.SPAWNERS, g.RECRUITS), (), ("spawner", "brood")),
}
_FILLED_THOUGH_OPTIONAL = {
    "runseason": ("SAMPLE", "FISH", "CARCASSES", "VISITS"),
    "checksurveys": ("SAMPLE", "REDDS", "VISITS"),
    "estimateredds": ("VISITS",),
}
"""Any other optional input changes the method, so it is left to the user."""
_Shape = QgsWkbTypes.GeometryType
_GEOMETRIES = {
    POINTS: _Shape.PointGeometry,
    LINES: _Shape.LineGeometry,
    POLYGONS: _Shape.PolygonGeometry,
}


def fit_of(tool: str, parameter: str) -> Fit | None:
    return _BY_TOOL.get((tool, parameter), _BY_PARAMETER.get(parameter))


def fitting_layers(
    algorithm: QgsProcessingAlgorithm, layers: Sequence[QgsMapLayer], active: QgsMapLayer | None
) -> dict[str, QgsVectorLayer]:
    """The layer for each input that has one. Among equals, the active one or else the first."""
    usable = [x for x in layers if isinstance(x, QgsVectorLayer) and _could_be_input(x)]
    chosen: dict[str, QgsVectorLayer] = {}
    for parameter in algorithm.parameterDefinitions():
        name, fit = parameter.name(), fit_of(algorithm.name(), parameter.name())
        if parameter.type() != "source" or fit is None:
            continue
        is_optional = bool(parameter.flags() & parameter.Flag.FlagOptional)
        if is_optional and name not in _FILLED_THOUGH_OPTIONAL.get(algorithm.name(), ()):
            continue
        free = [x for x in usable if _takes(parameter, x) and x not in chosen.values()]
        if is_optional:
            free = [x for x in free if _is_surely(x, fit, is_sample=name == "SAMPLE")]
        if free:
            ranks = [(*_score(x, fit), x == active, _is_named(x, fit)) for x in free]
            if not is_optional or name in ("SAMPLE", "REDDS") or ranks.count(max(ranks)) == 1:
                chosen[name] = free[ranks.index(max(ranks))]
    return chosen


def _could_be_input(layer: QgsVectorLayer) -> bool:
    """Not an empty layer, nor a list of what a tool left out or found wrong."""
    names = layer.fields().names()
    is_side_output = g.ISSUE in names or (g.REASON in names and g.ROLE not in names)
    return layer.isValid() and not is_side_output and layer.featureCount() != 0


def _takes(parameter: Any, layer: QgsVectorLayer) -> bool:
    kinds = parameter.dataTypes()
    shapes = [shape for kind, shape in _GEOMETRIES.items() if kind in kinds]
    if layer.isSpatial():
        return SHAPES in kinds or not shapes or layer.geometryType() in shapes
    return TABLE in kinds


def _count(layer: QgsVectorLayer, items: Sequence[str]) -> int:
    names = layer.fields().names()
    return sum(bool(field_for(item, names)) for item in items)


def _score(layer: QgsVectorLayer, fit: Fit) -> tuple[bool, int]:
    has_needs = not fit.needs or _count(layer, fit.needs) > 0
    return has_needs, _count(layer, fit.prefers) - 2 * _count(layer, fit.avoids)


def _is_named(layer: QgsVectorLayer, fit: Fit) -> bool:
    return any(word in layer.name().casefold() for word in fit.words)


def _is_surely(layer: QgsVectorLayer, fit: Fit, *, is_sample: bool) -> bool:
    """A wrong guess at an optional input could pass unnoticed, so it takes more evidence."""
    if is_sample:
        return bool(_count(layer, (g.ROLE, g.UNIT_ID))) and not _count(layer, fit.avoids)
    others = Fit(words=tuple({"redd", "carcass", "visit"} - set(fit.words)))
    if _is_named(layer, others):  # such as "Fish Creek redds"
        return False
    return _is_named(layer, fit) and _score(layer, fit)[0] and not _count(layer, fit.avoids)
