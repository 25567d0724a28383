"""Colours and marks, the same on every map.

The hues are from the colour-blind-safe sets of Okabe and Ito and of Paul Tol. Species also differ
in the shape of their mark, so that colour never has to tell them apart alone.
"""

from __future__ import annotations

from zlib import crc32

from .glossary import UNKNOWN
from .species import CHINOOK, COHO, STEELHEAD

BLUE, SKY, GREEN, ORANGE = "#0072b2", "#56b4e9", "#009e73", "#e69f00"
VERMILION, PINK, WINE, INDIGO, OLIVE = "#d55e00", "#cc79a7", "#882255", "#332288", "#999933"
INK, GREY, PALE = "#222222", "#777777", "#c4c9cf"
GLOW = "#fbe58a"
WATER, WATER_NAME, SURVEYED = "#8db8db", "#27597f", "#225c8f"
LAND, SEA = "#f3f0e8", "#d9e8f2"
REDD, REDD_CENTRE = "#f9a65a", "#7a1405"

DENSITY = ("#f0cf4f", "#f58fae", "#cf4a9c", "#80238f", "#2a0b54")
"""From few redds to many, each darker than the last, and none a common species' colour."""

_MARKS = {
    CHINOOK: (VERMILION, "circle"),
    COHO: (BLUE, "diamond"),
    STEELHEAD: (GREEN, "triangle"),
    UNKNOWN: (GREY, "square"),
    "chum": (INDIGO, "square"),
    "pink": (PINK, "circle"),
    "sockeye": (WINE, "pentagon"),
    "bull trout": (ORANGE, "hexagon"),
    "atlantic salmon": (SKY, "circle"),
    "cutthroat": (OLIVE, "pentagon"),
    "lamprey": (INK, "hexagon"),
}
_OTHERS = [
    (colour, shape)
    for colour in (ORANGE, SKY, PINK, WINE, INDIGO, OLIVE)
    for shape in ("star", "diamond", "triangle")
]


def species_mark(name: str) -> tuple[str, str]:
    """A species' colour and shape, which depend on its name alone."""
    return _MARKS.get(name, _OTHERS[crc32(name.encode()) % len(_OTHERS)])


def redd_colours(species: str) -> tuple[str, str]:
    """A light fill and a dark centre, in the species' own hue if a map shows only one."""
    if not species:
        return REDD, REDD_CENTRE
    ramp = species_ramp(species)
    return ramp[1], ramp[-1]


def species_ramp(name: str) -> list[str]:
    """Like `DENSITY`, in tints and shades of a species' own colour."""
    own = bytes.fromhex(species_mark(name)[0][1:])
    mixes = ((255, 0.62), (255, 0.32), (0, 0.0), (0, 0.35), (0, 0.68))
    return ["#" + bytes(round(c + (to - c) * share) for c in own).hex() for to, share in mixes]
