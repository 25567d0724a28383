"""Classes of density."""

from __future__ import annotations

import math


def round_limits(largest: float, count: int = 5) -> list[float]:
    """Class limits from the series 1, 2, 5, 10, ending at the first to reach the largest value.

    >>> round_limits(37)
    [0.0, 2.0, 5.0, 10.0, 20.0, 50.0]
    """
    if not largest > 0:
        return []
    power = math.floor(math.log10(largest))
    series = [step * 10.0**e for e in range(power - 2, power + 2) for step in (1, 2, 5)]
    top = next(i for i, limit in enumerate(series) if limit >= largest)
    return [0.0, *series[top - count + 1 : top + 1]]
