"""Mending missing minus signs and swapped axes, where something says where the points must lie."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..cancel import checkpoint

HEMISPHERES = {"nw": (-1, 1), "ne": (1, 1), "sw": (-1, -1), "se": (1, -1)}
SWAPPED = "axes swapped"
_MARGIN_DEGREES, _MARGIN_UNITS = 1.0, 50_000.0


def mend(
    xy: np.ndarray,
    lettered: np.ndarray,
    projected: bool,
    hemisphere: str,
    bounds: Sequence[float] | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The positions, and what was done to each. One that cannot be in the hemisphere becomes NaN.

    A position near the `bounds` (west, south, east, north) is left alone, and another is mended if
    just one reading brings it there. Failing that, it takes the least change that puts it in the
    `hemisphere`. A written minus sign or compass letter is never overruled.

    >>> mend(np.array([[120.9, 37.7]]), np.zeros((1, 2), bool), False, "nw", None)[1].tolist()
    ['longitude made west']
    """
    readings, notes = _readings(xy, lettered, projected)
    choice = np.zeros(len(xy), dtype=np.int64)
    settled = np.isnan(xy[:, 0])
    if bounds is not None:
        margin = _MARGIN_UNITS if projected else _MARGIN_DEGREES
        low, high = np.array(bounds[:2]) - margin, np.array(bounds[2:]) + margin
        near = ((readings >= low) & (readings <= high)).all(axis=2)
        found = near[0] | (near.sum(axis=0) == 1)
        choice[found], settled = near.argmax(axis=0)[found], settled | found
    checkpoint()
    lost = np.zeros(len(xy), dtype=bool)
    if hemisphere and not projected:
        inside = (readings * HEMISPHERES[hemisphere] > 0) & (np.abs(readings) <= (180, 90))
        inside = inside.all(axis=2)
        choice[~settled], lost = inside.argmax(axis=0)[~settled], ~settled & ~inside.any(axis=0)
    mended = readings[choice, np.arange(len(xy))]
    mended[lost] = np.nan
    return mended, notes[choice]


def _readings(xy: np.ndarray, lettered: np.ndarray, projected: bool) -> tuple[np.ndarray, ...]:
    """Each way to read the positions, from the least changed. NaN where it is not allowed."""
    flips = [(False, False)] if projected else [(x, y) for y, x in product((False, True), repeat=2)]
    readings, notes = [], []
    for swap, flip in product((False, True), flips):
        checkpoint()
        reading = xy[:, ::-1] if swap else xy
        allowed = ~(swap & lettered.any(axis=1)) & ~(flip & (lettered | (reading <= 0))).any(axis=1)
        readings.append(np.where(allowed[:, None], np.where(flip, -reading, reading), np.nan))
        done = zip((swap, *flip), (SWAPPED, "longitude made west", "latitude made south"))
        notes.append(", ".join(note for applies, note in done if applies))
    return np.array(readings), np.array(notes, dtype=object)
