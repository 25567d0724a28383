from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class IndexSupplemental(Algorithm):
    """Expands single counts in supplemental reaches to season totals, using weekly index reaches.

    The expansion factor is the ratio of the index reaches' season total to what was visible in them
    in the week of the supplemental survey. The jackknife ratio estimator of Lestelle and Weller
    (2002) is used. The simple ratio replaces it where it is below 1 or cannot be calculated. For
    redds, the season total is the sum of new redds. For live fish, it is the area under the curve.

    Give a row for each reach and visit, with the number of redds or fish that were visible. Import
    observations makes such a table from one that has a column for each week.

    The se field is the published standard error, which includes only the error of the ratio. The
    95% confidence interval uses se_full, which adds the variation of single reaches around that
    ratio.
    """

    ID = "indexsupplemental"
    TITLE = "Expand index and supplemental surveys"
    TAGS = "escapement, jackknife, ratio, visible redds, peak, lestelle, weller, hoko, newaukum"

    def declare(self, add: Parameters) -> None:
        hint = (
            "A table with reach_id, date or week, and count fields. An optional survey field "
            "says whether each reach is index or supplemental."
        )
        add.layer("INPUT", "Counts of visible redds or live fish", TABLE, hint=hint)
        add.choice(
            "COUNTED",
            "What was counted",
            ["Redds", "Live fish"],
            "Counts of live fish give estimates of adults.",
        )
        hint = (
            "One row for each visit. You can instead add a new_redds field to the table of "
            "visible redds."
        )
        add.layer(
            "NEW", "Counts of new redds in the index reaches", TABLE, optional=True, hint=hint
        )
        common.add_frame(add)
        hint = (
            "Each reach of the frame that was not surveyed is given the density of its neighbour."
        )
        add.flag("FILL", "Estimate the frame's unsurveyed reaches", hint=hint)
        more = add.advanced
        more.choice(
            "INTERPOLATE",
            "Treatment of a week that an index reach missed",
            [
                "Leave the reach out of that week's ratio",
                "Interpolate what was visible",
                "Interpolate new redds too",
            ],
            "Interpolate new redds only if high water hid them from the next visit.",
        )
        more.integer(
            "MAX_MISSED",
            "Maximum number of consecutive weeks to interpolate",
            1,
            1,
            "Longer gaps are not interpolated.",
        )
        hint = "This applies to reaches that no field marks as index or supplemental."
        more.integer("MIN_VISITS", "Minimum number of visits to an index reach", 4, 2, hint)
        more.number(
            "RESIDENCE",
            "Residence time of live fish (days)",
            15,
            "The number of days that a fish stays in a reach.",
        )
        more.number(
            "RESIDENCE_SE",
            "Standard error of the residence time (days)",
            hint="If this is empty, the residence time is treated as exact.",
        )
        common.add_efficiency(more, "live fish")
        more.field("COUNT_FIELD", "Count field", "INPUT", g.COUNT)
        more.field("NEW_FIELD", "New redds field", "INPUT", g.NEW_REDDS)
        more.field("SURVEY_FIELD", "Survey type field (index or supplemental)", "INPUT", g.SURVEY)
        more.field("NEW_COUNT_FIELD", "Count field of the new redds", "NEW", g.COUNT)
        hint = (
            "It names the reach whose density an unsurveyed reach is given. If this is empty, "
            "the nearest reach along the stream is used."
        )
        more.field("NEIGHBOR_FIELD", "Neighbour field of the frame", "FRAME", g.NEIGHBOUR, hint)
        common.add_keys(more)
        add.output(
            "OUTPUT",
            "Expanded reaches",
            TABLE,
            hint="Each reach, with its count, expansion ratio and estimate.",
        )
        add.output(
            "TOTALS", "Expanded totals", TABLE, True, hint="Totals by species, season and stratum."
        )
        common.add_map(add, "Expanded reaches on the frame")

    def work(self, job: Job) -> None:
        from ...core.escapement.supplemental import index_supplemental
        from ...core.escapement.weekly import INTERPOLATIONS, Rules

        counts, frame = job.records("INPUT", geometry=False), job.optional_records("FRAME")
        interpolate = INTERPOLATIONS[job.choice("INTERPOLATE")]
        result = index_supplemental(
            counts,
            new_redds=job.optional_records("NEW", geometry=False),
            stay=common.read_residence(job) if job.choice("COUNTED") else None,
            frame=frame,
            fill=job.flag("FILL"),
            rules=Rules(job.integer("MIN_VISITS"), interpolate, job.integer("MAX_MISSED")),
            species=job.text("SPECIES"),
            feedback=job.feedback,
        )
        job.write_table("OUTPUT", result.reaches)
        job.write_table("TOTALS", result.totals)
        common.write_map(job, frame, result.reaches)
