"""The adapters give what 0.1.0 gave. `kit/released_calls.py` recorded its results."""

import json
from pathlib import Path

import pytest

from kit.released_calls import CALLS, old, plain, redds, sample, visits

RECORDED = json.loads(Path(__file__).with_name("calls_0.1.0.json").read_text())


@pytest.mark.parametrize("name", RECORDED)
def test_a_call_written_for_the_first_release_gives_the_same_result(name):
    assert plain(CALLS[name]()) == RECORDED[name]


def test_the_methods_are_written_without_being_given_the_totals():
    """The wording has changed since, so it is not on record."""
    run = old("season.run:run_season")(sample().records, redds(), visits=visits(), seed=1)
    text = " ".join(old("season.methods:methods_text")(run, run.published.estimates.reaches))
    assert "Walkley and Garwood" in text
    assert "Student" in text  # which is said only of totals that come from a sample
