from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class StratifiedIndex(Algorithm):
    """Multiplies the density in index reaches by the length of habitat in each stratum.

    Give a row for each index reach with its redds or fish. Also give either a frame or the
    kilometres of habitat in each stratum. A reach with an empty value is treated as not surveyed.
    The method is that of Irvine et al. (1992), as used by Gallagher and Gallagher (2005).

    The performance curve shows the precision that each number of reaches would give, and where
    adding reaches stops helping. The 95% confidence intervals are valid only if the index reaches
    were chosen at random. For a sample from Draw sample, use Estimate total of a field, which
    applies the design weights.
    """

    ID = "stratifiedindex"
    TITLE = "Expand a stratified index"
    TAGS = "escapement, density, habitat length, performance curve, index reach, gallagher, irvine"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Counts in the index reaches",
            TABLE,
            hint="One row for each reach, species and season.",
        )
        add.field(
            "VALUE_FIELD",
            "Field with the number of redds or fish",
            "INPUT",
            g.ESTIMATE,
            common.VALUES,
        )
        common.add_frame(add, "The frame supplies the reach lengths and strata.")
        hint = "Use this in place of a frame. If there are no strata, give one row and name it all."
        add.matrix("HABITAT", "Length of habitat in each stratum", ["Stratum", "km"], hint)
        more = add.advanced
        more.choice(
            "METHOD",
            "Density estimator",
            [
                "The mean of the reaches' densities",
                "Total count divided by total length surveyed (ratio)",
            ],
            "The ratio estimator is more stable where reaches differ much in length.",
        )
        hint = (
            "The performance curve levels off where one more reach lowers the standard error by "
            "less than this."
        )
        more.number(
            "LEAST_GAIN",
            "Smallest worthwhile gain from one more reach (% of the estimate)",
            1,
            hint,
        )
        more.field("LENGTH_FIELD", "Reach length field (m)", "INPUT", g.LENGTH_M)
        more.field("SE_FIELD", "Standard error field", "INPUT", g.SE)
        more.field("FRAME_STRATUM_FIELD", "Stratum field of the frame", "FRAME", g.STRATUM)
        common.add_keys(more, dated=False)
        add.output(
            "OUTPUT", "Stratified index", TABLE, hint="Estimates by species, season and stratum."
        )
        add.output(
            "CURVE", "Performance curve", TABLE, True, hint="A row for each number of reaches."
        )
        common.add_map(add, "Index reaches")
        add.page(
            "REPORT",
            "Stratified index report",
            "A page with the totals, and the performance curve of each stratum.",
        )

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
