from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class AttachObservations(Algorithm):
    """Gives each redd, live fish or carcass its reach, and its distance up that reach.

    A reach that the crew recorded wins if the point is in range of it. Otherwise the nearest does,
    except that near a confluence a surveyed reach wins over one that was not surveyed. The field
    attach_by says which rule decided, and flags ties. All sightings of a redd land on one reach.

    The points stay where they were recorded. Those too far from every reach are rejected, with the
    distance. Use the sample as the frame, so that the tool knows which reaches were surveyed.

    A record with only a reach or a river mile gets an approximate point, which the style outlines.
    It is for maps, and no estimate uses it.
    """

    ID = "attachobservations"
    TITLE = "Attach observations to reaches"
    TAGS = "snap, nearest, join, linear referencing, redd, fish, carcass, reach"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT", "Redds, live fish or carcasses", POINTS, TABLE, hint="One point a sighting."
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
            hint="A point that is further from every reach is left out.",
        )
        add.layer(
            "VISITS",
            "Visits",
            TABLE,
            optional=True,
            hint="Says which reaches were surveyed, where their status does not.",
        )
        add.advanced.distance(
            "CONFLUENCE_DISTANCE",
            "A surveyed reach wins this near to a confluence",
            50,
            hint="Over a nearer reach that was not surveyed.",
        )
        add.advanced.field("REACH_FIELD", "Recorded reach field", "INPUT", g.REACH_ID)
        add.advanced.redd_ids("INPUT")
        add.advanced.field(
            "VISITS_REACH_FIELD", "Reach id field of the visits", "VISITS", g.REACH_ID
        )
        add.advanced.table_crs()
        add.output(
            "OUTPUT",
            "Attached observations",
            POINTS,
            hint="With their reach, and their place along it.",
        )
        add.output(
            "REJECTED",
            "Observations not attached",
            POINTS,
            optional=True,
            hint="Each with its reason.",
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
