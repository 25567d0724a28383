"""The rows of an edited layer: their lines, and what their attributes still say of the past.

QGIS copies every attribute to each piece of a split, gives a merged line the attributes of one of
its parts, and leaves a new line's attributes empty or fills them from the last feature.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...arrays import first_by, lexsort
from ...cancel import iter_cancellable
from ...errors import UserError, listed
from ...geometry.points import pairs_within
from ...tables import values
from ...tables.records import Records
from ..frame import with_ids
from ..parts import Parts

SAME_M = 0.5
"""Places and lengths that differ by less are the same."""


def positions(wanted: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Where each id first stands among others, or -1. An empty id stands nowhere.

    >>> positions(np.array(["b", "", "z"], object), np.array(["", "b", "b"], object)).tolist()
    [1, -1, -1]
    """
    if not len(wanted):
        return np.empty(0, dtype=np.int64)
    code, distinct = pd.factorize(np.concatenate([np.array([""], dtype=object), among, wanted]))
    first = np.full(len(distinct), -1)
    own, place = np.unique(code[1 : len(among) + 1], return_index=True)
    first[own[own > 0]] = place[own > 0]
    return first[code[len(among) + 1 :]]


def joined(parts: Parts) -> Parts:
    """Arranged parts, made one line wherever a reach's parts follow one another."""
    parts = parts.arranged()
    if len(parts.reach) == parts.count:
        return parts
    lines, starts = parts.lines.merged(parts.reach, 0.05)
    return Parts(lines, parts.reach[starts], parts.foot[np.roll(starts, -1)], parts.count)


class Rows:
    """Arrays have one value a row, in order of id and then of place. `rows` is the layer's row.

    `ids`, `unit_ids`, `down_ids`, `length` and `mouth` are as the attributes state them. `origin`
    is the id that a row's water had before the edits, and is empty for a new line. `resized` marks
    the lines that no longer have their stated length.
    """

    def __init__(self, records: Records) -> None:
        records.require_rows()
        self.records = records = with_ids(records)
        records.require(g.REACH_ID, "Use the output of Build frame or Adopt existing frame.")
        lines, row, _ = records.lines()
        stored = Parts.as_stored(lines, row, len(records))
        if (blank := stored.lengths < SAME_M).any():
            raise UserError(
                f"{records} has no line for {records.features(blank)}. Draw or delete each."
            )
        ids, middle = records.ids(g.REACH_ID), np.round(stored.midpoints(), 2)
        by_place = lexsort((np.round(stored.lengths, 2), *middle.T))
        self.rows = rows = by_place[values.id_order(ids[by_place])]
        self.shapes = joined(Parts.as_stored(lines, np.argsort(rows)[row], len(rows)))
        self.ids = ids[rows]
        self.unit_ids, self.down_ids = (records.ids(name)[rows] for name in (g.UNIT_ID, g.DOWN_ID))
        self.kind, self.stream = records.words(g.KIND)[rows], records.texts(g.STREAM)[rows]
        self.length, self.mouth = (records.numbers(name)[rows] for name in (g.LENGTH_M, g.MOUTH_M))
        self.length[self.length <= 0] = np.nan  # a shapefile or a form may hold zero for none
        self._refuse_copies(middle[rows])
        self.resized = self._resized()
        self.origin = self._origins()

    def __len__(self) -> int:
        return len(self.rows)

    def is_as_built(self) -> bool:
        """Whether this is an unedited frame, as Build frame numbers and measures one."""
        numbers = np.arange(1, len(self) + 1)
        down = positions(self.down_ids, self.ids)
        return bool(
            not (self.resized | np.isnan(self.length + self.mouth)).any()
            and self.ids.tolist() == list(map(str, numbers.tolist()))
            and ((down >= 0) == (self.down_ids != "")).all()
            and (self.mouth > np.where(down >= 0, self.mouth[down], -1)).all()
            and not pd.DataFrame({"a": self.mouth, "b": down, "c": self.stream})[
                (self.stream != "") & (self.kind == g.REACH) & (down >= 0)
            ]
            .duplicated()
            .any()
            and not any(map(self.records.has, (g.DRAW_ORDER, g.REVISION)))
        )

    def _refuse_copies(self, middle: np.ndarray) -> None:
        one, other = pairs_within(middle, 0.05).T
        lengths = self.shapes.lengths
        twice = (self.ids[one] == self.ids[other]) & (np.abs(lengths[one] - lengths[other]) < 0.05)
        if twice.any():
            which = np.sort(self.rows[np.append(one[twice], other[twice])])
            raise UserError(
                f"{self.records} holds the same line twice, in {self.records.features(which)} "
                f"(reach {listed(filter(None, self.ids[one[twice]])) or 'with no id'}). Delete one "
                "of each pair."
            )

    def _resized(self) -> np.ndarray:
        """A change of CRS stretches all the lines alike, and is no edit."""
        drawn = self.shapes.lengths
        ratios = drawn / self.length
        ratios = ratios[np.abs(ratios - 1) < 0.01]
        scale = np.median(ratios) if len(ratios) > 2 else 1.0
        return np.abs(self.length * scale - drawn) > SAME_M + 5e-4 * drawn

    def _origins(self) -> np.ndarray:
        origin, drawn = self.ids.copy(), self.shapes.lengths
        if not np.isnan(self.length).all():
            origin[np.isnan(self.length) & (self.unit_ids == "")] = ""

        # The pieces of a split still share the other fields if their ids were changed or emptied.
        short = np.flatnonzero(self.resized & (drawn < self.length) & ~np.isnan(self.mouth))
        keys = self.length, self.mouth, self.unit_ids, self.down_ids
        family = values.codes(
            np.array([repr(key) for key in zip(*(k[short].tolist() for k in keys))], dtype=object)
        )
        ids = self.ids[short]
        eldest = first_by(family, ids != self.unit_ids[short], ids == "")
        origin[short] = np.where(self.kind[short] == g.REACH, self.unit_ids[short], "")
        origin[short] = np.where(origin[short] == "", ids[eldest][family], origin[short])

        # Where one line of an id is whole, the others were drawn or pasted with its attributes.
        shared = pd.Series(origin).duplicated(keep=False).to_numpy()
        groups = pd.Series(np.flatnonzero(shared)).groupby(origin[shared])
        for name, members in iter_cancellable(groups, 100):
            own = members.to_numpy()
            whole = own[~self.resized[own] & ~np.isnan(self.length[own])]
            # A sliver that was split off leaves the rest within the tolerance of its length.
            if name and len(whole) and abs(drawn[own].sum() - self.length[whole[0]]) > SAME_M:
                origin[own[own != self._best_placed(whole)]] = ""
        return origin

    def _best_placed(self, rows: np.ndarray) -> int:
        """Of rows with one id, the one that is nearest to the stated neighbours of that reach."""
        if len(rows) == 1:
            return int(rows[0])
        own, below = self.ids[rows[0]], self.down_ids[rows[0]]
        beside = np.flatnonzero((self.down_ids == own) | ((self.ids == below) & (below != "")))
        upper, lower = self.shapes.ends()
        gaps = [
            np.hypot(*(a[rows, None] - b[beside]).T) for a, b in ((upper, lower), (lower, upper))
        ]
        return int(rows[np.argmin(np.minimum(*gaps).sum(axis=0))])
