from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, REDD_UNITS, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class ClassifyByMeasurements(Algorithm):
    """Predicts the species of unknown redds from their date, area and substrate size.

    It uses the two logistic regression models of Gallagher and Gallagher (2005), from northern
    California: small, late redds are steelhead, and among the others coarse gravel means Chinook.
    They can also be refitted to your own known redds.

    The area comes from the pot and tailspill measurements, or from a field. Day 1 was early
    December in the study. Keep that date for the published models, even if your surveys start in
    October, or coho redds will be classified as steelhead.

    Give the result to Estimate redds.
    """

    ID = "classifybymeasurements"
    TITLE = "Classify redds by measurements"
    TAGS = "logistic, gallagher, area, pot, tailspill, substrate, predict, species"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "REDDS",
            "Measured redds",
            TABLE,
            hint="Each needs a date, and either an area or the measurements of its pot and "
            "tailspill.",
        )
        add.choice(
            "METHOD",
            "Classification models",
            ["As published", "Refitted to the known redds"],
            hint="The published models are those of Gallagher and Gallagher (2005), from "
            "northern California. Refitting needs measured redds of known species.",
        )
        add.text(
            "DAY_ONE",
            "Day 1 of the season",
            "1 December",
            hint="The published models count from early December.",
        )
        add.choice(
            "UNIT",
            "Unit of pot and tailspill measurements",
            list(REDD_UNITS),
            hint="A field whose name states its unit, as pot_length_ft does, is read in that "
            "unit. An area field is otherwise in square metres.",
        )
        add.flag(
            "NO_CHINOOK",
            "Chinook do not spawn in this basin",
            hint="The substrate size is then not needed.",
        )
        add.layer(
            "FRAME",
            "Sample or frame",
            LINES,
            optional=True,
            hint="No species is predicted outside the habitat that is marked on it.",
        )
        more = add.advanced
        more.field("POT_LENGTH_FIELD", "Pot length field", "REDDS", g.POT_LENGTH)
        more.field("POT_WIDTH_FIELD", "Pot width field", "REDDS", g.POT_WIDTH)
        more.field("TAIL_LENGTH_FIELD", "Tailspill length field", "REDDS", g.TAIL_LENGTH)
        more.field("TAIL_WIDTH_FIELD", "First tailspill width field", "REDDS", g.TAIL_WIDTH)
        more.field("TAIL_WIDTH_2_FIELD", "Second tailspill width field", "REDDS", g.TAIL_WIDTH_2)
        more.field("AREA_FIELD", "Redd area field (m²)", "REDDS", g.AREA_M2)
        more.field("SUBSTRATE_FIELD", "Pot substrate size field (cm)", "REDDS", g.POT_SUBSTRATE)
        more.field("SPECIES_FIELD", "Species field", "REDDS", g.SPECIES)
        more.species_codes()
        more.redd_ids("REDDS")
        more.seed()
        add.output(
            "OUTPUT",
            "Classified redds",
            TABLE,
            hint="The redds, with their final species in the sp_final field.",
        )
        add.output(
            "ACCURACY",
            "Classification accuracy",
            TABLE,
            optional=True,
            hint="How often known redds are classified correctly.",
        )
        add.output(
            "COEFFICIENTS",
            "Model coefficients",
            TABLE,
            optional=True,
            hint="The terms of the two logistic models.",
        )

    def work(self, job: Job) -> None:
        from ...core.redd_species.by_measurements import classify_by_measurements

        result = classify_by_measurements(
            job.records("REDDS"),
            refit=job.choice("METHOD") == 1,
            day_one=job.text("DAY_ONE") or "1 December",
            metres_per_unit=list(REDD_UNITS.values())[job.choice("UNIT")],
            chinook=not job.flag("NO_CHINOOK"),
            frame=job.optional_records("FRAME"),
            seed=job.seed(),
            feedback=job.feedback,
        )
        job.write_rows("OUTPUT", result.redds, "REDDS", point_styles.observations)
        job.write_table("ACCURACY", result.accuracy)
        job.write_table("COEFFICIENTS", result.coefficients)
