from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class AreaUnderCurve(Algorithm):
    """Estimates fish from repeated live counts, as fish-days over the days that a fish stays.

    The trapezoid (Lestelle and Weller 2002) joins the counts with straight lines, and adds a zero
    seven days beyond a first or last count that is not zero. Its only errors are those that you
    give for residence and efficiency. The Gaussian method (Millar et al. 2012) fits a hump to the
    counts, which gives their own error too. Where there is no hump it falls back on the trapezoid.
    The third method multiplies the peak count by a factor.

    Visible redds and their life in days work in place of fish and their residence.
    """

    ID = "areaundercurve"
    TITLE = "Estimate by area under the curve"
    TAGS = "escapement, auc, fish days, live counts, residence, stream life, gaussian, peak count"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "Counts", TABLE, hint="With reach_id, date and count. Zeros matter.")
        add.choice(
            "METHOD",
            "Method",
            ["Trapezoid", "Gaussian curve", "Peak count"],
            "Only the Gaussian curve gives an error for the counts themselves.",
        )
        add.number(
            "RESIDENCE",
            "Residence time or redd life, in days",
            hint="Published: coho 11 or 15, Chinook 9.3, steelhead 12.6 in tributaries and 41.3 "
            "in main stems.",
        )
        add.number("RESIDENCE_SE", "Its standard error", hint="Left empty, it is taken as exact.")
        common.add_efficiency(add, "fish")
        common.add_frame(add)
        more = add.advanced
        more.choice(
            "COUNTED", "These are counts of", ["Redds", "Live fish"], "It names the result.", 1
        )
        more.matrix(
            "RESIDENCES", "Residence by species", ["Species", "Days"], "For several species."
        )
        more.number("PEAK_FACTOR", "Peak count factor", hint="The run over its peak count.")
        more.number(
            "PEAK_FACTOR_SE", "Its standard error", hint="Left empty, it is taken as exact."
        )
        more.number("TAIL_DAYS", "Days to the zero at each end", 7, "For the trapezoid.")
        hint = "Those of one reach and day are added up, and a row with no count is one fish."
        more.flag("SIGHTINGS", "Rows are sightings", hint=hint)
        hint = "With sightings, it gives the days on which nothing was seen."
        more.layer("VISITS", "Visits", TABLE, optional=True, hint=hint)
        more.field("COUNT_FIELD", "Count field", "INPUT", g.COUNT)
        more.field("RESIDENCE_FIELD", "Residence field, by reach", "INPUT", g.RESIDENCE)
        more.field("EFFICIENCY_FIELD", "Efficiency field, by visit", "INPUT", g.EFFICIENCY)
        common.add_keys(more)
        add.output("OUTPUT", "Area under the curve", TABLE, hint="By reach.")
        add.output("TOTALS", "Totals by the curve", TABLE, True, hint="The sum of those reaches.")
        common.add_map(add, "Area under the curve on the frame")
        add.page("REPORT", "Totals and curves", "A page with a plot of each curve.")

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
