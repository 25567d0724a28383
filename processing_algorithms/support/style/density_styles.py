"""Styles of reaches and bins by their density of redds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from ....core import glossary as g
from ....core import palette as p
from ....core.cancel import checkpoint
from ....core.maps.classes import round_limits
from .labels import set_labels
from .map_tips import set_species_tip
from .reach_styles import LABEL_SCALE, is_subreach
from .symbols import Rule, equals, rule_group, stroke

if TYPE_CHECKING:
    import pandas as pd


_DENSITY_WORDS = {
    g.REDDS_KM: ("Not surveyed", "Surveyed, no redds", "redds seen per km"),
    g.PER_KM: ("No estimate", "Estimate of zero", "estimated per km"),
}


def reach_estimates(
    layer: QgsVectorLayer, table: pd.DataFrame, species: str = "", season: str = ""
) -> None:
    """By the redds seen per km, or in a table without those, by its estimate per km."""
    _by_density(layer, table, species, season)
    label = f'if("{g.ALL_KM}" IS NULL OR {is_subreach(table)}, NULL, "{g.REACH_ID}")'
    set_labels(layer, label, LABEL_SCALE)


def redd_density(
    layer: QgsVectorLayer, table: pd.DataFrame, species: str = "", season: str = ""
) -> None:
    _by_density(layer, table, species, season)


def _by_density(layer: QgsVectorLayer, table: pd.DataFrame, ticked: str, shown: str) -> None:
    """Lines by density. The legend is the filter: a tick box for each season and species.

    It starts on the `ticked` species or else all, in the season `shown` or else the latest.
    """
    field = g.REDDS_KM if g.REDDS_KM in table else g.PER_KM
    words = _DENSITY_WORDS[field]
    root, seasons = rule_group("", ""), sorted(set(table[g.SEASON].dropna()), reverse=True)
    for season in seasons if len(seasons) > 1 else [""]:
        rows, parent = table[table[g.SEASON] == season] if season else table, root
        if season:
            own = equals(g.SEASON, season)
            parent = rule_group(f"Season {season}", own, ticked=season == (shown or seasons[0]))
        checkpoint()
        most = rows.groupby(g.SPECIES)[field].max()
        classes = _classes(layer, g.ALL_KM, rows[g.ALL_KM].max(), p.DENSITY, words)
        every = "All species" if len(most) else "Estimate"
        parent.appendChild(rule_group(every, "", classes, not ticked))
        for number, (name, largest) in enumerate(most.items(), 1):
            classes = _classes(layer, field, largest, p.species_ramp(name), words)
            own = equals(g.SPECIES, name)
            parent.appendChild(
                rule_group(name.capitalize(), own, classes, name == ticked, 10 * number)
            )
        if season:
            root.appendChild(parent)
    layer.setRenderer(QgsRuleBasedRenderer(root))
    set_species_tip(layer, field, words[0])


def _classes(
    layer: QgsVectorLayer, field: str, largest: float, ramp: Sequence[str], words: Sequence[str]
) -> list[Rule]:
    """From the most redds to none, and last the lines that were not surveyed."""
    value, limits = f'round("{field}", 6)', round_limits(round(largest, 6))
    rules = [
        (words[0], f"{value} IS NULL", stroke(layer, p.PALE, 0.35)),
        (words[1], f"{value} = 0", stroke(layer, p.GREY, 0.7)),
    ]
    for i, (low, high) in enumerate(zip(limits, limits[1:])):
        label = f"{low:g} to {high:g}" if low else f"Up to {high:g}"
        own = f"{value} > {low:g} AND {value} <= {high:g}"
        rules.append((f"{label} {words[2]}", own, stroke(layer, ramp[i], 1.2 + 0.3 * i)))
    return rules[::-1]
