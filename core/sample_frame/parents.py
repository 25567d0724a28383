"""An adopted frame's parent field, which names a sub-reach's unit or the next reach downstream."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..tables.records import Records
from .links import Links

_SUBREACH_M = 1000.0
_NEARLY_ALL = 0.8


class Parents(NamedTuple):
    """`reach` is each reach's parent: itself if it has none, and -1 if that is not in the frame."""

    reach: np.ndarray
    are_downstream: bool


def read_parents(
    records: Records, rows: np.ndarray, ids: np.ndarray, links: Links
) -> Parents | None:
    """None without a parent field. `rows` gives each reach's row, and `ids` its id."""
    field = records.find(g.UNIT_ID)
    if field is None:
        return None
    written = records.ids(g.UNIT_ID)[rows]
    parent = pd.Index(ids, dtype=object).get_indexer(written)
    none = (written == "") | (written == records.ids(g.REACH_ID)[rows])
    none |= (parent < 0) & np.isin(written, ("0", "-1"))
    missing = ~none & (parent < 0)
    if missing.sum() > max((~none).sum() / 2, 2):
        found = (
            f"Field '{field}' of {records} holds {listed(written[missing])}, which are not the "
            "ids of any reach."
        )
        if g.UNIT_ID in records.chosen:
            raise UserError(f"{found} Check the id field and the parent field.")
        records.feedback.warn(f"{found} It is not used as the parent field.")
        return None
    parent = np.where(none, np.arange(len(ids)), parent)
    if g.normalised(field) == g.normalised(g.UNIT_ID):
        return Parents(parent, False)
    is_minor = records.words(g.KIND)[rows] == g.SUBREACH
    if not _are_downstream(parent, is_minor, links, is_chosen=g.UNIT_ID in records.chosen):
        return Parents(parent, False)
    records.feedback.warn(
        f"Field '{field}' of {records} links the reaches into a network, so it is read as the next "
        "reach downstream and makes no sub-reaches. If it does name each sub-reach's primary "
        f"reach, rename it {g.UNIT_ID}."
    )
    return Parents(parent, True)


def _are_downstream(
    parent: np.ndarray, is_minor: np.ndarray, links: Links, is_chosen: bool
) -> bool:
    """Whether most reaches have a parent, and two of three signs of a network are there too.

    The signs are that parents have parents, that nearly every reach that flows into another has
    one, and that those with one are too long for sub-reaches. A field that the user chose for
    sub-reaches is overruled only if the first is among them.
    """
    is_child = (parent >= 0) & (parent != np.arange(len(parent)))
    children = np.flatnonzero(is_child & ~is_minor)
    if len(children) < 2 or len(children) <= (~is_minor).sum() / 2:
        return False
    nested = is_child[parent[children]].mean()
    complete = len(children) >= _NEARLY_ALL * (~is_minor & (is_child | (links.down >= 0))).sum()
    long = np.median(np.bincount(links.reach, links.lines.lengths)[children]) >= _SUBREACH_M
    if nested >= 0.5:
        return bool(complete or long)
    return bool(complete and long and (nested > 0 or not is_chosen))
