"""Which surveyed reach lends its density to a reach that was not surveyed."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from .. import glossary as g
from ..sample_frame.frame import Frame


def donor_reaches(frame: Frame, surveyed: np.ndarray) -> np.ndarray:
    """For each reach, the one that the frame's `neighbour` field names, or else the surveyed reach
    that is fewest reaches away. The same stream comes first, and then the way downstream. Where
    `down_id` leads to none, it is the nearest on the map."""
    records, every = frame.records, np.arange(len(frame))
    down = frame.index_of(records.ids(g.DOWN_ID)[frame.rows])
    upper, lower = every[down >= 0], down[down >= 0]
    streams = records.texts(g.STREAM)[frame.rows]
    steps = np.where(streams[upper] == streams[lower], 1.0, 1.5)
    links = (np.r_[steps, steps + 0.01], (np.r_[lower, upper], np.r_[upper, lower]))
    graph = sparse.csr_matrix(links, (len(frame), len(frame)))
    sources = np.flatnonzero(surveyed)
    lender = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)[2]

    names = records.ids(g.NEIGHBOUR)[frame.rows]
    chosen, wanted = frame.index_of(names), (names != "") & ~surveyed
    wrong = wanted & ((chosen < 0) | ~surveyed[chosen])
    records.refuse(g.NEIGHBOUR, frame.by_row(wrong), "Name a reach that was surveyed.")
    lender = np.where(wanted, chosen, lender)
    if (apart := lender < 0).any():
        xy = frame.midpoints()
        frame.require_geometry(np.flatnonzero(np.isnan(xy[:, 0]) & (apart | surveyed)))
        lender[apart] = sources[cKDTree(xy[sources]).query(xy[apart])[1]]
    return lender
