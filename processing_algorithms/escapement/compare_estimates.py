from __future__ import annotations

from typing import TYPE_CHECKING

from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common, styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


_OTHERS = {
    f"INPUT_{n}": f"{word} results"
    for n, word in enumerate(("Second", "Third", "Fourth", "Fifth"), 2)
}


class CompareEstimates(Algorithm):
    """Sets several methods' estimates and limits side by side, and regresses each on the first.

    Give the results of two or more tools. Rows are matched by species, season, and reach or
    stratum. Or give one table with a method field, or with two methods in two fields.

    Each species and group gets its own least-squares line, as in Lestelle and Weller (2002). So
    does each season, if it has three pairs or more.
    """

    ID = "compareestimates"
    TITLE = "Compare estimates"
    TAGS = "escapement, methods, regression, validation, calibration, intervals, plot"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "First results", TABLE, hint="The reference for the others.")
        for number, (name, label) in enumerate(_OTHERS.items()):
            section = add if number < 2 else add.advanced
            section.layer(name, label, TABLE, optional=True, hint="By another method.")
        add.field("X_FIELD", "Or compare this field", "INPUT", hint="The reference, such as redds.")
        add.field(
            "Y_FIELD", "With this field", "INPUT", hint="Such as fish by area under the curve."
        )
        add.fields("GROUP_FIELDS", "A regression for each", "INPUT", "Such as a river.")
        more = add.advanced
        more.flag(
            "POOL_SEASONS", "One regression over all seasons", hint="Each pair is of one season."
        )
        common.add_frame(more)
        add.output("OUTPUT", "Estimates compared", TABLE, hint="Each with its ratio to the first.")
        add.output("REGRESSION", "Regressions", TABLE, True, hint="Slope, intercept and r2.")
        common.add_map(add, "Second method against the first")
        add.page("REPORT", "Comparison", "A page with plots of the limits and the regressions.")

    def work(self, job: Job) -> None:
        from ...core.escapement.compare import compare_estimates
        from ...core.reports.escapement import comparison_page

        given = (job.optional_records(name, geometry=False) for name in ("INPUT", *_OTHERS))
        result = compare_estimates(
            [records for records in given if records is not None],
            x_field=job.text("X_FIELD"),
            y_field=job.text("Y_FIELD"),
            group_fields=job.fields("GROUP_FIELDS"),
            pool_seasons=job.flag("POOL_SEASONS"),
            feedback=job.feedback,
        )
        job.write_table("OUTPUT", result.table)
        job.write_table("REGRESSION", result.regressions)
        common.write_map(job, job.optional_records("FRAME"), result.reaches, styles.ratios)
        if job.wants("REPORT"):
            job.write_file("REPORT", comparison_page(result, job.simulated, job.feedback).encode())
