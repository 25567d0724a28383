"""Which rows say where they are without coordinates: by a reach, or by a distance up a stream."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..tables.records import Records

_MEASURES = (g.RIVER_MILE, g.RIVER_KM)


def has_place_fields(records: Records) -> bool:
    return any(map(records.field_of, (g.REACH_ID, *_MEASURES)))


def has_place(records: Records) -> np.ndarray:
    """A table with no stream field is of one stream, so there a distance is enough."""
    measured = np.any([records.texts(name) != "" for name in _MEASURES], axis=0)
    if records.find(g.STREAM):
        measured &= records.texts(g.STREAM) != ""
    return measured | (records.ids(g.REACH_ID) != "")
