"""Carrying the flowlines' attributes, and polygons' names, over to the reaches."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import first_by
from ..errors import UserError, counted
from ..geometry.crossings import Polygons
from ..geometry.lines import Lines
from ..tables import values
from ..tables.records import Records
from .reaches import Reaches
from .streams import Streams

_ZONE_STATIONS = 9


class Overlay:
    """The metres that each reach takes from each flowline, in order upstream."""

    def __init__(self, streams: Streams, part: np.ndarray, reaches: Reaches) -> None:
        edges = streams.on_axis(streams.stream, streams.start)
        starts, ends = (streams.on_axis(reaches.stream, at) for at in (reaches.start, reaches.end))
        cuts = np.unique(np.concatenate([edges, starts, ends]))
        middle, metres = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
        reach = np.searchsorted(starts, middle) - 1
        inside = (reach >= 0) & (middle < ends[reach]) & (metres > 1e-3)
        self.reach, self.metres, self.count = reach[inside], metres[inside], len(starts)
        self.part = part[streams.edge[np.searchsorted(edges, middle[inside]) - 1]]

    def commonest(self, code: np.ndarray) -> np.ndarray:
        """For each reach, the flowlines' code that covers most of it. -1, none, never wins."""
        return _commonest(self.reach, code[self.part], self.metres, self.count)

    def listing(self, texts: np.ndarray) -> np.ndarray:
        """For each reach, its flowlines' distinct texts from the lower end up."""
        found: list[dict[str, None]] = [{} for _ in range(self.count)]
        for reach, text in zip(self.reach.tolist(), texts[self.part].tolist()):
            found[reach][text] = None
        return np.array([",".join(filter(None, texts)) for texts in found], dtype=object)


def carried(
    records: Records, fields: Sequence[str], rows: np.ndarray, overlay: Overlay
) -> pd.DataFrame:
    """Each field's value over most of each reach. `rows` gives the row of each flowline."""
    columns = {}
    for field in fields:
        code, cells = _coded(records, field)
        columns[cells.name] = cells.reindex(overlay.commonest(code[rows])).reset_index(drop=True)
    return pd.DataFrame(columns, index=pd.RangeIndex(overlay.count))


def zone_names(zones: Records, field: str | None, lines: Lines) -> pd.Series:
    """The value of the polygon that holds most of each reach."""
    if not field:
        raise UserError(
            f"{zones} is to name the reaches, but no field of it is chosen (ZONE_FIELD)."
        )
    code, cells = _coded(zones, field)
    reach = np.repeat(np.arange(len(lines)), _ZONE_STATIONS)
    share = np.tile((np.arange(_ZONE_STATIONS) + 0.5) / _ZONE_STATIONS, len(lines))
    stations = lines.point_at(reach, share * lines.lengths[reach])
    found = [(np.empty(0, np.int64),) * 2]
    for row, inside in Polygons(zones.geometries()).containing(stations):
        found.append((reach[inside], np.full(len(inside), code[row])))
    held, by = map(np.concatenate, zip(*found))
    best = _commonest(held, by, np.ones(len(held)), len(lines))
    if (best < 0).any():
        zones.feedback.warn(f"{zones} gives no name to {counted((best < 0).sum(), 'reach')}.")
    return cells.reindex(best).reset_index(drop=True)


def _coded(records: Records, field: str) -> tuple[np.ndarray, pd.Series]:
    """A code for each row's value, -1 for none, and a cell for each code."""
    records = records.with_fields({"a field to carry over": field})
    cells = records.rows[records.require("a field to carry over")]
    code = values.codes(records.texts("a field to carry over"))
    distinct, first = np.unique(code, return_index=True)
    return code, cells.iloc[first[distinct >= 0]].reset_index(drop=True)


def _commonest(reach: np.ndarray, code: np.ndarray, weight: np.ndarray, count: int) -> np.ndarray:
    base, known = code.max(initial=0) + 1, code >= 0
    pairs, which = np.unique((reach * base + code)[known], return_inverse=True)
    pairs = pairs[first_by(pairs // base, -np.round(np.bincount(which, weight[known]), 2))]
    best = np.full(count, -1)
    best[pairs // base] = pairs % base
    return best
