"""Gallagher and Gallagher's models, as published and refitted."""

import subprocess

import numpy as np
import pytest
from scipy.special import expit

from kit.layers import rows
from kit.running import refusal, run
from kit.surveys import sample


def measured(days, area, substrate, species="unknown", **more):
    dates = [str(np.datetime64("2002-11-30") + round(day)) for day in days]
    columns = dict(date=dates, redd_area=area, pot_substrate=substrate, species=species)
    return rows("redds", line=range(len(dates)), reach_id=1, **columns | more)


def classify(layer, **parameters):
    result = run("classifybymeasurements", REDDS=layer, SEED=1, **parameters)
    result.OUTPUT = result.OUTPUT.sort_values("line", ignore_index=True)
    return result


TABLE_2 = ([32.4, 101.8, 28], [6.03, 1.78, 6.72], ["2.1-4.5", "2.1-4.5", "15.2"])


def test_the_means_of_table_2_classify_rightly():
    redds = classify(measured(*TABLE_2)).OUTPUT
    assert redds.sp_final.tolist() == ["coho", "steelhead", "chinook"]
    steelhead = expit(-4.074 + 0.13 * 28 - 0.918 * 6.72)
    chinook = (1 - steelhead) * expit(-5.962 + 0.441 * 15.2 + 0.253 * 6.72)
    assert redds.loc[2, ["p_steelhea", "p_chinook"]].tolist() == pytest.approx([steelhead, chinook])


def test_the_threshold_is_a_probability_of_a_half_and_day_one_is_a_parameter():
    """With 2 m² the logit is zero on day 45.5, and would reach 0.5 only on day 49.3."""
    layer = measured([45, 46], 2.0, 3.0)
    assert classify(layer).OUTPUT.sp_final.tolist() == ["coho", "steelhead"]
    assert set(classify(layer, DAY_ONE="15 October").OUTPUT.sp_final) == {"steelhead"}


def test_area_is_an_elliptical_pot_and_a_tailspill():
    parts = dict(pot_length=200, pot_width=100, tail_length=200, tail_width_1=150, tail_width_2=50)
    layer = rows("redds", line=[0], date="2003-01-05", **parts)
    assert classify(layer, UNIT=1, NO_CHINOOK=True).OUTPUT.area_m2[0] == pytest.approx(
        np.pi / 2 + 2
    )
    assert "(UNIT)" in refusal("classifybymeasurements", REDDS=layer, NO_CHINOOK=True)
    assert "(NO_CHINOOK)" in refusal("classifybymeasurements", REDDS=layer, UNIT=1)


def test_a_redd_that_was_not_measured_borrows_and_is_flagged_and_known_ones_keep_their_species():
    species = ["unknown", "unknown", "unknown", "chum"]
    result = classify(measured([100, 100, 100, 100], ["1.5", "", "58/34", "1.5"], 3.0, species))
    assert result.OUTPUT.sp_final.tolist() == ["steelhead"] * 3 + ["chum"]
    assert result.OUTPUT.sp_flag.fillna("").tolist() == ["", "not measured", "not measured", ""]
    assert "(58/34)" in result.warnings


def overlapping(count=600):
    random = np.random.RandomState(1)
    days, area = random.randint(1, 120, count), random.uniform(1, 8, count)
    substrate = random.uniform(2, 16, count)
    steelhead = random.random_sample(count) < expit(-2 + 0.06 * days - 0.5 * area)
    chinook = random.random_sample(count) < expit(-4 + 0.3 * substrate + 0.2 * area)
    return days, area, substrate, np.select([steelhead, chinook], ["steelhead", "chinook"], "coho")


def test_refitting_agrees_with_r_s_glm_and_finds_the_truth(tmp_path):
    """Firth's penalty moves a coefficient by far less than its SE at this size."""
    data = overlapping()
    found = classify(measured(*data), METHOD=1).COEFFICIENTS
    assert (np.abs(found.estimate - [-2, 0.06, -0.5, -4, 0.3, 0.2]) < 3 * found.se).all()
    text = "d,a,s,k\n" + "\n".join(",".join(map(str, row)) for row in zip(*data))
    script = 'x <- read.csv("stdin"); fit <- glm(k == "steelhead" ~ d + a, binomial, x); '
    script += "cat(coef(summary(fit))[, 1:2])"
    said = subprocess.check_output(["Rscript", "-e", script], input=text, text=True)
    estimate, se = np.array(said.split(), float).reshape(2, 3)
    assert (np.abs(found.estimate[:3] - estimate) < 0.2 * se).all()
    assert found.se[:3].tolist() == pytest.approx(se, rel=0.02)


def test_cross_validated_error_is_no_better_than_chance_where_measurements_say_nothing():
    days, area, substrate, species = (column[:40] for column in overlapping())
    shuffled = np.random.RandomState(2).permutation(species)
    accuracy = classify(measured(days, area, substrate, shuffled), METHOD=1).ACCURACY.iloc[0]
    assert (accuracy.n, accuracy.estimate < 0.5) == (40, True)


def test_perfect_separation_gives_finite_coefficients_and_the_estimator_takes_the_result():
    days = [10, 20, 30, 25, 90, 100, 110, 95, 22, 97]
    area = [6, 5, 7, 4, 1, 2, 1.5, 3, 5.5, 2]
    species = ["coho"] * 4 + ["steelhead"] * 4 + ["unknown"] * 2
    result = classify(measured(days, np.array(area), 3.0, species), METHOD=1)
    assert result.OUTPUT.sp_final[8:].tolist() == ["coho", "steelhead"]
    assert (result.COEFFICIENTS.estimate[:3].abs() < 20).all()
    assert 0.5 < result.OUTPUT.sp_prob[8:].min() <= result.OUTPUT.sp_prob[8:].max() < 0.99
    assert "published model is kept for chinook" in result.warnings
    for method, coho in ((0, 5), (1, result.OUTPUT.p_coho.sum())):
        totals = run("estimateredds", SAMPLE=sample(1, 1), REDDS=result["OUTPUT"], METHOD=method)
        assert totals.TOTALS.set_index("species").estimate["coho"] == pytest.approx(coho)
