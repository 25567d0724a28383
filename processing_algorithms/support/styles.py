"""How each kind of layer looks. A style takes the layer, and the table that will fill it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import cycle, product
from typing import TYPE_CHECKING

from qgis.core import QgsExpression, QgsRuleBasedRenderer, QgsVectorLayer, QgsWkbTypes

from ...core import glossary as g
from ...core import palette as p
from ...core.cancel import checkpoint
from ...core.tables.headers import field_for
from .map_tips import set_species_tip
from .styling import Rule, Style, equals, marker, rule_group, set_labels, set_rules, stroke
from .temporal import set_time

if TYPE_CHECKING:
    import pandas as pd

    from ...core.tables.records import Records

_LABEL_SCALE, _STREAM_SCALE, _REDD_SCALE = 250_000, 40_000, 3_000
_ISSUE_MARKS = {
    "outlet": ("Outlet", p.BLUE, "star", 4.5),
    "orphan": ("Cut off from the rest (orphan)", p.VERMILION, "star", 4.5),
    "gap": ("Lines do not meet (gap)", p.VERMILION, "circle", 2.6),
    "overshoot": ("Runs past a line (overshoot)", p.PINK, "circle", 2.6),
    "overlap": ("Drawn twice (overlap)", p.WINE, "square", 2.6),
    "duplicate id": ("Id used twice", p.INDIGO, "cross_fill", 2.6),
    "flip": ("Drawn upstream (flip)", p.ORANGE, "triangle", 2.6),
    "loop": ("Channels rejoin (loop)", p.GREEN, "diamond", 2.4),
    "barrier": ("Barrier", p.INK, "square", 3.0),
    "upper limit": ("Upper limit of habitat", p.INK, "triangle", 2.6),
    "gradient": ("Too steep (gradient)", p.INDIGO, "triangle", 2.2),
}
_DENSITY_WORDS = {
    g.REDDS_KM: ("Not surveyed", "Surveyed, no redds", "redds seen per km"),
    g.PER_KM: ("No estimate", "Estimate of zero", "estimated per km"),
}
_CENSUS = ("Always surveyed (census)", equals(g.ROLE, g.CENSUS), p.ORANGE, 1.1)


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


def streams(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    set_rules(layer, [("Stream", "", stroke(layer, p.SKY, 0.4))])


def frame(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    rules = [
        ("Reach", equals(g.KIND, g.REACH), stroke(layer, p.BLUE, 0.7, tick=True)),
        ("Sub-reach", "ELSE", stroke(layer, p.ORANGE, 0.6, dashed=True)),
    ]
    set_rules(layer, rules)
    set_labels(layer, reach_label(table), _LABEL_SCALE)


def sample(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """By role. Lost units and replacements come first, so a status typed later shows at once."""
    kinds = [
        ("Drawn for survey (base)", equals(g.ROLE, g.BASE), p.INDIGO, 1.1),
        _CENSUS,
        ("Spare", equals(g.ROLE, g.SPARE), p.SKY, 0.45),
    ]
    if g.REPLACES in table:
        kinds.insert(0, ("Replacement", f"\"{g.REPLACES}\" != ''", p.GREEN, 1.1))
    _sample_rules(layer, table, kinds)


def panels(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """The year's panels, each in its own colour, over the other years' and the spares."""
    names = table[g.PANEL][table[g.ROLE] == g.BASE].dropna().unique().tolist()
    names.sort(key=lambda name: (name != g.ANNUAL, len(name.partition("-")[0]), name))
    colours = cycle((p.INDIGO, p.GREEN, p.PINK, p.OLIVE, p.BLUE, p.WINE))
    kinds = [
        _CENSUS,
        *(
            (f"{n.capitalize()} panel", equals(g.PANEL, n), colour, 1.1)
            for n, colour in zip(names, colours)
        ),
        ("Other years' panel", f"\"{g.PANEL}\" != ''", p.GREY, 0.45),
        ("Spare", "true", p.SKY, 0.45),
    ]
    _sample_rules(layer, table, kinds)


def _sample_rules(
    layer: QgsVectorLayer, table: pd.DataFrame, kinds: list[tuple[str, str, str, float]]
) -> None:
    """A reach is drawn as the first kind that it matches: a label, filter, colour and width."""
    fields = {name.casefold() for name in table.columns}
    status = f'lower(trim("{g.STATUS}"))'
    lost = [
        (
            "Refused or inaccessible",
            f"{status} IN ('{g.REFUSED}', '{g.INACCESSIBLE}')",
            p.VERMILION,
        ),
        ("Not habitat (nontarget)", f"{status} = '{g.NONTARGET}'", p.INK),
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
    set_labels(layer, f"if({equals(g.ROLE, g.SPARE)}, NULL, {reach_label(table)})", _LABEL_SCALE)


def close_pairs(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    set_rules(layer, [("Closer than the minimum distance", "", stroke(layer, p.PINK, 0.7, True))])
    set_labels(layer, f"round(\"{g.DISTANCE_M}\") || ' m'", _LABEL_SCALE)


def observations(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Points by species as recorded, in whatever field and code; predicted ones are hollow."""
    from ...core.feedback import QUIET
    from ...core.tables.records import Records
    from ...core.tables.values import as_species, each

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
    tally = Counter(each(as_species, table[field].tolist() if field else ()))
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
    set_rules(layer, [*rules, ("Unknown", "ELSE", marker(*p.species_mark(g.UNKNOWN), size=1.6))])
    set_time(layer, records)
    if flag := records.find(g.REDD_ID):
        label = f"if({revisit or 'false'}, NULL, {QgsExpression.quotedColumnRef(flag)})"
        set_labels(layer, label, _REDD_SCALE, bold=False)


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


def reach_estimates(layer: QgsVectorLayer, table: pd.DataFrame, species: str = "") -> None:
    """By the redds seen per km, or in a table without those, by its estimate per km."""
    _by_density(layer, table, species)
    label = f'if("{g.ALL_KM}" IS NULL OR {is_subreach(table)}, NULL, "{g.REACH_ID}")'
    set_labels(layer, label, _LABEL_SCALE, at_middle=True)


def redd_density(layer: QgsVectorLayer, table: pd.DataFrame, species: str = "") -> None:
    _by_density(layer, table, species)


def of_species(style: Callable[..., None], species: str) -> Style:
    """`reach_estimates` or `redd_density`, with this species ticked instead of all."""
    return partial(style, species=species)


def _by_density(layer: QgsVectorLayer, table: pd.DataFrame, ticked: str) -> None:
    """Lines by density. The legend is the filter: a tick box for each season and species.

    It starts on all species together, in the latest season.
    """
    field = g.REDDS_KM if g.REDDS_KM in table else g.PER_KM
    words = _DENSITY_WORDS[field]
    root, seasons = rule_group("", ""), sorted(set(table[g.SEASON].dropna()), reverse=True)
    for season in seasons if len(seasons) > 1 else [""]:
        rows, parent = table[table[g.SEASON] == season] if season else table, root
        if season:
            own = equals(g.SEASON, season)
            parent = rule_group(f"Season {season}", own, ticked=season == seasons[0])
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
    value, limits = f'round("{field}", 6)', _round_limits(round(largest, 6))
    rules = [
        (words[0], f"{value} IS NULL", stroke(layer, p.PALE, 0.35)),
        (words[1], f"{value} = 0", stroke(layer, p.GREY, 0.7)),
    ]
    for i, (low, high) in enumerate(zip(limits, limits[1:])):
        label = f"{low:g} to {high:g}" if low else f"Up to {high:g}"
        own = f"{value} > {low:g} AND {value} <= {high:g}"
        rules.append((f"{label} {words[2]}", own, stroke(layer, ramp[i], 1.2 + 0.3 * i)))
    return rules[::-1]


def issues(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    kinds = sorted(set(table[g.ISSUE]), key=lambda kind: ([*_ISSUE_MARKS, kind].index(kind), kind))
    rules = []
    for kind in kinds:
        label, colour, shape, size = _ISSUE_MARKS.get(
            kind, (kind.capitalize(), p.GREY, "circle", 1.8)
        )
        rules.append((label, equals(g.ISSUE, kind), marker(colour, shape, size)))
    set_rules(layer, rules)


def findings(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Errors are filled and warm, and warnings hollow and cool. Each kind has its own mark."""
    from ...core.field_data.checks.findings import KINDS

    shapes = ("circle", "triangle", "square", "diamond")
    colours = {g.ERROR: (p.VERMILION, p.WINE, p.ORANGE), g.WARNING: (p.BLUE, p.GREEN, p.INDIGO)}
    marks = {severity: cycle(product(own, shapes)) for severity, own in colours.items()}
    tally, rules = Counter(table[g.ISSUE]), []
    for name, severity, _ in KINDS:
        mark = marker(*next(marks[severity]), size=3, hollow=severity == g.WARNING)
        if tally[name]:
            rules.append((f"{name.capitalize()} ({tally[name]:,})", equals(g.ISSUE, name), mark))
    set_rules(layer, rules or [("Nothing was found", "", marker(p.GREEN))])


def excluded(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Faint lines, one shade a reason."""
    shades = (p.PALE, "#e6c9a3", "#b9d8c2", "#dfc0d6", "#d6d39a", "#b7c7e8", "#e9b8a8")
    reasons = (
        table[g.REASON].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    )
    rules = [
        (
            reason.capitalize(),
            equals(g.REASON, reason),
            stroke(layer, shades[i % len(shades)], 0.35),
        )
        for i, reason in enumerate(reasons.index)
    ]
    set_rules(layer, rules)


def rejected(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        set_rules(layer, [("Left out", "", marker(p.INK, "cross2", hollow=True))])


def _round_limits(largest: float) -> list[float]:
    """Class limits from the series 1, 2, 5, 10, ending at the first to reach the largest value."""
    if not largest > 0:
        return []
    power = math.floor(math.log10(largest))
    series = [step * 10.0**e for e in range(power - 2, power + 2) for step in (1, 2, 5)]
    top = next(i for i, limit in enumerate(series) if limit >= largest)
    return [0.0, *series[top - len(p.DENSITY) + 1 : top + 1]]
