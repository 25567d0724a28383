from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class MarkRecapture(Algorithm):
    """Estimates abundance from the proportion of examined fish that carry a tag.

    Give tag records, with a row for each time that a fish was handled (tag_id, date, removed), or
    give summary counts (marked, caught, recaptured). A row with no tag stands for fish that were
    examined and not tagged.

    You can also give capture histories, with a row for each tag and a column for each visit: 0
    means not found, 1 found, and 2 found and chopped. Carcasses that were chopped without a tag go
    in a second table with the same columns. If a few tags have impossible histories, they are left
    out and listed.

    Use the adjusted Petersen estimator (Ricker 1975), pooled or stratified, for fish that are
    tagged at one place and examined at another. Use Schnabel for repeated visits to a closed
    population. Use Jolly-Seber (Seber 1982) for carcasses, which arrive, wash away and are chopped
    between visits.

    With fewer than seven recaptures, Schnabel is used in place of Jolly-Seber, and Petersen gives a
    warning.
    """

    ID = "markrecapture"
    TITLE = "Estimate by mark and recapture"
    TAGS = "escapement, petersen, chapman, darroch, schnabel, jolly-seber, carcass, tag, resight"

    def declare(self, add: Parameters) -> None:
        hint = (
            "Capture histories have a column for each visit. Tag records have tag_id and date "
            "fields."
        )
        add.layer("INPUT", "Tag records, capture histories or summary counts", TABLE, hint=hint)
        add.choice(
            "METHOD",
            "Estimation method",
            ["Petersen, pooled", "Petersen, stratified", "Schnabel", "Jolly-Seber"],
            "Where tagged fish move between strata, the stratified Petersen uses Darroch's "
            "estimator.",
        )
        hint = "A table with a column for each visit. Use it with capture histories or tag records."
        add.layer("CHOPS", "Untagged carcasses chopped", TABLE, optional=True, hint=hint)
        more = add.advanced
        more.choice(
            "INTERVAL",
            "Confidence interval for Petersen and Schnabel estimates",
            ["Poisson (Ricker 1975)", "Poisson (Lestelle and Weller 2002)", "Binomial"],
            "The binomial interval is narrower where over a tenth of the examined fish had tags.",
        )
        more.flag(
            "EACH_REACH",
            "Estimate each reach separately",
            hint="Use this only if fish stay in the reach where they were tagged.",
        )
        common.add_frame(more, "This is used only for estimates by reach.")
        more.field("TAG_FIELD", "Tag id field", "INPUT", g.TAG_ID)
        more.field("VISIT_FIELD", "Visit number field", "INPUT", g.VISIT)
        more.field("COUNT_FIELD", "Count field, for untagged fish", "INPUT", g.COUNT)
        more.field(
            "REMOVED_FIELD", "Field that marks fish as removed or chopped", "INPUT", g.REMOVED
        )
        more.field("MARKED_FIELD", "Field with the number of fish newly marked", "INPUT", g.MARKED)
        more.field(
            "CAUGHT_FIELD", "Field with the number of fish caught or examined", "INPUT", g.CAUGHT
        )
        more.field(
            "RECAPTURED_FIELD", "Field with the number of fish recaptured", "INPUT", g.RECAPTURED
        )
        more.field(
            "RETURNED_FIELD",
            "Field with the number of released tags later recovered",
            "INPUT",
            g.RETURNED,
        )
        common.add_keys(more)
        more.seed()
        add.output(
            "OUTPUT",
            "Mark-recapture estimates",
            TABLE,
            hint="Estimates by species, season and stratum.",
        )
        hint = "The counts on each visit, for the Schnabel and Jolly-Seber methods."
        add.output("BY_VISIT", "Tags by visit", TABLE, on_request=True, hint=hint)
        add.output(
            "BY_REACH",
            "Mark-recapture by reach",
            TABLE,
            True,
            hint="This is made only if each reach is estimated separately.",
        )
        common.add_map(add, "Mark-recapture on the frame")
        hint = "Tags with impossible histories and empty rows, each with its reason."
        add.output("REJECTED", "Rejected tag records", TABLE, on_request=True, hint=hint)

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
