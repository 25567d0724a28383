from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, Parameters
from ..support.style import reach_styles
from . import change_styles, styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


_MOST_M = 500


class UpdateFrame(Algorithm):
    """Brings a frame or sample up to date after you edit its lines or build it again.

    Split, merge, reshape, add or delete reaches with QGIS's own tools, and leave their attributes
    alone. This tool recalculates the lengths, links and sample units, and gives new pieces their
    ids. Keep a copy from before the edits, and give it as the previous frame.

    A frame that was built again, as after a barrier is removed, needs the previous frame. It gets
    back the old ids and boundaries wherever it follows the same stream. No id is ever used twice.

    A sample keeps its draw and its size. Old units keep their relative order, and new units enter
    at random places, so new units may displace some old ones from the base sample. Update the frame
    between seasons, not during one.

    The changes show what was kept, split, merged, added and retired, with the old and new ids.
    """

    ID = "updateframe"
    TITLE = "Update frame"
    TAGS = "revise, revision, edit, split, merge, rebuild, barrier removed, crosswalk, reach ids"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Edited or rebuilt frame",
            LINES,
            hint="The whole frame or sample, with its changes.",
        )
        add.layer(
            "PREVIOUS",
            "Previous frame or sample",
            LINES,
            optional=True,
            hint="As it was before the changes. A rebuilt frame needs it, and it makes the record "
            "of hand edits exact.",
        )
        add.seed()
        add.advanced.choice(
            "ORIGIN",
            "How the frame was changed",
            [
                "Detect from the layers",
                "Edited by hand: keep its boundaries",
                "Rebuilt: restore the previous boundaries",
            ],
            "This matters only with a previous frame. The log says which was found.",
        )
        add.advanced.distance(
            "TOLERANCE",
            "Maximum distance between old and new lines of the same stream",
            50,
            f"Raise it if new hydrography has moved the streams. At most {_MOST_M} m.",
            _MOST_M,
        )
        add.advanced.distance(
            "SUBREACH_LENGTH",
            "Length under which an added stream is a sub-reach",
            1000,
            "This applies to a new tributary, or to a short stretch above an old reach.",
        )
        add.output(
            "OUTPUT",
            "Updated frame",
            LINES,
            hint="If the input holds a draw, the result is a sample.",
        )
        add.output(
            "CHANGES",
            "Frame changes",
            LINES,
            optional=True,
            hint="The crosswalk from old reach ids to new ones. Keep it with the frame.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_frame.revision.update import ORIGINS, update_frame

        frame, changes = update_frame(
            job.records("INPUT"),
            job.optional_records("PREVIOUS"),
            seed=job.seed(),
            origin=ORIGINS[job.choice("ORIGIN")],
            tolerance=job.number("TOLERANCE"),
            subreach_length=job.number("SUBREACH_LENGTH"),
            feedback=job.feedback,
        )
        style = reach_styles.sample if g.OLD_ROLE in changes else styles.frame
        job.write_shapes("OUTPUT", frame, "INPUT", style)
        job.write_shapes("CHANGES", changes, "INPUT", change_styles.changes)
