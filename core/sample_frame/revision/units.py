"""The unit of each reach of an updated frame."""

from __future__ import annotations

import numpy as np

from ... import glossary as g
from ...errors import listed
from ...tables.records import Records
from .draft import Draft, Former
from .lineage import Lineage
from .rows import positions


def find_units(
    records: Records, draft: Draft, former: Former, lineage: Lineage, subreach_length: float
) -> np.ndarray:
    """Each reach's primary reach.

    A sub-reach stays in its unit. If that was split or is gone, it goes with the reach that it
    enters, or stands alone if that is further than the `subreach_length`. A new line that states
    no kind is a sub-reach if it is shorter than that length and nothing flows into it.
    """
    every, network = np.arange(len(draft.row)), draft.network
    down, lengths = network.down, network.shapes.lengths
    old_parent = positions(draft.unit_id, former.ids)
    parent = np.where(
        old_parent >= 0,
        np.append(lineage.heir, -1)[old_parent],
        positions(draft.unit_id, draft.claim),
    )
    names_other = (draft.unit_id != "") & (draft.unit_id != draft.origin)
    names_other &= draft.unit_id != draft.claim
    at_odds = names_other & (draft.kind == g.REACH)
    adjoins = (parent >= 0) & ((down == parent) | (down[parent] == every)) & (draft.origin != "")
    if (at_odds & adjoins).any():
        records.feedback.warn(
            f"In {records}, reaches {listed(lineage.ids[at_odds & adjoins])} have the kind "
            f"'{g.REACH}' and the unit_id of a neighbour, so they are its sub-reaches. To make one "
            "a unit, give it its own id as its unit_id."
        )
    minor = (draft.kind == g.SUBREACH) | (names_other & (~at_odds | adjoins))
    unstated = (lineage.source < 0) & (draft.kind == "") & (draft.unit_id == "")
    minor |= unstated & (lengths < subreach_length) & ~np.isin(every, down)

    walk = network.mouth - (network.mouth + lengths)[down]
    entered = _followed(np.where(minor & (down >= 0) & (walk <= subreach_length), down, every))
    on_a_piece = (old_parent >= 0) & (lineage.source[entered] == old_parent)
    # A new line's unit_id counts only if it was typed in, and not copied with an old reach's id.
    is_copy = (lineage.source < 0) & (positions(draft.claim, former.ids) >= 0)
    stays = names_other & (parent >= 0) & ~on_a_piece & ~is_copy
    unit = _followed(np.where(minor, np.where(stays, parent, entered), every))
    return np.where(unit[unit] == unit, unit, every)


def _followed(parent: np.ndarray) -> np.ndarray:
    for _ in range(len(parent).bit_length()):
        parent = parent[parent]
    return parent
