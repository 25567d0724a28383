"""What became of each old reach in a layer that was edited by hand."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...tables import values
from ..frame import LINK_M, Frame
from .draft import Draft, Former, Shared
from .history import History
from .overlay import Stretches, are_same, outlines
from .recut import SCRAP_M
from .relink import Network
from .rows import Rows, positions

_MUCH = 0.25
"""A reach that grew by this share of its length may have taken in another."""


def ids_agree(rows: Rows, found: Stretches, previous: Frame) -> bool:
    """Whether most of the rows that have an old reach's id lie on that reach."""
    claimed, row = positions(rows.ids, previous.ids), rows.shapes.reach[found.part]
    agrees = np.bincount(row, (found.old >= 0) & (found.old == claimed[row])) > 0
    on_old_water = (np.bincount(row, found.old >= 0) > 0) & (claimed >= 0)
    return bool(2 * agrees.sum() > on_old_water.sum())


def by_lines(rows: Rows, network: Network, found: Stretches, previous: Frame) -> Draft:
    """From where the lines lie. A reach that was redrawn nearby is known by its id."""
    shapes = network.shapes
    row, claimed = shapes.reach[found.part], positions(rows.ids, previous.ids)
    real = (found.metres >= SCRAP_M) | (found.old == claimed[row]) | found.exact
    old = np.where(real, found.old, -1)
    now, before = outlines(shapes), outlines(previous.shapes)
    redrawn = (claimed >= 0) & ~np.isin(claimed, old) & (np.bincount(row, old >= 0) == 0)
    redrawn &= np.hypot(*(now - before[claimed])[:, :2].T) < previous.drawn_lengths[claimed] / 2
    shared = Shared.summed(
        np.append(row, np.flatnonzero(redrawn)),
        np.append(old, claimed[redrawn]),
        np.append(found.metres, np.zeros(redrawn.sum())),
    )
    source = shared.main_sources(len(rows))
    return _draft(rows, network, shared, (source >= 0) & are_same(now, before[source]))


def by_attributes(rows: Rows, network: Network, history: History) -> tuple[Draft, Former]:
    """From the stated ids, lengths and links, where there is no previous frame to compare with."""
    drawn, stated = network.shapes.lengths, pd.unique(rows.origin[rows.origin != ""])
    first, family = positions(stated, rows.origin), positions(rows.origin, stated)
    total = np.bincount(family + 1, drawn, len(stated) + 1)[1:]
    length = np.where(np.isnan(rows.length[first]), total, rows.length[first])
    growth = np.append(np.where(rows.resized[first], total - length, 0), 0)[family]

    is_old = rows.origin != ""
    named = np.append(rows.down_ids[is_old], rows.unit_ids[is_old])
    named = named[(positions(named, np.append(stated, rows.ids)) < 0) & ~np.isin(named, ("", "0"))]
    missing = pd.unique(np.append(named, history.missing(np.append(stated, named))))
    missing = missing[values.id_order(missing)]
    into = _merged_into(rows, network, missing, growth)

    merged = np.flatnonzero(into >= 0)
    gained = np.maximum(growth, 0)[into[merged]] / np.bincount(into[merged])[into[merged]]
    scale = np.append(np.minimum(length / total, 1), 1)[family]
    shared = Shared.summed(
        np.append(np.arange(len(rows)), into[merged]),
        np.append(family, len(stated) + merged),
        np.append(drawn * scale, gained),
    )
    intact = is_old & ~rows.resized & (np.bincount(family + 1)[family + 1] == 1)
    intact[into[merged]] = False
    former = Former(np.append(stated, missing), np.append(length, np.full(len(missing), np.nan)))
    return _draft(rows, network, shared, intact), former


def much_longer(rows: Rows) -> np.ndarray:
    return rows.shapes.lengths > (1 + _MUCH) * rows.length


def _merged_into(
    rows: Rows, network: Network, missing: np.ndarray, growth: np.ndarray
) -> np.ndarray:
    """The row that took in each missing reach, or -1 if it was deleted.

    A reach that flowed into a missing one and still meets the frame shows that the water is there.
    Nothing flows into a headwater, but Build frame numbers it next after the reach below.
    """
    into, grew = np.full(len(missing), -1), growth > SCRAP_M
    gone = np.where(rows.origin != "", positions(rows.down_ids, missing), -1)
    witnesses = np.flatnonzero(gone >= 0)
    for reach in witnesses[np.argsort(grew[witnesses], kind="stable")].tolist():
        below, enters = network.down[reach], network.enters[reach]
        if np.isnan(enters):
            into[gone[reach]] = reach if grew[reach] else into[gone[reach]]
        elif rows.origin[below] not in ("", rows.origin[reach]) and into[gone[reach]] < 0:
            stayed = abs(rows.mouth[reach] - rows.mouth[below] - enters) <= LINK_M
            is_below = stayed if grew[reach] == grew[below] else grew[below]
            into[gone[reach]] = below if is_below else reach

    number = values.numbers(missing.tolist())
    below = positions(values.map_distinct(values.as_id, number - 1), rows.origin)
    unexplained = much_longer(rows) & ~np.isin(np.arange(len(rows)), into)
    above = np.append(np.where(np.diff(number) == 1, into[1:], -1), -1)[: len(missing)]
    follows = (into < 0) & (below >= 0) & (unexplained[below] | (above == below))
    return np.where(follows & ~np.isin(np.arange(len(missing)), gone), below, into)


def _draft(rows: Rows, network: Network, shared: Shared, intact: np.ndarray) -> Draft:
    return Draft(
        network,
        row=np.arange(len(rows)),
        claim=rows.ids,
        origin=rows.origin,
        unit_id=rows.unit_ids,
        kind=rows.kind,
        shared=shared,
        intact=intact,
        recut=np.zeros(len(rows), dtype=bool),
    )
