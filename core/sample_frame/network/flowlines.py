"""Reading hydrography, and what its attributes say of each line."""

from __future__ import annotations

import numpy as np

from ... import glossary as g
from ...arrays import lexsort, run_starts
from ...errors import UserError
from ...geometry.lines import Lines
from ...tables import values
from ...tables.records import Records
from . import attributes
from .edges import Edges
from .names import stream_names

ROAD_CULVERT_M = 50.0
"""A shorter culvert counts as part of its stream, or every road would end a reach."""


class Flowlines:
    """Every line part, with the most trusted first. The order does not depend on the rows'.

    Arrays have a value a part. `name` and `route` are codes, -1 for none; `names` spells them out.
    `heights` are the Z of both ends, and NaN unless the layer's Z is real. `kind` is empty for a
    stream. `direction` is 1 for a line that a field says is drawn downstream, -1 upstream, and
    otherwise 0. `routing` is NHDPlus HR's attribute table.
    """

    def __init__(self, records: Records, routing: Records | None = None) -> None:
        records.require_rows()
        lines, rows, heights = records.lines()
        if not lines.lengths.any():
            raise UserError(f"{records} has no lines. Choose a layer of streams.")
        name, self.names = stream_names(records, lines, rows)
        order = _order(records, lines, rows, name[rows])
        self.records = records
        self.lines, self.rows = lines.take(order).without_cache(), rows[order]
        self.name = name[self.rows]
        self.heights = _real_heights(heights[order])
        fields = records if routing is None else attributes.with_routing(records, routing)
        kind, self.presumed_downstream = attributes.line_kinds(fields)
        self.kind = kind[self.rows]
        self.kind[self._road_culverts()] = ""
        self.minor = attributes.minor_channels(fields)[self.rows]
        self.trust = np.where(self.minor, -1, _stream_lengths(self.lines, self.name))
        self.route = attributes.routes(fields)[self.rows]
        node_ids, self.node_basis = attributes.node_ids(fields)
        self.node_ids = node_ids[self.rows]
        self.direction = attributes.stated_directions(fields)[self.rows]

    def edges(self) -> Edges:
        count = len(self.rows)
        return Edges(self.lines.without_cache(), np.arange(count), np.zeros(count, dtype=bool))

    def _road_culverts(self) -> np.ndarray:
        tunnels = np.flatnonzero(self.kind == attributes.TUNNEL)
        if not len(tunnels):
            return tunnels
        edges = self.edges().take(tunnels)
        run = edges.networks[edges.nodes.ends[:, 0]]
        return tunnels[np.round(np.bincount(run, edges.lines.lengths)[run], 1) < ROAD_CULVERT_M]


def _stream_lengths(lines: Lines, name: np.ndarray) -> np.ndarray:
    """For each line, the metres that bear its name."""
    return np.round(np.where(name >= 0, np.bincount(name + 1, lines.lengths)[name + 1], 0))


def _order(records: Records, lines: Lines, rows: np.ndarray, name: np.ndarray) -> np.ndarray:
    """Long named streams first, then long lines: where two overlap, the first is kept."""
    middle = np.round(lines.midpoints(), 3)
    keys = (name, *middle.T, -np.round(lines.lengths, 3), -_stream_lengths(lines, name))
    order = lexsort(keys)
    repeat = ~run_starts(*(key[order] for key in keys))
    twins = order[repeat | np.roll(repeat, -1)]
    # Copies of one line go by their attributes, so that the rows' order cannot pick the survivor.
    text = np.full(len(rows), "", object)
    cells = records.rows.drop(columns=g.GEOMETRY).iloc[rows[twins]].to_numpy(object).tolist()
    text[twins] = [repr(row[::-1]) for row in cells]
    return lexsort((*lines.first.T, values.codes(text), *keys))


def _real_heights(heights: np.ndarray) -> np.ndarray:
    """Z that is the same everywhere, or missing or zero on many lines, is no elevation."""
    heights = np.where(np.abs(heights) < 30_000, heights, np.nan)
    heights[heights < -1500] = np.nan
    blank = np.isnan(heights).any(axis=1) | (heights == 0).all(axis=1)
    heights[blank] = np.nan
    if blank.mean() > 0.1 or (heights[:, 0] == heights[:, 1])[~blank].all():
        heights[:] = np.nan
    return heights
