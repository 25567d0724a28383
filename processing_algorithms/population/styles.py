"""The style of occupancy on a frame."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from ..support.style.reach_styles import set_rules_by_run
from ..support.style.symbols import equals

if TYPE_CHECKING:
    import pandas as pd

_NONE_SEEN = (
    ("50% or more", 0.5, 2, p.DENSITY[2]),
    ("10 to 50%", 0.1, 0.5, p.ORANGE),
    ("under 10%", 0, 0.1, p.SKY),
)


def occupancy(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Reaches by their chance of being occupied, over the frame."""
    unseen, chance = equals(g.BASIS, g.NONE_SEEN), f'"{g.CHANCE}"'
    classes = [("Seen", equals(g.BASIS, g.FISH_WERE_SEEN), p.DENSITY[-1], 1.6, False)]
    for label, low, high, colour in _NONE_SEEN:
        between = f"{unseen} AND {chance} >= {low} AND {chance} < {high}"
        classes.append((f"None seen; probability {label}", between, colour, 1.2, False))
    classes.append(
        ("None seen; probability unknown", f"{unseen} AND {chance} IS NULL", p.GREY, 1, True)
    )
    set_rules_by_run(layer, table, classes, "Not surveyed", "Occupancy")
