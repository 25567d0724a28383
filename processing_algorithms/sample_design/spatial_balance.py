from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.option_limits import MAX_REPLICATES
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class SpatialBalance(Algorithm):
    """Measures how evenly a sample is spread over its frame, compared with random samples.

    Each unit of the frame is assigned to the nearest sampled unit. In a balanced sample, every
    sampled unit gets about the same share, and both Pielou's index and the Voronoi variance are
    near zero.

    The tool measures the units that are to be surveyed, so it also shows the effect of refusals. To
    measure any other set of reaches, give a condition, or give their layer together with its frame.
    """

    ID = "spatialbalance"
    TITLE = "Measure spatial balance"
    TAGS = "pielou, voronoi, evenness, spread, grts, spsurvey"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "SAMPLE",
            "Sample",
            TABLE,
            hint="The units to be surveyed are measured. Census units are left out.",
        )
        add.layer(
            "FRAME",
            "Frame",
            LINES,
            POINTS,
            optional=True,
            hint="Needed only if the sample layer does not hold the whole frame.",
        )
        add.expression(
            "CHOSEN",
            "Condition that selects other reaches to measure",
            "SAMPLE",
            "A condition, such as \"panel\" = 'annual'.",
        )
        add.seed()
        add.advanced.integer(
            "REPLICATES",
            "Number of random samples to compare with",
            500,
            2,
            hint="Each is a simple random sample of the same size as yours.",
            most=MAX_REPLICATES,
        )
        add.output(
            "OUTPUT",
            "Spatial balance",
            TABLE,
            hint="Pielou's index and the Voronoi variance. Lower is better.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_design.balance import spatial_balance

        frame = job.optional_records("FRAME")
        table = spatial_balance(
            job.records("SAMPLE", geometry=frame is None),
            frame,
            chosen=job.where("CHOSEN", "SAMPLE"),
            replicates=job.integer("REPLICATES"),
            seed=job.seed(),
            feedback=job.feedback,
        )
        job.write_table("OUTPUT", table)
