from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.option_limits import MAX_REPLICATES
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class SpatialBalance(Algorithm):
    """Measures how evenly a sample is spread over its frame, beside random samples of that size.

    Each unit of the frame is given to the nearest sampled unit. In an even sample they all get
    about the same share, and both Pielou's index and the Voronoi variance are near zero.

    It judges the units that are to be surveyed, so it also shows what refusals have done to a
    sample. For any other set of reaches, give a condition, or give their layer with its frame.
    """

    ID = "spatialbalance"
    TITLE = "Measure spatial balance"
    TAGS = "pielou, voronoi, evenness, spread, grts, spsurvey"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "SAMPLE",
            "Sample",
            TABLE,
            hint="The units to be surveyed are judged, without census units.",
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
            "Judge these reaches instead",
            "SAMPLE",
            "A condition, such as \"panel\" = 'annual'.",
        )
        add.seed()
        add.advanced.integer(
            "REPLICATES",
            "Random samples to compare with",
            500,
            2,
            hint="Each is of the same size.",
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
