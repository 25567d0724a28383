"""Rates that vary among surveys and with covariates, from the calibration to the correction."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

import reddframe as rf
from kit.layers import rows
from kit.observer_trials import leave_out_each, read_trials
from kit.running import refusal, run


def simulated(count, seed, flow_matters=False):
    """Detection is beta with mean 0.6 and SD 0.15, and false redds gamma with mean 1 and SD 0.5."""
    random = np.random.RandomState(seed)
    known, flow = random.randint(30, 120, count), random.uniform(0, 40, count)
    mean = expit(logit(0.6) - 0.05 * (flow - 20) * flow_matters)
    size = 0.6 * 0.4 / 0.15**2 - 1
    detected = random.binomial(known, random.beta(mean * size, (1 - mean) * size))
    false = random.poisson(5 * random.gamma(4, 0.25, count))
    columns = dict(known=known, detected=detected, false=false, flow=flow, length_m=5000)
    return pd.DataFrame(columns).assign(count=detected + false)


def calibrated(trials, **options):
    return rf.calibrate_observers(trials, seed=1, replicates=100, **options).calibration


@pytest.mark.parametrize("covariates", [[], ["flow"]])
def test_intervals_hold_the_truth_of_new_simulated_surveys(covariates):
    calibration = calibrated(simulated(600, 1, bool(covariates)), covariates=covariates)
    counts = simulated(3000, 2, bool(covariates))
    found = rf.correct_observer_error(counts, calibration=calibration).counts
    assert 0.93 < found.known.between(found.lower, found.upper).mean() < 0.975
    assert found.known.between(found.fix_lower, found.fix_upper).mean() < 0.7
    figures = calibration.set_index(["parameter", "group"]).estimate
    if covariates:
        slope = figures["detection_coefficient", "flow"] / figures["covariate_sd", "flow"]
        assert slope == pytest.approx(-0.05, abs=3 * 0.0026), "its SE is 0.0026"
        high = found[found.flow > 30]
        assert high.estimate.sum() == pytest.approx(high.known.sum(), rel=0.08)
    else:
        assert figures["detection_sd", "all"] == pytest.approx(0.15, rel=0.1)
        assert figures["false_per_km_sd", "all"] == pytest.approx(0.5, rel=0.15)


@pytest.mark.slow
def test_intervals_hold_the_real_trials_of_surveyors_who_were_left_out():
    """Here a third of the surveyors at a time, for speed."""
    trials = read_trials()
    found = leave_out_each(trials.assign(third=trials.Surveyor.str[1:].astype(int) % 3), "third")
    assert found.holds.sum() >= 90


def by_experience():
    """Experts find 80% of the redds and imagine 1 a km. Novices find 40% and imagine 3."""
    return dict(
        Experience=["expert"] * 6 + ["novice"] * 5 + ["Novice "],
        known=100,
        detected=[80] * 6 + [40] * 6,
        false=[10] * 6 + [30] * 6,
        length_m=10_000,
    )


@pytest.mark.parametrize("suffix", ["csv", "gpkg"])
def test_a_category_gives_each_count_its_own_rates(suffix, tmp_path):
    saved = str(tmp_path / f"calibration.{suffix}")
    run("calibrateobservers", INPUT=rows(**by_experience()), COVARIATES="Experience", OUTPUT=saved)
    counts = rows(count=[90, 70, 80, 80], experience=["EXPERT", "novice", None, "guest"])
    result = run("correctobservererror", INPUT=counts, CALIBRATION=saved, KM=10)
    assert result.OUTPUT.p_detect.tolist() == pytest.approx([0.8, 0.4, 0.6, 0.6], abs=0.002)
    assert result.OUTPUT.estimate.tolist() == pytest.approx([100] * 4, rel=0.005)
    assert "In features 3, 4 of" in result.warnings
    assert result.OUTPUT.upper[0] < 125 < 200 < result.OUTPUT.upper[2]


def test_a_flow_beyond_the_trials_is_held_at_their_highest():
    trials = simulated(50, 1, flow_matters=True)
    counts = pd.DataFrame({"count": 50, "Flow": [trials.flow.max(), 1400]})
    calibration = calibrated(trials, covariates="flow")
    result = run(
        "correctobservererror",
        INPUT=rows(**counts.to_dict("list")),
        CALIBRATION=rows(
            **calibration[["parameter", "group", "estimate", "se", "n"]].to_dict("list")
        ),
        KM=5,
    )
    assert result.OUTPUT.estimate[1] == pytest.approx(result.OUTPUT.estimate[0])
    assert "Check that the units are the same" in result.warnings
    cut = calibration[calibration.parameter != "detection_covariance"]
    with pytest.raises(rf.UserError, match="has lost some rows"):
        rf.correct_observer_error(counts, calibration=cut, km=5)


def test_a_typed_standard_deviation_widens_the_interval_and_a_count_of_zero_has_one():
    """Beta(12, 12) has mean 0.5, SD 0.1 and a central 95% from 0.3059 to 0.6941."""
    typed = dict(DETECTION=0.5, DETECTION_SD=0.1, FALSE_RATE=0)
    found = run("correctobservererror", INPUT=rows(count=[1_000_000, 0]), **typed).OUTPUT
    assert [found.lower[0], found.upper[0]] == pytest.approx([1e6 / 0.6941, 1e6 / 0.3059], rel=1e-3)
    assert found.lower[1] == 0 < 5 < found.upper[1] < 10
    typed["DETECTION_SD"] = 10
    assert "cannot have a" in refusal("correctobservererror", INPUT=rows(count=[1]), **typed)


def test_trials_with_no_miss_and_no_false_redd_still_leave_doubt():
    calibration = calibrated(pd.DataFrame(dict(known=[10] * 4, detected=10, false=0)), km=1)
    found = rf.correct_observer_error(pd.DataFrame({"count": [100]}), calibration=calibration, km=5)
    assert (
        found.counts.lower[0] < 97 < found.counts.estimate[0] == 100 < 107 < found.counts.upper[0]
    )


@pytest.mark.parametrize(
    ("more", "covariates", "message"),
    [
        (dict(flow=3), ["flow"], "do not differ in 'flow'"),
        (dict(flow=[*range(11), "high"]), ["flow"], "'high'"),
        (dict(flow=range(12)), ["flow", "Experience"], "needs 15"),
        ({}, ["depth"], "no field 'depth'"),
    ],
)
def test_a_covariate_that_cannot_be_used_is_named(more, covariates, message):
    with pytest.raises(rf.UserError, match=message):
        calibrated(pd.DataFrame(by_experience() | more), covariates=covariates)


def test_surveys_that_scatter_about_the_water_equation_widen_its_intervals():
    """Each water is surveyed twice, with efficiencies 0.1 above and below the line."""
    flow, visibility = np.repeat([[5.0, 20, 40, 60, 10], [1, 0.5, 1, 0.3, 1.5]], 2, axis=1)
    efficiency = 0.435 - 0.00278 * flow + 0.256 * visibility + [0.1, -0.1] * 5
    surveys = dict(
        flags=10_000, refound=np.round(1e4 * efficiency), flow=flow, visibility=visibility
    )
    surveys = pd.DataFrame(surveys).assign(known=10_000, count=surveys["refound"])
    calibration = calibrated(surveys, method="flags")
    sd = calibration.set_index("parameter").estimate["efficiency_sd"]
    assert sd == pytest.approx(0.1 * np.sqrt(10 / 7), rel=0.01)
    found = rf.correct_observer_error(surveys, method="water", calibration=calibration).counts
    assert found.known.between(found.lower, found.upper).all()
