"""The real trials of steelhead surveyors, each corrected by a calibration without its surveyor."""

import pandas as pd

import reddframe as rf
from kit.shared import shared

FIELDS = {"known": "Visible redds", "detected": "Correct redds", "false": "False ID"}
COVARIATES = ["ExpSpTotal", "MeanDis", "MeanThalwegCV"]


def read_trials():
    return pd.read_csv(shared("real/observer_trials/steelhead.csv"))


def leave_out_each(trials, field="Surveyor", covariates=()):
    """The corrected counts, with whether each interval `holds` the known number."""
    parts = []
    for name, own in trials.groupby(field):
        others = trials[trials[field] != name]
        options = dict(fields=FIELDS, covariates=covariates, replicates=100, seed=1)
        calibration = rf.calibrate_observers(others, **options).calibration
        fields = {"count": "Total Features"}
        parts.append(rf.correct_observer_error(own, calibration=calibration, fields=fields).counts)
    found = pd.concat(parts)
    return found.assign(holds=found[FIELDS["known"]].between(found.lower, found.upper))
