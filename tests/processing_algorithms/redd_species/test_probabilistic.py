"""Species probabilities, on seasons that are laid out so that the answer is plain."""

import json
import re

import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from kit.layers import copy_of, lines, points
from kit.running import refusal, run
from kit.shared import real, shared
from kit.surveys import sample

pytestmark = pytest.mark.slow


def day(number):
    return str(np.datetime64("2014-11-01") + int(number))


def redds(*groups, **columns):
    """Each group is how many, their species, their day, and their place."""
    rows = [group[1:] for group in groups for _ in range(group[0])]
    places = [(x + i % 7, y) for i, (_, _, (x, y)) in enumerate(rows)]
    species, dates = [row[0] for row in rows], [day(row[1]) for row in rows]
    return points(places, "redds", species=species, date=dates, **columns)


def classify(layer, **parameters):
    return run("classifyspecies", REDDS=layer, **{"METHOD": 1, "SEED": 1, **parameters})


def unknown(result):
    return result.OUTPUT[result.OUTPUT.species == "unknown"].sort_values("date")


def two_runs(*more):
    early = [(4, "chinook", d, (x, 0)) for d in (0, 10, 20) for x in (100, 3000)]
    late = [(4, "coho", d, (x, 0)) for d in (60, 70, 80) for x in (100, 3000)]
    return redds(*early, *late, *[(1, "unknown", d, (100, 0)) for d in (5, 40, 75)], *more)


def test_run_timing_gives_probabilities_that_add_up():
    result = classify(two_runs())
    early, between, late = unknown(result).p_coho
    assert early < 0.05 < 0.3 < between < 0.7 < 0.95 < late
    assert (result.OUTPUT.p_coho + result.OUTPUT.p_chinook).tolist() == pytest.approx([1] * 51)
    assert set(result.OUTPUT.p_coho[result.OUTPUT.species == "coho"]) == {1}
    assert json.loads(result.OUTPUT.sp_list[0]) == ["chinook", "coho"]
    assert unknown(result).sp_draws.iloc[1].count("b") / 200 == pytest.approx(between, abs=0.15)


def test_the_seed_and_the_row_order_change_no_probability():
    layer = two_runs()
    one = classify(layer).OUTPUT
    assert classify(copy_of(layer, np.arange(51)[::-1])).OUTPUT.equals(one)
    assert classify(layer, SEED=2).OUTPUT.p_coho.equals(one.p_coho)


def test_a_species_that_is_seen_less_often_gets_more_of_the_unknown_redds():
    """Half of the Chinook are known, and a tenth of the steelhead. Each has a creek to itself. In
    the river between, each has 100 redds, so 90 of the 140 unknown are steelhead, though only a
    sixth of the known are."""
    creeks = [(100, "chinook", 0), (100, "unknown", 0), (20, "steelhead", 40), (180, "unknown", 40)]
    river = [(50, "chinook", 20), (10, "steelhead", 20), (140, "unknown", 20)]
    result = classify(redds(*[(n, name, 0, (1000 * km, 0)) for n, name, km in creeks + river]))
    between = result.OUTPUT.geometry.map(lambda point: point.x).rank(pct=True).between(0.34, 0.66)
    assert result.OUTPUT.p_steelhea[
        between & (result.OUTPUT.species == "unknown")
    ].mean() == pytest.approx(90 / 140, abs=0.08)
    seen = result.ACCURACY[result.ACCURACY.parameter == "seen_on_redd"]
    assert seen.estimate.tolist() == pytest.approx([0.5, 0.1], abs=0.03)


def test_live_fish_that_outnumber_the_redds_do_not_swamp_them():
    """Half of each species' redds are known, and Chinook show twenty times the fish. On day 40 the
    runs are equal."""
    runs = [("chinook", 0), ("chinook", 40), ("coho", 40), ("coho", 80)]
    layer = redds(*[(60, kind, d, (0, 0)) for name, d in runs for kind in (name, "unknown")])
    fish = redds(*[({"chinook": 400, "coho": 20}[name], name, d, (0, 0)) for name, d in runs])
    assert unknown(classify(layer, FISH=fish)).p_coho.iloc[100] == pytest.approx(0.5, abs=0.1)


def test_fading_attendance_does_not_turn_late_chinook_into_steelhead():
    """A fish is seen on 60% of the redds at first, and on 15% from day 60. All 240 redds up to day
    75 are Chinook, and the 120 from day 120 are steelhead."""
    known = {0: 24, 15: 22, 30: 16, 45: 10, 60: 6, 75: 6, 120: 6, 135: 6, 150: 6}
    groups = [(n, "chinook" if d < 100 else "steelhead", d) for d, n in known.items()]
    groups += [(40 - n, "unknown", d) for d, n in known.items()]
    result = classify(redds(*[(*group, (0, 0)) for group in groups]))
    assert result.OUTPUT.p_steelhea.sum() == pytest.approx(120, rel=0.08)


@pytest.mark.parametrize("known_day", [110, 150])
def test_one_known_steelhead_leaves_the_unknown_redds_in_doubt(known_day):
    """The 22 late redds may be steelhead, or Chinook on which fish are no longer seen."""
    groups = [(10, "chinook", d) for d in range(0, 70, 7)] + [(1, "chinook", 120)]
    groups += [(1, "steelhead", known_day)] + [(2, "unknown", d) for d in range(100, 155, 5)]
    result = classify(redds(*[(*group, (0, 0)) for group in groups]))
    steelhead = (np.array([list(own) for own in unknown(result).sp_draws]) == "b").sum(axis=0)
    low, high = np.quantile(steelhead, [0.025, 0.975])
    assert low <= 4 < 17 <= high
    assert "With 1 known steelhead redd, the evidence is weak" in result.warnings


def forks():
    """Two creeks, 300 m apart, join 10 km down. Reach 1 is the river below them."""
    paths = [[(0, 0), (-1000, 0)], [(10_000, 0), (0, 0)], [(10_000, 300), (200, 300), (0, 0)]]
    return lines(paths, "frame", reach_id=[1, 2, 3], down_id=[None, 1, 1], mouth_m=[0, 1000, 1000])


def test_distance_follows_the_stream_where_that_helps():
    """No creek is seen twice at one place, so only its other places can speak for it."""
    groups = [
        (3, kind, i, (4000 + 400 * i + 200 * bool(y), y))
        for kind, y in (("coho", 0), ("chinook", 300))
        for i in range(14)
    ]
    layer = redds(*groups, (1, "unknown", 7, (7000, 0)))
    result = classify(layer, FRAME=forks())
    assert int(re.search(r"along the stream have (\d+)%", result.log)[1]) > 75
    assert unknown(result).p_coho.item() > 0.85


def test_limits_rule_a_species_out_above_a_point_and_after_a_date():
    known = [(5, kind, d, (-500, 0)) for kind in ("coho", "chinook") for d in (0, 20, 40)]
    places = [(1, (1000, 0)), (2, (6000, 0)), (3, (6000, 300)), (35, (-500, 0))]
    layer = redds(*known, *[(1, "unknown", *place) for place in places])
    limits = dict(LIMITS=points([(5000, 10)], species="CO"), LAST_DAYS="chinook,1 December")
    result = classify(layer, FRAME=forks(), **limits)
    below, above, other_creek, late = unknown(result).p_coho
    assert (above, late) == (0, 1)
    assert 0.1 < min(below, other_creek) <= max(below, other_creek) < 0.9
    assert "5 known redd" in result.warnings
    assert "need a frame" in refusal("classifyspecies", REDDS=layer, METHOD=1, **limits)
    assert "does not use 'Upstream" in refusal("classifyspecies", REDDS=layer, **limits)
    assert "'chum'" in refusal("classifyspecies", REDDS=layer, METHOD=1, LAST_DAYS="chum,1 Jan")


def test_a_redd_that_no_species_can_have_stays_unknown():
    result = classify(two_runs(), FIRST_DAYS="coho,20 Dec", LAST_DAYS="chinook,1 Dec")
    assert unknown(result).sp_final.tolist() == ["chinook", "unknown", "coho"]
    assert unknown(result).sp_flag.iloc[1] == "no species is possible there"


def test_redds_far_from_any_evidence_are_flagged():
    result = classify(two_runs((1, "unknown", 81, (30_000, 0)), (1, "unknown", 130, (100, 0))))
    assert unknown(result).sp_flag.fillna("").tolist() == [
        "",
        "",
        "",
        "far in space",
        "far in time",
    ]


def test_cross_validation_does_not_let_a_redd_s_own_reach_and_day_speak():
    """Each reach and day has one species, picked at random, so only that could tell."""
    random = np.random.RandomState(3)
    groups = [
        (6, random.choice(["coho", "chinook"]), d, (9000 * x, 0))
        for d in range(0, 80, 8)
        for x in range(5)
    ]
    layer = redds(*groups, (1, "unknown", 0, (0, 0)))
    assert run("classifyspecies", REDDS=layer).ACCURACY.estimate[0] == 1
    table = classify(layer).ACCURACY.set_index("parameter")
    assert table.estimate["accuracy"] < 0.7
    assert table.n["calibration"].sum() == 2 * 300


def test_classifying_again_replaces_every_field_of_the_last_time():
    first = classify(two_runs())
    assert list(classify(first["OUTPUT"]).OUTPUT.columns) == list(first.OUTPUT.columns)
    voted = run("classifyspecies", REDDS=first["OUTPUT"]).OUTPUT
    assert list(voted.columns) == [
        "species",
        "date",
        "sp_final",
        "sp_source",
        "sp_prob",
        "sp_rec",
        "geometry",
    ]


def test_the_estimator_sums_the_probabilities_from_a_shapefile(tmp_path):
    attached = run("attachobservations", INPUT=two_runs(), FRAME=sample(2, 2))["OUTPUT"]
    result = classify(attached, OUTPUT=str(tmp_path / "redds.shp"))
    layer = QgsVectorLayer(str(tmp_path / "redds.shp"))
    totals = run("estimateredds", SAMPLE=sample(2, 2), REDDS=layer, METHOD=1).TOTALS
    assert totals.estimate.tolist() == pytest.approx(
        result.OUTPUT[["p_chinook", "p_coho"]].sum().tolist()
    )
    assert (totals.verified.tolist(), totals.pct_spp.tolist()) == ([24, 24], [100, 100])
    cut = copy_of(layer, sp_draws="abab")
    assert "has lost some" in refusal("estimateredds", SAMPLE=sample(2, 2), REDDS=cut, METHOD=1)
    by_hand = copy_of(layer, sp_final="coho")
    assert (
        run("estimateredds", SAMPLE=sample(2, 2), REDDS=by_hand, METHOD=1).TOTALS.estimate.max()
        > 49
    )


def test_on_the_yuba_both_classifiers_are_reported():
    layer = run("importobservations", INPUT=str(shared("real/yuba/redds.csv")))["OUTPUT"]
    layer.setSubsetString("season >= '2019-20'")
    frame = run("buildframe", INPUT=real("yuba/flowlines.gpkg"))["OUTPUT"]
    result = classify(layer, FRAME=frame)
    assert len(result.OUTPUT) == 175 + 427
    table = result.ACCURACY[result.ACCURACY.season == "2020-21"].set_index("parameter")
    assert table.n["accuracy"] == table.n["knn_accuracy"] == 164
    assert table.estimate["accuracy"] > 0.95
    rows = result.OUTPUT[result.OUTPUT.season == "2020-21"]
    before_any_known = rows.date < rows.date[rows.species == "steelhead"].min()
    assert rows.p_steelhea[before_any_known].sum() < 5
