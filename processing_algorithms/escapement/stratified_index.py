from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class StratifiedIndex(Algorithm):
    """Multiplies the density in index reaches by the length of habitat, stratum by stratum.

    Give a row for each index reach with its redds or fish, and either a frame or each stratum's km
    of habitat. A reach with an empty value was not surveyed. The method is that of Irvine et al.
    (1992), as Gallagher and Gallagher (2005) used it.

    The performance curve shows the precision that each number of reaches would give, and where more
    of them stop helping. The limits hold only if the reaches were chosen at random. For a drawn
    sample, Estimate total uses the design's own weights.
    """

    ID = "stratifiedindex"
    TITLE = "Expand a stratified index"
    TAGS = "escapement, density, habitat length, performance curve, index reach, gallagher, irvine"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "Index reaches", TABLE, hint="One row a reach, species and season.")
        add.field("VALUE_FIELD", "Redds or fish field", "INPUT", g.ESTIMATE, common.VALUES)
        common.add_frame(add, "It gives lengths and strata.")
        hint = "In place of a frame's. With no strata, call the one row all."
        add.matrix("HABITAT", "Or the habitat in each stratum", ["Stratum", "km"], hint)
        more = add.advanced
        more.choice(
            "METHOD",
            "Density is",
            ["The mean of the reaches' densities", "All that was counted over all that was walked"],
            "The second is steadier where reaches differ much in length.",
        )
        hint = "The curve levels off where one more reach cuts the SE by fewer points than this."
        more.number("LEAST_GAIN", "Least gain worth a reach, % of the estimate", 1, hint)
        more.field("LENGTH_FIELD", "Length field, in metres", "INPUT", g.LENGTH_M)
        more.field("SE_FIELD", "Standard error field", "INPUT", g.SE)
        more.field("FRAME_STRATUM_FIELD", "Stratum field of the frame", "FRAME", g.STRATUM)
        common.add_keys(more, dated=False)
        add.output("OUTPUT", "Stratified index", TABLE, hint="By species, season and stratum.")
        add.output(
            "CURVE", "Performance curve", TABLE, True, hint="A row for each number of reaches."
        )
        common.add_map(add, "Index reaches")
        add.page("REPORT", "Totals and performance curves", "A page with a plot for each stratum.")

    def work(self, job: Job) -> None:
        from ...core.escapement.stratified import stratified_index
        from ...core.reports.escapement import performance_page

        reaches, frame = job.records("INPUT", geometry=False), job.optional_records("FRAME")
        index = stratified_index(
            reaches,
            frame,
            habitat_km=job.pairs("HABITAT"),
            by_length=job.choice("METHOD") == 1,
            least_gain=job.number("LEAST_GAIN"),
            species=job.text("SPECIES"),
            feedback=job.feedback,
        )
        job.write_table("OUTPUT", index.totals)
        job.write_table("CURVE", index.curve)
        common.write_map(job, frame, index.reaches)
        if job.wants("REPORT"):
            job.write_file("REPORT", performance_page(index, job.simulated, job.feedback).encode())
