"""Carrying the ticks of a layer's legend across a change of its style."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

_AS_STYLED = "reddframe/ticks"


@contextmanager
def ticks_kept(layer: QgsVectorLayer) -> Iterator[None]:
    """Rules that keep their labels keep their ticks, unless the new style itself ticks others, as
    it does for another season. They keep their keys too, by which layouts and themes know them."""
    before = {path: (rule.active(), rule.ruleKey()) for path, rule in _rules(layer).items()}
    was_styled = json.loads(layer.customProperty(_AS_STYLED) or "{}")
    yield
    rules = _rules(layer)
    styled = {path: rule.active() for path, rule in rules.items()}
    layer.setCustomProperty(_AS_STYLED, json.dumps(styled))
    is_same_choice = all(styled[path] == was_styled[path] for path in styled.keys() & was_styled)
    for path in rules.keys() & before:
        ticked, key = before[path]
        rules[path].setRuleKey(key)
        if is_same_choice:
            rules[path].setActive(ticked)
    if before and rules:
        layer.setRenderer(layer.renderer().clone())  # so that the legend is drawn anew


def _rules(layer: QgsVectorLayer) -> dict[str, QgsRuleBasedRenderer.Rule]:
    """Each rule by its own label and those of the rules above it."""
    found = {}

    def walk(parent: QgsRuleBasedRenderer.Rule, above: str) -> None:
        for rule in parent.children():
            path = f"{above}/{rule.label()}"
            while path in found:
                path += "+"
            found[path] = rule
            walk(rule, path)

    if isinstance(layer.renderer(), QgsRuleBasedRenderer):
        walk(layer.renderer().rootRule(), "")
    return found
