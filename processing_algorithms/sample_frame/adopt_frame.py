from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, Parameters
from ..support.style import reach_styles
from . import styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class AdoptFrame(Algorithm):
    """Makes a sample frame from a reach layer that you already have, and keeps its ids and fields.

    No line is cut or dropped, though one drawn upstream is reversed. Sub-reaches are linked by the
    parent field. Without one, short tributaries become sub-reaches of the reach that they enter. A
    parent field that names the next reach downstream is recognised, and makes no sub-reaches.
    Duplicate ids, overlaps and sub-reaches with no parent are marked in the layer of issues.

    To keep a draw that was made elsewhere, choose its order or weight field: the result is then a
    sample, ready for Estimate redds. The layer must hold the whole frame, with that field empty on
    the reaches that were not drawn. spsurvey's siteuse, siteID and wgt fields are read as they are.
    Weights must count reaches: for sites weighted by length of stream, use Estimate total of a
    field.
    """

    ID = "adoptframe"
    TITLE = "Adopt existing frame"
    TAGS = "reach, import, legacy, existing, draw, sample, grts, spsurvey, migrate"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT", "Reaches", LINES, hint="Your programme's own reaches. None is cut or moved."
        )
        add.field("ID_FIELD", "Reach id field", "INPUT", g.REACH_ID)
        add.field("PARENT_FIELD", "Parent reach field of the sub-reaches", "INPUT", g.UNIT_ID)
        add.distance(
            "SUBREACH_LENGTH",
            "Length under which a tributary is a sub-reach",
            1000,
            "Used only if no field marks the sub-reaches. With 0, every line stays a reach.",
        )
        add.field("NAME_FIELD", "Stream name field", "INPUT", g.STREAM)
        add.field("ORDER_FIELD", "Draw order field", "INPUT", g.DRAW_ORDER)
        add.field("WEIGHT_FIELD", "Design weight field", "INPUT", g.WEIGHT)
        add.field("STRATUM_FIELD", "Stratum field of the draw", "INPUT", g.STRATUM)
        add.integer(
            "SIZE",
            "Size of the base sample in each stratum",
            None,
            1,
            "This is needed only if the draw order continues through the spares and no field "
            "marks the base sample.",
            optional=True,
        )
        add.advanced.choice(
            "DUPLICATES",
            "Treatment of separate lines that share an id",
            ["Stop and list them", "Join them into one reach", "Give each its own id"],
            hint="Lines with the same id that meet end to end are always joined.",
        )
        add.advanced.layer(
            "OUTLETS",
            "Outlets",
            POINTS,
            optional=True,
            hint="A point at each river's mouth, which shows the direction of flow.",
        )
        add.advanced.search_distance(
            "TOLERANCE",
            "Maximum gap between connected reaches",
            20,
            hint="It only decides which reach flows into which.",
        )
        add.output(
            "OUTPUT",
            "Frame",
            LINES,
            hint="If the layer holds a draw that was made elsewhere, the result is a sample.",
        )
        add.output(
            "ISSUES",
            "Frame issues",
            POINTS,
            optional=True,
            hint="A point at each problem that you should check.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_design.adopt import adopt_draw, holds_draw
        from ...core.sample_frame.adopt import DUPLICATES, adopt_frame

        reaches = job.records("INPUT")
        frame, issues = adopt_frame(
            reaches,
            job.number("SUBREACH_LENGTH"),
            outlets=job.optional_records("OUTLETS"),
            tolerance=job.number("TOLERANCE"),
            duplicates=DUPLICATES[job.choice("DUPLICATES")],
            feedback=job.feedback,
        )
        size, style = job.optional_integer("SIZE"), styles.frame
        drawn = reaches.derived(frame, (g.DRAW_ORDER, g.WEIGHT, g.STRATUM))
        if size or holds_draw(drawn) or job.text("ORDER_FIELD") or job.text("WEIGHT_FIELD"):
            frame, style = adopt_draw(drawn, size, job.feedback), reach_styles.sample
        job.write_shapes("OUTPUT", frame, "INPUT", style)
        job.write_shapes("ISSUES", issues, "INPUT", styles.issues)
