"""Calibrating observers and correcting their counts, against the papers and by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kit.layers import rows
from kit.running import refusal, run
from kit.shared import shared
from kit.surveys import DAYS, flagged, visits
from reddframe.core.feedback import QUIET
from reddframe.core.redd_abundance.observers.correct import Rate, correct_by_rates

MUHLFELD = dict(DETECTION=0.82, FALSE_RATE=0.853, KM=34)


def calibrate(layer, **parameters):
    result = run("calibrateobservers", INPUT=layer, SEED=1, **parameters)
    result.found = result.OUTPUT.set_index(["parameter", "group"])
    return result


def trials(detected, false):
    return rows(
        observer=list("AABB"),
        reach_id=[1, 2, 1, 2],
        known=25,
        detected=detected,
        false=false,
        length_m=2500,
    )


def test_rates_have_exact_limits_and_each_observer_has_a_row():
    found = calibrate(trials([20, 21, 20, 21], [2, 3, 3, 2])).found
    limits = stats.binomtest(82, 100).proportion_ci()
    assert found.loc["detection", "all"][["estimate", "lower", "upper"]].tolist() == pytest.approx(
        [0.82, *limits]
    )
    false = found.loc["false_per_km", "all"][["estimate", "lower", "upper"]].tolist()
    assert false == pytest.approx([1, 0.47, 1.84], abs=0.01), (
        "Ricker's limits for 10 are 4.7 and 18.4"
    )
    assert found.estimate["break_even_per_km", "all"] == pytest.approx(1 / 0.18)
    assert found.estimate["detection", "observer B"] == 0.82
    assert (found.p_value.dropna() > 0.5).all()


def test_the_bootstrap_finds_observers_who_differ_and_not_the_sections_that_do_not():
    """With two equal groups it is near to the chi-squared test of their difference."""
    result = calibrate(trials([22, 23, 18, 18], [0, 1, 9, 8]))
    p = result.found.p_value.dropna()
    expected = stats.chi2_contingency([[45, 5], [36, 14]], correction=False)[1]
    assert p["detection_dispersion", "observers"] == pytest.approx(expected, abs=0.015)
    assert p["false_per_km_dispersion", "observers"] < 0.001
    assert p.xs("sections", level="group").min() > 0.5
    assert "Detection varies among observers" in result.log


@pytest.mark.parametrize(("without", "f", "p"), [("", 4.21, 0.013), ("C", 1.09, 0.35)])
def test_the_hoko_surveyors(without, f, p):
    counts = pd.read_csv(shared("published/hoko_surveyor_tests.csv")).query("surveyor != @without")
    found = calibrate(rows(**counts.to_dict("list"))).found
    assert found.estimate["f", "surveyors"] == pytest.approx(f, abs=0.005)
    assert found.p_value["f", "surveyors"] == pytest.approx(p, abs=0.005)
    assert found.estimate["mean_count", "observer A"] == pytest.approx(26 / 12)


def test_two_surveyors_give_the_paired_t_test_and_an_empty_count_is_no_zero():
    a, b = [3, 5, 9, 4, 7], [4, 8, 10, 9, None]
    found = calibrate(rows(crew=[*"AAAAA", *"BBBBB"], test=[*range(5)] * 2, count=a + b)).found
    assert found.p_value["f", "surveyors"] == pytest.approx(stats.ttest_rel(a[:4], b[:4]).pvalue)


def test_surveyors_who_missed_blocks_get_the_means_of_a_full_least_squares_fit():
    random = np.random.RandomState(0)
    who, block = np.mgrid[:3, :6].reshape(2, -1)[:, np.sort(random.permutation(18)[:14])]
    counts = random.poisson(8, 14)
    found = calibrate(rows(crew=who.tolist(), test=block.tolist(), count=counts.tolist())).found
    design = np.hstack([np.eye(3)[who], np.eye(6)[block][:, 1:]])
    fit, (left,), *_ = np.linalg.lstsq(design, counts, rcond=None)
    means = np.hstack([np.eye(3), np.full((3, 5), 1 / 6)])
    variances = left / 6 * np.diag(means @ np.linalg.inv(design.T @ design) @ means.T)
    assert found.estimate["mean_count"].tolist() == pytest.approx(means @ fit)
    assert found.se["mean_count"].tolist() == pytest.approx(np.sqrt(variances))


def test_two_crews_that_share_no_block_cannot_be_compared():
    counts = rows(crew=[*"ABABCDCD"], test=[1, 1, 2, 2, 3, 3, 4, 4], count=[3, 5, 9, 4, 7, 4, 8, 1])
    assert "the same two or more blocks" in refusal("calibrateobservers", INPUT=counts)


def surveys():
    """Efficiency follows the published equation, but for rounding."""
    flow, visibility = np.array([[5.0, 20, 40, 60, 10, 80, 30], [2, 0.5, 1, 0.3, 1.5, 1.2, 0.1]])
    refound = np.round(1000 * (0.435 - 0.00278 * flow + 0.256 * visibility))
    return rows(flags=1000, refound=refound, flow=flow, visibility=visibility, redds=100)


def test_the_regression_finds_gallagher_s_equation_and_the_correction_takes_it():
    result = calibrate(surveys())
    found = result.OUTPUT.set_index("parameter").estimate
    assert found[["intercept", "flow", "visibility"]].tolist() == pytest.approx(
        [0.435, -0.00278, 0.256], rel=0.005
    )
    own = run("correctobservererror", INPUT=surveys(), METHOD=1, CALIBRATION=result["OUTPUT"])
    published = run("correctobservererror", INPUT=surveys(), METHOD=1)
    assert published.OUTPUT.estimate[1] == pytest.approx(100 / (0.435 - 0.0556 + 0.128))
    assert own.OUTPUT.estimate.tolist() == pytest.approx(
        published.OUTPUT.estimate.tolist(), rel=0.005
    )
    assert (own.OUTPUT.se > published.OUTPUT.se).all()


def test_flags_are_counted_between_a_redd_s_first_and_last_sighting():
    redds = flagged(
        (1, "coho", "1233"), (1, "coho", "1.3."), (1, "coho", "1524"), (1, "coho", "14..")
    )
    found = calibrate(visits(1), REDDS=redds).found.loc["efficiency", "all"]
    assert (found.estimate, found.n) == (0.5, 4)


def test_muhlfeld_s_swan_river_counts():
    result = run(
        "correctobservererror", INPUT=rows(year=[1982, 1998], count=[193, 612]), **MUHLFELD
    )
    assert result.OUTPUT.estimate.round().tolist() == [200, 711]
    assert round(result.OUTPUT.fix_lower[1]) == round(result.OUTPUT.lower[1]) == 683
    assert round(result.OUTPUT.break_even[0]) == 5
    assert "has no standard error" in result.warnings


@pytest.mark.slow
def test_limits_that_carry_the_rates_errors_hold_and_the_paper_s_do_not():
    """Each time, the rates come from a trial of 385 redds and 28 km, as in the paper."""
    random, held = np.random.RandomState(1), []
    for _ in range(400):
        p, rate = random.binomial(385, 0.82) / 385, random.poisson(0.853 * 28) / 28
        rates = Rate(p, np.sqrt(p * (1 - p) / 385)), Rate(rate, np.sqrt(rate / 28))
        count = pd.DataFrame({"count": [random.binomial(700, 0.82) + random.poisson(0.853 * 34)]})
        row = correct_by_rates(count, *rates, 34, QUIET).iloc[0]
        held.append([row.lower < 700 < row.upper, row.fix_lower < 700 < row.fix_upper])
    ours, theirs = np.mean(held, axis=0)
    assert theirs < 0.85 < 0.92 < ours < 0.98


def test_a_calibration_feeds_the_correction_and_nothing_goes_below_zero():
    calibration = calibrate(trials([20, 21, 20, 21], [2, 3, 3, 2]))["OUTPUT"]
    counts = rows(redds=[92, 3, None], length_m=10_000)
    result = run("correctobservererror", INPUT=counts, CALIBRATION=calibration)
    assert result.OUTPUT.estimate.fillna(-1).tolist() == pytest.approx([100, 0, -1])
    assert result.OUTPUT.lower[0] < result.OUTPUT.fix_lower[0]
    assert result.OUTPUT.lower[1] == 0 < result.OUTPUT.upper[1]
    assert "On feature 2, more false redds" in result.warnings


def test_efficiency_is_capped_in_clear_water_and_in_floods():
    counts = rows(count=10, date=DAYS[:2], flow=[100.0, 10_000], visibility=[3.0, 0.1])
    result = run("correctobservererror", INPUT=counts, METHOD=1, FLOW_UNIT=1)
    assert result.OUTPUT.estimate.tolist() == pytest.approx([10, 100])
    assert result.warnings.count("is capped") == 2


@pytest.mark.parametrize(
    ("tool", "columns", "parameters", "message"),
    [
        ("calibrateobservers", dict(known=[5], detected=6, false=0), dict(KM=1), "No more can be"),
        (
            "calibrateobservers",
            dict(known=[5], detected=4, false=-1),
            dict(KM=1),
            "'-1' in feature",
        ),
        ("calibrateobservers", dict(known=[5], detected=4, false=0), {}, "(KM)"),
        ("calibrateobservers", dict(crew=list("AAB"), test=1, count=2), {}, "one count in a block"),
        ("calibrateobservers", dict(crew=list("AB"), test=1, count=2), {}, "two or more blocks"),
        ("calibrateobservers", dict(flags=[3], refound=4), {}, "No more can be found"),
        ("correctobservererror", dict(count=[5]), dict(KM=1), "(CALIBRATION)"),
        ("correctobservererror", dict(count=[5]), MUHLFELD | dict(DETECTION=82), "Detection is 82"),
        ("correctobservererror", dict(count=[5], length_m=3.4), MUHLFELD | dict(KM=None), "metres"),
        ("correctobservererror", dict(count=[5], flow=1, visibility=80), dict(METHOD=1), "metres"),
    ],
)
def test_what_is_wrong_is_named(tool, columns, parameters, message):
    assert message in refusal(tool, INPUT=rows(**columns), **parameters)
