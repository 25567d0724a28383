"""Prints how often corrected counts' intervals hold the truth in the real observer trials."""

import warnings

import pandas as pd

from kit.observer_trials import COVARIATES, FIELDS, leave_out_each, read_trials


def summary(found):
    truth = found[FIELDS["known"]]
    return {
        "held": found.holds.sum(),
        "truth below": (truth < found.lower).sum(),
        "truth above": (truth > found.upper).sum(),
        "held by the paper's": truth.between(found.fix_lower, found.fix_upper).sum(),
        "median width / truth": ((found.upper - found.lower) / truth).median(),
        "median error %": 100 * ((found.estimate - truth).abs() / truth).median(),
        "bias %": 100 * (found.estimate.sum() / truth.sum() - 1),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = {
        (field, ", ".join(covariates)): summary(leave_out_each(read_trials(), field, covariates))
        for field in ("Surveyor", "Reach")
        for covariates in ([], COVARIATES[:2], COVARIATES)
    }
    print(pd.DataFrame(rows).T.round(2).to_string())
