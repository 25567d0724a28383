"""How a crew's layers look, and how its forms behave in QGIS and QField."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qgis import core

from ...core import glossary as g
from ...core import palette as p
from ..support.style.labels import set_labels
from ..support.style.map_tips import set_map_tip
from ..support.style.qml import Style
from ..support.style.reach_styles import has_status, is_subreach, reach_label
from ..support.style.symbols import equals, marker, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd

    from ...core.field_data.forms import Question

_Constraint = core.QgsFieldConstraints.Constraint
_HARD = core.QgsFieldConstraints.ConstraintStrength.ConstraintStrengthHard
_WIDEST = 1_000_000
_ISO = "yyyy-MM-dd"


def reaches(layer: core.QgsVectorLayer, table: pd.DataFrame) -> None:
    """A spare that has been surveyed is in reserve no longer."""
    fields = {name.casefold() for name in table.columns}
    minor = is_subreach(fields)
    spare = "false"
    if g.ROLE in fields:
        done = f"coalesce({has_status(g.SURVEYED)}, false)" if g.STATUS in fields else "false"
        spare = f"(lower(trim(\"{g.ROLE}\")) IS '{g.SPARE}' AND NOT ({done}))"
    rules = []
    for label, own, colour in (
        ("to survey", f"NOT {spare}", p.INDIGO),
        ("in reserve", spare, p.GREEN),
    ):
        rules += [
            (f"Reach {label}", f"{own} AND NOT {minor}", stroke(layer, colour, 1.0)),
            (f"Sub-reach {label}", f"{own} AND {minor}", stroke(layer, colour, 0.8, dashed=True)),
        ]
    set_rules(layer, rules)
    set_labels(layer, reach_label(table), 250_000)
    layer.setReadOnly(True)


def other_reaches(layer: core.QgsVectorLayer, table: pd.DataFrame) -> None:
    closed = f"\"{g.REASON}\" IN ('{g.REFUSED}', '{g.INACCESSIBLE}')"
    rules = [
        ("Keep out: refused or inaccessible", closed, stroke(layer, p.VERMILION, 0.7, dashed=True)),
        ("Not to be surveyed", "ELSE", stroke(layer, p.SKY, 0.4)),
    ]
    set_rules(layer, rules)
    layer.setReadOnly(True)


def ends(layer: core.QgsVectorLayer, table: pd.DataFrame) -> None:
    """Where two reaches meet, the smaller mark shows inside the larger."""
    rules = [
        ("Lower end", equals(g.END, g.LOWER_END), marker(p.INK, size=2.2)),
        ("Upper end", equals(g.END, g.UPPER_END), marker(p.INK, "square", 3.6, hollow=True)),
    ]
    set_rules(layer, rules)
    here = f"coalesce(attribute(@atlas_feature, '{g.UNIT_ID}') = \"{g.UNIT_ID}\", true)"
    set_labels(layer, f'if({here}, "{g.REACH_ID}" || \' \' || "{g.END}", NULL)', 60_000, bold=False)
    layer.setReadOnly(True)


def pages(layer: core.QgsVectorLayer, table: pd.DataFrame) -> None:
    """A glow under the reaches of the page in hand."""
    here = f"coalesce(attribute(@atlas_feature, '{g.PAGE}') = \"{g.PAGE}\", true)"
    glow = core.QgsLineSymbol.createSimple(
        {"color": p.GLOW, "width": "3.2", "capstyle": "flat", "joinstyle": "round"}
    )
    set_rules(layer, [("This page's reaches", here, glow)])
    layer.setReadOnly(True)


def form(questions: Sequence[Question], size: float = 3.0, hollow: bool = False) -> Style:
    """A form that asks these questions and no others, and marks each record by its species."""

    def style(layer: core.QgsVectorLayer, table: pd.DataFrame) -> None:
        settings = layer.editFormConfig()
        settings.setLayout(core.QgsEditFormConfig.EditorLayout.TabLayout)
        settings.clearTabs()
        root = settings.invisibleRootContainer()
        for question in questions:
            index = layer.fields().indexOf(question.name)
            _ask(layer, index, question)
            settings.setReuseLastValue(index, question.repeats)
            root.addChildElement(core.QgsAttributeEditorField(question.name, index, root))
        layer.setEditFormConfig(settings)
        if g.SIMULATED in table:
            index = layer.fields().indexOf(g.SIMULATED)
            layer.setDefaultValueDefinition(index, core.QgsDefaultValue("true"))
        first = [name for name in (g.REDD_ID, g.SPECIES, g.REACH_ID) if name in table]
        layer.setDisplayExpression(f"concat(coalesce({', '.join(first)}), ', ', \"{g.DATE}\")")
        if not layer.isSpatial():
            return
        set_map_tip(layer)
        (species,) = (question.choices for question in questions if question.name == g.SPECIES)
        rules = [
            (label, equals(g.SPECIES, name), marker(*p.species_mark(name), size, hollow))
            for name, label in species.items()
        ]
        set_rules(layer, [*rules, ("Other", "ELSE", marker(p.INK, "circle", size, hollow))])
        # Without any labels of ours, QField would make up its own.
        set_labels(layer, g.REDD_ID if g.AGE in table else g.SPECIES, 5_000, bold=False)

    return style


def _ask(layer: core.QgsVectorLayer, index: int, question: Question) -> None:
    column = f'"{question.name}"'
    widget, rule, advice = "TextEdit", "", ""
    options: dict[str, Any] = {}
    if question.choices:
        widget, options = "ValueMap", {"map": [{t: v} for v, t in question.choices.items()]}
        values = ", ".join(map(core.QgsExpression.quotedString, question.choices))
        rule, advice = f"to_string({column}) IN ({values})", "Choose from the list."
    elif question.limits:
        # QField turns a number beyond the widget's range into its limit, without a word. So the
        # widget is wide, and a constraint refuses the number.
        widget, (least, most) = "Range", question.limits
        is_whole = question.dtype == "Int64"
        options = {"Style": "SpinBox", "AllowNull": True, "Min": 0, "Max": _WIDEST}
        options |= {"Step": 1, "Precision": 0} if is_whole else {"Step": 0.1, "Precision": 2}
        rule = f"{column} >= {least} AND {column} <= {most}"
        advice = f"From {least:,g} to {most:,g}."
    elif question.name == g.DATE:
        widget = "DateTime"
        options = {"field_format": _ISO, "display_format": _ISO, "calendar_popup": True}
        rule, advice = f"to_date({column}) <= to_date(now())", "Today or earlier."
        layer.setDefaultValueDefinition(index, core.QgsDefaultValue("to_date(now())"))
    elif question.required:
        rule, advice = f"trim({column}) != ''", "Fill this in."
    layer.setFieldAlias(index, question.label)
    layer.setEditorWidgetSetup(index, core.QgsEditorWidgetSetup(widget, options))
    if question.required:
        layer.setFieldConstraint(index, _Constraint.ConstraintNotNull, _HARD)
    if rule:
        rule = rule if question.required else f"{column} IS NULL OR ({rule})"
        layer.setConstraintExpression(index, rule, advice)
        layer.setFieldConstraint(index, _Constraint.ConstraintExpression, _HARD)
