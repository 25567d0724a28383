from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ...core.advice import label_of
from ...core.errors import UserError
from ...core.option_limits import MAX_NEIGHBOURS
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class ClassifySpecies(Algorithm):
    """Predicts the species of redds with no fish on them, from neighbours in space and time.

    The published method is the k-nearest-neighbour (kNN) vote of Walkley and Garwood (2015). The
    nearest redds of known species vote, as do live fish that were not on such a redd. Use it with
    the published method of Estimate redds, to compare with earlier years that used it. The
    predicted species is in the sp_final field, and its share of the vote is in sp_prob. The species
    field stays as the crew recorded it.

    A majority vote tends to assign too few redds to the species that is seen least. The
    probabilistic method instead gives each redd a probability for every species, from run timing
    and from where that species was seen. It allows for species that are seen less often and for
    fish that become harder to see. You can also restrict where and when each species can spawn. Use
    it with the full method of Estimate redds, whose confidence intervals include the uncertainty
    about species.

    If the frame has been through Mark species habitat, neither method predicts a species outside
    its habitat.

    The accuracy table shows how often each known redd is classified correctly from the others.
    Check the sensitivity for your scarcest species, which is the proportion of its redds that are
    classified correctly.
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
            hint="Each needs a date, and a species where the crew identified one.",
        )
        add.layer(
            "FISH",
            "Live fish",
            POINTS,
            TABLE,
            optional=True,
            hint="Fish that were not on a redd of known species are also used as evidence of "
            "species.",
        )
        add.integer(
            "NEIGHBORS",
            "Number of nearest neighbours (k)",
            3,
            1,
            hint="This many neighbours vote in the published method.",
            most=MAX_NEIGHBOURS,
        )
        add.choice(
            "METHOD",
            "Classification method",
            ["Published (k-nearest-neighbour vote)", "Probabilistic (for the full method)"],
            hint="The published method is the vote of Walkley and Garwood (2015). The "
            "probabilistic method gives each redd a probability for every species.",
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
            "Upstream limits of each species",
            POINTS,
            optional=True,
            hint="Points with a species field. The probabilistic method never predicts that "
            "species above its points. This needs the sample or frame.",
        )
        for name, end in (("FIRST_DAYS", "First"), ("LAST_DAYS", "Last")):
            add.advanced.matrix(
                name,
                f"{end} day for new redds of a species",
                ["Species", "Day, as in 15 February"],
                "The probabilistic method predicts a species only between its first and last days.",
            )
        add.advanced.distance(
            "FAR_DISTANCE",
            "Distance from known redds and fish beyond which a prediction is doubtful",
            5000,
            hint="The probabilistic method marks such redds in the sp_flag field.",
        )
        add.advanced.integer(
            "FAR_DAYS",
            "Days from known redds and fish beyond which a prediction is doubtful",
            21,
            0,
            hint="The probabilistic method marks such redds in the sp_flag field.",
        )
        add.advanced.seed()
        add.advanced.species("REDDS")
        add.advanced.redd_ids("REDDS")
        add.advanced.field(
            "FISH_SPECIES_FIELD", "Species field of the live fish", "FISH", g.SPECIES
        )
        add.advanced.field("FISH_DATE_FIELD", "Date field of the live fish", "FISH", g.DATE)
        add.advanced.field("FISH_COUNT_FIELD", "Count field of the live fish", "FISH", g.COUNT)
        add.advanced.table_crs()
        add.output(
            "OUTPUT",
            "Classified redds",
            POINTS,
            hint="The redds, with their final species in the sp_final field.",
        )
        add.output(
            "ACCURACY",
            "Classification accuracy",
            TABLE,
            optional=True,
            hint="How often known redds are classified correctly from the others.",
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
                f"The published method does not use {label_of('LIMITS')}, "
                f"{label_of('FIRST_DAYS')} or {label_of('LAST_DAYS')}. Clear them, or choose the "
                f"probabilistic method in {label_of('METHOD')}."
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
