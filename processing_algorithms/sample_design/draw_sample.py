from __future__ import annotations

from typing import TYPE_CHECKING

from ..support import styles
from ..support.algorithm import Algorithm
from ..support.parameters import LINES, POINTS, SHAPES, Parameters

if TYPE_CHECKING:
    from ..support.job import Job


class DrawSample(Algorithm):
    """Draws a spatially balanced (GRTS) sample of reaches, each with the same probability.

    The result is the whole frame in drawn order. The first units are the base sample, and the rest
    are spares: when a reach is refused, set its status and survey the next spare in order. Only
    primary reaches are drawn, and a sub-reach goes with its unit.

    Keep the whole layer, spares too. The estimates need it for the size of the frame.
    """

    ID = "drawsample"
    TITLE = "Draw sample"
    TAGS = "grts, random, spatially balanced, survey design, spsurvey, reach"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "Frame", LINES, POINTS)
        add.integer("SIZE", "Number of reaches to survey", None, 1)
        add.seed()
        add.advanced.choice("METHOD", "Method", ["GRTS"])
        add.output("OUTPUT", "Sample", SHAPES)

    def work(self, job: Job) -> None:
        from ...core.sample_design.draw import draw_sample

        sample = draw_sample(job.records("INPUT"), job.integer("SIZE"), job.seed(), job.feedback)
        job.write_rows("OUTPUT", sample, "INPUT", styles.sample)
