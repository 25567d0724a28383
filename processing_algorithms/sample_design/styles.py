"""Styles of panels, and of units that lie too close."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from ..support.style.labels import set_labels
from ..support.style.reach_styles import CENSUS_KIND, LABEL_SCALE, set_sample_rules
from ..support.style.symbols import equals, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd


def panels(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """The year's panels, each in its own colour, over the other years' and the spares."""
    names = table[g.PANEL][table[g.ROLE] == g.BASE].dropna().unique().tolist()
    names.sort(key=lambda name: (name != g.ANNUAL, len(name.partition("-")[0]), name))
    colours = cycle((p.INDIGO, p.GREEN, p.PINK, p.OLIVE, p.BLUE, p.WINE))
    kinds = [
        CENSUS_KIND,
        *(
            (f"{n.capitalize()} panel", equals(g.PANEL, n), colour, 1.1)
            for n, colour in zip(names, colours)
        ),
        ("Other years' panel", f"\"{g.PANEL}\" != ''", p.GREY, 0.45),
        ("Spare", "true", p.SKY, 0.45),
    ]
    set_sample_rules(layer, table, kinds)


def close_pairs(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    set_rules(layer, [("Closer than the minimum distance", "", stroke(layer, p.PINK, 0.7, True))])
    set_labels(layer, f"round(\"{g.DISTANCE_M}\") || ' m'", LABEL_SCALE)
