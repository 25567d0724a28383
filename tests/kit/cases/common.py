"""What a case is, and the layers and checks that cases share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Optional

from ..layers import copy_of
from ..running import run


@dataclass
class Case:
    parameters: dict
    main: Optional[str]
    """The input whose rows the tool goes through."""
    accounted: Callable
    """Takes a run, and the main input as a table. True if all of it is in the outputs."""
    counts: str
    """A pattern for the line of the log that accounts for the input."""
    wrong: dict
    """Parameters that the tool must refuse."""
    named: str
    """What that refusal must name."""
    zeros: Callable
    """Takes a run. True if a zero and a missing value both came out as such."""
    text: Optional[str] = None
    """A field of the main input that carries users' text to the outputs."""


@cache
def season():
    return run("sampledata", SEED=3, SIZE=4)


def marked(layer):
    """A copy with a zero and a NULL by turns in `tally`, and a text field."""
    return copy_of(layer, tally=[[0, None][i % 2] for i in range(layer.featureCount())], note="x")


def keeps_zeros(output):
    return lambda result: set(getattr(result, output).tally.fillna(-1)) == {0, -1}


def same_rows(*names):
    return lambda result, given: sum(len(getattr(result, name)) for name in names) == len(given)


@cache
def attached():
    data = season()
    return run("attachobservations", INPUT=data["REDDS"], FRAME=data["SAMPLE"])["OUTPUT"]


@cache
def frame():
    return run("buildframe", INPUT=season()["STREAMS"])["OUTPUT"]


def plain_sample(**columns):
    """With no record of its frame, so that a selection of it is a smaller frame."""
    fields = ["reach_id", "unit_id", "draw_order", "role", "length_m", "simulated"]
    return copy_of(season()["SAMPLE"], fields=fields, **columns)


def units(given):
    return (given.reach_id == given.unit_id).sum()
