from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class AttachObservations(Algorithm):
    """Assigns each redd, live fish or carcass to a reach, and measures its distance up that reach.

    The reach that the crew recorded is used if the point is within the maximum distance of it.
    Otherwise the nearest reach is used, except that near a confluence a surveyed reach is preferred
    to one that was not surveyed. The attach_by field says which rule applied, and marks ties. All
    sightings of one redd are assigned to the same reach.

    The points are not moved. Those that are too far from every reach are rejected, and their
    distance is given. Give the sample rather than the frame, so that the tool knows which reaches
    were surveyed.

    A record that has only a reach or a river mile gets an approximate point, which is drawn as an
    outline. That point is for maps only, and no estimate uses it.
    """

    ID = "attachobservations"
    TITLE = "Attach observations to reaches"
    TAGS = "snap, nearest, join, linear referencing, redd, fish, carcass, reach"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Redds, live fish or carcasses",
            POINTS,
            TABLE,
            hint="One point for each sighting.",
        )
        add.layer(
            "FRAME",
            "Frame or sample",
            LINES,
            hint="The sample is better, since it tells which reaches were surveyed.",
        )
        add.search_distance(
            "MAX_DISTANCE",
            "Maximum distance from a reach",
            100,
            hint="An observation that is further than this from every reach is left out.",
        )
        add.layer(
            "VISITS",
            "Visits",
            TABLE,
            optional=True,
            hint="The visits show which reaches were surveyed, where the sample's status field "
            "does not.",
        )
        add.advanced.distance(
            "CONFLUENCE_DISTANCE",
            "Distance from a confluence within which surveyed reaches are preferred",
            50,
            hint="Within this distance, a point goes to a surveyed reach even if an unsurveyed "
            "one is nearer.",
        )
        add.advanced.field(
            "REACH_FIELD", "Field with the reach id that the crew recorded", "INPUT", g.REACH_ID
        )
        add.advanced.redd_ids("INPUT", rows="observations")
        add.advanced.field(
            "VISITS_REACH_FIELD", "Reach id field of the visits", "VISITS", g.REACH_ID
        )
        add.advanced.table_crs()
        add.output(
            "OUTPUT",
            "Attached observations",
            POINTS,
            hint="Each observation, with its reach and its distance up that reach.",
        )
        add.output(
            "REJECTED",
            "Observations not attached",
            POINTS,
            optional=True,
            hint="The observations that were left out, each with its reason.",
        )

    def work(self, job: Job) -> None:
        from ...core.field_data.attach import attach_observations

        frame = job.records("FRAME")
        result = attach_observations(
            job.records("INPUT"),
            frame,
            max_distance=job.number("MAX_DISTANCE"),
            confluence_distance=job.number("CONFLUENCE_DISTANCE"),
            visits=job.optional_records("VISITS", geometry=False),
            feedback=job.feedback,
        )
        job.write_rows("OUTPUT", result.attached, "INPUT", point_styles.observations)
        job.write_rows("REJECTED", result.rejected, "INPUT", point_styles.rejected)
