"""Spatial balance, and the comparison of designs."""

import html
from pathlib import Path

import numpy as np
import pytest

from kit.cases.common import attached, season
from kit.designs import as_points, grid, reference_sample
from kit.layers import copy_of
from kit.plain import reference
from kit.running import documents, refusal, run
from kit.simulations import newaukum_counts

pytestmark = pytest.mark.slow


def balance(layer, **parameters):
    return run("spatialbalance", SAMPLE=layer, **{"SEED": 1, "REPLICATES": 20, **parameters}).OUTPUT


@pytest.mark.parametrize("form", ["sample", "condition", "apart"])
def test_both_measures_match_spsurvey_and_balancedsampling(form):
    units, expected = reference_sample("equal"), reference("expected").iloc[0]
    bare = as_points(units[["unit_id", "x", "y", "ip"]].rename(columns={"ip": "drawn"}))
    found = {
        "sample": lambda: balance(as_points(units)),
        "condition": lambda: balance(bare, CHOSEN="drawn > 0"),
        "apart": lambda: balance(copy_of(bare, np.flatnonzero(units.ip > 0)), FRAME=bare),
    }[form]()
    assert found.parameter.tolist() == ["pielou", "voronoi_variance"]
    assert found.estimate.tolist() == pytest.approx(expected[found.parameter].tolist(), abs=1e-9)


def test_random_samples_of_that_size_have_the_reference_s_mean():
    """0.450 from 400 draws, whose error is about 0.008."""
    found = balance(as_points(reference_sample("equal")), REPLICATES=1000).iloc[1]
    assert found.rand_mean == pytest.approx(0.450, abs=0.025)
    assert found.estimate < found.rand_lower < found.rand_mean < found.rand_upper
    assert found.pct_better > 97


def test_strata_are_judged_apart_and_refused_units_are_not_judged():
    units = reference_sample("stratified")
    units["status"] = np.where(units.unit_id == 84, "refused", None)
    found = balance(as_points(units)).drop_duplicates("stratum").set_index("stratum")
    assert found.n.to_dict() == {"all": 31, "east": 20, "west": 11}


def test_a_unit_half_way_between_two_is_shared():
    """Of a row of five, the two ends get two and a half units each."""
    assert balance(grid(5), CHOSEN="unit_id IN (1, 5)").estimate.tolist() == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({}, "does not say which units"), (dict(CHOSEN="unit_id = 1"), "at least two")],
)
def test_balance_needs_a_sample(parameters, message):
    assert message in refusal("spatialbalance", SAMPLE=grid(), **parameters)


def compare(layer, **parameters):
    return run("comparedesigns", INPUT=layer, **{"VALUE_FIELD": "redds", "SEED": 1, **parameters})


def test_simple_random_replays_agree_with_the_textbook():
    units = reference("frame")
    result = compare(as_points(units), METHODS=[2], SIZES="30, 200", REPLICATES=1500)
    some, every = result.OUTPUT.itertuples()
    cv = 100 * units.redds.std() / units.redds.mean() * np.sqrt((1 - 30 / 200) / 30)
    assert some.cv_pct == pytest.approx(cv, rel=0.05)
    assert some.error_pct == pytest.approx(1.96 * cv, rel=0.07)
    assert some.limits_pct == pytest.approx(2.045 * cv, rel=0.05)
    assert abs(some.bias_pct) < 3 * cv / 1500**0.5
    assert some.km == pytest.approx(30 * units.length_m.mean() / 1000, rel=0.01)
    assert (every.error_pct, every.limits_pct, every.cover_pct) == pytest.approx((0, 0, 100))


def test_the_smallest_size_is_cochran_s_and_the_one_below_it_fails():
    units = reference("frame")
    unlimited = (2 * units.redds.std() / units.redds.mean() / 0.2) ** 2
    result = compare(as_points(units), METHODS=[2], TARGET=20)
    size, rows = result.results["SIZE"], result.OUTPUT.set_index("n")
    assert size == pytest.approx(unlimited / (1 + unlimited / 200), rel=0.1)
    assert rows.index[rows.smallest].tolist() == [size]
    assert (rows.meets[size], rows.meets[size - 1]) == (True, False)


def test_strata_and_sizes_that_explain_the_counts_need_fewer_units():
    layer = grid(40, redds=[2, 20] * 20, kind2=["low", "high"] * 20, area=[1, 10] * 20)
    more = dict(STRATUM_FIELD="kind2", SIZE_FIELD="area", METHODS=[0], SIZES="8", REPLICATES=50)
    result = compare(layer, **more)
    assert result.OUTPUT.design.tolist() == ["GRTS", "GRTS, strata of kind2", "GRTS, by area"]
    assert result.OUTPUT.meets.tolist() == [False, True, True]
    assert "GRTS: none of the sizes tried meets ±30%" in result.warnings


def test_a_pilot_gives_the_precision_that_its_own_variation_implies():
    units = reference_sample("equal")
    units["redds"] = pilot = units.redds.where(units.role == "base")
    result = compare(as_points(units), METHODS=[2], SIZES="50", REPLICATES=1500)
    cv = 100 * pilot.std(ddof=0) / pilot.mean() * np.sqrt((1 - 50 / 200) / 50)
    assert result.OUTPUT.cv_pct[0] == pytest.approx(cv, rel=0.06)
    assert "pilot survey: field 'redds' of 'frame' has values for 30 of 200" in result.warnings


def test_reach_estimates_serve_as_a_pilot_once_a_species_is_chosen():
    reaches = run("estimateredds", SAMPLE=season()["SAMPLE"], REDDS=attached(), REPLICATES=2)
    given = dict(INPUT=reaches["REACHES"], VALUE_FIELD="estimate", SIZES="9", REPLICATES=20)
    assert "Give the species to plan for" in refusal("comparedesigns", **given)
    assert "has values for 4 of" in run("comparedesigns", SPECIES="Chinook", **given).log


def test_the_newaukum_census_gets_an_answer_a_page_and_a_plot(tmp_path):
    layer, files = newaukum_counts(2019), documents("comparedesigns", tmp_path)
    layer.setName("<script>alert(1)</script> $x^$")
    result = compare(layer, METHODS=[0], REPLICATES=100, **files)
    assert "adds up to 773 over 97 units" in result.log
    page = Path(files["REPORT"]).read_text(encoding="utf-8")
    assert f"GRTS: {result.results['SIZE']} units" in page
    assert html.escape("<script>") in page
    assert "<script>" not in page
    assert page.count("<tr") == len(result.OUTPUT) + 1
    assert Path(files["PLOT"]).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("redds", "parameters", "message"),
    [
        (0, {}, "not all be zero"),
        ([1, 2, *[None] * 18], {}, "values for 2 units"),
        ([-1, *[2] * 19], {}, "'-1' in feature 1"),
        (range(20), dict(TARGET=0), "±0%"),
        (range(20), dict(PLOT="plot.gpkg"), "End it in .png"),
    ],
)
def test_what_cannot_be_planned_from_is_refused(redds, parameters, message):
    given = dict(INPUT=grid(redds=redds), VALUE_FIELD="redds", **parameters)
    assert message in refusal("comparedesigns", **given)
