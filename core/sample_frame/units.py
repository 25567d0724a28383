"""Which reaches of an existing frame are sub-reaches, and of what."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed, reach_ids
from ..tables.records import Records
from .breaks import SLACK_M
from .draw_fields import draw_orders, draw_weights, drawn_rows
from .links import Links
from .network.ledger import Ledger
from .parents import Parents, read_parents

__all__ = ["draw_orders", "draw_weights", "drawn_rows", "find_units"]


def find_units(
    records: Records,
    rows: np.ndarray,
    ids: np.ndarray,
    links: Links,
    subreach_length: float,
    ledger: Ledger,
    parents: Parents | None = None,
) -> np.ndarray:
    """Each reach's primary reach. `rows` gives each reach's row, and `ids` its id.

    The `parents` settle it, unless they are the next reaches downstream. Failing that, reaches
    whose kind is subreach go with the reach that they enter. Failing both, so do tributaries under
    `subreach_length`, unless the layer holds a draw in which they may have been units.
    """
    own = np.arange(len(ids))
    parents = parents or read_parents(records, rows, ids, links)
    minor = records.words(g.KIND)[rows] == g.SUBREACH
    if parents is not None and not parents.are_downstream:
        parent, cause = parents.reach, f"the parent field, '{records.find(g.UNIT_ID)}'"
        minor = (minor & (parent == own)) | (parent < 0)
    else:
        parent, cause = own, f"the field '{records.find(g.KIND)}'"
        if not np.isin(records.words(g.KIND), (g.REACH, g.SUBREACH)).any():
            minor = _short_tributaries(records, rows, links.tributary, subreach_length)
            cause = "the sub-reach length"
    stray = minor & ((parent < 0) | (links.down < 0))
    if stray.any():
        _report_strays(records, np.flatnonzero(stray), ids, links, ledger)
    parent = np.where(minor, np.where(links.down < 0, own, links.down), parent)

    unit = parent
    for _ in range(len(ids).bit_length()):
        unit = unit[unit]
    if (parent[unit] != unit).any():
        raise UserError(
            f"In {records}, reaches {listed(ids[np.unique(unit[parent[unit] != unit])])} are each "
            "other's parents. Leave the parent of a primary reach empty."
        )
    _report_shrinkage(records, unit, cause)
    return unit


def _report_shrinkage(records: Records, unit: np.ndarray, cause: str) -> None:
    units = len(np.unique(unit))
    if units < len(unit) / 2:
        records.feedback.warn(
            f"Most of {records} becomes sub-reaches: its {len(unit):,} reaches make only "
            f"{counted(units, 'sample unit')}. A sub-reach is never drawn on its own. "
            f"Check {cause}."
        )


def _short_tributaries(
    records: Records, rows: np.ndarray, tributary: np.ndarray, limit: float
) -> np.ndarray:
    short = tributary < limit - SLACK_M
    drawn = drawn_rows(records)[rows]
    if drawn.any() and not drawn[~short].all():
        return np.zeros(len(rows), dtype=bool)
    short &= ~drawn
    if short.any():
        records.feedback.warn(
            f"No field of {records} marks sub-reaches, so tributaries under {limit:,g} m become "
            f"sub-reaches of the reach that they enter: {counted(short.sum(), 'line')}. To keep "
            f"every line as a reach, set {label_of('SUBREACH_LENGTH')} to 0."
        )
    return short


def _report_strays(
    records: Records, stray: np.ndarray, ids: np.ndarray, links: Links, ledger: Ledger
) -> None:
    actions = [
        f"sub-reach without its parent: linked to reach {ids[down]}, which it enters"
        if down >= 0
        else "sub-reach without a parent: kept as a reach of its own"
        for down in links.down[stray]
    ]
    ledger.note("orphan", links.lines.midpoints()[np.searchsorted(links.reach, stray)], actions)
    records.feedback.warn(
        f"{records} does not hold the parent reach of {counted(len(stray), 'sub-reach')} "
        f"({reach_ids(ids[stray])}). Each becomes a sub-reach of the reach that it flows into, or "
        "a primary reach if it flows into none."
    )
