"""Reaches in classes, one species and season at a time."""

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
    """Reaches by their chance of being occupied, over the frame."""
    unseen, chance = equals(g.BASIS, g.NONE_SEEN), f'"{g.CHANCE}"'
    classes = [("Seen", equals(g.BASIS, g.FISH_WERE_SEEN), p.DENSITY[-1], 1.6, False)]
    for label, low, high, colour in _NONE_SEEN:
        between = f"{unseen} AND {chance} >= {low} AND {chance} < {high}"
        classes.append((f"None seen; chance {label}", between, colour, 1.2, False))
    classes.append(("None seen; chance unknown", f"{unseen} AND {chance} IS NULL", p.GREY, 1, True))
    _by_run(layer, table, classes, "Not surveyed", "Occupancy")


def ratios(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Reaches by how one method's estimate stands to another's."""
    own, other = f'"{g.ESTIMATE}"', f'"{g.REFERENCE}"'
    classes = [
        ("Over 1.5 times the first method", f"{own} > 1.5 * {other}", p.VERMILION, 1.3, False),
        ("Near to it", f"{own} <= 1.5 * {other} AND 1.5 * {own} >= {other}", p.GREY, 1.0, False),
        ("Under two thirds of it", f"1.5 * {own} < {other}", p.BLUE, 1.3, False),
    ]
    _by_run(layer, table, classes, "Not estimated by both", "Second method")


def _by_run(
    layer: QgsVectorLayer,
    table: pd.DataFrame,
    classes: list[tuple[str, str, str, float, bool]],
    others: str,
    untitled: str,
) -> None:
    """Each species and season is a group of the legend. The first species' latest is ticked.

    A class has a label, filter, colour and width, and may be dashed.
    """
    set_rules(layer, [(others, "", stroke(layer, p.PALE, 0.4))])
    root = layer.renderer().rootRule()
    surveys = table[[g.SPECIES, g.SEASON]].fillna("").drop_duplicates().to_numpy().tolist()
    shown = [survey for survey in surveys if survey[0] == surveys[0][0]][-1]
    for place, survey in enumerate(surveys):
        own = " AND ".join(
            equals(field, value or None) for field, value in zip((g.SPECIES, g.SEASON), survey)
        )
        title = ", ".join(filter(None, survey)) or untitled
        group = QgsRuleBasedRenderer.Rule(None, 0, 0, own, title)
        group.setActive(survey == shown)
        for label, expression, colour, width, dashed in classes:
            symbol = stroke(layer, colour, width, dashed)
            symbol.symbolLayer(0).setRenderingPass(2)
            group.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, expression, label))
        root.insertChild(place, group)
