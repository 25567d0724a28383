"""The reach of a record that has no GPS fix: as the crew recorded it, or by river mile or km."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import run_starts
from ..sample_frame.frame import Frame
from ..sample_frame.river import stream_key
from ..tables import values
from ..tables.records import BY_KM, BY_MILE, BY_REACH, Records
from ..units import LENGTHS
from .ids import lost_zeros

NO_POSITION = "no usable position"
ROUNDING_M = 81.0
"""Half of the tenth of a mile to which crews commonly round."""


class Places(NamedTuple):
    """One value a row. Where `reach` is -1, `reason` says why."""

    reach: np.ndarray
    measure: np.ndarray
    """Metres up the reach, or NaN."""
    rule: np.ndarray
    reason: np.ndarray
    beside: np.ndarray
    """The next reach up or down, where only a river mile decided and rounding could mean that."""
    river_m: np.ndarray
    """Metres from the outlet, or NaN."""


def river_metres(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Each row's metres from its stream's mouth, or NaN, and which field gave them."""
    miles, km = (values.numbers(records.cells(name)) for name in (g.RIVER_MILE, g.RIVER_KM))
    metres = np.where(km >= 0, 1000 * km, np.where(miles >= 0, LENGTHS["mi"] * miles, np.nan))
    return metres, np.array([BY_MILE, BY_KM], dtype=object)[(km >= 0).astype(np.int64)]


def place_rows(records: Records, frame: Frame) -> Places:
    """A recorded reach wins. A river mile then gives the measure, if it falls on that reach."""
    count, written = len(records), records.ids(g.REACH_ID)
    reach, beside = frame.index_of(written), np.full(count, -1)
    measure, river_m = np.full((2, count), np.nan)
    rule, reason = values.repeated(BY_REACH, count), values.repeated(NO_POSITION, count)
    foreign = (written != "") & (reach < 0)
    reason[foreign] = f"{NO_POSITION}, and its reach is not in the frame"
    metres, unit = river_metres(records)
    rows = np.flatnonzero(~np.isnan(metres))
    if len(rows) and not frame.records.find(g.MOUTH_M):
        reason[rows] = (
            "the frame has no mouth_m field, which river miles need; Adopt existing frame adds it"
        )
    elif len(rows):
        streams = _Streams(frame)
        on, height, reason[rows] = streams.locate(records.texts(g.STREAM)[rows], metres[rows])
        rows, height, on = rows[on >= 0], height[on >= 0], on[on >= 0]
        below, above = streams.neighbours(on, height)
        free = (reach[rows] < 0) | frame.was_split_from(on, reach[rows])
        beside[rows[free]] = np.maximum(below, above)[free]
        reach[rows[free]] = on[free]
        fits = (reach[rows] == on) | (reach[rows] == below) | (reach[rows] == above)
        rows, height = rows[fits], height[fits]
        measure[rows], river_m[rows] = streams.measure(reach[rows], height), height
        rule[rows] = unit[rows]
    reason[reach >= 0] = ""
    return Places(reach, measure, rule, reason, beside, river_m)


def unknown_reaches(written: np.ndarray, frame: Frame) -> str:
    """A sentence on why some of the recorded reaches are not in the frame, or nothing."""
    foreign = written[(written != "") & (frame.index_of(written) < 0)]
    return lost_zeros(foreign, frame.ids) if len(foreign) else ""


class _Streams:
    """Each stream's reaches from its lowest up. A height is in metres from the frame's outlet."""

    def __init__(self, frame: Frame) -> None:
        records = frame.records
        self._low, self._lengths = records.numbers(g.MOUTH_M)[frame.rows], frame.spans()
        keys = values.map_distinct(stream_key, records.texts(g.STREAM)[frame.rows])
        stream, names = pd.factorize(keys)
        self._names = pd.Index(names, dtype=object)
        # A side channel may bear its river's name, and the miles are the river's.
        use = frame.is_unit | (np.bincount(stream, frame.is_unit) == 0)[stream]
        use = np.flatnonzero(use & ~np.isnan(self._low + self._lengths))
        self._order = order = use[np.lexsort((self._low[use], stream[use]))]
        starts = run_starts(stream[order])
        gap = self._low[order[1:]] - (self._low + self._lengths)[order[:-1]]
        self._touches = np.r_[False, np.abs(gap) <= ROUNDING_M][: len(order)] & ~starts
        linked = self._touches.copy()
        if records.find(g.DOWN_ID):
            down = frame.index_of(records.ids(g.DOWN_ID))[frame.rows]
            linked[1:] = down[order[1:]] == order[:-1]
        # These have one more entry, for a stream that is not in the frame.
        self._broken = np.bincount(stream[order], ~starts & ~linked, len(names) + 1) > 0
        self._mouths = np.full(len(names) + 1, np.nan)
        self._mouths[stream[order[starts]]] = self._low[order[starts]]
        self._stream = stream
        self._rank = np.full(len(frame), -1)
        self._rank[order] = np.arange(len(order))

    def locate(
        self, names: np.ndarray, metres: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The reach or -1, the height, and the reason where there is no reach."""
        keys = values.map_distinct(stream_key, names)
        stream = self._names.get_indexer(pd.Index(keys, dtype=object))
        stream[keys == ""] = 0 if len(self._names) == 1 else -1
        height, order = self._mouths[stream] + metres, self._order
        reach, known = np.full(len(names), -1), ~np.isnan(height) & ~self._broken[stream]
        if known.any():
            span = max(height[known].max(), self._low[order].max()) - self._low[order].min() + 1
            axis = self._stream[order] * span + self._low[order]
            on = order[np.searchsorted(axis, stream[known] * span + height[known], "right") - 1]
            inside = height[known] <= self._low[on] + self._lengths[on] + ROUNDING_M
            reach[known] = np.where(inside, on, -1)
        reasons = [
            "it has a river mile or km, and no stream",
            "its stream is not in the frame",
            "the frame has several streams or branches of that name; give the reach",
            "its river mile or km is on no reach of its stream",
        ]
        cause = np.select(
            [(stream < 0) & (keys == ""), stream < 0, self._broken[stream]], [0, 1, 2], 3
        )
        return reach, height, np.array(reasons, dtype=object)[cause]

    def measure(self, reach: np.ndarray, height: np.ndarray) -> np.ndarray:
        return np.clip(height - self._low[reach], 0, self._lengths[reach])

    def neighbours(self, reach: np.ndarray, height: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The reach below and the one above, each if it is within rounding, or else -1."""
        rank, up = self._rank[reach], height - self._low[reach]
        order, touches = np.r_[self._order, -1], np.r_[self._touches, False]
        below = touches[rank] & (up <= ROUNDING_M)
        above = touches[rank + 1] & (up >= self._lengths[reach] - ROUNDING_M)
        return np.where(below, order[rank - 1], -1), np.where(above, order[rank + 1], -1)
