"""Cutting a clean network. The expected values are worked by hand."""

import pytest

from kit.layers import boxes, lines, local, points
from kit.networks import issues_of
from kit.running import refusal, run

# A 7.2 km river that flows west to (0, 0), a 600 m brook at 1 km and a 2 km creek at 6.5 km.
RIVER = [(7200, 0), (0, 0)]
BROOK = [(1000, 600), (1000, 0)]
CREEK = [(6500, -2000), (6500, 0)]


def test_a_named_river_with_a_creek_and_a_brook():
    streams = lines([CREEK, BROOK, RIVER], name=["Mill Creek", "NA", "Big River"])
    result = run("buildframe", INPUT=streams)
    frame = result.OUTPUT
    assert frame.reach_id.tolist() == [1, 2, 3, 4, 5]
    assert frame.length_m.tolist() == pytest.approx([2400, 2400, 2400, 600, 2000])
    assert frame.kind.tolist() == ["reach"] * 3 + ["subreach", "reach"]
    assert frame.unit_id.tolist() == [1, 2, 3, 1, 5]
    assert frame.down_id.fillna(0).tolist() == [0, 1, 2, 1, 3]
    assert frame.mouth_m.tolist() == pytest.approx([0, 2400, 4800, 1000, 6500])
    assert frame.stream.fillna("").tolist() == ["Big River"] * 3 + ["", "Mill Creek"]
    assert [local(line)[-1] for line in frame.geometry] == [
        [0, 0],
        [2400, 0],
        [4800, 0],
        [1000, 0],
        [6500, 0],
    ]
    assert "4 reaches (9.2 km) and 1 sub-reach (0.6 km): 9.8 km in all" in result.log


def test_without_names_the_stream_takes_the_longest_way_up():
    frame = run("buildframe", INPUT=lines([CREEK, RIVER])).OUTPUT
    assert frame.length_m.tolist() == pytest.approx([2125] * 4 + [700])
    assert local(frame.geometry[3])[0] == [6500, -2000]
    assert (frame.kind[4], frame.unit_id[4]) == ("subreach", 4)


@pytest.mark.parametrize(
    ("at_confluences", "lengths"), [(True, [2000, 2600, 2600]), (False, [2400] * 3)]
)
def test_reaches_end_at_a_confluence_where_lengths_allow(at_confluences, lengths):
    streams = lines([RIVER, [(2000, 1800), (2000, 0)]], name=["Big", "Small"])
    frame = run("buildframe", INPUT=streams, BREAK_AT_CONFLUENCES=at_confluences).OUTPUT
    assert frame.length_m[:3].tolist() == pytest.approx(lengths)
    assert frame.down_id[3] == 1


def test_access_points_force_breaks_but_make_no_slivers():
    access = points([(1000, 30), (1040, 0), (7190, 0)])
    result = run("buildframe", INPUT=lines([RIVER]), BREAKS=access)
    assert result.OUTPUT.length_m.tolist() == pytest.approx([1000, *[6200 / 3] * 3])
    assert len(issues_of(result, "break")) == 2
    assert issues_of(result, "short reach").size_m.tolist() == [1000]


def test_a_stream_too_long_for_a_sub_reach_and_too_short_for_a_reach_is_reported():
    result = run("buildframe", INPUT=lines([RIVER, [(1000, 1200), (1000, 0)]]))
    assert result.OUTPUT.kind[3] == "reach"
    assert issues_of(result, "short reach").action.tolist() == ["kept as reach 4"]


def test_other_length_rules():
    rules = dict(MIN_LENGTH=500, MAX_LENGTH=700, SUBREACH_LENGTH=0, BREAK_AT_CONFLUENCES=False)
    frame = run("buildframe", INPUT=lines([RIVER, BROOK]), **rules).OUTPUT
    assert frame.length_m.tolist() == pytest.approx([600] * 13)
    assert set(frame.kind) == {"reach"}


def test_fields_source_ids_and_zone_names_carry_over():
    streams = lines(
        [[(7200, 0), (3000, 0)], [(3000, 0), (0, 0)]], comid=["007", "008"], huc=["upper", "lower"]
    )
    zones = boxes([(-9, -9, 4000, 9), (4000, -9, 8000, 9)], stratum=["west", "east"])
    carry = dict(KEEP_FIELDS=["huc"], SOURCE_ID_FIELD="comid", ZONES=zones, ZONE_FIELD="stratum")
    frame = run("buildframe", INPUT=streams, **carry).OUTPUT
    assert frame.huc.tolist() == ["lower", "upper", "upper"]
    assert frame.source_ids.tolist() == ["008", "008,007", "007"]
    assert frame.stratum.tolist() == ["west", "west", "east"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (dict(MIN_LENGTH=4000), "from 4000 to 3200"),
        (dict(MIN_LENGTH=1.6, MAX_LENGTH=3.2), "lengths in metres"),
        (dict(NAME_FIELD="title"), "no field 'title'"),
        (dict(FILTER="name = 'Nile'"), "Nothing of 'streams' is left"),
        (dict(FILTER="name = "), "cannot be read"),
        (dict(MAX_GRADIENT=8), "gradient field or a DEM"),
        (dict(MIN_FLOW=8), "both a field and a value"),
        (dict(MIN_FLOW=8, FLOW_FIELD="name"), "has 'Big'"),
    ],
)
def test_wrong_settings_are_named(parameters, message):
    assert message in refusal("buildframe", INPUT=lines([RIVER], name="Big"), **parameters)
