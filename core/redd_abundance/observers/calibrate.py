"""Choosing the calibration that a table allows."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ... import glossary as g
from ...errors import UserError
from ...feedback import LOGGING, Feedback
from ...geometry.working_crs import in_one_crs
from ...tables.records import Table, as_records
from .double_observer import calibrate_by_double_observer
from .refinding import calibrate_by_flags
from .surveyors import compare_surveyors
from .trials import calibrate_by_trials

METHODS = ("detect", "trials", "surveyors", "flags", "double observer")
DETECT, TRIALS, SURVEYORS, FLAGS, DOUBLE_OBSERVER = METHODS


@in_one_crs
def calibrate_observers(
    table: Table,
    method: str = DETECT,
    redds: Table | None = None,
    km: float | None = None,
    cubic_metres: float = 1.0,
    replicates: int = 10_000,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    covariates: Sequence[str] = (),
) -> pd.DataFrame:
    """One of the four calibrations. Left to detect, it is the one whose fields the table has."""
    records = as_records(table, "table", feedback)
    records.require_rows()
    feedback.progress(0.1)
    if method == DETECT:
        signs = {
            TRIALS: records.find(g.KNOWN) or records.find(g.DETECTED),
            FLAGS: redds is not None or records.find(g.REFOUND),
            DOUBLE_OBSERVER: records.field_of(g.FOUND_BY),
            SURVEYORS: records.find(g.OBSERVER),
        }
        method = next((name for name, sign in signs.items() if sign), DETECT)
    if method == TRIALS:
        return calibrate_by_trials(records, km, replicates, seed, feedback, covariates)
    if covariates and method != DETECT:
        raise UserError(
            f"Covariates apply only to trials against known redds, which {records} does not hold. "
            "Leave them out."
        )
    if method == DOUBLE_OBSERVER:
        return calibrate_by_double_observer(records, feedback)
    if method == FLAGS:
        return calibrate_by_flags(records, redds, cubic_metres, feedback)
    if method == SURVEYORS:
        return compare_surveyors(records, feedback)
    raise UserError(
        f"{records} has no field for known redds, flags found again, who found each redd or the "
        f"observer. {records.how_to_name(g.KNOWN)}"
    )
