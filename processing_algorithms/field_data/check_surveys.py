from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CheckSurveys(Algorithm):
    """Lists errors and omissions in a season's records, while crews can still correct them.

    It checks that each redd's id, position, age and species are consistent from one visit to the
    next. It also finds unlikely dates, drawn reaches and sub-reaches that were not surveyed often
    enough, and points that all lie to one side of the river, which suggests the wrong datum.

    The findings are points on the map and a short report. An error would change the estimates, and
    a warning might. The survey effort table follows Table 1 of Walkley and Garwood (2015). It gives
    the number of visits to each reach, and the mean, standard deviation and maximum of the days
    between them.

    Give whichever inputs you have. The report lists the checks that could not be made without the
    others. Your records are not changed.
    """

    ID = "checksurveys"
    TITLE = "Check surveys"
    TAGS = "qa, qc, quality, errors, duplicates, effort, visits, gaps, datum, validate"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "REDDS", "Redds", TABLE, optional=True, hint="They need not be attached to reaches yet."
        )
        add.layer(
            "SAMPLE",
            "Sample or frame",
            LINES,
            optional=True,
            hint="This shows which reaches should have been surveyed.",
        )
        add.layer(
            "VISITS",
            "Visits",
            TABLE,
            optional=True,
            hint="One row for each reach and date that was surveyed.",
        )
        add.layer(
            "FISH",
            "Live fish",
            TABLE,
            optional=True,
            hint="They need not be attached to reaches yet. The table may hold carcasses too.",
        )
        hint = "They need not be attached to reaches yet."
        add.layer("CARCASSES", "Carcasses", TABLE, optional=True, hint=hint)
        add.season_start()
        add.text(
            "SEASON_END",
            "Last day of a season",
            hint="For example, 31 March or 2027-03-31. Any later date is listed.",
        )
        add.integer(
            "MAX_GAP",
            "Maximum number of days between visits",
            14,
            1,
            hint="Longer gaps are listed.",
        )
        more = add.advanced
        more.distance(
            "MAX_MOVE",
            "Maximum distance between GPS positions of one redd",
            30,
            hint="A redd whose positions differ by more than this is listed.",
        )
        more.field("REDD_ID_FIELD", "Redd id field", "REDDS", g.REDD_ID)
        more.field("DATE_FIELD", "Date field of the redds", "REDDS", g.DATE)
        more.field("REACH_FIELD", "Reach id field of the redds", "REDDS", g.REACH_ID)
        more.field("SPECIES_FIELD", "Species field of the redds", "REDDS", g.SPECIES)
        more.species_codes()
        more.field("AGE_FIELD", "Redd age field", "REDDS", g.AGE)
        more.age_codes()
        more.field("VISITS_REACH_FIELD", "Reach id field of the visits", "VISITS", g.REACH_ID)
        more.field("VISITS_DATE_FIELD", "Date field of the visits", "VISITS", g.DATE)
        more.field("FISH_DATE_FIELD", "Date field of the live fish", "FISH", g.DATE)
        more.field("CARCASSES_DATE_FIELD", "Date field of the carcasses", "CARCASSES", g.DATE)
        add.advanced.table_crs()
        add.output("OUTPUT", "Survey findings", POINTS, hint="A point for each error or warning.")
        add.output(
            "EFFORT",
            "Survey effort",
            TABLE,
            optional=True,
            hint="The visits to each reach, and the days between them.",
        )
        add.page(
            "REPORT", "Survey check report", hint="The latest findings of each kind, with advice."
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
            carcasses=job.optional_records("CARCASSES"),
            max_gap=job.integer("MAX_GAP"),
            max_move=job.number("MAX_MOVE"),
            season_end=job.text("SEASON_END"),
            feedback=job.feedback,
        )
        like = job.first_mapped("REDDS", "SAMPLE", "FISH", "CARCASSES", "VISITS")
        job.write_shapes("OUTPUT", checked.findings, like, point_styles.findings)
        job.write_table("EFFORT", checked.effort)
        job.write_file("REPORT", check_page(checked, job.simulated).encode())
        job.results["ERRORS"] = int((checked.findings[g.SEVERITY] == g.ERROR).sum())
