from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import FLOW_UNITS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CorrectObserverError(Algorithm):
    """Corrects a series of redd counts for missed redds and false identifications.

    Correction by detection and false counts (Muhlfeld et al. 2006) subtracts the false redds
    expected in the length surveyed, and divides by the detection probability. Its 95% confidence
    intervals include the errors of both rates, and their variation between surveys. If the
    calibration has covariates, each count gets its own rates from its fields of the same names. The
    two errors cancel at the break-even density: raw counts are too high below it, and too low above
    it.

    Correction by flow and visibility (Gallagher and Gallagher 2005) divides each count by the
    observer efficiency that those conditions predict.

    Give the result of Calibrate observers, or type the rates. With no calibration, correction by
    flow and visibility uses the published equation from northern California.
    """

    ID = "correctobservererror"
    TITLE = "Correct observer error"
    TAGS = "detection, false counts, efficiency, bias, muhlfeld, gallagher, index, bull trout"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "Redd counts", TABLE, hint="A row for each count.")
        add.choice(
            "METHOD",
            "Correction method",
            ["Detection and false counts", "Flow and visibility"],
            hint="The first follows Muhlfeld et al. (2006), and the second Gallagher and "
            "Gallagher (2005).",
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
            "Detection probability of a redd",
            hint="This replaces the value in a calibration. Muhlfeld et al. (2006) found 0.82.",
        )
        add.number(
            "DETECTION_SE",
            "Standard error of detection or efficiency",
            hint="If this is empty, the confidence intervals leave out that error.",
        )
        add.number("FALSE_RATE", "False redds per km", hint="Muhlfeld et al. (2006) found 0.85.")
        add.number(
            "FALSE_RATE_SE",
            "Standard error of false redds per km",
            hint="If this is empty, the confidence intervals leave out that error.",
        )
        add.number(
            "KM",
            "Length surveyed for every count (km)",
            hint="If this is empty, the length is read from a field.",
        )
        more = add.advanced
        for name, rate in (("DETECTION", "detection"), ("FALSE_RATE", "false redds per km")):
            more.number(
                f"{name}_SD",
                f"Standard deviation of {rate} among surveys",
                hint="Use this with a rate that you type. A calibration supplies its own.",
            )
        more.choice(
            "FLOW_UNIT",
            "Unit of flow",
            list(FLOW_UNITS),
            hint="This is used only in the correction by flow and visibility.",
        )
        more.field("COUNT_FIELD", "Count field", "INPUT", g.COUNT)
        more.field("LENGTH_FIELD", "Surveyed length field (m)", "INPUT", g.LENGTH_M)
        more.field("FLOW_FIELD", "Flow field", "INPUT", g.FLOW)
        more.field("VISIBILITY_FIELD", "Water visibility field (m)", "INPUT", g.VISIBILITY)
        add.output(
            "OUTPUT",
            "Corrected counts",
            TABLE,
            hint="Each row with its estimate and 95% confidence interval.",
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
