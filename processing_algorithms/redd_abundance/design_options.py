"""The parameters that say how surveyed reaches become a total of redds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..support.framework.parameters import Parameters
from ..support.read.history import declare_history, read_history

if TYPE_CHECKING:
    from ..support.framework.job import Job


def declare_all_surveyed(add: Parameters) -> None:
    add.flag(
        "ALL_SURVEYED",
        "All reaches were surveyed (a census or index reaches)",
        hint="The total is their sum, with no expansion. With visits, it is the sum of the reaches "
        "that were walked in each season.",
    )


def declare_design_options(add: Parameters) -> None:
    add.number(
        "MIN_COVERAGE",
        "Minimum coverage of the run, from 0 to 1",
        0,
        "A reach whose visits covered less of a species' run counts as not surveyed for it.",
    )
    add.field(
        "RESPONSE_FIELD",
        "Field that groups reaches for refusals",
        "SAMPLE",
        hint="Such as ownership. Surveyed reaches stand in for the missed ones of their own group. "
        "Left empty, the groups are the categories of the draw.",
    )
    add.field(
        "AUXILIARY_FIELD",
        "Auxiliary field known for every reach",
        "SAMPLE",
        hint="A number that is known for every reach and goes with its redds, such as expected "
        "redds, a peak count or habitat. It makes the totals more precise.",
    )
    declare_history(add, use="It predicts each reach's redds, which makes the totals more precise.")


def design_options(job: Job) -> dict[str, Any]:
    """As the keywords of the core's functions. Read the sample first."""
    return {
        "all_surveyed": job.flag("ALL_SURVEYED"),
        "min_coverage": job.number("MIN_COVERAGE"),
        "response_field": job.text("RESPONSE_FIELD"),
        "auxiliary_field": job.text("AUXILIARY_FIELD"),
        "history": read_history(job),
    }
