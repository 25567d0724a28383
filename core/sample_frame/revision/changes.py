"""The crosswalk from the previous reaches to the present ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted, listed, reach_ids
from ...feedback import Feedback
from ...tables.outputs import new_table
from ...tables.values import id_column
from .draft import Draft, Former
from .lineage import Lineage

_KINDS = (g.KEPT, g.RESHAPED, g.SPLIT, g.MERGED, g.TRANSFERRED, g.ADDED, g.RETIRED)
_MOST_TOLD = 12


class Changes(NamedTuple):
    """One row for each old and new reach that share water, and for each reach that shares none."""

    kind: np.ndarray
    old: np.ndarray
    new: np.ndarray
    metres: np.ndarray

    def reaches(self, kind: str) -> np.ndarray:
        """The new reaches that were added, or the old ones that had any other kind of change."""
        return np.unique((self.new if kind == g.ADDED else self.old)[self.kind == kind])

    def summary(self) -> str:
        """Such as '1 split, 2 added'. It is empty if every reach was kept."""
        counts = {kind: len(self.reaches(kind)) for kind in _KINDS[1:]}
        return ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)


def find_changes(draft: Draft, lineage: Lineage) -> Changes:
    (new, old, metres), count = draft.shared, len(lineage.ids)
    heir = lineage.heir
    is_heir = heir[old] == new
    is_piece = (lineage.own[new] < 0) & (lineage.source[new] == old)
    is_merged = is_heir & (np.bincount(heir + 1, minlength=count + 1)[new + 1] > 1)
    is_split = is_piece | (is_heir & np.isin(old, old[is_piece]))
    kind = np.select(
        [is_merged, is_split, is_heir & draft.intact[new], is_heir],
        [g.MERGED, g.SPLIT, g.KEPT, g.RESHAPED],
        g.TRANSFERRED,
    )
    added, retired = np.flatnonzero(lineage.source < 0), np.flatnonzero(heir < 0)
    return Changes(
        np.array([*kind.tolist(), *[g.ADDED] * len(added), *[g.RETIRED] * len(retired)], object),
        np.r_[old, np.full(len(added), -1), retired],
        np.r_[new, added, np.full(len(retired), -1)],
        np.r_[metres, np.zeros(len(added) + len(retired))],
    )


def changes_table(
    changes: Changes, draft: Draft, former: Former, lineage: Lineage, unit: np.ndarray
) -> pd.DataFrame:
    ids, old_ids = id_column(lineage.ids), id_column(former.ids)
    before = np.append(former.length, np.nan)[changes.old]
    return new_table(
        {
            g.CHANGE: changes.kind,
            g.OLD_ID: old_ids.take(changes.old, allow_fill=True),
            g.REACH_ID: ids.take(changes.new, allow_fill=True),
            g.UNIT_ID: ids[unit].take(changes.new, allow_fill=True),
            g.OLD_LENGTH_M: before,
            g.LENGTH_M: np.append(draft.network.shapes.lengths, np.nan)[changes.new],
            g.SHARED_M: np.round(np.fmin(changes.metres, before), 2),
        }
    )


def report_changes(changes: Changes, former: Former, lineage: Lineage, feedback: Feedback) -> None:
    feedback.info(f"Kept as they were: {counted(len(changes.reaches(g.KEPT)), 'reach')}.")
    for kind in _KINDS[1:]:
        if not len(reaches := changes.reaches(kind)):
            continue
        names = (lineage.ids if kind == g.ADDED else former.ids)[reaches]
        heading = f"{kind.capitalize()}: {counted(len(reaches), 'reach')}"
        others: dict[str, list[str]] = {}
        if kind in (g.SPLIT, g.MERGED, g.TRANSFERRED):
            own = changes.kind == kind
            for old, new in zip(former.ids[changes.old[own]], lineage.ids[changes.new[own]]):
                if old != new:
                    others.setdefault(old, []).append(f"'{new}'")
        if not others:
            feedback.info(f"{heading} ({reach_ids(names, 20)}).")
            continue
        told = [_sentence(kind, old, new) for old, new in list(others.items())[:_MOST_TOLD]]
        if len(others) > _MOST_TOLD:
            told.append(f"The table of changes has the other {len(others) - _MOST_TOLD:,}.")
        feedback.info(f"{heading}. {' '.join(told)}")


def _sentence(kind: str, old: str, new: list[str]) -> str:
    """
    >>> _sentence("split", "NF-05", ["'1'"])
    "Reach 'NF-05' was split, and the new piece has the id '1'."
    """
    if kind == g.SPLIT:
        pieces = "piece has the id" if len(new) == 1 else "pieces have the ids"
        return f"Reach '{old}' was split, and the new {pieces} {listed(new)}."
    others = f"{'reach' if len(new) == 1 else 'reaches'} {listed(new)}"
    if kind == g.MERGED:
        return f"Reach '{old}' was merged into {others}."
    return f"Part of reach '{old}' now belongs to {others}."
