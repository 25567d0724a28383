"""Turning expected redds into sizes that are safe to draw a sample by."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from ..sample_frame.frame import Frame

_FLOOR, _POWER = 0.5, 0.75
_FAVOUR, _LEAST = 0.85, 0.4


def unit_sizes(expected: np.ndarray) -> np.ndarray:
    """(x + x̄/2)^0.75, scaled to a mean of 1.

    The power follows the way that a count's error grows with its mean. Adding half the mean leaves
    a unit with no expected redds at least 3^−0.75, or 44%, of an equal chance.

    >>> unit_sizes(np.array([0, 0, 0, 8.0])).round(2).tolist()
    [0.49, 0.49, 0.49, 2.54]
    """
    size = (expected + _FLOOR * expected.mean()) ** _POWER
    return size / size.mean()


def draw_sizes(
    frame: Frame, expected: Mapping[str, np.ndarray], favoured: Collection[str]
) -> np.ndarray:
    """A size for each reach, such that the sizes of units have a mean of 1 and none is under 0.4.

    Species are combined by the root mean square of their sizes, so that a scarce one counts as much
    as a common one. The `favoured` ones share 85% of the weight. A unit's size is shared among its
    reaches, since Draw sample adds them up again.
    """
    weights = np.array([name in favoured for name in expected], dtype=float)
    if 0 < weights.sum() < len(weights):
        weights = np.where(weights, _FAVOUR / weights.sum(), (1 - _FAVOUR) / (1 - weights).sum())
    else:
        weights = np.ones(len(weights))
    sizes = np.array([unit_sizes(frame.unit_sums(x)[frame.primary]) for x in expected.values()])
    size, by_unit = np.sqrt(weights @ sizes**2), np.zeros(len(frame))
    size /= size.mean()
    by_unit[frame.primary] = 1 + (size - 1) * (1 - _LEAST) / max(1 - size.min(), 1 - _LEAST)
    return by_unit[frame.unit] / np.bincount(frame.unit)[frame.unit]
