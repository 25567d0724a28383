from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ...core.option_limits import MAX_REPLICATES
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import FLOW_UNITS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CalibrateObservers(Algorithm):
    """Estimates how often observers miss redds or count false ones, and whether observers differ.

    Trials against known redds (Muhlfeld et al. 2006) need a row for each observer and section, with
    the numbers of known, detected and false redds, and the length surveyed. They give the detection
    probability, the false redds per km, and how much both vary between surveys. Choose covariates,
    such as experience and flow, to let the rates depend on them.

    The dependent double-observer method is for surveys on which a secondary observer records only
    the redds that the primary observer missed (Walkley and Garwood 2015). Give the redds, with a
    field that says who found each one.

    Where the true number of redds is unknown, surveyors who counted the same blocks are compared by
    analysis of variance (Lestelle and Weller 2002).

    Resighting of flagged redds (Gallagher and Gallagher 2005) needs a row for each survey, with the
    number of flags present and the number found again. You can instead give each survey's reach and
    date, together with the attached redds. If flow and visibility were recorded, observer
    efficiency is regressed on them.

    Give the result to Correct observer error.
    """

    ID = "calibrateobservers"
    TITLE = "Calibrate observers"
    TAGS = (
        "detection, false counts, efficiency, anova, surveyor, muhlfeld, flow, visibility, "
        "double observer, covariates"
    )

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Calibration records (trials, counts, surveys or redds)",
            TABLE,
            hint="A row for each observer and trial, for each survey, or for each redd.",
        )
        add.choice(
            "METHOD",
            "Kind of calibration records",
            [
                "Detect from the field names",
                "Trials against known redds",
                "Surveyors' counts of the same blocks",
                "Surveys on which flags were found again",
                "Redds found by a primary or a secondary observer",
            ],
            hint="The kind can usually be recognised from the field names.",
        )
        add.fields(
            "COVARIATES",
            "Covariates of detection and false counts",
            "INPUT",
            "These apply to trials, and may be numbers such as flow or categories such as "
            "experience. The counts to be corrected need fields of the same names, in the same "
            "units.",
        )
        add.layer(
            "REDDS",
            "Attached redds, for counting flags",
            TABLE,
            optional=True,
            hint="Give these if the surveys do not list their numbers of flags.",
        )
        add.number(
            "KM",
            "Length of every trial section (km)",
            hint="If this is empty, the length is read from a field.",
        )
        add.choice(
            "FLOW_UNIT",
            "Unit of flow",
            list(FLOW_UNITS),
            hint="This is used in the regression of observer efficiency.",
        )
        more = add.advanced
        for name, label, item in (
            ("OBSERVER", "Observer field", g.OBSERVER),
            ("REACH", "Section or reach id field", g.REACH_ID),
            ("KNOWN", "Field with the number of known redds", g.KNOWN),
            ("DETECTED", "Field with the number of known redds detected", g.DETECTED),
            ("FALSE", "Field with the number of false redds", g.FALSE),
            ("LENGTH", "Surveyed length field (m)", g.LENGTH_M),
            ("BLOCK", "Survey block field", g.BLOCK),
            ("COUNT", "Count field", g.COUNT),
            ("FLAGS", "Field with the number of flags present", g.FLAGS),
            ("REFOUND", "Field with the number of flags found again", g.REFOUND),
            ("DATE", "Date field", g.DATE),
            ("FLOW", "Flow field", g.FLOW),
            ("VISIBILITY", "Water visibility field (m)", g.VISIBILITY),
            ("FOUND_BY", "Field that says which observer found each redd", g.FOUND_BY),
            ("PRIMARY", "Primary observer field", g.PRIMARY_OBSERVER),
            ("SECONDARY", "Secondary observer field", g.SECONDARY_OBSERVER),
        ):
            more.field(f"{name}_FIELD", label, "INPUT", item)
        more.integer(
            "REPLICATES",
            "Bootstrap replicates",
            10_000,
            100,
            hint="They are used in the tests for overdispersion.",
            most=MAX_REPLICATES,
        )
        more.seed()
        add.output(
            "OUTPUT",
            "Observer calibration",
            TABLE,
            hint="The error rates with their 95% confidence intervals, for use in Correct "
            "observer error.",
        )

    def work(self, job: Job) -> None:
        from ...core.redd_abundance.observers.calibrate import METHODS, calibrate_observers

        table = calibrate_observers(
            job.records("INPUT", geometry=False),
            method=METHODS[job.choice("METHOD")],
            redds=job.optional_records("REDDS"),
            km=job.optional_number("KM"),
            cubic_metres=list(FLOW_UNITS.values())[job.choice("FLOW_UNIT")],
            replicates=job.integer("REPLICATES"),
            seed=job.seed(),
            covariates=job.fields("COVARIATES"),
            feedback=job.feedback,
        )
        job.write_table("OUTPUT", table)
