"""The direction, the next reach downstream and the distance from the outlet, after edits.

Links between reaches that were left alone stay as they are, since a frame may have gaps, such as
lakes and excluded land, that its lines do not show.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...arrays import first_by
from ...cancel import checkpoint
from ...geometry.nearest import SegmentIndex
from ..frame import LINK_M, Frame
from ..parts import Parts
from .direction import Contacts, contacts, drawn_upstream, turned
from .rows import SAME_M, Rows, positions


class Network(NamedTuple):
    """One value a reach. `down` is -1 for none. `enters` is the measure at which a reach was found
    to meet the next, and is NaN where its link is as it was stated."""

    shapes: Parts
    down: np.ndarray
    mouth: np.ndarray
    enters: np.ndarray
    turned: np.ndarray


def relink(rows: Rows, previous: Frame | None) -> Network:
    """`previous` gives the way down through reaches that have been deleted."""
    count, shapes = len(rows), rows.shapes
    stated = positions(rows.down_ids, rows.origin)
    loose = _loose(rows, stated)
    is_firm = ~loose & (stated >= 0) & ~loose[stated]
    down, step = np.where(is_firm, stated, -1), rows.mouth - rows.mouth[stated]
    enters, turn = np.full(count, np.nan), np.zeros(count, dtype=bool)
    is_outlet = ~loose & (rows.down_ids == "")
    if not (is_firm | is_outlet).all():
        index, unlinked = SegmentIndex(shapes.lines), np.flatnonzero(~is_firm)
        upper, lower = shapes.ends()
        found = contacts(shapes, index, unlinked, lower[unlinked])
        tops = contacts(shapes, index, np.flatnonzero(loose), upper[loose])
        turn = drawn_upstream(rows, found, tops, loose)
        if turn.any():
            shapes = turned(shapes, turn)
            lower = shapes.ends()[1][unlinked]
            found = contacts(shapes, SegmentIndex(shapes.lines), unlinked, lower)
        found = _best(rows, found.where(~is_outlet[found.reach] | loose[found.other]), stated)
        down[found.reach], enters[found.reach] = found.other, found.measure
        step[found.reach] = found.measure + found.distance
        _break_loops(down, enters, np.where(np.isnan(enters), -1, step - enters))

    # A reach that meets no other keeps its distance, and the link across the gap below it.
    hanging = np.flatnonzero(down < 0)
    step[hanging] = _stated_mouths(rows, hanging, stated)
    mouth = _summed(step, down)
    hanging = hanging[(rows.down_ids[hanging] != "") & (rows.origin[hanging] != "")]
    if len(hanging):
        down[hanging] = _across_gaps(rows, hanging, mouth, shapes, previous)
    return Network(shapes, down, mouth, enters, turn)


def _loose(rows: Rows, stated: np.ndarray) -> np.ndarray:
    """The rows that are new, split, resized or reversed."""
    shapes, lengths = rows.shapes, rows.shapes.lengths
    loose = rows.resized | (rows.origin == "") | np.isnan(rows.length + rows.mouth)
    loose |= pd.Series(rows.origin).duplicated(keep=False).to_numpy()
    upper, lower = shapes.ends()
    reach = np.flatnonzero(stated >= 0)
    reach = reach[shapes.misplaced(reach, stated[reach], rows.mouth, LINK_M)]
    down = stated[reach]
    gap, along = shapes.project(lower[reach], down)
    loose[reach[shapes.project(upper[reach], down)[0] <= LINK_M]] = True
    # A reversed reach is entered as far from its top as it should be from its bottom.
    step = rows.mouth[reach] - rows.mouth[down]
    mirrored = (np.abs(along - step) <= LINK_M) & (np.abs(lengths[down] - along - step) > LINK_M)
    loose[down[mirrored & (gap <= LINK_M)]] = True
    return loose


def _best(rows: Rows, found: Contacts, stated: np.ndarray) -> Contacts:
    """For each reach, the one that it enters. At a break between two, that is the lower."""
    found = found.where(found.measure > 0.05)
    reach, other = found.reach, found.other
    as_before = (stated[reach] >= 0) & (rows.origin[other] == rows.down_ids[reach])
    is_minor = rows.kind[other] == g.SUBREACH
    distance = np.round(found.distance / SAME_M)
    return found.where(first_by(reach, distance, ~as_before, is_minor, rows.origin[other] == ""))


def _break_loops(down: np.ndarray, enters: np.ndarray, gap: np.ndarray) -> None:
    """Take out the link across the widest gap of each loop."""
    hop = np.append(down, -1)
    for _ in range(len(down).bit_length()):
        hop = hop[hop]
    seen: set[int] = set()
    for reach in np.unique(hop[hop >= 0]).tolist():
        loop = []
        while reach not in seen:
            seen.add(reach)
            loop.append(reach)
            reach = int(down[reach])
        if loop:
            widest = loop[int(np.argmax(gap[loop]))]
            down[widest], enters[widest] = -1, np.nan


def _summed(step: np.ndarray, down: np.ndarray) -> np.ndarray:
    total, hop = np.append(step, 0.0), np.append(down, -1)
    while (hop >= 0).any():
        checkpoint()
        total, hop = total + total[hop], hop[hop]
    return total[:-1]


def _stated_mouths(rows: Rows, reach: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """The stated distances, moved by any change of length that was plainly at the lower end."""
    mouth, below = rows.mouth[reach], stated[reach]
    drawn = pd.Series(rows.shapes.lengths).groupby(rows.origin).transform("sum").to_numpy()
    growth = np.where(rows.resized, drawn - rows.length, 0)[reach]
    had_met = (below >= 0) & (mouth <= (rows.mouth + rows.length)[below] + SAME_M)
    took_in = (below < 0) & (rows.down_ids[reach] != "")
    moved = np.where(growth < 0, had_met & ~rows.resized[below], took_in)
    mouth = np.where(rows.origin[reach] == "", 0, mouth - moved * growth)
    return np.maximum(np.nan_to_num(mouth), 0)


def _across_gaps(
    rows: Rows, hanging: np.ndarray, mouth: np.ndarray, shapes: Parts, previous: Frame | None
) -> np.ndarray:
    """The next reach down from each of those that meet none, or -1."""
    wanted = rows.down_ids[hanging]
    if previous is not None:
        below = np.append(previous.index_of(previous.records.ids(g.DOWN_ID))[previous.rows], -1)
        gone = np.append(positions(previous.ids, rows.origin) < 0, False)
        hop = np.where(gone, below, np.append(np.arange(len(previous)), -1))
        for _ in range(len(previous).bit_length()):
            hop = hop[hop]
        old = positions(wanted, previous.ids)
        wanted = np.where(old >= 0, np.append(previous.ids, "")[hop[old]], wanted)
    by_origin, by_stream = (
        pd.Series(key).groupby(key).indices for key in (rows.origin, rows.stream)
    )
    (upper, lower), down = shapes.ends(), np.full(len(hanging), -1)
    known: dict[str, int] = {}
    for number, (reach, name) in enumerate(zip(hanging.tolist(), wanted)):
        checkpoint()
        options = by_origin.get(name) if name else hanging[:0]
        if options is None:  # deleted, so look down its own stream, as far as the water could go
            options = by_stream[rows.stream[reach]] if rows.stream[reach] else hanging[:0]
            room = mouth[reach] - (mouth + shapes.lengths)[options] + LINK_M
            options = options[np.hypot(*(upper[options] - lower[reach]).T) <= room]
        options = options[mouth[options] < mouth[reach]]
        if len(options):
            down[number] = known[name] = options[np.argmax(mouth[options])]
    others = np.array([known.get(name, -1) for name in wanted], dtype=np.int64)
    return np.where((down < 0) & (mouth[others] < mouth[hanging]), others, down)
