"""How the results of the escapement tools look on a frame."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from .styling import set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd


def ratios(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Reaches by how one method's estimate stands to another's."""
    own, other = f'"{g.ESTIMATE}"', f'"{g.REFERENCE}"'
    kinds = [
        ("Over 1.5 times the first method", f"{own} > 1.5 * {other}", p.VERMILION, 1.3),
        ("Under two thirds of it", f"1.5 * {own} < {other}", p.BLUE, 1.3),
        ("Near to it", f"{own} <= 1.5 * {other} AND 1.5 * {own} >= {other}", p.GREY, 1.0),
        ("Not estimated by both", "ELSE", p.PALE, 0.4),
    ]
    set_rules(
        layer, [(label, rule, stroke(layer, hue, width)) for label, rule, hue, width in kinds]
    )
