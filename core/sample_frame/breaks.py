"""Where to cut one unbroken stretch of stream into reaches."""

from __future__ import annotations

import math
from bisect import bisect, insort
from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import UserError

SLACK_M = 0.01
"""Lengths this close to a limit meet it, so that rounding cannot change a frame."""


@dataclass(frozen=True)
class Lengths:
    """The rules for reaches, in metres. The defaults fit the Smith River frame."""

    minimum: float = 1600.0
    maximum: float = 3200.0
    subreach: float = 1000.0

    def __post_init__(self) -> None:
        if not 0 < self.minimum <= self.maximum or self.subreach < 0:
            raise UserError(
                f"Reaches cannot be from {self.minimum:g} to {self.maximum:g} m long, with "
                f"sub-reaches under {self.subreach:g} m. The minimum length must be above zero "
                "and no more than the maximum."
            )
        if self.maximum < 10:
            raise UserError(f"The maximum length is {self.maximum:g} m. Give lengths in metres.")

    def counts(self, length: float) -> range:
        """The numbers of reaches that put a length in range."""
        fewest = max(math.ceil((length - SLACK_M) / self.maximum), 1)
        return range(fewest, math.floor((length + SLACK_M) / self.minimum) + 1)

    def pieces(self, length: float) -> int:
        """How many equal reaches to make: as near to the middle of the range as can be.

        >>> [Lengths().pieces(length) for length in (900, 3200, 3300, 10_000)]
        [1, 1, 2, 4]
        """
        fit, ideal = self.counts(length), 2 * (length + SLACK_M) / (self.minimum + self.maximum)
        if fit:
            return min(max(math.floor(ideal + 0.5), fit[0]), fit[-1])
        options = range(max(fit.stop - 1, 1), fit.start + 1)
        return min(options, key=lambda n: max(length / n - self.maximum, self.minimum - length / n))


def break_points(
    start: float,
    end: float,
    lengths: Lengths,
    forced: Iterable[float] = (),
    renamed: Iterable[float] = (),
    confluences: Iterable[float] = (),
) -> list[float]:
    """The measures at which reaches end, from `start` to `end`.

    Forced breaks come first. Changes of name, and then confluences in the order given, become
    breaks where both sides can still be cut within range. What lies between is cut evenly.

    >>> break_points(0, 7000, Lengths(), confluences=[500, 2000])
    [0, 2000, 4500.0, 7000]
    """
    fixed = sorted([start, *forced, end])
    for places, worth_cutting in ((renamed, 0.0), (confluences, lengths.maximum + SLACK_M)):
        for place in places:
            after = bisect(fixed, place)
            if 0 < after < len(fixed):
                low, high = fixed[after - 1], fixed[after]
                if (
                    high - low > worth_cutting
                    and lengths.counts(place - low)
                    and lengths.counts(high - place)
                ):
                    insort(fixed, place)
    points = [start]
    for low, high in zip(fixed, fixed[1:]):
        count = lengths.pieces(high - low)
        points += [*(low + (high - low) * i / count for i in range(1, count)), high]
    return points
