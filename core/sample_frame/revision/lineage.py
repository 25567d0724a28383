"""Which new reach keeps each old id, and the ids of the others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import first_by
from .draft import Draft, Former
from .history import History, id_numbers
from .rows import positions


class Lineage(NamedTuple):
    """`heir` is the new reach that carries each old one on, or -1 if that is retired.

    For each new reach, `own` is the old one whose id it has, and `source` is that or else the one
    that it has most water from. Both are -1 for none.
    """

    heir: np.ndarray
    own: np.ndarray
    source: np.ndarray
    ids: np.ndarray
    last_id: int


def trace(
    draft: Draft, former: Former, history: History, taken: np.ndarray, floor: int | None
) -> Lineage:
    """An old id stays with the longest piece that still bears it, or else with most of its water.

    The other reaches keep an id that was typed in, unless it has been used before, as those that
    are `taken` have. New numbers start above the `floor`. Where that is None, the highest ids may
    have been deleted without a trace, so they start at a round number well above the rest.
    """
    (new, old, metres), count = draft.shared, len(draft.row)
    claims = draft.claim[new] == former.ids[old]
    enough = ~(metres < former.length[old] / 4) | (metres > draft.network.shapes.lengths[new] / 2)
    pairs = np.flatnonzero(claims | enough)
    size, mouth = -np.round(metres), draft.network.mouth[new]
    pairs = pairs[first_by(old[pairs], ~claims[pairs], size[pairs], mouth[pairs])]
    heir, own = np.full(len(former.ids), -1), np.full(count, -1)
    heir[old[pairs]] = new[pairs]
    pairs = pairs[first_by(new[pairs], ~claims[pairs], size[pairs])]
    own[new[pairs]] = old[pairs]

    ids, rest = np.append(former.ids, "")[own], np.flatnonzero(own < 0)
    used = np.concatenate([former.ids, taken, np.array(history.retired_names, dtype=object)])
    typed = draft.claim[rest]
    numbers = id_numbers(typed)
    is_free = (typed != "") & (positions(typed, used) < 0) & ~pd.Series(typed).duplicated().values
    is_free &= (numbers < 0) | (numbers > history.last_id)
    ids[rest[is_free]] = typed[is_free]
    last = int(max(id_numbers(used).max(initial=0), numbers.max(initial=0), history.last_id))
    last = 10 ** len(str(2 * max(last, count))) if floor is None else max(last, floor)
    rest = rest[~is_free]
    ids[rest] = [str(number) for number in range(last + 1, last + 1 + len(rest))]
    source = np.where(own >= 0, own, draft.shared.main_sources(count))
    return Lineage(heir, own, source, ids, last + len(rest))
