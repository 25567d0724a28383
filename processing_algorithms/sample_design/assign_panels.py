from __future__ import annotations

from typing import TYPE_CHECKING

from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, SHAPES, TABLE, Parameters
from . import styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


_PRESETS = {
    "Oregon: 1, 3, 9 and 27 years": (1, 3, 9, 27),
    "1, 3 and 9 years": (1, 3, 9),
    "1 and 3 years": (1, 3),
}


class AssignPanels(Algorithm):
    """Divides a sample into rotating panels, and gives the sample for one year.

    Reaches that are surveyed every year show the trend, and those that rotate cover more of the
    basin. A cycle of 3 years has three panels, one for each year. Every year has as many units as
    the base sample, and the first year is the base sample as it was drawn.

    In the result, the chosen year's panels are the base sample, with their weights, so Replace
    reaches and the estimators use it like any other sample. Run this tool again each year with the
    same cycles. The schedule lists the units for every year.

    Long cycles need a large frame. Oregon's design needs a frame ten times the size of the annual
    sample.
    """

    ID = "assignpanels"
    TITLE = "Assign rotating panels"
    TAGS = "rotation, revisit, schedule, year, trend, oregon, grts"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "SAMPLE", "Sample", LINES, POINTS, hint="The whole sample, including the spare units."
        )
        add.choice(
            "PRESET",
            "Rotation cycles",
            list(_PRESETS),
            hint="The number of years between surveys of each kind of panel.",
        )
        add.text(
            "CYCLES",
            "Custom rotation cycles (years)",
            hint="For example, 1, 4, 12. These replace the preset cycles.",
        )
        add.integer(
            "FIRST_YEAR",
            "First year of the rotation",
            1,
            1,
            "For example, 2027. With 1, the years are numbered 1, 2, 3 and so on.",
        )
        add.integer(
            "YEAR",
            "Year to give the sample for",
            None,
            1,
            "If this is empty, it is the first year of the rotation.",
            optional=True,
        )
        add.advanced.text(
            "SHARES",
            "Each cycle's share of a year's sample",
            hint="Give one number for each cycle, such as 50, 25, 25. If this is empty, the "
            "shares are equal.",
        )
        add.advanced.integer(
            "YEARS",
            "Number of years in the schedule",
            None,
            1,
            "If this is empty, it is the length of the longest cycle.",
            optional=True,
        )
        add.output(
            "OUTPUT",
            "Sample for the year",
            SHAPES,
            hint="The whole sample, with that year's panels as the base sample.",
        )
        add.output(
            "SCHEDULE", "Panel schedule", TABLE, optional=True, hint="A row for each year and unit."
        )

    def work(self, job: Job) -> None:
        from ...core.sample_design.panels import assign_panels

        preset = list(_PRESETS.values())[job.choice("PRESET")]
        result = assign_panels(
            job.records("SAMPLE"),
            cycles=job.words("CYCLES") if job.text("CYCLES").strip() else preset,
            shares=job.words("SHARES"),
            first_year=job.integer("FIRST_YEAR"),
            year=job.optional_integer("YEAR"),
            years=job.optional_integer("YEARS"),
            feedback=job.feedback,
        )
        job.write_rows("OUTPUT", result.sample, "SAMPLE", styles.panels)
        job.write_table("SCHEDULE", result.schedule)
