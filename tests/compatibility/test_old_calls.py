"""The adapters give what 0.1.0 gave. `kit/released_calls.py` recorded its results."""

import json
from pathlib import Path

import pytest

from kit.released_calls import CALLS, plain

RECORDED = json.loads(Path(__file__).with_name("calls_0.1.0.json").read_text())


@pytest.mark.parametrize("name", RECORDED)
def test_a_call_written_for_the_first_release_gives_the_same_result(name):
    assert plain(CALLS[name]()) == RECORDED[name]
