from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support import styles
from ..support.algorithm import Algorithm
from ..support.parameters import POINTS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.job import Job


class ClassifySpecies(Algorithm):
    """Predicts the species of redds with no fish on them, from neighbours in place and time.

    Redds of known species, and live fish that were not on one, vote. This is the
    k-nearest-neighbour method of Walkley and Garwood (2015). The result is in sp_final, with the
    share of the vote in sp_prob. The species field stays as the crew recorded it.

    The accuracy table shows how often each known redd is predicted rightly from the others. Look at
    the sensitivity of your scarcest species: a majority vote tends to undercount it.
    """

    ID = "classifyspecies"
    TITLE = "Classify redd species"
    TAGS = "knn, nearest neighbour, nearest neighbor, predict, unknown, confusion matrix, accuracy"

    def declare(self, add: Parameters) -> None:
        add.layer("REDDS", "Redds", POINTS)
        add.layer("FISH", "Live fish", POINTS, optional=True)
        add.integer("NEIGHBORS", "Number of neighbours", 3, 1)
        add.advanced.choice("METHOD", "Method", ["Published kNN"])
        add.advanced.species("REDDS")
        add.advanced.redd_ids("REDDS")
        add.advanced.field("FISH_SPECIES_FIELD", "Species field of the fish", "FISH", g.SPECIES)
        add.advanced.field("FISH_DATE_FIELD", "Date field of the fish", "FISH", g.DATE)
        add.advanced.field("FISH_COUNT_FIELD", "Count field of the fish", "FISH", g.COUNT)
        add.output("OUTPUT", "Classified redds", POINTS)
        add.output("ACCURACY", "Classification accuracy", TABLE, optional=True)

    def work(self, job: Job) -> None:
        from ...core.redd_species.classify import classify_species

        result = classify_species(
            job.records("REDDS"),
            job.optional_records("FISH"),
            job.integer("NEIGHBORS"),
            job.text("SPECIES"),
            job.words("IGNORE_SPECIES"),
            job.feedback,
        )
        job.write_rows("OUTPUT", result.redds, "REDDS", styles.observations)
        job.write_table("ACCURACY", result.accuracy)
