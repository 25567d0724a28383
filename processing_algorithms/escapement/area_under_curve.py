from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class AreaUnderCurve(Algorithm):
    """Estimates escapement from repeated live counts, by the area under the curve (AUC).

    The area under the curve of counts is in fish-days. It is divided by the residence time, which
    is the number of days that a fish stays in the reach, and by the observer efficiency.

    The trapezoidal method (Lestelle and Weller 2002) joins the counts with straight lines, and adds
    a zero seven days beyond a first or last count that is not zero. Its confidence interval
    includes only the standard errors that you give for residence time and efficiency. The Gaussian
    method (Millar et al. 2012) fits a bell-shaped curve, so it also estimates the error of the
    counts. Where the counts have no peak, the trapezoidal method is used instead. The peak count
    method multiplies the highest count by an expansion factor.

    To estimate redds, give counts of visible redds, and give the redd life as the residence time.
    """

    ID = "areaundercurve"
    TITLE = "Estimate by area under the curve"
    TAGS = "escapement, auc, fish days, live counts, residence, stream life, gaussian, peak count"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Counts of live fish or visible redds",
            TABLE,
            hint="A table with reach_id, date and count fields. Include the visits with a count of "
            "zero.",
        )
        add.choice(
            "METHOD",
            "Estimation method",
            ["Trapezoid", "Gaussian curve", "Peak count"],
            "Only the Gaussian curve estimates the error of the counts themselves.",
        )
        add.number(
            "RESIDENCE",
            "Residence time or redd life (days)",
            hint="Published residence times, in days, are 11 or 15 for coho, 9.3 for Chinook, "
            "and for steelhead 12.6 in tributaries and 41.3 in main stems.",
        )
        add.number(
            "RESIDENCE_SE",
            "Standard error of the residence time (days)",
            hint="If this is empty, the residence time is treated as exact.",
        )
        common.add_efficiency(add, "fish")
        common.add_frame(add)
        more = add.advanced
        more.choice(
            "COUNTED", "What was counted", ["Redds", "Live fish"], "This only labels the result.", 1
        )
        more.matrix(
            "RESIDENCES",
            "Residence time of each species",
            ["Species", "Days"],
            "Use this when the counts are of several species.",
        )
        more.number(
            "PEAK_FACTOR",
            "Peak count expansion factor",
            hint="The ratio of the total run to its peak count.",
        )
        more.number(
            "PEAK_FACTOR_SE",
            "Standard error of the peak count expansion factor",
            hint="If this is empty, the factor is treated as exact.",
        )
        more.number(
            "TAIL_DAYS",
            "Days from the first and last counts to an assumed zero",
            7,
            "Only the trapezoidal method uses this.",
        )
        hint = "Sightings in one reach on one day are added up. A row with no count is one fish."
        more.flag("SIGHTINGS", "Each row is a sighting, not a reach's total count", hint=hint)
        hint = "With sightings, this table supplies the visits on which nothing was seen."
        more.layer("VISITS", "Visits", TABLE, optional=True, hint=hint)
        more.field("COUNT_FIELD", "Count field", "INPUT", g.COUNT)
        more.field(
            "RESIDENCE_FIELD", "Field with each reach's residence time", "INPUT", g.RESIDENCE
        )
        more.field(
            "EFFICIENCY_FIELD", "Field with each visit's observer efficiency", "INPUT", g.EFFICIENCY
        )
        common.add_keys(more)
        add.output("OUTPUT", "Area under the curve", TABLE, hint="The estimate for each reach.")
        add.output(
            "TOTALS",
            "Area-under-the-curve totals",
            TABLE,
            True,
            hint="The sum of the reach estimates.",
        )
        common.add_map(add, "Area under the curve on the frame")
        add.page(
            "REPORT",
            "Area-under-the-curve report",
            "A page with the totals and a plot of each curve.",
        )

    def work(self, job: Job) -> None:
        from ...core.escapement.auc import METHODS, area_under_curve
        from ...core.reports.escapement import curves_page
        from ...core.statistics.estimate import Estimate

        counts, frame = job.records("INPUT", geometry=False), job.optional_records("FRAME")
        peak, peak_se = job.optional_number("PEAK_FACTOR"), job.optional_number("PEAK_FACTOR_SE")
        areas = area_under_curve(
            counts,
            stay=common.read_residence(job, job.pairs("RESIDENCES")),
            method=METHODS[job.choice("METHOD")],
            peak_factor=None
            if peak is None
            else Estimate.given("The peak count factor", peak, peak_se),
            tail=job.number("TAIL_DAYS"),
            sightings=job.flag("SIGHTINGS"),
            visits=job.optional_records("VISITS", geometry=False),
            quantity=(g.REDDS, g.ADULTS)[job.choice("COUNTED")],
            species=job.text("SPECIES"),
            feedback=job.feedback,
        )
        job.write_table("OUTPUT", areas.reaches)
        job.write_table("TOTALS", areas.totals)
        common.write_map(job, frame, areas.reaches)
        if job.wants("REPORT"):
            page = curves_page(areas, job.number("TAIL_DAYS"), job.simulated, job.feedback)
            job.write_file("REPORT", page.encode())
