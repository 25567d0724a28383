"""Whatever a model or script was written against keeps working."""

import json

import pytest

from kit.interface import FUNCTIONS, RECORD, breaks, extended, of_function, of_tool
from kit.running import algorithm

RECORDED = json.loads(RECORD.read_text())


@pytest.mark.parametrize("name", RECORDED)
def test_nothing_is_removed_or_changes_its_meaning(name, tmp_path):
    if ":" in name:
        assert algorithm(name) is not None
    now = of_tool(algorithm(name), tmp_path) if ":" in name else of_function(name)
    assert breaks(RECORDED[name], now) == []
    assert extended(RECORDED[name], now) == RECORDED[name], "Run make interface."


def test_every_tool_is_on_record(provider):
    assert {*FUNCTIONS, *(tool.id() for tool in provider.algorithms())} <= set(RECORDED)


@pytest.mark.parametrize(
    "change",
    [
        {"NEIGHBORS": None},
        {"NEIGHBORS": "number = 5"},
        {"METHOD choice 0": "Probabilistic"},
        {"OUTPUT fields": ["sp_prob"]},
        {"FISH is": "required"},
    ],
)
def test_each_kind_of_break_is_noticed(change):
    recorded = RECORDED["reddframe:classifyspecies"]
    assert len(breaks(recorded, recorded | change)) == 1
