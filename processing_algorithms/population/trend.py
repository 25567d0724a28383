from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class Trend(Algorithm):
    """Finds the rate of change in yearly estimates, and the power to detect a decline.

    Give a row for each year or season, with its estimate and standard error, such as the totals of
    Estimate redds. Each species, domain and population is a series of its own. Years may be
    missing. Each year is also given as a percentage of earlier ones, as in Walkley and Garwood
    (2015). If the frame changed size, the tool warns of it, and can fit the density instead.

    The method is a random-effects regression of the log of the estimate on the year. Its limits
    allow for real ups and downs between years as well as for sampling error. A series with zeros is
    fitted by quasi-Poisson regression instead.

    Power is the chance that so many yearly estimates, as precise and as variable as these, show the
    decline at the two-sided 5% level.
    """

    ID = "trend"
    TITLE = "Estimate trend and power"
    TAGS = "decline, growth, rate of change, regression, time series, years, monitoring, status"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Yearly estimates",
            TABLE,
            hint="A row a year, with a year or season, an estimate and its standard error.",
        )
        add.field(
            "GROUP_FIELD",
            "Separate series by",
            "INPUT",
            g.GROUP,
            "Fields named species, domain, parameter and population always separate them.",
        )
        add.number("DECLINE", "Decline to detect, percent", 50, "In all, not each year.")
        add.integer(
            "YEARS",
            "Over this many years",
            10,
            4,
            "The number of yearly estimates. The decline is from the first to the last.",
        )
        add.flag(
            "DENSITY",
            "Fit the trend to the density instead of the total",
            hint="For a frame that changed size. Each estimate is divided by its frame_km field, "
            "or else by its n_frame.",
        )
        more = add.advanced
        more.choice(
            "MODEL",
            "Ups and downs between years",
            ["Pass with the year (independent)", "Last into later years (random walk)"],
            "The second gives wider limits, and suits a series with runs of good or bad years.",
        )
        more.number(
            "YEAR_CV",
            "Variation between years for power, CV in percent",
            hint="From a longer series nearby. Left empty, it is estimated from this one.",
        )
        more.flag(
            "UNLISTED_IS_ZERO",
            "A year that lists only other species had none of this one",
            hint="For totals joined from several runs, in some of which the species was not found.",
        )
        more.field(
            "YEAR_FIELD",
            "Year or season field",
            "INPUT",
            g.YEAR,
            "Such as 2014 or 2014-15. Left empty, a field named year or season is taken.",
        )
        more.field("VALUE_FIELD", "Estimate field", "INPUT", g.ESTIMATE)
        more.field("SE_FIELD", "Standard error field", "INPUT", g.SE)
        more.field("SPECIES_FIELD", "Species field", "INPUT", g.SPECIES)
        more.species_codes()
        add.output("OUTPUT", "Trend", TABLE, hint="Each series' rate of change and its power.")
        add.output(
            "ANNUAL",
            "Years",
            TABLE,
            optional=True,
            hint="Each year with the fitted line, and as a percentage of the years before.",
        )
        add.output(
            "COMPARED",
            "Years compared",
            TABLE,
            on_request=True,
            hint="Each year as a percentage of each earlier one, with limits.",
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
        add.page("REPORT", "Trend page", "The model, results, plots and cautions.")

    def work(self, job: Job) -> None:
        from ...core.population.power import Target
        from ...core.population.trend import estimate_trends
        from ...core.reports.trend import MODELS, trend_page

        result = estimate_trends(
            job.records("INPUT", geometry=False),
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
