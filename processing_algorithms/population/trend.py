from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class Trend(Algorithm):
    """Estimates the trend in annual abundance, and the statistical power to detect a decline.

    Give a row for each year or season, with its estimate and standard error, such as the totals
    from Estimate redds. Each species, domain and population is a separate series. Years may be
    missing. Each year is also given as a percentage of earlier ones, as in Walkley and Garwood
    (2015). If the frame changed size, the tool warns you, and it can fit the density instead of the
    total.

    The method is a random-effects regression of the logarithm of the estimate on the year. Its 95%
    confidence interval includes both real variation between years and sampling error. A series with
    zeros is fitted by quasi-Poisson regression instead.

    Power is the probability that a new series, as precise and as variable as this one, would detect
    the given decline in a two-sided test at the 5% level.
    """

    ID = "trend"
    TITLE = "Estimate trend and power"
    TAGS = "decline, growth, rate of change, regression, time series, years, monitoring, status"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Yearly estimates",
            TABLE,
            hint="One row for each year, with the year or season, the estimate and its standard "
            "error.",
        )
        add.field(
            "GROUP_FIELD",
            "Field that defines separate series",
            "INPUT",
            g.GROUP,
            "Fields named species, domain, parameter and population always define separate series.",
        )
        add.number(
            "DECLINE",
            "Total decline to detect (%)",
            50,
            "This is the decline over the whole period, not in each year.",
        )
        add.integer(
            "YEARS",
            "Number of years in which to detect the decline",
            10,
            4,
            "The number of yearly estimates. The decline is from the first to the last.",
        )
        add.flag(
            "DENSITY",
            "Fit the trend to the density instead of the total",
            hint="Use this if the frame changed size. Each estimate is divided by its frame_km "
            "field, or else by its n_frame field.",
            optional=True,
        )
        more = add.advanced
        more.choice(
            "MODEL",
            "Model of the variation between years",
            ["Independent from year to year", "Carried into later years (random walk)"],
            "A random walk gives a wider confidence interval, and suits a series with runs of "
            "good or bad years.",
        )
        more.number(
            "YEAR_CV",
            "Coefficient of variation between years, for power (%)",
            hint="Take it from a longer series nearby. If this is empty, it is estimated from "
            "this series.",
        )
        more.flag(
            "UNLISTED_IS_ZERO",
            "Count a species as zero in years that list only other species",
            hint="Use this for totals that were joined from several runs, in some of which the "
            "species was not found.",
        )
        more.field(
            "YEAR_FIELD",
            "Year or season field",
            "INPUT",
            g.YEAR,
            "Such as 2014 or 2014-15. If this is empty, a field named year or season is used.",
        )
        more.field("VALUE_FIELD", "Estimate field", "INPUT", g.ESTIMATE)
        more.field("SE_FIELD", "Standard error field", "INPUT", g.SE)
        more.field("SPECIES_FIELD", "Species field", "INPUT", g.SPECIES)
        more.species_codes()
        add.output("OUTPUT", "Trend", TABLE, hint="Each series' rate of change and its power.")
        add.output(
            "ANNUAL",
            "Annual estimates with the fitted trend",
            TABLE,
            optional=True,
            hint="Each year with the fitted line, and as a percentage of the years before.",
        )
        add.output(
            "COMPARED",
            "Years compared",
            TABLE,
            on_request=True,
            hint="Each year as a percentage of each earlier one, with a 95% confidence interval.",
        )
        add.output(
            "POWER",
            "Power",
            TABLE,
            on_request=True,
            hint="The power for other declines and numbers of years.",
        )
        add.output(
            "REJECTED",
            "Estimates not used",
            TABLE,
            optional=True,
            hint="The rows that were left out, each with its reason.",
        )
        add.page("REPORT", "Trend report", "The model, results, plots and cautions.")

    def work(self, job: Job) -> None:
        from ...core.population.power import Target
        from ...core.population.trend import estimate_trends
        from ...core.reports.trend import MODELS, trend_page
        from ..support.read.season_package import as_totals

        result = estimate_trends(
            as_totals(job, "INPUT", job.records("INPUT", geometry=False)),
            target=Target(
                job.number("DECLINE"), job.integer("YEARS"), job.optional_number("YEAR_CV")
            ),
            walk=job.choice("MODEL") == 1,
            unlisted_is_zero=job.flag("UNLISTED_IS_ZERO"),
            density=job.flag("DENSITY"),
            feedback=job.feedback,
        )
        for model in sorted({course.model for course in result.courses} - {""}):
            job.feedback.info(MODELS[model])
        job.write_table("OUTPUT", result.table)
        job.write_table("ANNUAL", result.annual)
        job.write_table("COMPARED", result.compared)
        job.write_table("POWER", result.power)
        job.write_table("REJECTED", result.rejected)
        if job.wants("REPORT"):
            job.write_file("REPORT", trend_page(result, job.simulated, job.feedback).encode())
