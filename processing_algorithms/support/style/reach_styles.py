"""Styles of reaches. A style takes the layer, and the table that will fill it."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from qgis.core import QgsExpression, QgsRuleBasedRenderer, QgsVectorLayer

from ....core import glossary as g
from ....core import palette as p
from ....core.tables.headers import field_for
from .labels import set_labels
from .symbols import equals, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd


LABEL_SCALE = 250_000
_STREAM_SCALE = 40_000
CENSUS_KIND = ("Always surveyed (census)", equals(g.ROLE, g.CENSUS), p.ORANGE, 1.1)


def is_subreach(fields: Collection[str]) -> str:
    """An expression, for a layer with these fields in lower case."""
    has_units = g.UNIT_ID in fields and g.REACH_ID in fields
    return f'coalesce("{g.UNIT_ID}" != "{g.REACH_ID}", false)' if has_units else "false"


def reach_label(table: pd.DataFrame) -> str:
    """An expression for a reach's id, and close up its stream's name, if the reach has room."""
    fields = list(table.columns)
    name = QgsExpression.quotedColumnRef(
        field_for(g.REACH_ID, fields) or field_for(g.UNIT_ID, fields) or g.REACH_ID
    )
    if g.STREAM not in table or g.LENGTH_M not in table:
        return name
    # A letter is about 2 mm wide.
    fits = f'try("{g.LENGTH_M}" / @map_scale > 0.003 * (length("{g.STREAM}") + 5), false)'
    return (
        f"concat({name}, if(@map_scale < {_STREAM_SCALE} AND {fits}, ': ' || \"{g.STREAM}\", ''))"
    )


def sample(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """By role. Lost units and replacements come first, so a status typed later shows at once."""
    kinds = [
        ("Drawn for survey (base)", equals(g.ROLE, g.BASE), p.INDIGO, 1.1),
        CENSUS_KIND,
        ("Spare", equals(g.ROLE, g.SPARE), p.SKY, 0.45),
    ]
    if g.REPLACES in table:
        kinds.insert(0, ("Replacement", f"\"{g.REPLACES}\" != ''", p.GREEN, 1.1))
    set_sample_rules(layer, table, kinds)


def set_sample_rules(
    layer: QgsVectorLayer, table: pd.DataFrame, kinds: list[tuple[str, str, str, float]]
) -> None:
    """A reach is drawn as the first kind that it matches: a label, filter, colour and width."""
    fields = {name.casefold() for name in table.columns}
    lost = [
        ("Refused or inaccessible", has_status(g.REFUSED, g.INACCESSIBLE), p.VERMILION),
        ("Not habitat (nontarget)", has_status(g.NONTARGET), p.INK),
    ]
    kinds = [*((*kind, 0.6) for kind in lost), *kinds]
    cases = " ".join(f"WHEN {kind[1]} THEN {number}" for number, kind in enumerate(kinds))
    minor = is_subreach(fields)
    has_minor = minor != "false"
    rules = []
    for number, (label, _, colour, width) in enumerate(kinds):
        own = f"CASE {cases} END = {number}"
        if has_minor and number >= len(lost):
            own += f" AND NOT {minor}"
        rules.append((label, own, stroke(layer, colour, width, tick=True)))
        if has_minor and number >= len(lost):
            dashed = stroke(layer, colour, 0.7 * width, dashed=True)
            rules.append((f"{label}, sub-reach", own.replace(" AND NOT ", " AND "), dashed))
    set_rules(layer, rules)
    set_labels(layer, f"if({equals(g.ROLE, g.SPARE)}, NULL, {reach_label(table)})", LABEL_SCALE)


def has_status(*statuses: str) -> str:
    """An expression for any of the words that the tools read as these statuses."""
    from ....core.sample_design.statuses import status_words

    words = ", ".join(map(QgsExpression.quotedString, status_words(*statuses)))
    return f"regexp_replace(lower(\"{g.STATUS}\"), '[^a-z]', '') IN ({words})"


def set_rules_by_run(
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
