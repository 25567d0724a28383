"""Splitting lines where they touch, and removing what is drawn twice."""

from __future__ import annotations

import numpy as np

from ...geometry.lines import run_starts
from ...geometry.nearest import SegmentIndex
from .edges import SNAP_M, Edges, components
from .ledger import Ledger

SHADOW_M = 2.0
"""A line that keeps this close to another for `_SHADOW_RUN_M` is the same stream drawn again."""
_SHADOW_RUN_M = 40.0
_OVERLAP = "lies on another line"


def split_at_junctions(edges: Edges) -> Edges:
    """Put a node wherever a line ends on another's middle, or two share a vertex."""
    lines = edges.lines
    inner = np.intersect1d(lines.segments, lines.segments + 1, assume_unique=True)
    x, y = np.round(lines.xy[inner] / SNAP_M).astype(np.int64).T
    place = x * 2**32 + y
    order = np.argsort(place, kind="stable")
    repeat = ~run_starts(place[order])
    shared = inner[order[repeat | np.roll(repeat, -1)]]
    hits = SegmentIndex(lines).within(edges.nodes.xy, SNAP_M)
    edge = np.append(hits.line, lines.line_of[shared])
    return edges.split(edge, np.append(hits.measure, lines.measure_of(shared)))[0]


def remove_overlaps(edges: Edges, ledger: Ledger) -> Edges:
    """Keep each stretch of stream once, from the first flowline that has it."""
    ends = np.sort(edges.nodes.ends, axis=1)
    crumb = (ends[:, 0] == ends[:, 1]) & (edges.lines.lengths < 4 * SNAP_M)
    ledger.exclude(edges.take(crumb), "no length")
    copy = _copies(edges, ends) & ~crumb
    doubled, edges = edges.take(copy), edges.without(copy | crumb)
    edges, shadow = _shadows(edges)
    doubled += edges.take(shadow)
    if len(doubled):
        doubled = _runs(doubled)
        ledger.exclude(doubled, _OVERLAP)
        ledger.note("overlap", doubled.lines.midpoints(), "counted once", doubled.lines.lengths)
    return edges.without(shadow)


def _copies(edges: Edges, ends: np.ndarray) -> np.ndarray:
    """Edges with the same ends, middle and length as an earlier one."""
    order = np.lexsort((edges.lines.lengths, *ends.T))
    shape = np.column_stack([edges.lines.midpoints(), edges.lines.lengths])[order]
    alike = ~run_starts(*ends[order].T)
    pairs = []
    for back in (1, 2, 3):  # a mirror-image channel of the same length may sort between copies
        same = np.cumsum(~alike)[back:] == np.cumsum(~alike)[:-back]
        same &= np.abs(shape[back:] - shape[:-back]).max(axis=1) < 4 * SNAP_M
        pairs.append(np.column_stack([order[back:][same], order[:-back][same]]))
    copy = np.ones(len(edges), dtype=bool)
    copy[np.unique(components(np.concatenate(pairs), len(edges)), return_index=True)[1]] = False
    return copy


def _shadows(edges: Edges) -> tuple[Edges, np.ndarray]:
    """Cut out stretches that run beside an earlier line without sharing its vertices."""
    lines, index = edges.lines, SegmentIndex(edges.lines)
    long = np.flatnonzero(lines.lengths >= _SHADOW_RUN_M)
    length, inset = lines.lengths[long], np.full(len(long), _SHADOW_RUN_M / 2)
    probed = np.tile(long, 3)
    hits = index.within(lines.point_at(probed, np.r_[inset, length / 2, length - inset]), SHADOW_M)
    suspects = np.unique(np.maximum(probed[hits.point], hits.line)[probed[hits.point] != hits.line])

    edge, measure = lines.stations(suspects, SHADOW_M)
    hits = index.within(lines.point_at(edge, measure), SHADOW_M)
    covered = np.zeros(len(edge), dtype=bool)
    covered[hits.point[hits.line < edge[hits.point]]] = True
    starts = run_starts(edge, covered)
    first, last = np.flatnonzero(starts & covered), np.flatnonzero(np.roll(starts, -1) & covered)
    long_run = measure[last] - measure[first] >= _SHADOW_RUN_M - 2 * SHADOW_M
    first, last = first[long_run], last[long_run]
    pieces, old, start = edges.split(edge[np.r_[first, last]], measure[np.r_[first, last]])
    axis = np.cumsum(lines.lengths + 1) - lines.lengths
    bounds = np.sort(axis[edge[np.r_[first, last]]] + measure[np.r_[first, last]])
    inside = np.searchsorted(bounds, axis[old] + start + pieces.lines.lengths / 2) % 2 == 1
    return pieces, inside


def _runs(edges: Edges) -> Edges:
    """Consecutive pieces of one flowline joined again."""
    starts = run_starts(edges.part)
    starts[1:] |= np.hypot(*(edges.lines.first[1:] - edges.lines.last[:-1]).T) > SNAP_M
    return Edges(edges.lines.join(starts).tidied(), edges.part[starts], edges.bridge[starts])
