from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem

from ...core.simulation import MOST_SEASONS
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.style import point_styles, reach_styles
from . import styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class SampleData(Algorithm):
    """Makes a simulated basin and spawning season, to learn the tools on and to test them against.

    None of it is real. The basin is the size of California's Smith River frame, and is placed out
    at sea. Chinook, coho and steelhead spawn in it, and crews walk the sampled reaches about every
    two weeks, flag redds, revisit them and count live fish.

    Give the layers to Run a season, or attach, classify and estimate them step by step, and compare
    the result with the true totals. Building a frame from the streams, and drawing from it with the
    same seed, gives this same sample. The earlier seasons show how past surveys can improve an
    estimate.
    """

    ID = "sampledata"
    TITLE = "Create simulated sample data"
    TAGS = "example, demo, tutorial, simulation, test data"

    def declare(self, add: Parameters) -> None:
        add.integer(
            "SIZE",
            "Number of reaches to survey",
            20,
            2,
            hint="They are drawn as a spatially balanced (GRTS) sample.",
        )
        add.seed()
        hint = "Each has its own sample of the same size."
        add.integer(
            "SEASONS", "Number of earlier seasons", 5, 1, hint, optional=True, most=MOST_SEASONS
        )
        add.output("STREAMS", "Streams", LINES, hint="Flowlines, for Build frame.")
        add.output("SAMPLE", "Sample", LINES, optional=True, hint="The whole frame in draw order.")
        add.output(
            "REDDS", "Redds", POINTS, optional=True, hint="Every sighting of every flagged redd."
        )
        add.output(
            "FISH", "Live fish", POINTS, optional=True, hint="Each has its reach, sex and fin clip."
        )
        add.output(
            "CARCASSES",
            "Carcasses",
            POINTS,
            optional=True,
            hint="Each has its sex, length and fin clip.",
        )
        add.output(
            "VISITS", "Visits", TABLE, optional=True, hint="Each reach and date that was surveyed."
        )
        add.output(
            "DISCHARGE",
            "Discharge",
            TABLE,
            optional=True,
            hint="Daily flow, in cubic metres per second.",
        )
        add.output(
            "TRUTH",
            "True totals",
            TABLE,
            optional=True,
            hint="The number of redds that were built in the simulation.",
        )
        add.output(
            "HISTORY",
            "Earlier seasons",
            TABLE,
            optional=True,
            hint="The redds by reach in those seasons, for the tools that use earlier seasons.",
        )

    def work(self, job: Job) -> None:
        from ...core.simulation.sample_data import EPSG, simulate
        from ...core.simulation.sample_extras import sample_extras

        seed = job.seed()
        simulation = simulate(job.integer("SIZE"), seed, job.feedback)
        data = simulation.data
        extras = sample_extras(data, seed)
        job.simulated = True
        crs = QgsCoordinateReferenceSystem(f"EPSG:{EPSG}")
        job.write_shapes("STREAMS", data.streams, crs, styles.streams)
        job.write_shapes("SAMPLE", data.sample, crs, reach_styles.sample)
        job.write_shapes("REDDS", data.redds, crs, point_styles.observations)
        job.write_shapes("FISH", extras.fish, crs, point_styles.observations)
        job.write_shapes("CARCASSES", extras.carcasses, crs, point_styles.observations)
        job.write_table("DISCHARGE", extras.discharge)
        job.write_table("VISITS", data.visits)
        job.write_table("TRUTH", data.truth)
        if job.wants("HISTORY"):
            job.write_table("HISTORY", simulation.history(job.integer("SEASONS")))
