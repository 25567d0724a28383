from __future__ import annotations

from typing import TYPE_CHECKING

from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common, styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


_OTHERS = {
    f"INPUT_{n}": f"Results of the {word.lower()} method"
    for n, word in enumerate(("Second", "Third", "Fourth", "Fifth"), 2)
}


class CompareEstimates(Algorithm):
    """Compares the estimates of several methods, and regresses each method on the first.

    Give the results of two or more tools. Rows are matched by species, season, and reach or
    stratum, and are shown side by side with their 95% confidence intervals. You can instead give
    one table that has a method field, or that has two methods in two fields.

    A least-squares line is fitted for each species and group, as in Lestelle and Weller (2002).
    Each season gets its own line if it has at least three pairs of estimates.
    """

    ID = "compareestimates"
    TITLE = "Compare estimates"
    TAGS = "escapement, methods, regression, validation, calibration, intervals, plot"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Results of the first (reference) method",
            TABLE,
            hint="The other methods are compared with this one.",
        )
        for number, (name, label) in enumerate(_OTHERS.items()):
            section = add if number < 2 else add.advanced
            section.layer(
                name,
                label,
                TABLE,
                optional=True,
                hint="Estimates of the same fish or redds by another method.",
            )
        add.field(
            "X_FIELD",
            "Field with the reference estimates (X)",
            "INPUT",
            hint="Use this to compare two fields of one table. An example is the number of redds.",
        )
        add.field(
            "Y_FIELD",
            "Field with the estimates to compare (Y)",
            "INPUT",
            hint="An example is the number of fish by area under the curve.",
        )
        add.fields(
            "GROUP_FIELDS",
            "Fields that define separate regressions",
            "INPUT",
            "For example, choose a river field to fit a line for each river.",
        )
        more = add.advanced
        more.flag(
            "POOL_SEASONS",
            "Fit one regression across all seasons",
            hint="The two estimates of each pair are still from the same season.",
        )
        common.add_frame(more)
        add.output(
            "OUTPUT",
            "Estimates compared",
            TABLE,
            hint="Each estimate, with its ratio to that of the first method.",
        )
        add.output(
            "REGRESSION",
            "Regressions",
            TABLE,
            True,
            hint="The slope, intercept and r² of each regression.",
        )
        common.add_map(add, "Ratio of the second method to the first, by reach")
        add.page(
            "REPORT",
            "Comparison report",
            "A page with plots of the confidence intervals and the regressions.",
        )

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
