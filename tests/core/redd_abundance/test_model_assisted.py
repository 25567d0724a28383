"""Model-assisted totals, against known truths."""

import numpy as np
import pandas as pd
import pytest

from reddframe.core.errors import UserError
from reddframe.core.feedback import QUIET, Feedback
from reddframe.core.redd_abundance.field_total import estimate_total
from reddframe.core.redd_abundance.model_assisted import assisted_total
from reddframe.core.sample_design.probabilities import proportional

RANDOM = np.random.RandomState(3)
QUALITY = RANDOM.gamma(0.8, 10, 80)
PAST, REDDS = (RANDOM.poisson(QUALITY * RANDOM.gamma(8, 1 / 8, 80)) * 1.0 for _ in range(2))
DRAWN = np.arange(80) % 4 == 0


def frame(**columns):
    role = np.where(DRAWN, "base", "spare")
    given = dict(reach_id=np.arange(80), length_m=2000, role=role, past=PAST, redds=REDDS) | columns
    table = pd.DataFrame(given)
    return table.assign(redds=table.redds.where(table.role != "spare"))


def totals(table, field="past", **options):
    warnings = []
    feedback = Feedback(info=QUIET.info, warn=warnings.append)
    found = estimate_total(table, "redds", feedback=feedback, auxiliary_field=field, **options)
    return found, " ".join(warnings)


def test_at_20_reaches_it_is_unbiased_holds_the_truth_and_beats_the_plain_estimate():
    random, found = np.random.RandomState(1), []
    for _ in range(600):
        drawn = random.permutation(80)[:20]
        found.append(assisted_total(REDDS[drawn], PAST, drawn, np.full(20, 0.25)))
    found, truth = pd.DataFrame(found), REDDS.sum()
    assert found.estimate.mean() == pytest.approx(truth, rel=0.02)
    assert ((found.lower <= truth) & (truth <= found.upper)).mean() > 0.92
    with_true_slope = np.sqrt(1 - np.corrcoef(PAST, REDDS)[0, 1] ** 2)
    assert found.estimate.std() < 1.2 * with_true_slope * found.plain.std() < found.plain.std()


def test_the_tool_and_the_function_for_simulations_agree_with_strata_and_unequal_probabilities():
    stratum, ip = np.arange(80) // 40, np.empty(80)
    for own in (stratum == 0, stratum == 1):
        ip[own] = proportional(1.0 + np.arange(40) % 7 / 10, 10)
    order = np.tile(np.argsort(np.argsort(~DRAWN[:40], kind="stable")) + 1, 2)
    row = totals(frame(stratum=stratum, ip=ip, draw_order=order))[0].iloc[0]
    found = assisted_total(REDDS[DRAWN], PAST, np.flatnonzero(DRAWN), ip[DRAWN], stratum)
    fields = ["estimate", "se", "lower", "upper", "plain_est", "plain_se"]
    assert row[fields].tolist() == pytest.approx(list(found[:-1]))
    assert found.used
    assert row.assisted


@pytest.mark.parametrize("response_field", [None, "side"])
def test_an_exact_proportion_is_recovered_in_every_domain_despite_refusals(response_field):
    side, status = np.arange(80) % 3, np.where(DRAWN & (PAST > 12), "refused", "")
    role = np.where(np.arange(80) == 1, "census", np.where(DRAWN, "base", "spare"))
    table = frame(redds=3 * PAST, side=side, status=status, role=role)
    found, _ = totals(table, domain_field="side", response_field=response_field)
    assert found.estimate.tolist() == pytest.approx([3 * PAST.sum(), *np.bincount(side, 3 * PAST)])
    assert found.plain_est[0] < 0.8 * found.estimate[0]
    assert found.density[0] == pytest.approx(3 * PAST.sum() / 160)


def test_nontarget_units_are_zeros_that_the_auxiliary_does_not_fill_in():
    """Every fifth unit is no habitat, and only the drawn ones are known not to be."""
    random, nontarget, found = np.random.RandomState(2), np.arange(80) % 5 == 0, []
    for _ in range(50):
        base = random.permutation(80) < 40
        status = np.select(
            [base & nontarget, base & (random.rand(80) < 0.3)], ["nontarget", "refused"], ""
        )
        table = frame(role=np.where(base, "base", "spare"), status=status)
        found.append(totals(table)[0].estimate[0])
    assert np.mean(found) == pytest.approx(REDDS[~nontarget].sum(), rel=0.04)


def test_it_is_never_below_what_was_counted():
    past = np.where(DRAWN, REDDS + 50 + np.arange(80) % 3, 1)
    row = totals(frame(past=past))[0].iloc[0]
    assert row.estimate == row.lower == REDDS[DRAWN].sum() < row.upper


@pytest.mark.parametrize(
    ("columns", "field", "reason"),
    [
        (dict(past=PAST.max() - PAST), "past", "do not rise with it"),
        (dict(past=5), "past", "do not rise with it"),
        (dict(redds=REDDS * (np.arange(80) < 13)), "past", "too few surveyed units"),
        (dict(past=PAST * DRAWN), "past", "earlier surveys of the same units"),
        (dict(expected=PAST, n_seasons=3 * DRAWN), "expected", "earlier surveys of the same units"),
    ],
)
def test_it_falls_back_and_says_why(columns, field, reason):
    table = frame(**columns)
    found, said = totals(table, field)
    assert found.estimate[0] == pytest.approx(4 * table.redds.sum())
    assert (found.se[0], found.assisted[0]) == (found.plain_se[0], False)
    assert reason in said


@pytest.mark.parametrize(
    ("columns", "field", "message"),
    [
        ({}, "redds", "both the value and the auxiliary"),
        (dict(past=REDDS), "past", "equals this season's own"),
        (dict(past=np.where(DRAWN, PAST, np.nan)), "past", "known for every reach"),
        (
            dict(expected=REDDS / 2 + 3, last_redds=np.where(DRAWN, REDDS, np.nan)),
            "expected",
            "predicted from this season's own counts",
        ),
        (dict(past=PAST - 1), "past", "must be zero or more"),
    ],
)
def test_an_auxiliary_that_would_mislead_is_refused(columns, field, message):
    with pytest.raises(UserError, match=message):
        totals(frame(**columns), field)
