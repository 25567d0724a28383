"""Styles that only a season's layers use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ...core import palette
from ..support.style.point_styles import approximate_outlines
from ..support.style.symbols import marker, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd


def streams(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    set_rules(layer, [("Stream", "", stroke(layer, palette.SKY, 0.4))])


def not_surveyed(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    set_rules(layer, [("Not surveyed", "", stroke(layer, palette.PALE, 0.35))])


def known_redds(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Small, so that the line's colour shows beneath."""
    known = ("Species seen on the redd", "", marker(palette.INK, size=1.2, hollow=True))
    set_rules(layer, [known, *approximate_outlines(table)])
