from __future__ import annotations

from typing import TYPE_CHECKING

from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class EstimateTotal(Algorithm):
    """Estimates the total, mean and density of any field, from a sample's surveyed reaches.

    The field holds something counted or measured on each reach, such as carcasses or pool area. A
    sub-reach adds to its unit. There is a row for the whole frame, for each stratum, and for each
    value of the domain field. The mean is for one unit, and the density for one km.

    A unit counts as surveyed by its status, or else by its role in the draw. An empty value is not
    a zero, unless you say so.

    The local-neighbourhood variance (Stevens and Olsen 2003) compares each unit with its nearest
    neighbours, so it gives a spatially balanced sample credit for its balance.
    """

    ID = "estimatetotal"
    TITLE = "Estimate total of a field"
    TAGS = "expansion, horvitz-thompson, mean, density, domain, local variance, spsurvey"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "SAMPLE",
            "Sample",
            TABLE,
            hint="The whole sample, or the drawn units of another draw with their ip or weight.",
        )
        add.values("SAMPLE")
        add.field(
            "DOMAIN_FIELD",
            "Also give totals by",
            "SAMPLE",
            hint="Such as a sub-basin. Strata always get their own.",
        )
        add.variance()
        add.field(
            "RESPONSE_FIELD",
            "Field that groups reaches for refusals",
            "SAMPLE",
            hint="Such as ownership. Surveyed reaches stand in for the missed ones of their own "
            "group. Left empty, the groups are the categories of the draw.",
        )
        add.output(
            "TOTALS", "Totals", TABLE, hint="The total, mean and density, each with its limits."
        )

    def work(self, job: Job) -> None:
        from ...core.redd_abundance.field_total import estimate_total
        from ...core.sample_design.variance import VARIANCES

        totals = estimate_total(
            job.records("SAMPLE"),
            value_field=job.text("VALUE_FIELD"),
            variance=VARIANCES[job.choice("VARIANCE")],
            domain_field=job.text("DOMAIN_FIELD"),
            empty_is_zero=job.flag("EMPTY_IS_ZERO"),
            feedback=job.feedback,
            response_field=job.text("RESPONSE_FIELD"),
        )
        job.write_table("TOTALS", totals)
