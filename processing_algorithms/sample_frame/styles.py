"""Styles of a frame, its issues, its barriers and its excluded lines."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ...core import glossary as g
from ...core import palette as p
from ..support.style.labels import set_labels
from ..support.style.reach_styles import LABEL_SCALE, reach_label
from ..support.style.symbols import equals, marker, set_rules, stroke

if TYPE_CHECKING:
    import pandas as pd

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
    "missed piece": ("May be above a barrier (missed piece)", p.WINE, "star", 4.5),
    "canal or pipe": ("Reached through a canal or pipe", p.OLIVE, "pentagon", 2.8),
}
_BARRIER_LABEL_SCALE = 1_000_000
_BARRIER_MARKS = {
    g.ENDS_HABITAT: (p.INK, "square", 3.2, False),
    g.WAY_ROUND: (p.GREEN, "diamond", 3.0, False),
    g.NOT_ON_STREAM: (p.ORANGE, "triangle", 2.8, False),
    g.ABOVE_ANOTHER: (p.GREY, "square", 2.0, False),
    g.NOTHING_ABOVE: (p.GREY, "square", 2.0, True),
    g.PASSABLE: (p.SKY, "circle", 2.0, True),
}


def frame(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    rules = [
        ("Reach", equals(g.KIND, g.REACH), stroke(layer, p.BLUE, 0.7, tick=True)),
        ("Sub-reach", "ELSE", stroke(layer, p.ORANGE, 0.6, dashed=True)),
    ]
    set_rules(layer, rules)
    set_labels(layer, reach_label(table), LABEL_SCALE)


def issues(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    kinds = sorted(set(table[g.ISSUE]), key=lambda kind: ([*_ISSUE_MARKS, kind].index(kind), kind))
    rules = []
    for kind in kinds:
        label, colour, shape, size = _ISSUE_MARKS.get(
            kind, (kind.capitalize(), p.GREY, "circle", 1.8)
        )
        rules.append((label, equals(g.ISSUE, kind), marker(colour, shape, size)))
    set_rules(layer, rules)


def barriers(layer: QgsVectorLayer, table: pd.DataFrame) -> None:
    """Marks by effect, with a ring round those to check. Those that end habitat are labelled."""
    effects = set(table[g.EFFECT]) or {g.ENDS_HABITAT}
    rules = [
        (effect.capitalize(), equals(g.EFFECT, effect), marker(*mark))
        for effect, mark in _BARRIER_MARKS.items()
        if effect in effects
    ]
    if table[g.TO_CHECK].notna().any():
        ring = marker(p.VERMILION, size=6.5, hollow=True)
        rules.append(("To check", f'"{g.TO_CHECK}" IS NOT NULL', ring))
    set_rules(layer, rules)
    text = f"\"{g.BARRIER_ID}\" || ': ' || format_number(\"{g.CUT_OFF_KM}\", 1) || ' km'"
    set_labels(layer, f"if({equals(g.EFFECT, g.ENDS_HABITAT)}, {text}, NULL)", _BARRIER_LABEL_SCALE)
    settings = layer.labeling().settings()
    settings.priority = 9  # ahead of the reaches' ids
    layer.labeling().setSettings(settings)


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
