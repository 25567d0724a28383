"""Distances along the streams of a frame, and what lies upstream of what."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from ..arrays import first_by
from ..geometry.nearest import SegmentIndex
from .frame import Frame

SNAP_M = 500.0
_TOUCH_M = 2.0
_SHORT = {"cr": "creek", "ck": "creek", "crk": "creek", "r": "river", "riv": "river", "fk": "fork"}


def stream_key(name: str) -> str:
    """What spellings of one stream's name share.

    >>> stream_key("Mill Cr.") == stream_key("MILL CREEK")
    True
    """
    return "".join(_SHORT.get(word, word) for word in re.split(r"[\W_]+", name.casefold()))


class River:
    """A place on it is a reach, or -1 for none, and a height: its metres from the outlet.

    `down` is each reach's next downstream or -1, `mouth` the height of its lower end, and `index`
    finds the frame's line parts.
    """

    def __init__(self, frame: Frame, needs_links: bool = True) -> None:
        records = frame.records
        for name in (g.DOWN_ID, g.MOUTH_M) if needs_links else ():
            records.require(name, "Use the output of Build frame or Adopt existing frame.")
        self.frame, self.index = frame, SegmentIndex(frame.parts[0])
        self.down = frame.index_of(records.ids(g.DOWN_ID))[frame.rows]
        self.mouth = np.nan_to_num(records.numbers(g.MOUTH_M))[frame.rows]

    def places(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest place to each point, if there is one within `SNAP_M`."""
        frame, known = self.frame, np.flatnonzero(~np.isnan(xy[:, 0]))
        hits = self.index.within(xy[known], SNAP_M)
        hits = hits.where(first_by(hits.point, hits.distance))
        reach, height = np.full(len(xy), -1), np.full(len(xy), np.nan)
        reach[known[hits.point]] = own = frame.parts[1][hits.line]
        upstream = frame.drawn_lengths[own] - hits.measure - frame.part_starts[hits.line]
        height[known[hits.point]] = self.mouth[own] + upstream
        return reach, height

    def side_channels(self) -> tuple[np.ndarray, np.ndarray]:
        """The reaches that branch off another and have no headwater, and the one each leaves."""
        frame = self.frame
        tops = self.mouth + frame.drawn_lengths
        linked = np.flatnonzero(self.down >= 0)
        fed = self.down[linked[self.mouth[linked] >= tops[self.down[linked]] - _TOUCH_M]]
        heads = np.setdiff1d(linked[frame.drawn_lengths[linked] > 0], fed)
        hits = self.index.within(frame.ends()[0][heads], _TOUCH_M)
        hits = hits.where(frame.parts[1][hits.line] != heads[hits.point])
        hits = hits.where(first_by(hits.point, ~frame.is_unit[frame.parts[1][hits.line]]))
        return heads[hits.point], frame.parts[1][hits.line]

    def _way_down(self, reach: int, height: float) -> dict[int, float]:
        """The height at which water from a place enters each reach, down to the outlet."""
        way: dict[int, float] = {}
        while reach >= 0 and reach not in way:
            way[reach] = height
            reach, height = int(self.down[reach]), self.mouth[reach]
        return way

    def distances(self, xy: np.ndarray) -> np.ndarray:
        """Between each two of a few points, as a fish swims. Infinite where it cannot."""
        reach, height = self.places(xy)
        ways = list(map(self._way_down, reach.tolist(), height))
        found = np.where(np.eye(len(xy), dtype=bool), 0, np.inf)
        for i, j in zip(*np.triu_indices(len(xy), 1)):
            shared = next((own for own in ways[i] if own in ways[j]), None)
            if shared is not None:
                fork = min(ways[i][shared], ways[j][shared])
                found[i, j] = found[j, i] = abs(height[i] + height[j] - 2 * fork)
        return found

    def above(self, xy: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """Whether each point is upstream of each of the limits, with one column a limit."""
        (reach, height), marks = self.places(xy), list(zip(*self.places(limits)))
        found = np.zeros((len(xy), len(limits)), dtype=bool)
        for own in np.unique(reach).tolist():
            rows, way = reach == own, self._way_down(own, np.nan)
            for column, (at, level) in enumerate(marks):
                if at in way:
                    found[rows, column] = (height[rows] if at == own else way[at]) > level
        return found
