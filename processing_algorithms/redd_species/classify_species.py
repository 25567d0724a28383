from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ...core.errors import UserError
from ...core.option_limits import MAX_NEIGHBOURS
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class ClassifySpecies(Algorithm):
    """Predicts the species of redds with no fish on them, from neighbours in place and time.

    Redds of known species, and live fish that were not on one, vote. This is the
    k-nearest-neighbour method of Walkley and Garwood (2015). The result is in sp_final, with the
    share of the vote in sp_prob. The species field stays as the crew recorded it.

    A majority vote tends to move redds from the species that is seen least to the others. The
    probabilistic method instead gives each redd a probability for every species, from run timing
    and from where that species was seen. It allows for species that are seen less often and for
    fish that become harder to see, and takes limits on where and when a species can be. Use it
    with the full method of Estimate redds.

    If the frame has been through Mark species habitat, neither method predicts a species outside
    its habitat.

    The accuracy table shows how often each known redd is predicted rightly from the others. Look at
    the sensitivity of your scarcest species.
    """

    ID = "classifyspecies"
    TITLE = "Classify redd species"
    TAGS = "knn, nearest neighbour, nearest neighbor, predict, unknown, accuracy, probability"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "REDDS",
            "Redds",
            POINTS,
            TABLE,
            hint="With a species where the crew saw one, and a date.",
        )
        add.layer(
            "FISH",
            "Live fish",
            POINTS,
            TABLE,
            optional=True,
            hint="Those that were not on a known redd count as evidence too.",
        )
        add.integer(
            "NEIGHBORS",
            "Number of neighbours",
            3,
            1,
            hint="For the published vote.",
            most=MAX_NEIGHBOURS,
        )
        add.choice(
            "METHOD",
            "Method",
            ["Published kNN", "Probabilistic"],
            hint="The second gives each redd a probability for every species.",
        )
        add.layer(
            "FRAME",
            "Sample or frame",
            LINES,
            optional=True,
            hint="No species is predicted outside the habitat that is marked on it. In the "
            "probabilistic method, distances can also follow the stream.",
        )
        add.advanced.layer(
            "LIMITS",
            "Upper limits of species",
            POINTS,
            optional=True,
            hint="Points with a species field. That species is never predicted above its points.",
        )
        for name, end in (("FIRST_DAYS", "First"), ("LAST_DAYS", "Last")):
            add.advanced.matrix(
                name,
                f"{end} day for new redds of a species",
                ["Species", "Day, as in 15 February"],
                "For the probabilistic method, which never predicts it beyond that day.",
            )
        add.advanced.distance(
            "FAR_DISTANCE",
            "Flag redds further from any evidence than",
            5000,
            hint="For the probabilistic method, in the field sp_flag.",
        )
        add.advanced.integer(
            "FAR_DAYS",
            "Flag redds more days from any evidence than",
            21,
            0,
            hint="For the probabilistic method, in the field sp_flag.",
        )
        add.advanced.seed()
        add.advanced.species("REDDS")
        add.advanced.redd_ids("REDDS")
        add.advanced.field("FISH_SPECIES_FIELD", "Species field of the fish", "FISH", g.SPECIES)
        add.advanced.field("FISH_DATE_FIELD", "Date field of the fish", "FISH", g.DATE)
        add.advanced.field("FISH_COUNT_FIELD", "Count field of the fish", "FISH", g.COUNT)
        add.advanced.table_crs()
        add.output("OUTPUT", "Classified redds", POINTS, hint="With the species in sp_final.")
        add.output(
            "ACCURACY",
            "Classification accuracy",
            TABLE,
            optional=True,
            hint="How often known redds are predicted rightly from the others.",
        )

    def work(self, job: Job) -> None:
        from ...core.redd_species.classify import classify_species
        from ...core.redd_species.limits import Limits
        from ...core.redd_species.probabilistic import classify_probabilistic

        redds, fish = job.records("REDDS"), job.optional_records("FISH")
        species, ignored = job.text("SPECIES"), job.words("IGNORE_SPECIES")
        upper = job.optional_records("LIMITS")
        limits = Limits(upper, job.pairs("FIRST_DAYS"), job.pairs("LAST_DAYS"))
        frame = job.optional_records("FRAME")
        if job.choice("METHOD") == 1:
            result = classify_probabilistic(
                redds,
                fish,
                frame,
                limits,
                species=species,
                ignore_species=ignored,
                far_m=job.number("FAR_DISTANCE"),
                far_days=job.integer("FAR_DAYS"),
                seed=job.seed(),
                feedback=job.feedback,
            )
        elif limits:
            raise UserError(
                "The published vote takes no limits (LIMITS, FIRST_DAYS or LAST_DAYS). Clear "
                "them, or choose the other method (METHOD)."
            )
        else:
            result = classify_species(
                redds,
                fish,
                neighbours=job.integer("NEIGHBORS"),
                species=species,
                ignore_species=ignored,
                feedback=job.feedback,
                frame=frame,
            )
        job.write_rows("OUTPUT", result.redds, "REDDS", point_styles.observations)
        job.write_table("ACCURACY", result.accuracy)
