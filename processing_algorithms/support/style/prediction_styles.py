"""The distribution map: reaches by their expected redds, and by how well those are known."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from ....core import glossary as g
from ....core import palette as p
from .density_styles import round_limits
from .map_tips import set_map_tip
from .symbols import Rule, equals, rule_group, stroke

if TYPE_CHECKING:
    import pandas as pd

_GROUPS = (
    (g.WAS_SURVEYED, "Surveyed", 1.0),
    (g.WELL_PREDICTED, "Predicted", 1.0),
    (g.POORLY_KNOWN, "Predicted, poorly known", 0.4),
)
_HALO = "#bfe6f5"
_ALIASES = {
    g.EXPECTED: "Expected redds",
    g.LOWER: "Lower 95% prediction limit",
    g.UPPER: "Upper 95% prediction limit",
}
_TIP = (
    *(g.STREAM, g.REACH_ID, g.PREDICTED_FOR, g.EXPECTED, g.LOWER, g.UPPER, g.EXPECTED_KM),
    *(g.REDD_SHARE, g.SEASONS_SURVEYED, g.SEASONS_USED, g.LAST_REDDS, g.PREDICTION_BASIS),
)


def predicted_redds(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Coloured by density. Predicted reaches are dashed, and poorly known ones are faint."""
    has_km = table[g.EXPECTED_KM].notna().all()
    field, unit = (g.EXPECTED_KM, "redds per km") if has_km else (g.EXPECTED, "redds")
    # The top class is open, so that one short, crowded reach does not flatten the rest.
    limits = round_limits(float(table[field][table[field] > 0].quantile(0.95)))[:-1]
    held = set(table[g.PREDICTION_BASIS])
    core = stroke(layer, _HALO, 4.2)
    others = [("Core area (half of all redds)", f'"{g.CORE_AREA}"', core)]
    if g.NOT_HABITAT in held:
        outside = equals(g.PREDICTION_BASIS, g.NOT_HABITAT)
        others.append(("Not habitat", outside, stroke(layer, p.PALE, 0.35)))
    root = rule_group("", "", others)
    for basis, label, opacity in _GROUPS:
        if basis in held:
            rules = _classes(layer, field, limits, unit, dashed=basis != g.WAS_SURVEYED)
            for _, _, symbol in rules:
                symbol.setOpacity(opacity)
            root.appendChild(rule_group(label, equals(g.PREDICTION_BASIS, basis), rules, level=10))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    for name, alias in _ALIASES.items():
        layer.setFieldAlias(layer.fields().lookupField(name), alias)
    set_map_tip(layer, _TIP)


def _classes(
    layer: QgsVectorLayer, field: str, limits: list[float], unit: str, dashed: bool
) -> list[Rule]:
    """From the most redds to the fewest."""
    rules = []
    for i, (low, high) in enumerate(zip(limits, [*limits[1:], None])):
        label, own = f"Over {low:g}", f'"{field}" {">" if low else ">="} {low:g}'
        if high is not None:
            label = f"{low:g} to {high:g}" if low else f"Up to {high:g}"
            own = f'{own} AND "{field}" <= {high:g}'
        rules.append((f"{label} {unit}", own, stroke(layer, p.DENSITY[i], 0.7 + 0.3 * i, dashed)))
    return rules[::-1]
