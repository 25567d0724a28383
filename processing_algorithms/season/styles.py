"""Styles that only a season's layers use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from ...core import glossary as g
from ...core import palette
from ..support.style.qml import Style
from ..support.style.symbols import equals, marker, rule_group, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd


def streams(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    set_rules(layer, [("Stream", "", stroke(layer, palette.SKY, 0.4))])


def locations(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    kinds = (
        (g.REDDS, "Redd", palette.WINE, "circle"),
        (g.LIVE, "Live fish", palette.BLUE, "triangle"),
        (g.CARCASSES, "Carcass", palette.GREY, "square"),
    )
    rules = [(label, equals(g.SOURCE, own), marker(ink, shape)) for own, label, ink, shape in kinds]
    set_rules(layer, rules)


def by_season(
    style: Style, field: str, ticked: str, layer: QgsVectorLayer, table: pd.DataFrame
) -> None:
    """The style once for each season, under a tick box. Rows of no season have their own."""
    root, seasons = rule_group("", ""), table[field].fillna("")
    style(layer, table)
    if not isinstance(whole := layer.renderer().clone(), QgsRuleBasedRenderer):
        return
    for season in sorted(set(seasons), reverse=True):
        own = equals(field, season) if season else f"coalesce(\"{field}\", '') = ''"
        label = f"Season {season}" if season else "No season"
        group = rule_group(label, own, ticked=season == ticked)
        for rule in whole.rootRule().children():
            group.appendChild(rule.clone())
        root.appendChild(group)
    layer.setRenderer(QgsRuleBasedRenderer(root))
