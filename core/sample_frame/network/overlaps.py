"""Splitting lines where they touch, and removing what is drawn twice."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...arrays import blocks, run_starts
from ...cancel import run_cancellable
from ...geometry.lines import Lines
from ...geometry.nearest import SegmentIndex
from .chains import Chains
from .edges import SNAP_M, Edges, components
from .ledger import Ledger

SHADOW_M = 2.0
"""A line that keeps this close to another is the same stream drawn again."""
_SHADOW_RUN_M, _WHOLE_SHADOW_M = 100.0, 25.0  # for so long, or from one of its ends to the other
_OVERLAP = "lies on another line"


def split_at_junctions(edges: Edges) -> Edges:
    """Put a node wherever a line ends on another's middle, or two share a vertex."""
    lines, shared = edges.lines, _shared_vertices(edges.lines)
    hits = SegmentIndex(lines).within(edges.nodes.xy, SNAP_M)
    edge = np.append(hits.line, lines.line_of[shared])
    return edges.split(edge, np.append(hits.measure, lines.measure_of(shared)))[0]


def _shared_vertices(lines: Lines) -> np.ndarray:
    """Those inside a line that have a twin inside any."""
    inner = np.delete(np.arange(len(lines.xy)), np.r_[lines.offsets[:-1], lines.offsets[1:] - 1])
    place = np.empty(len(inner), np.int64)
    for block in blocks(len(inner)):
        x, y = np.round(lines.xy.take(inner[block], 0) / SNAP_M).astype(np.int64).T
        place[block] = x * 2**32 + y
    ordered = run_cancellable(lambda: np.sort(place))
    twins = ordered[~run_starts(ordered)]
    return inner[pd.Series(place).isin(twins).to_numpy()]


def remove_overlaps(edges: Edges, trust: np.ndarray, ledger: Ledger) -> Edges:
    """Keep each stretch of stream once, from the flowline with the most `trust`."""
    ends = np.sort(edges.nodes.ends, axis=1)
    crumb = (ends[:, 0] == ends[:, 1]) & (edges.lines.lengths < 4 * SNAP_M)
    ledger.exclude(edges.take(crumb), "no length")
    copy = _copies(edges, ends) & ~crumb
    doubled, edges = edges.take(copy), edges.without(copy | crumb)
    edges, shadow = _shadows(edges, trust)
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
    between = np.cumsum(run_starts(*ends[order].T))  # a number for each pair of nodes
    pairs = []
    for back in (1, 2, 3):  # a mirror-image channel of the same length may sort between copies
        same = between[back:] == between[:-back]
        same &= np.abs(shape[back:] - shape[:-back]).max(axis=1) < 4 * SNAP_M
        pairs.append(np.column_stack([order[back:][same], order[:-back][same]]))
    copy = np.ones(len(edges), dtype=bool)
    copy[np.unique(components(np.concatenate(pairs), len(edges)), return_index=True)[1]] = False
    return copy


def _shadows(edges: Edges, trust: np.ndarray) -> tuple[Edges, np.ndarray]:
    """Cut out stretches that run beside a more trusted line without sharing its vertices.

    They are sought along whole chains, so that it does not matter where a line was divided.
    """
    chains = Chains(edges)
    chain, measure = _shadow_ends(edges, chains, trust)
    pieces, old, start = edges.split(*chains.on_edges(chain, measure))
    bounds = np.sort(chains.starts[chain] + measure)
    chain, middle = chains.locate(old, start + pieces.lines.lengths / 2)
    return pieces, np.searchsorted(bounds, chains.starts[chain] + middle) % 2 == 1


def _shadow_ends(edges: Edges, chains: Chains, trust: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The chain and the measure of both ends of each such stretch."""
    lines, index = chains.lines, SegmentIndex(chains.lines)
    network = edges.networks[chains.ends[:, 0]]
    sizes = (
        lines.lengths,
        np.bincount(network, lines.lengths)[network],
        chains.mean(trust[edges.part]),
    )
    rank = np.argsort(np.lexsort([-np.round(size, 1) for size in sizes]))

    def covered(chain: np.ndarray, measure: np.ndarray) -> np.ndarray:
        xy = lines.point_at(chain, measure)
        hits = index.within(xy, SHADOW_M, wanted=lambda i, other: rank[other] < rank[chain[i]])
        return np.bincount(hits.point, minlength=len(chain)) > 0

    long = np.flatnonzero(lines.lengths >= _WHOLE_SHADOW_M)
    chain, measure = lines.stations(long, _SHADOW_RUN_M)
    inner = np.flatnonzero(chain[1:] == chain[:-1])
    chain, measure = chain[inner], (measure[inner] + measure[inner + 1]) / 2
    chain, measure = lines.stations(np.unique(chain[covered(chain, measure)]), SHADOW_M)
    shaded = covered(chain, measure)
    starts = run_starts(chain, shaded)
    first, last = np.flatnonzero(starts & shaded), np.flatnonzero(np.roll(starts, -1) & shaded)
    run = measure[last] - measure[first]
    real = run >= np.minimum(lines.lengths[chain[first]] - SNAP_M, _SHADOW_RUN_M)
    ends = np.r_[first[real], last[real]]
    return chain[ends], measure[ends]


def _runs(edges: Edges) -> Edges:
    """Consecutive pieces of one flowline joined again."""
    lines, starts = edges.lines.merged(edges.part, SNAP_M)
    return Edges(lines, edges.part[starts], edges.bridge[starts])
