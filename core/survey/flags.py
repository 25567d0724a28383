"""The fate of flagged redds from one visit to the next."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..arrays import spans
from ..cancel import checkpoint


class Trials(NamedTuple):
    """One row for each interval in which a flag was at risk, known by the visit that ends it."""

    redd: np.ndarray
    visit: np.ndarray
    survived: np.ndarray


def flag_trials(
    redd: np.ndarray, visit: np.ndarray, age: np.ndarray, last_visit: np.ndarray
) -> Trials:
    """Follow every flag until it is lost or its reach is no longer visited.

    The first three arrays have a value for each sighting. Visits are numbered in order within a
    reach, and `last_visit` is the last one to each redd's reach.

    A flag survives every interval up to its last sighting as visible, even one whose visit passed
    it by. It is lost in the next, whether reported gone or never reported again. An interval that
    ends at age 5 is neither. Nothing after the first age 4 counts.

    >>> seen = dict(redd=np.array([0, 0, 0]), visit=np.array([0, 1, 2]), age=np.array([1, 5, 3]))
    >>> trials = flag_trials(**seen, last_visit=np.array([4]))
    >>> trials.visit.tolist(), trials.survived.tolist()
    ([2, 3], [True, False])
    """
    never = last_visit.max(initial=0) + 1
    first, gone = np.full((2, len(last_visit)), never)
    np.minimum.at(first, redd, visit)
    np.minimum.at(gone, redd[age == g.GONE], visit[age == g.GONE])
    visible = (age < g.GONE) & (visit < gone[redd])
    last_visible = first.copy()
    np.maximum.at(last_visible, redd[visible], visit[visible])

    step, flag = spans(first + 1, np.maximum(np.minimum(gone, last_visit) - first, 0))
    key = redd * never + visit
    unseen = np.setdiff1d(key[age == g.UNSEEN], key[age != g.UNSEEN])
    looked = ~np.isin(flag * never + step, unseen)
    step, flag = step[looked], flag[looked]
    survived = step <= last_visible[flag]
    already_lost = np.zeros(len(step), dtype=bool)
    already_lost[1:] = (flag[1:] == flag[:-1]) & ~survived[:-1]
    checkpoint()
    return Trials(flag[~already_lost], step[~already_lost], survived[~already_lost])
