from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import FLOW_UNITS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CorrectObserverError(Algorithm):
    """Corrects a series of redd counts for the redds that observers miss or imagine.

    The first method (Muhlfeld et al. 2006) takes off the false counts that the length walked
    implies, and divides by the chance of detection. Its confidence intervals also carry the errors
    of both rates, and how much they vary from survey to survey. If the calibration has covariates,
    each count gets its own rates from its fields of the same names. Below the break-even density
    counts are too high, and above it too low.

    The second (Gallagher and Gallagher 2005) divides each count by the efficiency that its flow and
    visibility predict.

    Give the result of Calibrate observers, or type the rates. With no calibration, the second
    method uses the published equation from northern California.
    """

    ID = "correctobservererror"
    TITLE = "Correct observer error"
    TAGS = "detection, false counts, efficiency, bias, muhlfeld, gallagher, index, bull trout"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "Counts", TABLE, hint="A row for each count.")
        add.choice(
            "METHOD",
            "Correct by",
            ["Detection and false counts", "Flow and visibility"],
            hint="The first is Muhlfeld's, and the second Gallagher's.",
        )
        add.layer(
            "CALIBRATION",
            "Observer calibration",
            TABLE,
            optional=True,
            hint="The result of Calibrate observers.",
        )
        add.number(
            "DETECTION",
            "Share of redds detected",
            hint="In place of a calibration's. Muhlfeld found 0.82.",
        )
        add.number(
            "DETECTION_SE",
            "Standard error of detection or efficiency",
            hint="Left empty, the intervals leave that error out.",
        )
        add.number("FALSE_RATE", "False redds per km", hint="Muhlfeld found 0.85.")
        add.number(
            "FALSE_RATE_SE",
            "Standard error of false redds per km",
            hint="Left empty, the intervals leave that error out.",
        )
        add.number("KM", "Length of every count, in km", hint="Left empty, a field tells.")
        more = add.advanced
        for name, rate in (("DETECTION", "detection"), ("FALSE_RATE", "false redds per km")):
            more.number(
                f"{name}_SD",
                f"Standard deviation of {rate} among surveys",
                hint="For a rate that you type. A calibration gives its own.",
            )
        more.choice("FLOW_UNIT", "Flow is in", list(FLOW_UNITS), hint="For the second method.")
        more.field("COUNT_FIELD", "Count field", "INPUT", g.COUNT)
        more.field("LENGTH_FIELD", "Metres walked field", "INPUT", g.LENGTH_M)
        more.field("FLOW_FIELD", "Flow field", "INPUT", g.FLOW)
        more.field("VISIBILITY_FIELD", "Visibility in metres field", "INPUT", g.VISIBILITY)
        add.output(
            "OUTPUT",
            "Corrected counts",
            TABLE,
            hint="Each row with its estimate and confidence interval.",
        )

    def work(self, job: Job) -> None:
        from ...core.redd_abundance.observers import correct
        from ...core.redd_abundance.observers.results import DETECTION, FALSE_RATE

        counts = job.records("INPUT", geometry=False)
        calibration = job.optional_records("CALIBRATION", geometry=False)
        if job.choice("METHOD") == 0:
            detection, false = (
                correct.rate(
                    item,
                    given=job.optional_number(name),
                    se=job.optional_number(f"{name}_SE"),
                    calibration=calibration,
                    sd=job.optional_number(f"{name}_SD"),
                )
                for item, name in ((DETECTION, "DETECTION"), (FALSE_RATE, "FALSE_RATE"))
            )
            km = job.optional_number("KM")
            table = correct.correct_by_rates(counts, detection, false, km, job.feedback)
        else:
            equation = correct.equation(calibration, job.optional_number("DETECTION_SE"))
            unit = list(FLOW_UNITS.values())[job.choice("FLOW_UNIT")]
            table = correct.correct_by_water(counts, *equation, unit, job.feedback)
        job.write_table("OUTPUT", table)
