"""Redds to adults, and the stratified index. Expected values are worked by hand unless named."""

import numpy as np
import pytest

from kit.cases.common import attached, season
from kit.cases.escapement import river
from kit.layers import copy_of, rows
from kit.running import refusal, run


def adults(redds=None, **parameters):
    redds = redds or rows(species="coho", estimate=100.0, se=[10.0])
    return run("reddstoadults", INPUT=redds, **parameters)


def test_two_adults_a_redd_keep_the_redds_own_limits():
    totals = rows(
        domain=["all", "north"], estimate=[653, 40], se=[50, 30], lower=[560, -20], upper=[770, 100]
    )
    result = adults(totals).OUTPUT
    assert result.stratum.tolist() == ["all", "north"]
    assert result.estimate[0] == 1306  # Lestelle and Weller's Table 8
    assert result[["se", "lower", "upper"]].values.tolist() == [[100, 1120, 1540], [60, 0, 200]]
    assert "error of the adults per redd" in result.omits[0]


def test_the_factor_s_error_is_carried_and_does_not_shrink_in_a_sum():
    assert adults(FACTOR_SE=0.15).OUTPUT.se.item() == pytest.approx(np.hypot(20, 15))
    result = adults(rows(reach_id=range(4), redds=25), FACTOR_SE=0.15)
    assert (result.BY_REACH.se[0], result.OUTPUT.se.item()) == pytest.approx((3.75, 15))
    assert "not expanded to a frame" in result.warnings


def test_with_no_error_known_there_are_no_limits():
    totals = adults(rows(redds=[30])).OUTPUT
    assert totals.estimate.item() == 60
    assert totals[["se", "lower", "upper"]].isna().all(axis=None)
    unknown = rows(estimate=[30, 10], se=[None, 2.0], domain=["all", "north"])
    assert adults(unknown, FACTOR_SE=0.2).OUTPUT.se.isna().tolist() == [True, False]


def test_a_sex_ratio_is_given_or_counted_for_each_run():
    assert adults(METHOD=1, MALES_PER_FEMALE=1.57).OUTPUT.estimate.item() == pytest.approx(257)
    redds = rows(
        species=["coho", "coho", "chinook"], season=["2021-22", "2022-23", "2021-22"], redds=100
    )
    live = rows(
        species=["CO", "CO", "CO", "CO", "CO", "CO", "CHN"],
        date=["2021-12-01"] * 4 + ["2023-01-05"] * 2 + ["2021-11-20"],
        sex=["F", "m", "jack", "Unk", "Female", "Male", "M"],
        count=[5, 15, 40, 40, 10, 10, 4],
    )
    dead = rows(species="coho", date="2022-01-10", sex=["F"], count=5)
    result = adults(redds, METHOD=1, FISH=live, CARCASSES=dead)
    assert result.OUTPUT.estimate.tolist() == pytest.approx([np.nan, 250, 200], nan_ok=True)
    # R's binom.test(10, 25) gives 0.2112548 to 0.6133465.
    assert result.OUTPUT.loc[1, ["lower", "upper"]].tolist() == pytest.approx(
        [100 / 0.6133465, 100 / 0.2112548]
    )
    assert "no female" in result.warnings


def test_area_classes_at_their_edges_with_efficiency():
    steelhead, coho = [1.51, 1.52, 3.04, 3.05, 4.6, 4.61], [2.0, 2.05, 5.05, 5.1, 5.2]
    redds = rows(
        species=["steelhead"] * 6 + ["coho"] * 5 + ["chinook", "cutthroat"],
        area_m2=[*steelhead, *coho, 0.5, 0.2],
    )
    result = adults(redds, METHOD=2, MALES_PER_FEMALE=1.5, EFFICIENCY=0.8)
    assert result.OUTPUT.estimate.tolist() == pytest.approx(np.array([1, 2.75, 3.75]) * 2.5 / 0.8)
    assert "12 counted, 1 left out" in result.log


def test_measured_redds_stand_for_an_expanded_total():
    measured = rows(species="coho", area_m2=[1.0, 3.0, 3.0, 6.0, None])
    totals = adults(METHOD=2, MALES_PER_FEMALE=1, REDDS=measured).OUTPUT
    sd = np.std([0.25, 0.5, 0.5, 1], ddof=1)
    assert (totals.factor.item(), totals.factor_se.item()) == pytest.approx((1.125, sd * 0.96**0.5))


def test_life_cycle_stations_give_a_ratio_with_its_jackknife_se():
    stations = rows(spawners=[100, 150, 50], redds=[50, 50, 50])
    totals = adults(METHOD=3, STATIONS=stations).OUTPUT
    assert (totals.estimate.item(), totals.factor_se.item()) == pytest.approx((200, 3**-0.5))
    lone = adults(METHOD=3, STATIONS=rows(adults=[90], se=[9.0], redds=[45]))
    assert (lone.OUTPUT.factor_se.item(), "one station" in lone.warnings) == (
        pytest.approx(0.2),
        True,
    )


def test_hatchery_shares_are_smith_river_s_table_4():
    basins = ["Rowdy", "Below", "Above"]
    live = rows(
        species="chinook",
        basin=basins * 2 + ["Rowdy"],
        clip=["None"] * 3 + ["AD"] * 3 + [None],
        count=[98, 351, 135, 30, 16, 0, 1284],
    )
    dead = rows(species=["chinook", "steelhead", "coho"], no_clip=[193, 0, 0], clip=[26, 3, 0])
    shares = adults(FISH=live, CARCASSES=dead, FISH_STRATUM_FIELD="basin").HATCHERY
    shares = shares.set_index(["species", "source", "stratum"])
    percent = (100 * shares.estimate).round(1)
    assert percent["chinook", "live"].to_dict() == dict(all=7.3, Above=0, Below=4.4, Rowdy=23.4)
    assert percent[:, "carcasses", "all"].fillna(-1).tolist() == [11.9, -1, 100]
    whole = shares.loc["chinook", "live", "all"]
    # R's binom.test(46, 630)
    assert (whole.lower, whole.upper, whole.unchecked) == pytest.approx(
        (0.0539496, 0.0961943, 1284), abs=1e-6
    )


def test_it_takes_the_totals_and_the_reaches_of_estimate_redds():
    redds = run("estimateredds", SAMPLE=season()["SAMPLE"], REDDS=attached(), SEED=1)
    assert adults(redds["TOTALS"]).OUTPUT.estimate.tolist() == pytest.approx(
        2 * redds.TOTALS.sort_values("species").estimate
    )
    mapped = adults(redds["REACHES"], FRAME=season()["SAMPLE"]).REACHES
    assert mapped.per_km.sum() == pytest.approx(
        (2000 * redds.REACHES.estimate / redds.REACHES.length_m).sum()
    )
    assert "already holds adults" in refusal(
        "reddstoadults", INPUT=adults(redds["TOTALS"])["OUTPUT"]
    )


@pytest.mark.parametrize(
    ("parameters", "said"),
    [
        (lambda: dict(INPUT=rows(redds=[3, -1])), "'-1' in feature 2"),
        (lambda: dict(METHOD=1), "MALES_PER_FEMALE"),
        (lambda: dict(MALES_PER_FEMALE=1.2), "Choose the method that uses them"),
        (lambda: dict(METHOD=3), "STATIONS"),
        (lambda: dict(METHOD=3, STATIONS=rows(adults=[9], redds=[0])), "'0' in feature 1"),
        (lambda: dict(EFFICIENCY=80), "at most 1"),
        (lambda: dict(FISH=rows(clip=["yes", "perhaps"])), "'perhaps' in feature 2"),
        (lambda: dict(METHOD=1, FISH=rows(species=["coho", "chum"], sex="F")), "SPECIES"),
        (lambda: dict(INPUT=rows(domain="all", estimate=[1, 2])), "features 1, 2"),
        (lambda: dict(FRAME=river()), "not by reach"),
    ],
)
def test_what_redds_to_adults_refuses(parameters, said):
    assert said in refusal("reddstoadults", **{"INPUT": rows(redds=[10]), **parameters()})


def index(**changes):
    columns = dict(
        stratum=list("aaabb"), redds=[2, 8, 6, 0, 3], length_m=[1000, 2000, 1000, 500, 500]
    )
    return rows(**columns | changes)


def test_density_times_habitat_by_stratum():
    totals = run("stratifiedindex", INPUT=index(), HABITAT="a,20,b,10").OUTPUT
    assert totals.estimate.tolist() == pytest.approx([110, 80, 30])
    variances = [400 * 0.8 * 4 / 3, 100 * 0.9 * 18 / 2]
    assert (totals.se**2).tolist() == pytest.approx([sum(variances), *variances])
    by_length = run(
        "stratifiedindex", INPUT=index(redds=[2, 2, 6, 0, 3]), HABITAT="a,20,b,10", METHOD=1
    )
    assert by_length.OUTPUT.estimate[1] == pytest.approx(50)


def test_the_performance_curve_levels_off_where_a_reach_gains_under_a_point():
    """A CV of 50% among endless reaches gives 17.7% at 8, 16.7% at 9 and 15.8% at 10."""
    reaches = rows(redds=[2, 4, 6], length_m=1000)
    curve = run("stratifiedindex", INPUT=reaches, HABITAT="all,1000000").CURVE.set_index("n")
    assert curve.cv_pct[[4, 25]].tolist() == pytest.approx([25, 10], rel=1e-4)
    assert (curve.levels_off.idxmax(), curve.surveyed.idxmax()) == (9, 3)


def test_a_frame_gives_strata_and_lengths_and_a_stratum_with_no_reach_empties_the_total():
    frame = copy_of(river(), zone=list("aaaaabbc"))
    reaches = rows(reach_id=[1, 2, 6], redds=[2, 4, 5])
    result = run("stratifiedindex", INPUT=reaches, FRAME=frame, FRAME_STRATUM_FIELD="zone")
    assert result.OUTPUT.estimate.fillna(-1).tolist() == pytest.approx([-1, 15, 10, -1])
    assert result.OUTPUT.se.isna().tolist() == [True, False, True, True]
    assert "one index reach for stratum b (feature 3)" in result.warnings
    assert "no index reach for stratum c" in result.warnings


@pytest.mark.parametrize(
    ("changes", "habitat", "said"),
    [
        (dict(redds=[2, 8, -6, 0, 3]), "a,20,b,10", "'-6' in feature 3"),
        (dict(), "a,20", "stratum b"),
        (dict(length_m=1.5), "a,20,b,10", "in metres"),
        (dict(stratum=list("aaAbb")), "a,20,b,10", "letter case"),
        (dict(reach_id=[1, 2, 3, 4, 4]), "a,20,b,10", "features 4, 5"),
    ],
)
def test_what_the_stratified_index_refuses(changes, habitat, said):
    assert said in refusal("stratifiedindex", INPUT=index(**changes), HABITAT=habitat)
