"""Reading a frame or a sample that a user hands back."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed, reach_ids
from ..feedback import QUIET
from ..field_data.ids import id_keys, lost_zeros
from ..geometry.lines import Lines
from ..tables import values
from ..tables.records import Records
from .parts import Parts

LINK_M = 20.0
"""A reach that ends this near to another flows into it."""
AFTER_EDITS = "If the reaches were edited, run Update frame on the whole layer first."


def with_ids(records: Records) -> Records:
    """In a plain list of units, each unit's id is its reach's."""
    if records.find(g.REACH_ID) is None and records.has(g.UNIT_ID):
        return records.with_fields({g.REACH_ID: records.find(g.UNIT_ID)})
    return records


def listed_ids(texts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every id in some lists of ids, and which list it is in.

    >>> [a.tolist() for a in listed_ids(np.array(["", "4;7"], dtype=object))]
    [['4', '7'], [1, 1]]
    """
    rows = np.flatnonzero(texts != "")
    lists = [text.split(g.ID_SEPARATOR) for text in texts[rows]]
    ids = np.array([values.as_id(item) for items in lists for item in items], dtype=object)
    return ids, np.repeat(rows, np.array(list(map(len, lists)), dtype=np.int64))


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
        records.refuse(g.REACH_ID, ids == "", f"Give every reach an id. {AFTER_EDITS}")
        repeated = pd.Series(ids).duplicated(keep=False).to_numpy()
        records.refuse(g.REACH_ID, repeated, f"Give every reach an id of its own. {AFTER_EDITS}")
        self.records = records
        self.rows = values.id_order(ids)
        self.ids = ids[self.rows]
        self._index = pd.Index(self.ids, dtype=object)

        units = records.ids(g.UNIT_ID)
        orphan = (units == "") & (records.words(g.KIND) == g.SUBREACH)
        records.refuse(g.KIND, orphan, "Give each sub-reach the unit_id of its primary reach.")
        unit = self.index_of(np.where(units == "", ids, units))
        advice = (
            "Each must be the reach_id of a primary reach in the layer or its selection. "
            f"{AFTER_EDITS}"
        )
        records.refuse(g.UNIT_ID, unit < 0, advice)
        self.unit = unit[self.rows]
        records.refuse(g.UNIT_ID, self.unit[unit] != unit, advice)
        self.is_unit = self.unit == np.arange(len(ids))
        self.primary = np.flatnonzero(self.is_unit)
        self._check_lines()

    def __len__(self) -> int:
        return len(self.ids)

    def index_of(self, ids: np.ndarray) -> np.ndarray:
        """The reach that has each id, or -1. Case and spaces count only where they must.

        The id of a reach that Update frame merged into another stands for that other.
        """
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
        """The keys of ids, present or former, that only one reach has, and those reaches and -1."""
        former, heir = self.former_ids
        keys = pd.Index(id_keys(np.append(self.ids, former)), dtype=object)
        alone = ~keys.duplicated(keep=False)
        return keys[alone], np.append(np.append(np.arange(len(self)), heir)[alone], -1)

    @cached_property
    def former_ids(self) -> tuple[np.ndarray, np.ndarray]:
        """The ids of reaches that were merged into others, and the reach that each is now in."""
        return listed_ids(self.records.texts(g.FORMER_IDS)[self.rows])

    @cached_property
    def splits(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a reach that kept its id when it was split, and a piece that got another."""
        ids, piece = listed_ids(self.records.texts(g.SPLIT_FROM)[self.rows])
        kept = self.index_of(ids)
        known = (kept >= 0) & (kept != piece)
        return kept[known], piece[known]

    def was_split_from(self, piece: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """Whether each `piece` was once part of the reach beside it in `kept`, which may be -1."""
        known = self.splits[0] * len(self) + self.splits[1]
        return (piece >= 0) & np.isin(kept.astype(np.int64) * len(self) + piece, known)

    def warn_of_split_totals(self, records: Records, reach: np.ndarray) -> None:
        """For a table of totals by `reach` that relies on this frame for the reaches' lengths."""
        kept, piece = self.splits
        alone = np.setdiff1d(np.intersect1d(kept, reach), kept[np.isin(piece, reach)])
        if len(alone):
            records.remark(
                f"{records} names reaches that have since been split in {self.records}: "
                f"{self.named(alone)}. Each is given the length of the piece that kept the id. If "
                "its total is for the whole of the old reach, add a length_m field with the length "
                "that was surveyed."
            )

    def reaches_of(self, records: Records, advice: str) -> np.ndarray:
        """The reach of each row of another table, all of which must name one of this frame."""
        records.require(g.REACH_ID, advice)
        ids = records.ids(g.REACH_ID)
        reach = self.index_of(ids)
        if (reach < 0).any():
            advice = lost_zeros(ids[reach < 0], self.ids).strip() or advice
            records.refuse(g.REACH_ID, reach < 0, f"{self.records} has no such reach. {advice}")
        if len(former := self.former_ids[0]) and (merged := pd.Series(ids).isin(former)).any():
            records.remark(
                f"{records} names reaches that have since been merged into others in "
                f"{self.records}: {listed(ids[merged])}. Those rows are counted on the merged "
                "reaches. To estimate a season from before that revision, use the sample of that "
                "season."
            )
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

    def identified(self, reaches: np.ndarray) -> str:
        """The same, for where no word before them says that they are ids."""
        return reach_ids(self.ids[reaches], 12)

    @cached_property
    def _stored(self) -> Parts:
        lines, rows, _ = self.records.lines()
        return Parts.as_stored(lines, np.argsort(self.rows)[rows], len(self))

    @cached_property
    def shapes(self) -> Parts:
        """The reaches' lines, whatever the order and direction in which their parts are stored."""
        return self._stored.arranged()

    @property
    def parts(self) -> tuple[Lines, np.ndarray]:
        """Every line part, reach by reach and in order downstream, and the reach of each."""
        return self.shapes.lines, self.shapes.reach

    @property
    def drawn_lengths(self) -> np.ndarray:
        return self._stored.lengths

    @property
    def part_starts(self) -> np.ndarray:
        """For each part, its reach's length less the metres from its top to the lower end."""
        return self.shapes.starts

    def lengths(self) -> np.ndarray:
        """Metres by the length field, else by the line. NaN where neither tells."""
        stated, drawn = self.records.numbers(g.LENGTH_M)[self.rows], self.drawn_lengths
        return np.where(stated > 0, stated, np.where(drawn > 0, drawn, np.nan))

    def spans(self) -> np.ndarray:
        """The metres that measures run over: by the line, else by the length field, else NaN."""
        drawn = self.drawn_lengths
        return drawn if (drawn > 0).all() else np.where(drawn > 0, drawn, self.lengths())

    def points_at(self, reach: np.ndarray, measure: np.ndarray) -> np.ndarray:
        """The point so many metres up each given reach. NaN where it has no line."""
        return self.shapes.points_at(reach, measure)

    def midpoints(self) -> np.ndarray:
        """Half-way along each reach, or its point in a point layer. NaN where it has neither.

        Parts count in their stored order, since a stored seed must give the same draw again.
        """
        if not len(self._stored.lines):
            return self.records.points()[self.rows]
        return self._stored.midpoints()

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
        return self.shapes.ends()

    def project(self, xy: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Point i's distance from `reach[i]`, and that reach's length less the point's measure."""
        return self.shapes.project(xy, reach)

    def _check_lines(self) -> None:
        """Warn if the lines have been edited since the lengths and links were worked out."""
        records = self.records
        if g.GEOMETRY not in records.rows or records.feedback.warn is QUIET.warn:
            return
        if records.field_of(g.LENGTH_M) is None or not self.drawn_lengths.any():
            return
        stated, drawn = values.numbers(records.cells(g.LENGTH_M)), self.drawn_lengths
        stated = stated[self.rows] * records.scale_of(g.LENGTH_M)
        # Our own lengths are those of the lines. Other people's may be rounded, or walked.
        share = 0.01 if records.has(g.MOUTH_M) else 0.05
        if (stale := (drawn > 0) & (np.abs(stated - drawn) > share * drawn + 1)).any():
            records.remark(
                f"{records}: length_m differs from the line by over {share:.0%} in "
                f"{counted(stale.sum(), 'reach')} ({self.identified(stale)}). The results use "
                f"length_m. {AFTER_EDITS}"
            )
        if records.has(g.DOWN_ID) and len(turned := self._reversed()):
            records.remark(
                f"{records}: the line runs upstream in {counted(len(turned), 'reach')} "
                f"({self.identified(turned)}), so distances along it are measured from the wrong "
                f"end. {AFTER_EDITS}"
            )

    def _reversed(self) -> np.ndarray:
        """The reaches that meet the next one downstream with their upper end alone."""
        down = self.index_of(self.records.ids(g.DOWN_ID))[self.rows]
        (upper, lower), reach = self.ends(), np.flatnonzero(down >= 0)
        mouth = values.numbers(self.records.cells(g.MOUTH_M))[self.rows]
        reach = reach[self.shapes.misplaced(reach, down[reach], mouth, LINK_M)]
        reach = reach[self.project(upper[reach], down[reach])[0] < 1]
        return reach[self.project(lower[reach], down[reach])[0] > LINK_M]

    def require_geometry(self, missing: np.ndarray) -> None:
        if len(missing) and not self.drawn_lengths.any():
            raise UserError(
                f"{self.records} has no line for any reach, and this step needs their positions. "
                "Give the reaches as a layer of lines."
            )
        if len(missing):
            raise UserError(
                f"{self.records} has no line for {counted(len(missing), 'reach')} "
                f"({self.identified(missing)}). Draw or delete each."
            )
