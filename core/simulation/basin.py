"""A simulated river network."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial import Delaunay

from .. import glossary as g
from ..geometry.lines import Lines
from ..geometry.wkb import write_lines
from ..tables.outputs import new_table, with_geometry

SUBBASIN, DRAINAGE = "subbasin", "area_km2"
_LENGTH_M = 161_800.0  # the Smith River frame
_MOUTH = np.array([250_000.0, 4_630_000.0])  # in UTM zone 10 north: open sea
_CELLS, _TRUNK_CELLS = 1700, 5
_CHANNEL_CELLS, _BROOK_CELLS = 13, 7
_TREES = (
    "Alder Cedar Fern Hazel Laurel Maple Myrtle Sedge Sorrel Spruce Willow Yew Ash Birch Fir Oak "
    "Pine Rush Moss Aspen Elder Larch Hemlock Juniper"
).split()


def simulate_basin(random: np.random.RandomState) -> pd.DataFrame:
    """Flowlines drawn downstream, with a name, a sub-basin and a drainage area.

    Scattered cells drain to one outlet. Each is rerouted in turn towards the neighbour that carries
    the most water, which gathers them into valleys. Cells that drain enough others become streams.
    """
    xy = _cells(random)
    xy, down, area = _with_trunk(xy, *_drain(xy, random))
    brook = (area >= _BROOK_CELLS) & (area[down] >= 3 * _CHANNEL_CELLS)
    channel = np.flatnonzero(((area >= _CHANNEL_CELLS) | brook) & (down >= 0))
    channel = channel[np.argsort(-area[channel], kind="stable")]
    main = np.full(len(xy), -1)
    main[down[channel[::-1]]] = channel[::-1]
    for _ in range(2):  # round off the corners along each stream
        through = channel[main[channel] >= 0]
        xy[through] = (2 * xy[through] + xy[down[through]] + xy[main[through]]) / 4
    lines = _meander(Lines.between(xy[channel], xy[down[channel]]), random)
    scale = _LENGTH_M / lines.lengths.sum()
    lines = Lines(np.round(_MOUTH + scale * lines.xy, 2), lines.offsets)

    stream, subbasin = np.zeros((2, len(xy)), dtype=np.int64)
    for cell in channel:
        below = down[cell]
        stream[cell] = stream[below] if main[below] == cell else cell
        subbasin[cell] = subbasin[below] or (stream[cell] if area[cell] > _CELLS / 12 else 0)
    largest = pd.unique(stream[channel]).tolist()
    names = ["Simulated River", *(f"Simulated {tree} Creek" for tree in _TREES)]
    named = dict(zip(largest, names))
    columns = {
        "name": np.array([named.get(number, "") for number in stream[channel]]),
        SUBBASIN: np.array([named[number] for number in subbasin[channel]]),
        DRAINAGE: np.round(area[channel] * scale**2 / 1e6, 2),
        g.SIMULATED: np.ones(len(channel), dtype=bool),
    }
    return with_geometry(new_table(columns), write_lines(lines))


def _cells(random: np.random.RandomState) -> np.ndarray:
    """Points about one unit apart that fill a pear-shaped basin. The first is its mouth."""
    side = np.sqrt(_CELLS)
    grid = np.mgrid[0 : 2 * side, -side:side].reshape(2, -1).T
    xy = grid + random.uniform(-0.4, 0.4, grid.shape)  # nosec B311
    east, north = (xy / side - (0.66, 0)).T
    angle, phase = np.arctan2(north, east), random.uniform(0, 2 * np.pi, 2)  # nosec B311
    rim = 1 + 0.08 * np.sin(3 * angle + phase[0]) + 0.05 * np.sin(5 * angle + phase[1])
    radius = np.hypot(east / 0.62, north / (0.5 + 0.25 * east).clip(0.2)) / rim
    xy = xy[np.argsort(radius)[:_CELLS]]
    xy = xy[np.argsort(xy[:, 0] + np.abs(xy[:, 1]))]
    return xy - xy[0]


def _drain(xy: np.ndarray, random: np.random.RandomState) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's downstream neighbour, and the number of cells that drain through it."""
    starts, neighbour = Delaunay(xy).vertex_neighbor_vertices
    cell = np.repeat(np.arange(len(xy)), np.diff(starts))
    order = np.lexsort((neighbour, cell))
    cell, neighbour = cell[order], neighbour[order]
    length = np.hypot(*(xy[cell] - xy[neighbour]).T)
    length = np.where(length < 2, length, 50 * length)  # no short cuts along the rim
    hardness, area = random.lognormal(0, 0.7, len(xy)), np.ones(len(xy))
    ends = neighbour.astype(np.int32), cell.astype(np.int32)
    for _ in range(8):
        cost = length * hardness[cell] / np.sqrt(np.minimum(area[cell], area[neighbour]))
        graph = coo_matrix((cost, ends)).tocsr()
        height, down = csgraph.dijkstra(graph, indices=0, return_predecessors=True)
        area = np.ones(len(xy))
        for upper in np.argsort(-height)[:-1]:
            area[down[upper]] += area[upper]
    return down, area


def _with_trunk(xy: np.ndarray, down: np.ndarray, area: np.ndarray) -> tuple[np.ndarray, ...]:
    """Carry the river on below its last fork, to a mouth of its own."""
    steps = np.arange(1, _TRUNK_CELLS + 1)
    down = np.concatenate([[len(xy)], down[1:], len(xy) + steps[:-1], [-1]])
    xy = np.vstack([xy, np.column_stack([-steps, 0.6 * np.sin(steps)])])
    return xy, down, np.append(area, area[0] + steps)


def _meander(lines: Lines, random: np.random.RandomState) -> Lines:
    """Straight lines bent into waves between the same ends."""
    share = np.linspace(0, 1, 9)
    waves = np.where(share % 1 > 0, np.sin(np.pi * np.outer([1, 2, 3], share)), 0)
    sideways = random.normal(0, [0.06, 0.06, 0.03], (len(lines), 3)) @ waves
    start, end = lines.first @ [1, 1j], lines.last @ [1, 1j]
    points = start[:, None] + (end - start)[:, None] * (share + 1j * sideways)
    return Lines.from_arrays(list(np.stack([points.real, points.imag], axis=2)))
