"""Reading a frame or a sample that a user hands back."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import spans
from ..errors import UserError, counted, listed
from ..field_data.ids import id_keys, lost_zeros
from ..geometry.lines import Lines
from ..geometry.nearest import Hits, project
from ..tables.records import Records
from ..tables.values import id_order


def with_ids(records: Records) -> Records:
    """In a plain list of units, each unit's id is its reach's."""
    if records.find(g.REACH_ID) is None and records.has(g.UNIT_ID):
        return records.with_fields({g.REACH_ID: records.find(g.UNIT_ID)})
    return records


class Frame:
    """A frame's reaches in order of id, whatever the order of the layer's rows.

    `rows` gives each reach's row in the layer, `unit` the index of its primary reach, and
    `primary` the reaches that are units, which `is_unit` marks.
    """

    def __init__(self, records: Records) -> None:
        records.require_rows()
        records = with_ids(records)
        records.require(g.REACH_ID, "Use the output of Build frame or Adopt existing frame.")
        ids = records.ids(g.REACH_ID)
        records.refuse(g.REACH_ID, ids == "", "Give every reach an id.")
        repeated = pd.Series(ids).duplicated(keep=False).to_numpy()
        records.refuse(g.REACH_ID, repeated, "Give every reach an id of its own.")
        self.records = records
        self.rows = id_order(ids)
        self.ids = ids[self.rows]
        self._index = pd.Index(self.ids, dtype=object)

        units = records.ids(g.UNIT_ID)
        orphan = (units == "") & (records.words(g.KIND) == g.SUBREACH)
        records.refuse(g.KIND, orphan, "Give each sub-reach the unit_id of its primary reach.")
        unit = self.index_of(np.where(units == "", ids, units))
        advice = "Each must be the reach_id of a primary reach in the layer or its selection."
        records.refuse(g.UNIT_ID, unit < 0, advice)
        self.unit = unit[self.rows]
        records.refuse(g.UNIT_ID, self.unit[unit] != unit, advice)
        self.is_unit = self.unit == np.arange(len(ids))
        self.primary = np.flatnonzero(self.is_unit)

    def __len__(self) -> int:
        return len(self.ids)

    def index_of(self, ids: np.ndarray) -> np.ndarray:
        """The reach that has each id, or -1. Case and spaces count only where they must."""
        ids = np.asarray(ids, dtype=object)
        reach = self._index.get_indexer(pd.Index(ids, dtype=object))
        missed = np.flatnonzero(reach < 0)
        missed = missed[pd.notna(ids[missed])]
        if len(missed := missed[ids[missed] != ""]):
            keys, reaches = self._by_key
            reach[missed] = reaches[keys.get_indexer(pd.Index(id_keys(ids[missed]), dtype=object))]
        return reach

    @cached_property
    def _by_key(self) -> tuple[pd.Index, np.ndarray]:
        """The keys that only one reach has, and those reaches followed by -1."""
        keys = pd.Index(id_keys(self.ids), dtype=object)
        alone = np.flatnonzero(~keys.duplicated(keep=False))
        return keys[alone], np.append(alone, -1)

    def reaches_of(self, records: Records, advice: str) -> np.ndarray:
        """The reach of each row of another table, all of which must name one of this frame."""
        records.require(g.REACH_ID, advice)
        ids = records.ids(g.REACH_ID)
        reach = self.index_of(ids)
        if (reach < 0).any():
            advice = lost_zeros(ids[reach < 0], self.ids).strip() or advice
            records.refuse(g.REACH_ID, reach < 0, f"{self.records} has no such reach. {advice}")
        return reach

    def by_row(self, by_reach: np.ndarray) -> np.ndarray:
        """An array in the frame's order, put in the order of the layer's rows."""
        return by_reach[np.argsort(self.rows)]

    def unit_sums(self, by_reach: np.ndarray) -> np.ndarray:
        """On each primary reach, the sum over its unit. Sub-reaches get zero."""
        return np.bincount(self.unit, by_reach, len(self))

    def named(self, reaches: np.ndarray) -> str:
        """Reaches' ids, for a message."""
        return listed(self.ids[reaches], 12)

    @cached_property
    def parts(self) -> tuple[Lines, np.ndarray]:
        """Every line part, reach by reach, and the reach of each."""
        lines, rows, _ = self.records.lines()
        reach = np.argsort(self.rows)[rows]
        order = np.argsort(reach, kind="stable")
        return lines.take(order), reach[order]

    @cached_property
    def drawn_lengths(self) -> np.ndarray:
        lines, reach = self.parts
        return np.bincount(reach, lines.lengths, len(self))

    @cached_property
    def part_starts(self) -> np.ndarray:
        """How far along its reach each part starts."""
        lines, reach = self.parts
        before = np.cumsum(lines.lengths) - lines.lengths
        return before - before[np.searchsorted(reach, reach)]

    def lengths(self) -> np.ndarray:
        """Metres by the length field, else by the line. NaN where neither tells."""
        stated, drawn = self.records.numbers(g.LENGTH_M)[self.rows], self.drawn_lengths
        stale = (drawn > 0) & (np.abs(stated - drawn) > 0.05 * drawn + 1)
        if stale.any():
            self.records.feedback.warn(
                f"{self.records}: length_m differs from the line by over 5% in "
                f"{counted(stale.sum(), 'reach')} ({self.named(stale)}). Densities use length_m."
            )
        return np.where(stated > 0, stated, np.where(drawn > 0, drawn, np.nan))

    def spans(self) -> np.ndarray:
        """The metres that measures run over: by the line, else by the length field, else NaN."""
        drawn = self.drawn_lengths
        return drawn if (drawn > 0).all() else np.where(drawn > 0, drawn, self.lengths())

    def points_at(self, reach: np.ndarray, measure: np.ndarray) -> np.ndarray:
        """The point so many metres up each given reach. NaN where it has no line."""
        lines, owner = self.parts
        xy, rows = np.full((len(reach), 2), np.nan), np.flatnonzero(self.drawn_lengths[reach] > 0)
        if len(rows):
            reach, lengths = reach[rows], self.drawn_lengths[reach[rows]]
            starts, first = np.cumsum(lines.lengths) - lines.lengths, np.searchsorted(owner, reach)
            place = starts[first] + np.clip(lengths - measure[rows], 0, lengths)
            part = np.searchsorted(starts, place, "right") - 1
            part = np.clip(part, first, np.searchsorted(owner, reach, "right") - 1)
            xy[rows] = lines.point_at(part, place - starts[part])
        return xy

    def midpoints(self) -> np.ndarray:
        """Half-way along each reach, or its point in a point layer. NaN where it has neither."""
        lines, reach = self.parts
        if not len(lines):
            return self.records.points()[self.rows]
        xy = np.full((len(self), 2), np.nan)
        along = self.drawn_lengths[reach] / 2 - self.part_starts
        part = np.flatnonzero((along >= 0) & (along <= lines.lengths))
        xy[reach[part]] = lines.point_at(part, along[part])
        return xy

    def locations(self) -> np.ndarray:
        """Each unit's place, which is the midpoint of its primary reach."""
        xy = self.midpoints()
        self.require_geometry(self.primary[np.isnan(xy[self.primary, 0])])
        return xy[self.primary]

    def unit_locations(self) -> np.ndarray:
        """The place of each reach's unit."""
        return self.locations()[np.searchsorted(self.primary, self.unit)]

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The upper and the lower end of each reach."""
        lines, reach = self.parts
        every = np.arange(len(self))
        first, last = np.searchsorted(reach, every), np.searchsorted(reach, every, "right") - 1
        return lines.first[first], lines.last[last]

    def project(self, xy: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Point i's distance from `reach[i]`, and its place along it from the upper end."""
        lines, owner = self.parts
        if not len(lines):
            return np.full(len(xy), np.nan), np.full(len(xy), np.nan)
        first = np.searchsorted(owner, reach)
        counts = np.where(np.isnan(xy[:, 0]), 0, np.searchsorted(owner, reach, "right") - first)
        part, point = spans(first, counts)
        hits = project(lines, xy[point], part)
        along = hits.measure + self.part_starts[part]
        hits = Hits(point, reach[point], hits.distance, along).closest()
        found = np.full((2, len(xy)), np.nan)
        found[:, hits.point] = hits.distance, hits.measure
        return found[0], found[1]

    def require_geometry(self, missing: np.ndarray) -> None:
        if len(missing):
            raise UserError(
                f"{self.records} has no line for {counted(len(missing), 'reach')} "
                f"({self.named(missing)}). Draw or delete each."
            )
