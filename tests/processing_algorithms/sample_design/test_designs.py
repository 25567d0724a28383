"""Strata, unequal probabilities, census and legacy units, distance, and the record of a draw."""

import json

import numpy as np
import pytest
from qgis.core import QgsVectorLayer
from scipy.spatial.distance import pdist

from kit.cases.common import frame
from kit.designs import grid
from kit.layers import copy_of, local, points, table
from kit.running import refusal, run, save

pytestmark = pytest.mark.slow

BASINS = ["north"] * 15 + ["south"] * 5
STRATIFIED = dict(STRATUM_FIELD="basin")


def draw(layer=None, **parameters):
    return run("drawsample", INPUT=layer or grid(basin=BASINS), **{"SEED": 1, **parameters})


def base(result):
    return result.OUTPUT[result.OUTPUT.role == "base"]


@pytest.mark.parametrize(
    ("parameters", "north", "south"),
    [
        (dict(SIZE=8), 6, 2),
        (dict(PERCENT=40), 6, 2),
        (dict(SIZE=8, ALLOCATION=1), 4, 4),
        (dict(SIZE=14, ALLOCATION=1), 9, 5),
        (dict(STRATUM_SIZES=["north", 2, "South", "60%", "", ""]), 2, 3),
        (dict(STRATUM_SIZES="north,2, south ,3"), 2, 3),
    ],
)
def test_each_stratum_gets_its_size_order_and_weights(parameters, north, south):
    result = draw(**STRATIFIED, **parameters)
    assert base(result).stratum.tolist() == ["north"] * north + ["south"] * south
    assert result.OUTPUT.draw_order.tolist() == [*range(1, 16), *range(1, 6)]
    assert result.OUTPUT.weight.tolist() == pytest.approx([15 / north] * 15 + [5 / south] * 5)
    assert result.OUTPUT.n_frame.tolist() == [15] * 15 + [5] * 5


def test_strata_with_leading_zeros_keep_them_on_a_command_line():
    result = draw(grid(basin=["01", "1"] * 10), STRATUM_SIZES="01,2,1,3", **STRATIFIED)
    assert base(result).stratum.value_counts().to_dict() == {"01": 2, "1": 3}


@pytest.mark.parametrize("more", [{}, STRATIFIED, dict(MIN_DISTANCE=800, **STRATIFIED)])
def test_raising_the_size_keeps_the_reaches_already_drawn(more):
    drawn = [set(base(draw(SIZE=size, **more)).unit_id) for size in range(2, 9)]
    assert all(small < large for small, large in zip(drawn, drawn[1:]))


def test_a_field_named_stratum_is_used_only_when_chosen():
    layer = grid(stratum=BASINS)
    plain = draw(layer, SIZE=4)
    assert plain.OUTPUT.unit_id.equals(draw(SIZE=4).OUTPUT.unit_id)
    assert "the draw does not use it" in plain.warnings
    assert "stratum_in" not in draw(layer, SIZE=4, STRATUM_FIELD="stratum").OUTPUT


def test_probability_follows_the_length_of_a_unit_with_its_sub_reaches():
    sample = draw(frame(), SIZE=10, SIZE_FIELD="length_m").OUTPUT
    length = sample.groupby("unit_id").length_m.transform("sum")
    assert sample.ip.tolist() == pytest.approx((10 * length / sample.length_m.sum()).tolist())
    assert (sample.kind == "subreach").any()


def test_a_unit_too_large_for_its_share_is_certain_and_comes_first():
    result = draw(grid(area=[1] * 19 + [100]), SIZE=3, SIZE_FIELD="area")
    assert result.OUTPUT.unit_id[0] == 20
    assert result.OUTPUT.ip.tolist() == pytest.approx([1] + [2 / 19] * 19)
    assert "Units 20 are certain" in result.log


def test_each_category_gets_its_expected_number():
    sample = draw(SIZE=6, CATEGORY_FIELD="basin", CATEGORY_SIZES="north,3,south,3").OUTPUT
    assert sample.groupby("basin").ip.first().tolist() == pytest.approx([3 / 15, 3 / 5])
    assert set(sample.stratum) == {"all"}


def test_census_units_come_on_top_and_legacy_units_count_towards_the_size():
    result = draw(SIZE=6, CENSUS="unit_id IN (1, 2)", LEGACY="unit_id IN (7, 8)")
    census = result.OUTPUT[result.OUTPUT.role == "census"]
    assert (census.unit_id.tolist(), set(census.weight)) == ([1, 2], {1})
    assert census.draw_order.isna().all()
    assert set(base(result).weight) == {18 / 6}
    assert set(base(result).unit_id[:2]) == set(result.OUTPUT.unit_id[result.OUTPUT.drw_legacy])
    assert set(base(result).unit_id[:2]) == {7, 8}
    assert "exact only if they were drawn at random" in result.warnings


def test_an_earlier_sample_can_be_drawn_from_again_with_its_base_as_legacy():
    first = draw(SIZE=4, METHOD=1)
    again = draw(first["OUTPUT"], SIZE=9, SEED=2, METHOD=1, LEGACY="role = 'base'")
    assert set(base(first).unit_id) < set(base(again).unit_id)
    assert list(again.OUTPUT.columns) == list(first.OUTPUT.columns)


@pytest.mark.parametrize("method", [0, 1, 2])
def test_the_minimum_distance_holds_across_strata_and_from_census_units(method):
    """Ten of these 20 can be 1 km apart, as the black squares of a board, in just one way."""
    layer = grid(basin=list("aabb") * 5)
    for seed in range(5):
        more = dict(METHOD=method, SEED=seed, CENSUS="unit_id = 1", **STRATIFIED)
        result = draw(layer, SIZE=9, MIN_DISTANCE=1000, **more)
        chosen = result.OUTPUT[result.OUTPUT.role != "spare"]
        assert len(chosen) == 10
        assert pdist([local(point)[0] for point in chosen.geometry]).min() >= 1000
        assert result.CLOSE_PAIRS.empty
    assert "probabilities are approximate" in result.warnings


def test_spares_that_keep_the_distance_come_before_those_that_do_not():
    twins = points([(5000 * (i // 2) + i % 2, 0) for i in range(12)], unit_id=range(12))
    assert (draw(twins, SIZE=2, MIN_DISTANCE=50).OUTPUT.unit_id[:6] // 2).nunique() == 6


def test_pairs_that_cannot_keep_the_distance_are_listed():
    layer = points([(0, 0), (300, 0), (9000, 0)], unit_id=[4, 5, 6], basin=list("abb"))
    result = draw(layer, SIZE=3, MIN_DISTANCE=1000, **STRATIFIED)
    assert result.CLOSE_PAIRS.iloc[:, :3].values.tolist() == [[4, 5, 300]]
    assert "does not hold for 1 pair of units: 4 and 5 (300 m)" in result.warnings


def test_where_the_distance_cannot_hold_units_still_lie_as_far_apart_as_they_can():
    row = points([(100 * i, 0) for i in range(11)], unit_id=range(11))
    assert set(base(draw(row, SIZE=3, MIN_DISTANCE=700)).unit_id) == {0, 5, 10}


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_stored_sample_is_enough_to_repeat_its_draw(suffix, tmp_path):
    path = str(tmp_path / f"sample.{suffix}")
    wanted = dict(SIZE_FIELD="length_m", MIN_DISTANCE=2500, METHOD=1, OUTPUT=path)
    draw(frame(), PERCENT=20, SEED=None, **wanted)
    layer = QgsVectorLayer(path)
    stored = table(layer)
    (method,), (design,), (seed,) = (set(stored[f]) for f in ("drw_method", "drw_design", "seed"))
    assert (method, set(stored.drw_format)) == ("pivotal", {1})
    options = {key.upper(): value for key, value in json.loads(design).items() if key != "n"}
    again = draw(layer, METHOD=1, SEED=int(seed), **options).OUTPUT
    assert again.reach_id.equals(stored.reach_id)
    assert again.drw_frame.equals(stored.drw_frame)


def test_the_fingerprint_tells_frames_apart_and_the_estimators_check_it(tmp_path):
    def mark(layer):
        return draw(layer, SIZE=2).OUTPUT.drw_frame[0].split("-")

    ids, places = mark(grid())
    assert mark(copy_of(grid(), np.arange(20)[::-1], note="x")) == [ids, places]
    assert mark(grid(unit_id=range(2, 22)))[0] != ids
    moved = mark(points([(700 * (i % 5), 901 * (i // 5)) for i in range(20)], unit_id=range(1, 21)))
    assert (moved[0], moved[1] == places) == (ids, False)

    sample = draw(grid(basin=BASINS, redds=range(20)), SIZE=8, **STRATIFIED)["OUTPUT"]
    whole = save(sample, tmp_path / "sample.csv")
    assert "fingerprint" not in run("estimatetotal", SAMPLE=whole, VALUE_FIELD="redds").log
    north = run("estimatetotal", SAMPLE=copy_of(sample, range(15)), VALUE_FIELD="redds")
    assert "no longer matches the frame" in north.warnings


PINS = {
    "strata": (
        dict(SIZE=8, **STRATIFIED),
        "14 7 15 2 8 4 12 9 3 6 1 10 5 11 13 17 19 16 20 18 0bc4682f",
    ),
    "by size": (
        dict(SIZE=5, SIZE_FIELD="unit_id"),
        "6 14 15 11 20 17 18 3 19 9 10 16 7 8 1 12 2 4 13 5 570e0519",
    ),
    "pivotal": (
        dict(SIZE=5, METHOD=1),
        "15 13 6 8 5 11 14 2 18 4 12 9 1 19 10 7 3 17 20 16 570e0519",
    ),
    "pivotal by size": (
        dict(SIZE=5, METHOD=1, SIZE_FIELD="unit_id"),
        "20 13 15 18 17 9 16 14 19 6 8 3 11 10 1 2 5 12 4 7 570e0519",
    ),
    "random": (
        dict(SIZE=5, METHOD=2),
        "13 20 15 8 19 1 4 11 18 12 9 5 17 6 2 14 16 3 10 7 570e0519",
    ),
    "legacy": (
        dict(SIZE=5, LEGACY="unit_id < 3", CENSUS="unit_id = 9"),
        "9 2 1 8 18 6 17 5 19 20 11 4 13 7 16 10 14 15 12 3 570e0519",
    ),
    "distance": (
        dict(SIZE=9, MIN_DISTANCE=1000, **STRATIFIED),
        "7 9 3 1 5 11 13 14 15 2 8 4 12 6 10 17 20 19 16 18 0bc4682f",
    ),
}


@pytest.mark.parametrize("name", PINS)
def test_a_stored_seed_gives_the_same_draw_in_every_release(name):
    """Compatibility pins: never change these numbers. The grid is full of ties in distance."""
    parameters, pinned = PINS[name]
    sample = draw(SEED=2015, **parameters).OUTPUT
    assert " ".join([*map(str, sample.unit_id), sample.drw_frame[0][:8]]) == pinned


@pytest.mark.parametrize(
    ("columns", "parameters", "message"),
    [
        ({}, {}, "Say how many reaches"),
        ({}, dict(SIZE=3, PERCENT=10), "Give only one"),
        ({}, dict(PERCENT=120), "120%"),
        ({}, dict(SIZE=19, CENSUS="unit_id < 3"), "has 18 units"),
        ({}, dict(SIZE=1, CENSUS="true"), "none is left to draw"),
        ({}, dict(SIZE=1, **STRATIFIED), "some of the 2 strata"),
        ({}, dict(STRATUM_SIZES="north,2"), "STRATUM_FIELD"),
        ({}, dict(STRATUM_SIZES="north,2", **STRATIFIED), "No size is given for stratum 'south'"),
        ({}, dict(STRATUM_SIZES="nort,2,south,2", **STRATIFIED), "'nort', and field 'basin' has"),
        ({}, dict(STRATUM_SIZES="north,2,south,6", **STRATIFIED), "'south' of 'frame' has 5 units"),
        ({}, dict(STRATUM_SIZES="north,2,south,0", **STRATIFIED), "size is 0"),
        ({}, dict(STRATUM_SIZES="north,2.5,south,2", **STRATIFIED), "'north' is '2.5'"),
        ({}, dict(STRATUM_SIZES="north,2,north,3", **STRATIFIED), "each name once"),
        ({}, dict(STRATUM_SIZES="north=2", **STRATIFIED), "as in: north,10"),
        (dict(basin=[*BASINS[1:], None]), dict(SIZE=4, **STRATIFIED), "no value in feature 20"),
        (dict(basin=["north ", *BASINS[1:]]), dict(SIZE=4, **STRATIFIED), "spaces in 'north '"),
        (dict(basin=["North", *BASINS[1:]]), dict(SIZE=4, **STRATIFIED), "case: North, north"),
        (dict(area=[0, -2, None, *[1] * 17]), dict(SIZE=4, SIZE_FIELD="area"), "'0', '-2', no val"),
        ({}, dict(SIZE=4, SIZE_FIELD="basin"), "Give a number"),
        ({}, dict(SIZE=4, SIZE_FIELD="unit_id", CATEGORY_FIELD="basin"), "not both"),
        ({}, dict(SIZE=4, CATEGORY_FIELD="basin"), "No size is given for category"),
        (
            {},
            dict(SIZE=8, CATEGORY_FIELD="basin", CATEGORY_SIZES="north,1,south,7"),
            "only 5 units",
        ),
        ({}, dict(SIZE=2, LEGACY="unit_id < 4"), "must keep 3 units"),
        ({}, dict(SIZE=4, LEGACY="unit_id = 1", CENSUS="unit_id = 1"), "both census and legacy"),
    ],
)
def test_what_is_wrong_is_named_before_drawing(columns, parameters, message):
    layer = grid(**{"basin": BASINS, **columns})
    assert message in refusal("drawsample", INPUT=layer, **parameters)


def test_a_stratum_with_one_drawn_unit_gets_a_warning():
    assert "Only one unit is drawn from stratum 'south'" in draw(SIZE=4, **STRATIFIED).warnings
