"""How the layer of occupancy looks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from .styling import equals, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd

_NONE_SEEN = (
    ("50% or more", 0.5, 2, p.DENSITY[2]),
    ("10 to 50%", 0.1, 0.5, p.ORANGE),
    ("under 10%", 0, 0.1, p.SKY),
)


def occupancy(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Reaches by their chance of being occupied, over the frame.

    Each species and season is a group of the legend. The first species' latest season is ticked.
    """
    unseen, chance = equals(g.BASIS, g.NONE_SEEN), f'"{g.CHANCE}"'
    classes = [("Seen", equals(g.BASIS, g.FISH_WERE_SEEN), p.DENSITY[-1], 1.6, False)]
    for label, low, high, colour in _NONE_SEEN:
        between = f"{unseen} AND {chance} >= {low} AND {chance} < {high}"
        classes.append((f"None seen; chance {label}", between, colour, 1.2, False))
    classes.append(("None seen; chance unknown", f"{unseen} AND {chance} IS NULL", p.GREY, 1, True))
    set_rules(layer, [("Not surveyed", "", stroke(layer, p.PALE, 0.4))])
    root = layer.renderer().rootRule()
    surveys = table[[g.SPECIES, g.SEASON]].fillna("").drop_duplicates().to_numpy().tolist()
    shown = [survey for survey in surveys if survey[0] == surveys[0][0]][-1]
    for place, survey in enumerate(surveys):
        own = " AND ".join(
            equals(field, value or None) for field, value in zip((g.SPECIES, g.SEASON), survey)
        )
        title = ", ".join(filter(None, survey)) or "Occupancy"
        group = QgsRuleBasedRenderer.Rule(None, 0, 0, own, title)
        group.setActive(survey == shown)
        for label, expression, colour, width, dashed in classes:
            symbol = stroke(layer, colour, width, dashed)
            symbol.symbolLayer(0).setRenderingPass(2)
            group.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, expression, label))
        root.insertChild(place, group)
