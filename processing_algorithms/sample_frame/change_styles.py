"""The style of a frame's changes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from ..support.style.labels import set_labels
from ..support.style.reach_styles import LABEL_SCALE
from ..support.style.symbols import equals, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd

_LINES = {
    g.RETIRED: ("Retired", p.VERMILION, 1.0),
    g.ADDED: ("Added", p.GREEN, 1.3),
    g.SPLIT: ("Split", p.ORANGE, 1.3),
    g.MERGED: ("Merged", p.WINE, 1.3),
    g.TRANSFERRED: ("Gained length from a neighbouring reach", p.PINK, 1.3),
    g.RESHAPED: ("Extended, shortened or reshaped", p.BLUE, 1.3),
    g.KEPT: ("Kept", p.PALE, 0.5),
}
_LABEL = (
    f"CASE WHEN \"{g.CHANGE}\" = '{g.RETIRED}' THEN concat(\"{g.OLD_ID}\", ' retired') "
    f"WHEN \"{g.CHANGE}\" IN ('{g.KEPT}', '{g.TRANSFERRED}') THEN NULL "
    f'WHEN concat("{g.OLD_ID}") != concat("{g.REACH_ID}") AND "{g.OLD_ID}" IS NOT NULL '
    f"THEN concat(\"{g.REACH_ID}\", if(\"{g.CHANGE}\" = '{g.MERGED}', ', with ', ', from '), "
    f'"{g.OLD_ID}") '
    f'WHEN "{g.CHANGE}" != \'{g.MERGED}\' THEN concat("{g.REACH_ID}") END'
)


def changes(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """One colour for each kind of change that there is. Changed reaches have their ids."""
    kinds = set(table[g.CHANGE])
    rules = [
        (label, equals(g.CHANGE, kind), stroke(layer, colour, width, kind == g.RETIRED, tick=True))
        for kind, (label, colour, width) in _LINES.items()
        if kind in kinds
    ]
    set_rules(layer, rules)
    set_labels(layer, _LABEL, LABEL_SCALE)
