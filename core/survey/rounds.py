"""Which days on a reach make one round, since a long reach takes more than a day to walk."""

from __future__ import annotations

import numpy as np

from ..arrays import distinct_rows, run_starts

_CLOSE_DAYS, _LONGEST_DAYS, _MOST_DAYS = 3, 6, 4
_USUAL_TO_CLOSE = 2.5


def round_starts(
    reach: np.ndarray, day: np.ndarray, label: np.ndarray, flag: np.ndarray, sighted: np.ndarray
) -> np.ndarray:
    """Whether each day that was walked begins a round. They come by reach and then by day.

    `label` is each day's round as the crews numbered it, or empty. Flag i was reported on the day
    numbered `sighted[i]`.

    Without labels, days that are close beside the usual interval are one round, unless the same
    flags were reported on both: then the same water was walked twice.

    >>> reach, day, none = np.zeros(4), np.array([0, 1, 14, 15]), np.full(4, "")
    >>> round_starts(reach, day, none, np.array([7, 7]), np.array([2, 3])).tolist()
    [True, False, True, True]
    """
    first = run_starts(reach)
    gap = np.where(first, np.inf, np.diff(day, prepend=day[:1]))
    labelled = ~first & (label != "") & (np.roll(label, 1) != "")
    same = labelled & (label == np.roll(label, 1))
    between = _usual(gap[labelled & ~same], 0)
    if same.any() and _usual(gap[same]) > min(2 / 3 * between, _LONGEST_DAYS):
        labelled[:] = False  # it numbers something else, such as the season
    joined = ~labelled & (gap <= _LONGEST_DAYS)
    if joined.any():
        joined &= _look_like_parts(gap, flag, sighted)
        chain = np.cumsum(~joined) - 1
        span = np.bincount(chain, np.where(joined, gap, 0))
        joined &= ((np.bincount(chain) <= _MOST_DAYS) & (span <= _LONGEST_DAYS))[chain]
    return ~np.where(labelled, same, joined)


def _look_like_parts(gap: np.ndarray, flag: np.ndarray, sighted: np.ndarray) -> np.ndarray:
    """Whether each day and the one before look like two parts of one walk."""
    flag, sighted = distinct_rows(np.column_stack([flag, sighted]))[0].T
    again = np.flatnonzero(~run_starts(flag))
    since, until, size = sighted[again - 1], sighted[again], len(gap)
    on_both = np.bincount(until[until == since + 1], minlength=size)
    passed_by = np.cumsum(
        np.bincount(since + 1, minlength=size) - np.bincount(until, minlength=size)
    )
    usual = _usual(gap[(gap > _CLOSE_DAYS) & np.isfinite(gap)])
    close = (gap <= _CLOSE_DAYS) & (gap * _USUAL_TO_CLOSE <= usual) & (on_both == 0)
    shown = passed_by + np.roll(passed_by, 1) >= np.maximum(on_both, 1)
    return close | (shown & ((gap <= _CLOSE_DAYS) | (2 * gap < usual)))


def _usual(gaps: np.ndarray, otherwise: float = np.inf) -> float:
    return float(np.median(gaps)) if len(gaps) else otherwise
