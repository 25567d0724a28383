"""Reading hydrography, and what its attributes say of each line."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...arrays import lexsort, run_starts
from ...errors import UserError
from ...geometry.lines import Lines
from ...tables import values
from ...tables.records import Records
from .edges import Edges

COASTLINE, CANAL, PIPELINE = "coastline", "canal or ditch", "pipeline"
# NHD's FTYPE as a word or a number. An FCODE starts with the same three digits.
_NOT_STREAMS = {
    **dict.fromkeys(("coastline", "566"), COASTLINE),
    **dict.fromkeys(("canalditch", "336"), CANAL),
    **dict.fromkeys(("pipeline", "428"), PIPELINE),
}
_MINOR_DIVERGENCE = "2"
# The Freshwater Atlas's edge types.
_SECONDARY_FLOW = ("1100", "1150", "1300", "1350")
_ATLAS_NOT_STREAMS = {"100": COASTLINE, "150": COASTLINE, "2000": CANAL}
_NO_NAME = {"", "unnamed", "noname", "unknown", "0"}


class Flowlines:
    """Every line part, with the most trusted first. The order does not depend on the rows'.

    Arrays have a value a part. `name` and `route` are codes, -1 for none; `names` spells them out.
    `heights` are the Z of both ends, and NaN unless the layer's Z is real.
    """

    def __init__(self, records: Records) -> None:
        records.require_rows()
        lines, rows, heights = records.lines()
        if not lines.lengths.any():
            raise UserError(f"{records} has no lines. Choose a layer of streams.")
        name, self.names = _names(records)
        order = _order(records, lines, rows, name[rows])
        self.records = records
        self.lines, self.rows = lines.take(order).without_cache(), rows[order]
        self.name = name[self.rows]
        self.heights = _real_heights(heights[order])
        edge_type = records.ids(g.EDGE_TYPE)
        kind = values.map_distinct(_kind, records.words(g.LINE_TYPE))
        kind += values.map_distinct(lambda code: _ATLAS_NOT_STREAMS.get(code, ""), edge_type)
        self.kind = kind[self.rows]
        self.is_nhd = bool(records.find(g.LINE_TYPE) or records.find(g.DIVERGENCE))
        minor = records.ids(g.DIVERGENCE) == _MINOR_DIVERGENCE
        self.minor = (minor | np.isin(edge_type, _SECONDARY_FLOW))[self.rows]
        self.trust = np.where(self.minor, -1, _stream_lengths(self.lines, self.name))
        self.route = values.codes(records.ids(g.ROUTE))[self.rows]
        node_ids = np.column_stack([records.ids(g.FROM_NODE), records.ids(g.TO_NODE)])
        self.node_ids = values.codes(node_ids.ravel()).reshape(-1, 2)[self.rows]

    def edges(self) -> Edges:
        count = len(self.rows)
        return Edges(self.lines.without_cache(), np.arange(count), np.zeros(count, dtype=bool))


def _kind(line_type: str) -> str:
    return _NOT_STREAMS.get(line_type[:3] if line_type.isdecimal() else line_type, "")


def _names(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """A code a row, and each code's spelling. Case, spaces and punctuation make no new name."""
    texts, words = records.texts(g.STREAM), records.words(g.STREAM)
    if records.find(g.STREAM) is None:
        records.feedback.info(f"{records} has no name field: streams follow the longest way up.")
    code = values.codes(np.where([word in _NO_NAME for word in words], "", words))
    spellings = pd.DataFrame({"code": code, "text": texts})[code >= 0].value_counts(sort=False)
    best = spellings.sort_index().sort_values(ascending=False, kind="stable").index.to_frame(False)
    return code, np.append(
        best.drop_duplicates("code").sort_values("code").text.to_numpy(object), ""
    )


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
