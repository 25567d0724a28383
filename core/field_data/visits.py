"""The days on which each reach was walked."""

from __future__ import annotations

import numpy as np

from ..arrays import spans


def calendar(
    unit: np.ndarray, reach: np.ndarray, dates: np.ndarray, listed: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Every visit once, by reach and then by day, from records of one season.

    `unit` gives each reach's primary. A sub-reach is walked with it, unless it is among the reaches
    `listed` in a table of visits.
    """
    follows = unit != np.arange(len(unit))
    if listed is not None:
        follows[listed] = False
    followers = np.flatnonzero(follows)
    order = np.argsort(reach, kind="stable")
    start, end = (np.searchsorted(reach[order], unit[followers], s) for s in ("left", "right"))
    copied, follower = spans(start, end - start)
    reach = np.concatenate([reach, followers[follower]])
    dates = np.concatenate([dates, dates[order[copied]]])
    once = np.unique(visit_keys(reach, dates), return_index=True)[1]
    return reach[once], dates[once]


def visit_keys(reach: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """One number for a reach and a day, which sorts by both."""
    return reach.astype(np.int64) * 2**20 + (dates.astype(np.int64) + 2**19)
