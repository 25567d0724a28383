from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, POLYGONS, Parameters
from . import access_styles as styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class MarkHabitat(Algorithm):
    """Marks where each species can spawn, so that one frame serves several species.

    Give the habitat as lines or polygons, as the points where it ends upstream, or both. If such a
    layer has a species field, each feature is used for the species that it names.

    Each species gets a field, such as hab_coho, with the share of each reach that is habitat. A
    reach with more than 20 m of habitat counts as habitat. A reach marked 0 is known to have no
    redds of that species: the classifiers assign no redd there to that species, and the estimates
    expand only to its habitat.

    You can mark a frame or a sample, and run the tool again for another species.
    """

    ID = "markhabitat"
    TITLE = "Mark species habitat"
    TAGS = (
        "distribution, extent, range, upper limit, anadromy, known zero, coho, chinook, steelhead"
    )

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Frame or sample",
            LINES,
            hint="Its draw, and the habitat already marked for other species, are kept.",
        )
        add.text(
            "SPECIES",
            "Species to mark",
            hint="Separate them with commas. If this is empty, every species that the layers name "
            "is marked.",
        )
        add.layer(
            "HABITAT",
            "Habitat, as lines or polygons",
            LINES,
            POLYGONS,
            optional=True,
            hint="Such as an agency's map of the species' spawning distribution.",
        )
        add.layer(
            "UPPER_LIMITS",
            "Upper limits of the habitat",
            POINTS,
            optional=True,
            hint="Everything upstream of a point is outside the habitat. A stream with no point "
            "stays inside it.",
        )
        more = add.advanced
        more.field("HABITAT_SPECIES_FIELD", "Species field of the habitat", "HABITAT", g.SPECIES)
        more.field(
            "LIMITS_SPECIES_FIELD", "Species field of the upper limits", "UPPER_LIMITS", g.SPECIES
        )
        more.species_codes()
        more.search_distance(
            "TOLERANCE",
            "Maximum distance of a habitat line or upper limit from the frame",
            100,
            "This allows for differences between stream maps, and for GPS error.",
        )
        add.output("OUTPUT", "Frame with habitat", LINES, hint="Every reach, with the new fields.")
        add.output(
            "HABITAT_UNITS",
            "Units with habitat",
            LINES,
            on_request=True,
            hint="Only the units that hold some habitat, to draw a sample for these species alone.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_frame.mark_habitat import mark_habitat

        marked = mark_habitat(
            job.records("INPUT"),
            job.words("SPECIES"),
            habitat=job.optional_records("HABITAT"),
            upper_limits=job.optional_records("UPPER_LIMITS"),
            tolerance=job.number("TOLERANCE"),
            feedback=job.feedback,
        )
        style = styles.habitat(marked.species)
        job.write_rows("OUTPUT", marked.frame, "INPUT", style)
        job.write_rows("HABITAT_UNITS", marked.habitat_units, "INPUT", style)
