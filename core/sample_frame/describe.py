"""Where each reach is, in river kilometres or miles, coordinates and words."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import glossary as g
from ..arrays import first_by
from ..cancel import iter_cancellable
from ..errors import counted
from ..tables import values
from ..units import LENGTHS
from .frame import LINK_M, Frame
from .river import River, stream_key

_AT_M = 50.0
"""A confluence this near to a reach's end is at that end."""
_LANDMARK_M = 1600.0


class Unit(NamedTuple):
    metres: float
    one: str
    many: str
    fields: tuple[str, str]


UNITS = {
    "km": Unit(LENGTHS["km"], "km", "km", (g.FROM_KM, g.TO_KM)),
    "miles": Unit(LENGTHS["mi"], "mile", "miles", (g.FROM_MILE, g.TO_MILE)),
}


class Streams:
    """A frame's reaches as streams, each known by its lowest reach.

    `lowest` gives each reach's stream, `start` the metres from that stream's mouth to the reach's
    lower end, and `name` the stream's name. `start` is NaN if the layer lacks a reach on the way.
    """

    def __init__(self, river: River) -> None:
        frame, down, mouth = river.frame, river.down, river.mouth
        names = frame.records.texts(g.STREAM)[frame.rows]
        self.top = frame.shapes.head[first_by(frame.shapes.reach, -frame.shapes.head)]
        self.channel_of = np.full(len(frame), -1)
        channel, source = river.side_channels()
        self.channel_of[channel] = source
        continues = _continues(river, values.codes(values.map_distinct(stream_key, names)), self)
        lowest = np.where(continues, down, np.arange(len(frame)))
        for _ in range(len(frame).bit_length()):
            lowest = lowest[lowest]
        self.lowest, self.name = lowest, np.where(names == "", names[lowest], names)

        # The frame may leave out the lowest stretch of a tributary, which still has its distance.
        self.mouth, tributary = np.zeros(len(frame)), np.flatnonzero((down >= 0) & ~continues)
        gap, along = frame.project(frame.ends()[1][tributary], down[tributary])
        nearest = (mouth + frame.drawn_lengths)[down[tributary]] - along
        nearest = np.minimum(nearest, mouth[tributary] - gap)
        self.mouth[tributary] = np.where(gap > LINK_M, nearest, mouth[tributary])
        stated = frame.records.ids(g.DOWN_ID)[frame.rows]
        unmeasured = np.isnan(frame.records.numbers(g.MOUTH_M))[frame.rows]
        self.mouth[(down < 0) & ~np.isin(stated, ("", "0", "-1"))] = np.nan
        self.start = np.where(unmeasured, np.nan, mouth - self.mouth[lowest])


def _continues(river: River, name: np.ndarray, streams: Streams) -> np.ndarray:
    """Whether each reach is of the same stream as the one that it flows into.

    It is if they have one name, or if an unnamed stretch, such as a lake, lies between two of one
    name. Otherwise an unnamed reach goes on up the unnamed branch that drains the most.
    """
    down, order = river.down, np.argsort(river.mouth, kind="stable").tolist()
    below, drained, named_below = down.tolist(), streams.top.tolist(), [-1] * len(down)
    for reach in iter_cancellable(order):
        if (lower := below[reach]) >= 0:
            named_below[reach] = lower if name[lower] >= 0 else named_below[lower]
    for reach in iter_cancellable(reversed(order)):
        if below[reach] >= 0:
            drained[below[reach]] += drained[reach]

    continues = np.zeros(len(down), dtype=bool)
    same = (name >= 0) & (np.append(name, -1)[named_below] == name)
    for reach in iter_cancellable(np.flatnonzero(same).tolist()):
        step = reach
        while step != named_below[reach] and not continues[step]:
            continues[step], step = True, below[step]
    at_top = river.mouth >= (river.mouth + streams.top)[down] - LINK_M
    heirs = np.flatnonzero((down >= 0) & (name < 0) & (name[down] < 0) & at_top)
    heirs = heirs[~np.isin(down[heirs], down[continues]) & ~continues[down[heirs]]]
    continues[heirs[first_by(down[heirs], -np.round(drained, 2)[heirs])]] = True
    return continues


def describe(
    frame: Frame, unit: Unit, to_degrees: Callable[[np.ndarray], np.ndarray], outlet: float = 0.0
) -> dict[str, Any]:
    """The fields that describe the reaches, in the frame's order.

    `to_degrees` turns the frame's coordinates into longitude and latitude. `outlet` is the river
    distance, in the `unit`, at the outlet of the longest main stream.
    """
    frame.require_geometry(np.flatnonzero(frame.drawn_lengths == 0))
    river, records = River(frame), frame.records
    streams = Streams(river)
    if outlet:
        metres = np.bincount(streams.lowest, streams.top, len(frame)) * (river.down < 0)
        streams.start[streams.lowest == np.argmax(metres)] += outlet * unit.metres
    _report(river, streams, unit)
    wording = _Wording(river, streams, unit)
    sentences = [wording.sentence(reach) for reach in iter_cancellable(range(len(frame)), 1000)]
    upper, lower = (np.round(records.in_own_crs(to_degrees)(xy), 6) for xy in frame.ends())
    return {
        g.DESCRIPTION: np.array(sentences, dtype=object),
        unit.fields[0]: np.round(streams.start / unit.metres, 3),
        unit.fields[1]: np.round((streams.start + streams.top) / unit.metres, 3),
        g.DOWN_LATITUDE: lower[:, 1],
        g.DOWN_LONGITUDE: lower[:, 0],
        g.UP_LATITUDE: upper[:, 1],
        g.UP_LONGITUDE: upper[:, 0],
    }


def _report(river: River, streams: Streams, unit: Unit) -> None:
    frame, records = river.frame, river.frame.records
    if not (streams.name != "").any():
        records.feedback.warn(
            f"{records} has no stream names, so its streams are told apart by their size alone. "
            "If a field holds the names, choose it as the stream name field."
        )
    if (unknown := np.isnan(streams.start)).any():
        records.feedback.warn(
            f"{records} does not link {counted(unknown.sum(), 'reach')} "
            f"({frame.identified(unknown)}) to their stream's mouth, so they have no river "
            f"{unit.one}. Clear the layer's selection or filter, or check whether they lie on top "
            "of other reaches."
        )
    outlets = np.flatnonzero((river.down < 0) & ~unknown)
    if len(outlets):
        records.feedback.info(
            f"On a stream that flows out of the frame, river {unit.many} count from the frame's "
            f"outlet, which may not be its mouth. Reaches at an outlet: {frame.named(outlets)}."
        )


class _Wording:
    """Describes a reach by the mouths of the named streams that enter its own."""

    def __init__(self, river: River, streams: Streams, unit: Unit) -> None:
        self._river, self._streams, self._unit = river, streams, unit
        self._confluences: dict[int, list[tuple[float, str]]] = defaultdict(list)
        is_mouth = (streams.lowest == np.arange(len(river.down))) & (river.down >= 0)
        for reach in np.flatnonzero(is_mouth & (streams.name != "")).tolist():
            host = int(streams.lowest[river.down[reach]])
            self._confluences[host].append((float(streams.mouth[reach]), streams.name[reach]))
        for confluences in self._confluences.values():
            confluences.sort()

    def sentence(self, reach: int) -> str:
        streams, low = self._streams, self._river.mouth[reach]
        metres = streams.top[reach]
        text = (
            f"{self._title(reach)}, from {self._lower_end(reach)} upstream {self._length(metres)}"
        )
        height, name = self._confluence_below(reach, low + metres)
        is_at_top = height >= low + max(metres - _AT_M, metres / 2)
        return f"{text} to the mouth of {name}" if is_at_top and not self._is_side(reach) else text

    def _is_side(self, reach: int) -> bool:
        return bool(self._streams.channel_of[reach] >= 0)

    def _title(self, reach: int) -> str:
        streams = self._streams
        name, lowest = streams.name[reach], streams.lowest[reach]
        host = self._river.down[lowest]
        if name:
            return f"Side channel of {name}" if self._is_side(reach) and lowest != reach else name
        if host < 0:
            return "Unnamed stream"
        kind = "Side channel" if self._is_side(reach) else "Unnamed tributary"
        if not streams.name[host]:
            return f"{kind} of reach {self._river.frame.ids[host]}"
        place = streams.start[host] + streams.mouth[lowest] - self._river.mouth[host]
        where = "" if np.isnan(place) else f" at {self._river_distance(place)}"
        return f"{kind} of {streams.name[host]}{where}"

    def _lower_end(self, reach: int) -> str:
        streams, river = self._streams, self._river
        start, low, lowest = streams.start[reach], river.mouth[reach], streams.lowest[reach]
        if lowest == reach and start <= _AT_M:
            if self._is_side(reach):
                return "its lower end"
            if river.down[reach] < 0:
                return "the lower end of the frame"
            host = streams.name[river.down[reach]]
            return f"its mouth on {host}" if host and streams.name[reach] else "its mouth"
        height, name = self._confluence_below(reach, low)
        if low - height <= _AT_M:
            return f"the mouth of {name}"
        if low - height <= _LANDMARK_M:
            return f"{self._length(low - height)} above the mouth of {name}"
        if np.isnan(start):
            return "its lower end"
        if not streams.name[reach] and river.down[lowest] >= 0:
            return f"{self._length(start)} above its mouth"
        return self._river_distance(start)

    def _confluence_below(self, reach: int, height: float) -> tuple[float, str]:
        """The nearest at or below a height on the reach's stream."""
        confluences = self._confluences.get(int(self._streams.lowest[reach]), [])
        count = bisect_right(confluences, (height + _AT_M, ""))
        return confluences[count - 1] if count else (-np.inf, "")

    def _river_distance(self, metres: float) -> str:
        return f"river {self._unit.one} {metres / self._unit.metres:,.1f}"

    def _length(self, metres: float) -> str:
        length = metres / self._unit.metres
        return f"{max(length, 0.01):,.{1 if length >= 0.095 else 2}f} {self._unit.many}"
