"""Which reaches of an existing frame are sub-reaches, and of what."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..tables import values
from ..tables.records import Records
from .breaks import SLACK_M
from .links import Links
from .network.ledger import Ledger


def find_units(
    records: Records,
    rows: np.ndarray,
    ids: np.ndarray,
    links: Links,
    subreach_length: float,
    ledger: Ledger,
) -> np.ndarray:
    """Each reach's primary reach. `rows` gives each reach's row, and `ids` its id.

    A parent field settles it. Failing that, reaches whose kind is subreach go with the reach that
    they enter. Failing both, so do tributaries under `subreach_length`, unless the layer holds a
    draw in which they may have been units.
    """
    own = np.arange(len(ids))
    parent = _stated_parents(records, rows, ids)
    minor = records.words(g.KIND)[rows] == g.SUBREACH
    if parent is not None:
        minor = (minor & (parent == own)) | (parent < 0)
    else:
        parent = own
        if not np.isin(records.words(g.KIND), (g.REACH, g.SUBREACH)).any():
            minor = _short_tributaries(records, rows, links.tributary, subreach_length)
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
    return unit


def draw_orders(records: Records) -> np.ndarray:
    """Each row's number in the draw, which may end a name such as Site-007. Zero or less is NaN."""
    texts = records.ids(g.DRAW_ORDER)
    order = values.map_distinct(
        lambda text: values.as_number(re.sub(r"^\D*[^\d.-]-?", "", text)), texts, float
    )
    records.refuse(g.DRAW_ORDER, np.isnan(order) & (texts != ""), "Give a number.")
    return np.where(order > 0, order, np.nan)


def draw_weights(records: Records) -> np.ndarray:
    """Each row's design weight. Zero, which shapefiles often hold for none, is NaN."""
    weight = records.numbers(g.WEIGHT)
    advice = "A weight is the number of reaches that a drawn reach stands for, so 1 or more."
    records.refuse(g.WEIGHT, (weight < 1) & (weight != 0), advice)
    return np.where(weight > 0, weight, np.nan)


def drawn_rows(records: Records) -> np.ndarray:
    return ~np.isnan(draw_orders(records)) | ~np.isnan(draw_weights(records))


def _stated_parents(records: Records, rows: np.ndarray, ids: np.ndarray) -> np.ndarray | None:
    """Each reach's parent by the parent field: itself if it has none, -1 if there is no such."""
    field = records.find(g.UNIT_ID)
    if field is None:
        return None
    written = records.ids(g.UNIT_ID)[rows]
    parent = pd.Index(ids, dtype=object).get_indexer(written)
    none = (written == "") | (written == records.ids(g.REACH_ID)[rows])
    none |= (parent < 0) & np.isin(written, ("0", "-1"))
    missing = ~none & (parent < 0)
    if missing.sum() > max((~none).sum() / 2, 2):
        found = f"Field '{field}' of {records} holds {listed(written[missing])}: no reach's ids."
        if g.UNIT_ID in records.chosen:
            raise UserError(f"{found} Check the id field and the parent field.")
        records.feedback.warn(f"{found} It is not taken for the parent.")
        return None
    return np.where(none, np.arange(len(ids)), parent)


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
            f"{records} has no parent field, so tributaries under {limit:,g} m become sub-reaches "
            f"of the reach that they enter: {counted(short.sum(), 'line')}. To keep every line as "
            "a reach, set the sub-reach length (SUBREACH_LENGTH) to 0."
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
        f"{records} does not hold the parent of {counted(len(stray), 'sub-reach')} "
        f"({listed(ids[stray])}). Each goes with the reach that it enters, or else stands alone."
    )
