from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ...core.option_limits import MAX_REPLICATES
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import FLOW_UNITS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CalibrateObservers(Algorithm):
    """Measures how many redds observers miss or imagine, and whether they differ.

    Trials against known redds (Muhlfeld et al. 2006) need a row for each observer and section, with
    the redds known, detected and falsely counted, and the length. They give both rates, and how
    much those vary from survey to survey. Choose covariates, such as experience and flow, to let
    the rates depend on them.

    Where a secondary observer records only the redds that the primary observer missed (Walkley and
    Garwood 2015), give the redds, with a field that says who found each. This is the dependent
    double-observer method (Nichols et al. 2000).

    With no known truth, surveyors who counted the same blocks are compared by analysis of variance
    (Lestelle and Weller 2002).

    Flags found again (Gallagher and Gallagher 2005) need a row for each survey, with its flags and
    how many were refound; or its reach and date, and the attached redds. With flow and visibility,
    efficiency is regressed on those.

    Correct observer error takes the result.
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
            "Trials, counts, surveys or redds",
            TABLE,
            hint="A row for each observer and trial, for each survey, or for each redd.",
        )
        add.choice(
            "METHOD",
            "Kind of records",
            [
                "Told by their fields",
                "Trials against known redds",
                "Surveyors' counts of the same blocks",
                "Surveys on which flags were found again",
                "Redds found by a primary or a secondary observer",
            ],
            hint="The fields usually tell.",
        )
        add.fields(
            "COVARIATES",
            "Covariates of detection and false counts",
            "INPUT",
            "For trials: numbers such as flow, or categories such as experience. The counts to be "
            "corrected need fields of the same names, in the same units.",
        )
        add.layer(
            "REDDS",
            "Attached redds, to count the flags from",
            TABLE,
            optional=True,
            hint="Where the surveys do not list their flags.",
        )
        add.number("KM", "Length of every trial section, in km", hint="Left empty, a field tells.")
        add.choice(
            "FLOW_UNIT", "Flow is in", list(FLOW_UNITS), hint="For the regression of efficiency."
        )
        more = add.advanced
        for name, label, item in (
            ("OBSERVER", "Observer", g.OBSERVER),
            ("REACH", "Section or reach id", g.REACH_ID),
            ("KNOWN", "Known redds", g.KNOWN),
            ("DETECTED", "Detected redds", g.DETECTED),
            ("FALSE", "False redds", g.FALSE),
            ("LENGTH", "Metres walked", g.LENGTH_M),
            ("BLOCK", "Block", g.BLOCK),
            ("COUNT", "Count", g.COUNT),
            ("FLAGS", "Flags present", g.FLAGS),
            ("REFOUND", "Flags found again", g.REFOUND),
            ("DATE", "Date", g.DATE),
            ("FLOW", "Flow", g.FLOW),
            ("VISIBILITY", "Visibility in metres", g.VISIBILITY),
            ("FOUND_BY", "Who found the redd", g.FOUND_BY),
            ("PRIMARY", "Primary observer", g.PRIMARY_OBSERVER),
            ("SECONDARY", "Secondary observer", g.SECONDARY_OBSERVER),
        ):
            more.field(f"{name}_FIELD", f"{label} field", "INPUT", item)
        more.integer(
            "REPLICATES",
            "Bootstrap replicates",
            10_000,
            100,
            hint="For the tests of over-dispersion.",
            most=MAX_REPLICATES,
        )
        more.seed()
        add.output(
            "OUTPUT",
            "Observer calibration",
            TABLE,
            hint="Rates with their confidence intervals, which Correct observer error takes.",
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
