"""The record of what was mended and what was left out while a frame was built."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

import numpy as np
import pandas as pd

from ... import glossary as g
from ...geometry.lines import Lines
from ...geometry.wkb import write_lines, write_points
from ...tables.outputs import extend, new_table, with_geometry
from ...tables.records import Records
from .edges import Edges

Texts = Union[str, Sequence[str], np.ndarray]


class Ledger:
    """`rows` gives the input row of each flowline."""

    def __init__(self, records: Records, rows: np.ndarray) -> None:
        self._records, self._rows = records, rows
        self._issues: list[tuple[np.ndarray, ...]] = []
        self._excluded = Lines.from_arrays([])
        self._parts, self._reasons = np.empty(0, np.int64), np.empty(0, object)
        self.note("", np.empty((0, 2)), "")

    def scratch(self) -> Ledger:
        """An empty ledger, for a step of which only some results will be kept."""
        return Ledger(self._records, self._rows)

    def note(
        self, issue: Texts, xy: np.ndarray, action: Texts, size: np.ndarray | float = np.nan
    ) -> None:
        """Add a point to the issues for each place."""
        columns = (np.broadcast_to(np.array(c, object), len(xy)) for c in (issue, action, size))
        self._issues.append((xy, *columns))

    def exclude(self, edges: Edges, reason: Texts) -> None:
        """Leave edges out of the frame. A bridge was never in the input, so it is not listed."""
        drawn = np.flatnonzero(~edges.bridge)
        reasons = np.broadcast_to(np.array(reason, object), len(edges))
        self._excluded += edges.lines.take(drawn)
        self._parts = np.append(self._parts, edges.part[drawn])
        self._reasons = np.append(self._reasons, reasons[drawn])

    def issues(self) -> pd.DataFrame:
        """The issues by kind, the largest first."""
        xy, issue, action, size = (np.concatenate(column) for column in zip(*self._issues))
        size = np.round(size.astype(float), 2)
        order = np.lexsort((*np.round(xy, 2).T, -size, issue.astype(str)))
        table = new_table({g.ISSUE: issue[order], g.ACTION: action[order], g.SIZE_M: size[order]})
        return with_geometry(table, write_points(xy[order]), self._records)

    def excluded(self) -> pd.DataFrame:
        """The lines left out, with the input's fields. Rows that had no line come last."""
        order = np.argsort(self._parts, kind="stable")
        lines = self._excluded.take(order).without_cache()
        empty = np.setdiff1d(np.arange(len(self._records)), self._rows)
        columns = {
            g.LENGTH_M: np.append(lines.lengths, np.zeros(len(empty))),
            g.REASON: np.append(self._reasons[order], np.full(len(empty), "no line", object)),
        }
        table = extend(self._records, columns, np.append(self._rows[self._parts[order]], empty))
        return with_geometry(table, [*write_lines(lines), *[None] * len(empty)], self._records)
