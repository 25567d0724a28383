"""Styles of a frame with its species' habitat, and of described reaches."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from ..support.style import reach_styles
from ..support.style.labels import set_labels
from ..support.style.qml import Style
from ..support.style.symbols import rule_group, stroke
from . import styles

if TYPE_CHECKING:
    import pandas as pd


def habitat(species: list[str]) -> Style:
    """A group of the legend for each marked species. The first of those given is ticked."""

    def style(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
        from ...core.sample_frame.species_habitat import habitat_field, species_of_field

        earlier = filter(None, map(species_of_field, table.columns))
        root = rule_group("", "")
        for name in dict.fromkeys([*species, *earlier]):
            field, colour = habitat_field(name), p.species_mark(name)[0]
            share = f'try(to_real("{field}"))'
            rules = [
                ("Inside", f"{share} = 1", stroke(layer, colour, 0.9, tick=True)),
                (
                    "Partly habitat (counts as habitat)",
                    f"{share} > 0 AND {share} < 1",
                    stroke(layer, colour, 0.9, dashed=True, tick=True),
                ),
                ("Not habitat", f"{share} = 0", stroke(layer, p.PALE, 0.5)),
                ("Not marked", "ELSE", stroke(layer, p.GREY, 0.5, dashed=True)),
            ]
            root.appendChild(rule_group(f"Habitat of {name}", "", rules, name == species[0]))
            layer.setFieldAlias(layer.fields().lookupField(field), f"Share in {name} habitat")
        layer.setRenderer(QgsRuleBasedRenderer(root))
        set_labels(layer, reach_styles.reach_label(table), reach_styles.LABEL_SCALE)

    return style


def described(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """As the sample or frame that it is."""
    if g.ROLE in table and table[g.ROLE].isin(g.ROLES).all() and g.STATUS in table:
        reach_styles.sample(layer, table)
    else:
        styles.frame(layer, table)
