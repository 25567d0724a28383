from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterDefinition

from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from .design_options import declare_expansion_fields

if TYPE_CHECKING:
    from ..support.framework.job import Job


class EstimateTotal(Algorithm):
    """Estimates the total, mean and density of any field, from a sample's surveyed reaches.

    The field holds something counted or measured on each reach, such as carcasses or pool area. A
    sub-reach's value is added to that of its sample unit. There is a row for the whole frame, for
    each stratum, and for each value of the domain field. The mean is per unit, and the density is
    per km.

    A unit's status field says whether it was surveyed. If that is empty, the base sample is assumed
    to have been surveyed. An empty value is treated as missing, unless you choose to treat it as
    zero.

    Sites that spsurvey drew on lines are accepted too, with their oversample. Give the unit of
    their weights, and the length that was surveyed at each.

    An auxiliary field that is correlated with the value and is known for every reach gives a
    model-assisted total, with a narrower confidence interval. If it does not help, the ordinary
    design-based total is given.

    The local-neighbourhood variance (Stevens and Olsen 2003) compares each unit with its nearest
    neighbours, so it reflects the higher precision of a spatially balanced sample.
    """

    ID = "estimatetotal"
    TITLE = "Estimate total of a field"
    TAGS = "expansion, horvitz-thompson, mean, density, domain, local variance, spsurvey, greg"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "SAMPLE",
            "Sample",
            TABLE,
            hint="The whole sample, or the drawn units from another program with their inclusion "
            "probability (ip) or weight.",
        )
        add.values("SAMPLE")
        add.field(
            "DOMAIN_FIELD",
            "Domain field for subtotals",
            "SAMPLE",
            hint="Totals are also given for each value of this field, such as each sub-basin. "
            "Strata always get their own totals.",
        )
        add.variance()
        declare_expansion_fields(add)
        add.choice(
            "WEIGHT_UNIT",
            "Unit of the design weights",
            ["Reaches", "Kilometres of stream", "Metres of stream", "Miles of stream"],
            "Sites drawn as points on lines have weights that are lengths. If this is empty, "
            "weights count reaches, and the tool stops if they look like lengths.",
        )
        # With a default, the tool could not tell whether the user had thought about the unit.
        unit = self.parameterDefinition("WEIGHT_UNIT")
        unit.setFlags(unit.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
        unit.setDefaultValue(None)
        add.field(
            "LENGTH_FIELD",
            "Field with the length surveyed at each site",
            "SAMPLE",
            hint="This is needed when the weights are lengths. It is in metres, unless its name "
            "ends in a unit, as length_mi does. If this is empty, it is found by name, or "
            "the site's line is measured.",
        )
        add.output(
            "TOTALS",
            "Totals",
            TABLE,
            hint="The total, mean and density, each with its 95% confidence interval.",
        )

    def work(self, job: Job) -> None:
        from ...core.redd_abundance.field_total import estimate_total
        from ...core.sample_design.site_fields import WEIGHT_UNITS
        from ...core.sample_design.variance import VARIANCES

        totals = estimate_total(
            job.records("SAMPLE"),
            value_field=job.text("VALUE_FIELD"),
            variance=VARIANCES[job.choice("VARIANCE")],
            domain_field=job.text("DOMAIN_FIELD"),
            empty_is_zero=job.flag("EMPTY_IS_ZERO"),
            feedback=job.feedback,
            response_field=job.text("RESPONSE_FIELD"),
            auxiliary_field=job.text("AUXILIARY_FIELD"),
            weight_unit=WEIGHT_UNITS[job.choice("WEIGHT_UNIT")]
            if job.text("WEIGHT_UNIT")
            else None,
            length_field=job.text("LENGTH_FIELD"),
        )
        job.write_table("TOTALS", totals)
