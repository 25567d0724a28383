from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, SHAPES, TABLE, Parameters
from ..support.style import reach_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class ReplaceReaches(Algorithm):
    """Replaces reaches that cannot be surveyed with the next spares, and adjusts the weights.

    A refused or inaccessible reach is still habitat, so the surveyed reaches represent it (a
    nonresponse adjustment). A nontarget reach is not habitat, so it reduces the estimated size of
    the frame. In both cases, the next spare (oversample) unit of its stratum joins the base sample.

    List the reach ids here, or set their status in the attribute table first. Run the tool again on
    its own result as more refusals come in. The log and the table of weights show the calculation.

    A spare that was surveyed before its turn gets a warning, and is not used in the expansion.
    """

    ID = "replacereaches"
    TITLE = "Replace reaches"
    TAGS = "spare, oversample, refused, access, nontarget, nonresponse, adjust weights"

    def declare(self, add: Parameters) -> None:
        ids = "Separate the reach ids with commas."
        add.layer(
            "SAMPLE", "Sample", LINES, POINTS, hint="The whole sample, with any statuses so far."
        )
        add.text("REFUSED", "Reaches where the landowner refused access", hint=ids)
        add.text("INACCESSIBLE", "Reaches that are inaccessible or unsafe", hint=ids)
        add.text("NONTARGET", "Reaches that are not habitat (nontarget)", hint=ids)
        add.layer(
            "VISITS",
            "Visits so far",
            TABLE,
            optional=True,
            hint="This season's visits are used to find spares that were surveyed out of order.",
        )
        add.advanced.field(
            "VISITS_REACH_FIELD", "Reach id field of the visits", "VISITS", g.REACH_ID
        )
        add.output(
            "OUTPUT",
            "Sample with replacements",
            SHAPES,
            hint="The sample, with its new statuses, roles and weights.",
        )
        add.output(
            "WEIGHTS",
            "Weights by stratum",
            TABLE,
            optional=True,
            hint="The calculation of each weight.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_design.replace import replace_reaches

        result = replace_reaches(
            job.records("SAMPLE"),
            refused=job.words("REFUSED"),
            inaccessible=job.words("INACCESSIBLE"),
            nontarget=job.words("NONTARGET"),
            visits=job.optional_records("VISITS", geometry=False),
            feedback=job.feedback,
        )
        job.write_rows("OUTPUT", result.sample, "SAMPLE", reach_styles.sample)
        job.write_table("WEIGHTS", result.weights)
