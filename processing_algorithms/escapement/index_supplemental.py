from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class IndexSupplemental(Algorithm):
    """Expands one count of a supplemental reach to its season's total, by weekly index reaches.

    The index reaches give the ratio of their season's total to what was visible in the week of each
    supplemental survey. It is the jackknife ratio of Lestelle and Weller (2002), or the simple one
    where that is under 1 or cannot be had. For redds the total is the sum of new redds. For live
    fish it is the area under the curve.

    Give a row for each reach and visit, with the redds or fish that were visible. Import
    observations makes that from a table with a column a week.

    The se field is the paper's, which holds only the error of the ratio. The limits use se_full,
    which adds how far a reach can lie from that ratio.
    """

    ID = "indexsupplemental"
    TITLE = "Expand index and supplemental surveys"
    TAGS = "escapement, jackknife, ratio, visible redds, peak, lestelle, weller, hoko, newaukum"

    def declare(self, add: Parameters) -> None:
        hint = "With reach_id, date or week, count, and perhaps survey: index or supplemental."
        add.layer("INPUT", "Visible redds or live fish", TABLE, hint=hint)
        add.choice("COUNTED", "These are counts of", ["Redds", "Live fish"], "Fish give adults.")
        hint = "In the index reaches, by visit. Or give the first table a field new_redds."
        add.layer("NEW", "New redds", TABLE, optional=True, hint=hint)
        common.add_frame(add)
        hint = "Every reach of the frame with no survey counts, at its neighbour's density."
        add.flag("FILL", "Estimate the frame's unsurveyed reaches", hint=hint)
        more = add.advanced
        more.choice(
            "INTERPOLATE",
            "Where an index reach missed a week",
            [
                "Leave it out of that week's ratio",
                "Interpolate what was visible",
                "Interpolate new redds too",
            ],
            "Add new redds only if high water hid them from the next visit.",
        )
        more.integer("MAX_MISSED", "Most weeks in a row to interpolate", 1, 1, "Longer gaps stay.")
        hint = "For reaches that no field calls index or supplemental."
        more.integer("MIN_VISITS", "Visits that make an index reach", 4, 2, hint)
        more.number("RESIDENCE", "Residence time, in days", 15, "Of live fish in a reach.")
        more.number("RESIDENCE_SE", "Its standard error", hint="Left empty, it is taken as exact.")
        common.add_efficiency(more, "live fish")
        more.field("COUNT_FIELD", "Count field", "INPUT", g.COUNT)
        more.field("NEW_FIELD", "New redds field", "INPUT", g.NEW_REDDS)
        more.field("SURVEY_FIELD", "Index or supplemental field", "INPUT", g.SURVEY)
        more.field("NEW_COUNT_FIELD", "Count field of the new redds", "NEW", g.COUNT)
        hint = "The reach to take a density from. Left empty, the nearest along the stream."
        more.field("NEIGHBOR_FIELD", "Neighbour field of the frame", "FRAME", g.NEIGHBOUR, hint)
        common.add_keys(more)
        add.output("OUTPUT", "Expanded reaches", TABLE, hint="Each with its count and ratio.")
        add.output("TOTALS", "Expanded totals", TABLE, True, hint="By species, season and stratum.")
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
