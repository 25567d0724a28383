from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CheckSurveys(Algorithm):
    """Lists what is wrong or missing in a season's records, while crews can still put it right.

    It looks at each redd's id, place, age and species from one visit to the next; at dates; at
    drawn reaches and sub-reaches that were not walked, or not often enough; and at points that all
    lie to one side of the river, as they do in the wrong datum.

    Findings come as points on the map and as a short page. An error would change the estimates,
    and a warning may. The survey effort is Table 1 of Walkley and Garwood (2015): each reach's
    visits, and the mean, SD and longest of the intervals between them.

    Give what you have: the page says which checks need more. Nothing is changed.
    """

    ID = "checksurveys"
    TITLE = "Check surveys"
    TAGS = "qa, qc, quality, errors, duplicates, effort, visits, gaps, datum, validate"

    def declare(self, add: Parameters) -> None:
        add.layer("REDDS", "Redds", TABLE, optional=True, hint="Attached or not.")
        add.layer(
            "SAMPLE",
            "Sample or frame",
            LINES,
            optional=True,
            hint="It tells which reaches were to be walked.",
        )
        add.layer(
            "VISITS",
            "Visits",
            TABLE,
            optional=True,
            hint="One row for each reach and date that was walked.",
        )
        add.layer("FISH", "Live fish or carcasses", TABLE, optional=True, hint="Attached or not.")
        add.season_start()
        add.text("SEASON_END", "Last day of a season", hint="Such as 31 March, or 2027-03-31.")
        add.integer("MAX_GAP", "Most days between visits", 14, 1, hint="Longer gaps are listed.")
        more = add.advanced
        more.distance(
            "MAX_MOVE",
            "Fixes of one redd may differ by",
            30,
            hint="A redd that moves further is listed.",
        )
        more.field("REDD_ID_FIELD", "Redd id field", "REDDS", g.REDD_ID)
        more.field("DATE_FIELD", "Date field", "REDDS", g.DATE)
        more.field("REACH_FIELD", "Reach id field", "REDDS", g.REACH_ID)
        more.field("SPECIES_FIELD", "Species field", "REDDS", g.SPECIES)
        more.species_codes()
        more.field("AGE_FIELD", "Redd age field", "REDDS", g.AGE)
        more.age_codes()
        more.field("VISITS_REACH_FIELD", "Reach id field of the visits", "VISITS", g.REACH_ID)
        more.field("VISITS_DATE_FIELD", "Date field of the visits", "VISITS", g.DATE)
        more.field("FISH_DATE_FIELD", "Date field of the fish", "FISH", g.DATE)
        add.advanced.table_crs()
        add.output("OUTPUT", "Survey findings", POINTS, hint="A point for each thing found.")
        add.output(
            "EFFORT",
            "Survey effort",
            TABLE,
            optional=True,
            hint="The visits to each reach, and the days between them.",
        )
        add.page(
            "REPORT", "Page of findings", hint="The latest findings of each kind, with advice."
        )
        add.result("ERRORS", "Number of errors")

    def work(self, job: Job) -> None:
        from ...core.field_data.checks.check import check_surveys
        from ...core.reports.checks import check_page

        sample = job.optional_records("SAMPLE")
        checked = check_surveys(
            job.optional_records("REDDS"),
            sample,
            visits=job.optional_records("VISITS", geometry=False),
            fish=job.optional_records("FISH"),
            max_gap=job.integer("MAX_GAP"),
            max_move=job.number("MAX_MOVE"),
            season_end=job.text("SEASON_END"),
            feedback=job.feedback,
        )
        like = job.first_mapped("REDDS", "SAMPLE", "FISH", "VISITS")
        job.write_shapes("OUTPUT", checked.findings, like, point_styles.findings)
        job.write_table("EFFORT", checked.effort)
        job.write_file("REPORT", check_page(checked, job.simulated).encode())
        job.results["ERRORS"] = int((checked.findings[g.SEVERITY] == g.ERROR).sum())
