"""Labels must stand alone, since the batch table and the modeller show them with no neighbours."""

import re
from collections import Counter

from kit.running import algorithm


def test_no_dialog_has_the_same_label_twice(provider):
    repeated = [
        (tool.name(), label)
        for tool in provider.algorithms()
        for label, count in Counter(
            p.description().casefold() for p in tool.parameterDefinitions()
        ).items()
        if count > 1
    ]
    assert repeated == []


def test_no_label_leans_on_the_one_above_it(provider):
    leaning = re.compile(r"^(Or|Its|Their|They|These|With|Also|Over)\b|\b(those|that number)\b")
    unfinished = re.compile(r"\b(by|in|of|than|to|under|over|where|is|are)$")
    labels = {
        p.description() for tool in provider.algorithms() for p in tool.parameterDefinitions()
    }
    assert [label for label in labels if leaning.search(label) or unfinished.search(label)] == []


def test_help_names_no_parameter_by_its_id_and_no_interval_as_limits(provider):
    for tool in provider.algorithms():
        parameters = tool.parameterDefinitions()
        text = " ".join([tool.shortHelpString(), *(p.help() for p in parameters)])
        ids = {p.name() for p in parameters} - {"CRS", "DEM", "GPX"}
        assert ids.isdisjoint(re.findall(r"\w+", text)), tool.name()
        assert not re.search(r"(95%|[Tt]he|[Ii]ts|their|exact) limits", text), tool.name()


def test_the_estimators_say_which_method_to_report():
    for name in ("estimateredds", "runseason"):
        text = algorithm(name).shortHelpString()
        for words in ("Walkley and Garwood (2015)", "comparable with earlier", "report the full"):
            assert words in text, name
