"""Styles of observations and of findings about them."""

from __future__ import annotations

from collections import Counter
from itertools import cycle, product
from typing import TYPE_CHECKING

from qgis.core import QgsExpression, QgsVectorLayer, QgsWkbTypes

from ....core import glossary as g
from ....core import palette as p
from .labels import set_labels
from .symbols import Rule, equals, marker, set_rules
from .temporal import set_time

if TYPE_CHECKING:
    import pandas as pd

    from ....core.tables.records import Records

_REDD_SCALE = 3_000


def observations(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Points by species as recorded, in whatever field and code; predicted ones are hollow."""
    from ....core.feedback import QUIET
    from ....core.tables.records import Records
    from ....core.tables.values import as_species, map_distinct

    records = Records(table, feedback=QUIET)
    field = records.find(g.SP_FINAL) or records.find(g.SPECIES)
    spellings: dict[str, list[str]] = {}
    for value in table[field].dropna().unique().tolist() if field else ():
        spellings.setdefault(as_species(value), []).append(QgsExpression.quotedValue(value))
    predicted = (
        equals(g.SP_SOURCE, g.FROM_PREDICTION)
        if field == g.SP_FINAL and g.SP_SOURCE in table
        else ""
    )
    guessed = (
        set(table[field][table[g.SP_SOURCE].isin([g.FROM_PREDICTION])]) if predicted else set()
    )
    rules = []
    tally = Counter(map_distinct(as_species, table[field].tolist() if field else ()))
    # The scarcest first, which draws it on top.
    for name in sorted(spellings.keys() - {g.UNKNOWN}, key=lambda name: (tally[name], name)):
        own = f"{QgsExpression.quotedColumnRef(field)} IN ({', '.join(sorted(spellings[name]))})"
        label, mark = name.capitalize(), p.species_mark(name)
        rules.append(
            (label, f"{own} AND NOT coalesce({predicted or 'false'}, false)", marker(*mark))
        )
        if name in guessed:
            rules.append(
                (f"{label}, predicted", f"{own} AND {predicted}", marker(*mark, hollow=True))
            )
    if revisit := _revisits(records):
        rules = [(label, f"{own} AND NOT {revisit}", symbol) for label, own, symbol in rules]
        rules.append(("Later sighting of a redd", revisit, marker(p.GREY, size=0.8)))
    unknown, outlines = "ELSE", approximate_outlines(table)
    if outlines:  # an outline is drawn as well as a mark, and would count as a match for ELSE
        known = " OR ".join(f"({own})" for _, own, _ in rules) or "false"
        unknown = f"NOT coalesce({known}, false)"
    rules.append(("Unknown", unknown, marker(*p.species_mark(g.UNKNOWN), size=1.6)))
    set_rules(layer, [*rules, *outlines])
    set_time(layer, records)
    if flag := records.find(g.REDD_ID):
        label = f"if({revisit or 'false'}, NULL, {QgsExpression.quotedColumnRef(flag)})"
        set_labels(layer, label, _REDD_SCALE, bold=False, stacked=True)


def approximate_outlines(table: pd.DataFrame) -> list[Rule]:
    """An outline round each point that is no GPS fix. It is square if only the reach is known."""
    from ....core.tables.records import BY_KM, BY_MILE, BY_REACH, Records

    records = Records(table)
    field = records.field_of(g.ATTACH_BY)
    used = set(records.rows[field][records.approximate()]) if field else ()
    kinds = (
        (BY_MILE, "Approximate: by river mile", "circle", 4.2),
        (BY_KM, "Approximate: by river km", "circle", 4.2),
        (BY_REACH, "Approximate: middle of its reach", "square", 5.2),
    )
    return [
        (label, equals(str(field), rule), marker(p.GREY, shape, size, hollow=True))
        for rule, label, shape, size in kinds
        if rule in used
    ]


def _revisits(records: Records) -> str:
    """An expression for rows with an age above 1, if each redd also has a row that is not."""
    if not (old := records.ages(strict=False) > g.NEW).any():
        return ""
    ids = records.ids(g.REDD_ID)
    if not set(ids[old]) <= set(ids[~old]) - {""}:
        return ""
    field = records.require(g.AGE)
    ages = sorted(set(map(QgsExpression.quotedValue, records.rows[field][old].tolist())))
    return f"coalesce({QgsExpression.quotedColumnRef(field)} IN ({', '.join(ages)}), false)"


def findings(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Errors are filled and warm, and warnings hollow and cool. Each kind has its own mark."""
    from ....core.field_data.checks.findings import KINDS

    shapes = ("circle", "triangle", "square", "diamond")
    colours = {g.ERROR: (p.VERMILION, p.WINE, p.ORANGE), g.WARNING: (p.BLUE, p.GREEN, p.INDIGO)}
    marks = {severity: cycle(product(own, shapes)) for severity, own in colours.items()}
    tally, rules = Counter(table[g.ISSUE]), []
    for name, severity, _ in KINDS:
        mark = marker(*next(marks[severity]), size=3, hollow=severity == g.WARNING)
        if tally[name]:
            rules.append((f"{name.capitalize()} ({tally[name]:,})", equals(g.ISSUE, name), mark))
    set_rules(layer, rules or [("Nothing was found", "", marker(p.GREEN))])


def rejected(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        set_rules(layer, [("Left out", "", marker(p.INK, "cross2", hollow=True))])
