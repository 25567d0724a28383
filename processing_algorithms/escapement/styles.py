"""The style of two methods' estimates on a frame."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from ..support.style.reach_styles import set_rules_by_run

if TYPE_CHECKING:
    import pandas as pd


def ratios(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Reaches by how one method's estimate stands to another's."""
    own, other = f'"{g.ESTIMATE}"', f'"{g.REFERENCE}"'
    classes = [
        ("Over 1.5 times the first method", f"{own} > 1.5 * {other}", p.VERMILION, 1.3, False),
        (
            "Similar to the first method",
            f"{own} <= 1.5 * {other} AND 1.5 * {own} >= {other}",
            p.GREY,
            1.0,
            False,
        ),
        ("Under two thirds of the first method", f"1.5 * {own} < {other}", p.BLUE, 1.3, False),
    ]
    set_rules_by_run(layer, table, classes, "Not estimated by both methods", "Second method")
