from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class MarkRecapture(Algorithm):
    """Estimates fish from the share of those examined that carry a tag.

    Give tag records, with a row each time a fish was handled (tag_id, date, removed), or summary
    counts (marked, caught, recaptured). A row with no tag is fish that were examined and left
    untagged.

    Or give capture histories, with a row a tag and a column a visit: 0 not found, 1 found, 2 found
    and chopped. Carcasses that were chopped without a tag go in a second table with the same
    columns. A few impossible tags are set aside and listed.

    The adjusted Petersen (Ricker 1975) is for fish tagged at one place and examined at another,
    pooled or by stratum. Schnabel is for repeated visits to a closed population. Jolly-Seber (Seber
    1982) is for carcasses, which arrive, wash away and are chopped between visits.

    With fewer than seven recaptures, Jolly-Seber gives way to Schnabel, and Petersen warns.
    """

    ID = "markrecapture"
    TITLE = "Estimate by mark and recapture"
    TAGS = "escapement, petersen, chapman, darroch, schnabel, jolly-seber, carcass, tag, resight"

    def declare(self, add: Parameters) -> None:
        hint = "Capture histories have a column a visit. Tag records have a tag_id and a date."
        add.layer("INPUT", "Tag records, capture histories or summary counts", TABLE, hint=hint)
        add.choice(
            "METHOD",
            "Method",
            ["Petersen, pooled", "Petersen, stratified", "Schnabel", "Jolly-Seber"],
            "Where tagged fish change stratum, the stratified Petersen is Darroch's.",
        )
        hint = "With a column a visit. It goes with capture histories or tag records."
        add.layer("CHOPS", "Untagged carcasses chopped", TABLE, optional=True, hint=hint)
        more = add.advanced
        more.choice(
            "INTERVAL",
            "Limits of Petersen and Schnabel",
            ["Poisson, as Ricker", "Poisson, as Lestelle and Weller", "Binomial"],
            "The binomial is narrower where over a tenth of the fish examined had tags.",
        )
        more.flag(
            "EACH_REACH", "Estimate each reach apart", hint="Only if fish stay in their reach."
        )
        common.add_frame(more, "For estimates by reach.")
        more.field("TAG_FIELD", "Tag field", "INPUT", g.TAG_ID)
        more.field("VISIT_FIELD", "Visit number field", "INPUT", g.VISIT)
        more.field("COUNT_FIELD", "Count field, for untagged fish", "INPUT", g.COUNT)
        more.field("REMOVED_FIELD", "Removed or chopped field", "INPUT", g.REMOVED)
        more.field("MARKED_FIELD", "Newly marked field", "INPUT", g.MARKED)
        more.field("CAUGHT_FIELD", "Caught or examined field", "INPUT", g.CAUGHT)
        more.field("RECAPTURED_FIELD", "Recaptured field", "INPUT", g.RECAPTURED)
        more.field("RETURNED_FIELD", "Later found again field", "INPUT", g.RETURNED)
        common.add_keys(more)
        more.seed()
        add.output(
            "OUTPUT", "Mark-recapture estimates", TABLE, hint="By species, season and stratum."
        )
        hint = "For Schnabel and Jolly-Seber."
        add.output("BY_VISIT", "Tags by visit", TABLE, on_request=True, hint=hint)
        add.output(
            "BY_REACH", "Mark-recapture by reach", TABLE, True, hint="If they are kept apart."
        )
        common.add_map(add, "Mark-recapture on the frame")
        hint = "Impossible tags and empty rows, each with its reason."
        add.output("REJECTED", "Tags set aside", TABLE, on_request=True, hint=hint)

    def work(self, job: Job) -> None:
        from ...core.escapement.closed import LIMITS
        from ...core.escapement.recapture import METHODS, mark_recapture

        study, frame = job.records("INPUT", geometry=False), job.optional_records("FRAME")
        result = mark_recapture(
            study,
            method=METHODS[job.choice("METHOD")],
            limits=LIMITS[job.choice("INTERVAL")],
            by_reach=job.flag("EACH_REACH"),
            species=job.text("SPECIES"),
            seed=job.seed(),
            feedback=job.feedback,
            chops=job.optional_records("CHOPS", geometry=False),
        )
        job.write_table("OUTPUT", result.totals)
        for name, table in (("BY_VISIT", result.visits), ("BY_REACH", result.reaches)):
            if len(table):
                job.write_table(name, table)
        job.write_table("REJECTED", result.rejected)
        common.write_map(job, frame, result.reaches)
