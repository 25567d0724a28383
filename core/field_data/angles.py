"""Latitudes and longitudes as people type them."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..tables.values import as_number, as_text

ACROSS, UP = 1, 2
"""The axis that a compass letter belongs to: east and west, or north and south."""

_COMPASS = {"e": (ACROSS, 1), "w": (ACROSS, -1), "n": (UP, 1), "s": (UP, -1)}
_LETTER = r"(north|south|east|west|[nsew])"
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_DEGREES = r"(?:[°*^o\u030a]|d(?:eg(?:rees?)?)?\.?)"
_TICKS = "'`\u2018\u2019\u2032\u0301"
_MINUTES = rf"(?:[{_TICKS}]|m(?:in(?:utes?)?)?\.?)"
_SECONDS = rf"(?:[\"\u201c\u201d]|[{_TICKS}]\s*[{_TICKS}]|sec(?:onds?)?\.?)"
_PART = r"(?:\s*{}\s*|\s*[-:_]\s*|\s+)"
_ANGLE = re.compile(
    rf"{_LETTER}?\s*([+-])?\s*{_NUMBER}"
    rf"(?:{_PART.format(_DEGREES)}{_NUMBER}"
    rf"(?:{_PART.format(_MINUTES)}{_NUMBER}\s*{_SECONDS}?|\s*{_MINUTES})?|\s*{_DEGREES})?"
    rf"\s*{_LETTER}?"
)


class Angle(NamedTuple):
    degrees: float
    axis: int = 0


def read_angle(value: object) -> Angle:
    """Signed degrees, NaN for what is no angle; and the axis, if a compass letter tells it.

    >>> [read_angle(text) for text in ("37-45-00", "W120°30.6'", "37,5")]
    [Angle(degrees=37.75, axis=0), Angle(degrees=-120.51, axis=1), Angle(degrees=37.5, axis=0)]
    >>> read_angle("37 61 00").degrees
    nan
    """
    text = as_text(value)
    if not math.isnan(number := as_number(text)):
        return Angle(number)
    text = " ".join(re.sub("[\u2010-\u2015\u2212]", "-", text.casefold()).split())
    # After d and m, an s marks the seconds and not the south.
    text = re.sub(r"(\d ?m ?[\d.,]+ ?)s(?!ec|outh)", r'\1"', text)
    found = _ANGLE.fullmatch(text) if len(text) < 80 else None
    if not found:
        return Angle(math.nan)
    before, sign, *written, after = found.groups()
    parts = [part.replace(",", ".") for part in written if part]
    axis, side = _COMPASS.get((before or after or " ")[0], (0, -1 if sign == "-" else 1))
    if (
        (before and after)
        or (sign and (sign == "-") != (side < 0))
        or any("." in part for part in parts[:-1])
        or any(float(part) >= 60 or len(part.partition(".")[0]) > 2 for part in parts[1:])
    ):
        return Angle(math.nan)
    return Angle(side * sum(float(part) / 60**i for i, part in enumerate(parts)), axis)
