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
        hint="The total is their sum, with no expansion. With visits, it is the sum of the "
        "reaches that were surveyed in each season.",
        optional=True,
    )


def declare_expansion_fields(add: Parameters) -> None:
    add.field(
        "RESPONSE_FIELD",
        "Field that groups reaches for the nonresponse adjustment",
        "SAMPLE",
        hint="For example, land ownership. Surveyed reaches represent the refused and "
        "inaccessible reaches of their own group. If this is empty, the groups are the "
        "categories of the draw.",
    )
    add.field(
        "AUXILIARY_FIELD",
        "Auxiliary field for model-assisted totals",
        "SAMPLE",
        hint="A number that is known for every reach and is correlated with what is "
        "totalled, such as expected redds, a peak count or habitat area. It makes the totals more "
        "precise. The estimate without it is shown too.",
    )


def declare_design_options(add: Parameters) -> None:
    add.number(
        "MIN_COVERAGE",
        "Minimum coverage of the spawning run (0 to 1)",
        0,
        "If the visits to a reach covered a smaller proportion of a species' run, the reach "
        "counts as not surveyed for that species.",
        optional=True,
    )
    declare_expansion_fields(add)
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
