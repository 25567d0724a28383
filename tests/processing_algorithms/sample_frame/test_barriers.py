"""What lies above a barrier, on rivers that flow west to (0, 0) and can be measured by hand."""

import numpy as np
import pytest

from kit.layers import dem, lines, local, points
from kit.networks import issues_of, total_km
from kit.running import run

ISLAND = [(3000, 0), (2600, 300), (2400, 300), (2000, 0)]  # 1.2 km round 1 km of river


def river(*stops):
    return [[(top, 0), (foot, 0)] for foot, top in zip(stops, stops[1:])]


def build(paths, columns=None, barriers=(), **parameters):
    if isinstance(barriers, (list, tuple)):
        barriers = points(barriers) if barriers else None
    return run("buildframe", INPUT=lines(paths, **columns or {}), BARRIERS=barriers, **parameters)


def km(result):
    return round(total_km(result.OUTPUT), 3)


@pytest.mark.parametrize(
    ("paths", "columns"),
    [
        (river(0, 3000, 4500, 9000), dict(FCode=[46006, 42803, 46006])),
        (
            river(0, 3000, 3150, 3300, 3450, 9000),
            dict(waterway=["river", *["drain"] * 3, "stream"]),
        ),
        # The ditch is drawn backwards, and stops short at both ends.
        (
            [*river(0, 3000), [(3008, 0), (3600, 0)], *river(3605, 9000)],
            dict(ftype=[460, 336, 460]),
        ),
        # A segment is missing between two confluences.
        (
            [
                *river(0, 3000),
                *river(3900, 9000),
                [(3000, 900), (3000, 0)],
                [(3900, 900), (3900, 0)],
            ],
            dict(GNIS_Name=["Elk Creek", "ELK CREEK", None, None]),
        ),
        ([*river(0, 3000), *river(6500, 9000)], dict(From_Node=[7, 9], To_Node=[3, 7])),
        ([*river(0, 3000), *river(3300, 9000)], dict(LevelPathI=[5, 5])),
    ],
)
def test_nothing_above_a_barrier_comes_back_as_a_basin(paths, columns):
    result = build(paths, columns, [(1800, 0)])
    assert km(result) == 1.8
    assert len(issues_of(result, "outlet")) == 1


@pytest.mark.parametrize("outlets", [None, [(0, 0)]])
def test_a_stream_runs_on_through_a_ditch_and_a_named_gap(outlets):
    paths = [*river(0, 2000, 2400, 5000), *river(5300, 7300)]
    result = build(
        paths, dict(name="Elk", ftype=[460, 336, 460, 460]), OUTLETS=outlets and points(outlets)
    )
    frame = result.OUTPUT
    assert frame.length_m.tolist() == pytest.approx([2000, 2600, 2000])
    assert frame.mouth_m.tolist() == pytest.approx([0, 2400, 5300])
    assert frame.down_id.fillna(0).tolist() == [0, 1, 2]
    assert issues_of(result, "gap").size_m.tolist() == [300]
    assert issues_of(result, "canal or pipe").size_m.tolist() == [4600]


def test_namesakes_that_rise_on_either_side_of_a_ridge_stay_apart():
    paths = [*river(0, 3000), [(3300, 0), (7000, 0)]]
    result = build(paths, dict(name="Mill Creek", ftype=460), [(1800, 0)])
    assert km(result) == 1.8 + 3.7


def test_a_diversion_neither_passes_a_dam_nor_joins_two_basins():
    bypass = [(3000, 0), (2000, 500), (1000, 0)]
    transfer, other = [(5000, 0), (5000, 4000)], [(5000, 4000), (0, 4000)]
    result = build(
        [*river(0, 6000), bypass, transfer, other], dict(ftype=[460, 336, 428, 460]), [(1800, 0)]
    )
    assert km(result) == 1.8 + 5


def test_a_short_penstock_is_no_way_round():
    penstock = [(1850, 0), (1800, 30), (1750, 0)]
    assert km(build([*river(0, 6000), penstock], dict(ftype=[460, 428]), [(1800, 0)])) == 1.8


def test_a_tide_gate_on_the_canal_at_a_mouth_blocks_the_stream_above():
    paths = [*river(0, 1500, 6000), [(3000, 5000), (0, 5000)]]
    assert km(build(paths, dict(ftype=[336, 460, 460]), [(100, 0)])) == 3


def test_a_channel_that_leaves_the_river_above_a_barrier_is_cut_off_too():
    paths = [*river(0, 1000, 4000, 6000), [(4000, 0), (3000, 1500)], [(1000, -900), (1000, 0)]]
    nodes = dict(fromnode=[2, 3, 4, 3, 6], tonode=[1, 2, 3, 5, 2])
    assert km(build(paths, nodes, [(1800, 0)])) == 1.8 + 0.9


def test_a_broken_channel_above_a_barrier_is_no_second_way_in():
    """A side channel with a tributary of its own stops 150 m short of the river."""
    paths = [*river(0, 500, 1000, 5000, 9000), [(500, -900), (500, 0)], [(1000, -900), (1000, 0)]]
    paths += [[(5000, 0), (4000, 500)], [(4000, 1500), (4000, 500)], [(4000, 500), (3000, 150)]]
    nodes = dict(fromnode=[2, 3, 4, 5, 6, 7, 4, 9, 8], tonode=[1, 2, 3, 4, 2, 3, 8, 8, 10])
    assert km(build(paths, nodes, [(1800, 0)])) == 1.8 + 1.8


@pytest.mark.parametrize(("gap", "left", "action"), [(60, 1.8, "left out"), (500, 3.8, "kept")])
def test_an_unnamed_piece_that_stops_short_of_cut_off_water(gap, left, action):
    result = build([*river(0, 6000), [(4000, 2000 + gap), (4000, gap)]], None, [(1800, 0)])
    assert km(result) == left
    assert "has 1 unconnected piece of stream (2.0 km in all)" in result.warnings
    assert issues_of(result, "missed piece").action.item().startswith(action)


def test_a_river_is_not_cut_off_by_a_gate_on_the_creek_beside_its_mouth():
    result = build([*river(0, 6000), [(2000, 1500), (0, 120)]], None, [(0, 120)])
    assert km(result) == 6
    assert "missed" not in result.warnings


@pytest.mark.parametrize(
    ("barriers", "left"),
    [
        ([(2500, 0)], 7.2),
        ([(2500, 300)], 7.2),
        ([(2200, 0), (2800, 0)], 7.2 - 0.6),
        ([(2500, 0), (2500, 300)], 2.5 + 0.6),
        ([(2000, 0)], 2),
    ],
)
def test_a_braid_is_blocked_only_if_every_channel_is(barriers, left):
    result = build([*river(0, 2000, 3000, 6000), ISLAND], None, barriers, OUTLETS=points([(0, 0)]))
    assert km(result) == pytest.approx(left)
    assert ("can be passed by another channel" in result.warnings) == (left == 7.2)


def test_a_weir_that_is_passed_ends_no_habitat_although_a_dam_above_it_does():
    result = build([*river(0, 2000, 3000, 6000), ISLAND], None, [(2500, 0), (5000, 0)])
    assert result.BARRIER_REPORT[["effect", "cutoff_km"]].values.tolist() == [
        ["ends habitat", 1],
        ["a way round is open", 0],
    ]


def test_a_way_round_that_is_too_steep_is_none():
    columns = dict(slope=[0.01, 0.01, 0.01, 0.2])
    rules = dict(MAX_GRADIENT=8, GRADIENT_FIELD="slope", OUTLETS=points([(0, 0)]))
    assert km(build([*river(0, 2000, 3000, 6000), ISLAND], columns, [(2500, 0)], **rules)) == 2.5


def test_an_upper_limit_has_no_way_round():
    paths = [*river(0, 2000, 3000, 6000), ISLAND]
    result = build(paths, UPPER_LIMITS=points([(2500, 0)]), OUTLETS=points([(0, 0)]))
    assert km(result) == 2.5 + 1.2


def test_tributaries_drawn_from_one_spring_are_no_way_round():
    spring = (2500, 1200)
    paths = [*river(0, 2000, 3000, 40_000), [spring, (2000, 0)], [spring, (3000, 0)]]
    result = build(paths, None, [(2500, 0)], OUTLETS=points([(0, 0)]))
    assert result.OUTPUT.mouth_m.max() <= 2500
    assert result.BARRIER_REPORT.cutoff_km.item() >= 37.5


def test_the_report_has_every_barrier_with_its_distance_and_what_it_cuts_off():
    paths = [*river(0, 3000, 9000), [(3000, 2000), (3000, 0)]]
    sites = points(
        [(5000, 12), (8000, 0), (3000, 1500), (1000, 0), (1000, 700), None],
        SiteId=["dam", "falls", "pipe", "ladder", "far", "lost"],
        passable=[0, 0, 0, 1, 0, 0],
    )
    result = build(paths, None, sites, BARRIER_FILTER="passable = 0")
    report = result.BARRIER_REPORT.set_index("barrier_id")
    assert report[["effect", "snap_m", "cutoff_km", "opens_km"]].fillna(-1).T.to_dict("list") == {
        "dam": ["ends habitat", 12, 4, 3],
        "falls": ["above another barrier", 0, 1, 1],
        "pipe": ["ends habitat", 0, 0.5, 0.5],
        "ladder": ["passable by the filter", 0, 0, 0],
        "far": ["not on a stream", 700, 0, 0],
        "lost": ["not on a stream", -1, 0, 0],
    }
    assert local(report.geometry["dam"]) == [[5000, 0]]
    assert "Barrier dam (12 m from the line, cuts off 4.0 km): ends habitat." in result.log
    assert "check each" not in result.warnings


@pytest.mark.parametrize(
    ("place", "columns", "left", "doubt"),
    [
        ((5000, 45), {}, 7, "is over 30 m from the line"),
        ((5000, 5), dict(Stream="Bear Cr."), 7, "names another stream, Bear Cr."),
        ((5000, 5), dict(name="Trib to Elk River"), 7, "names another stream, Trib to Elk River"),
        ((5000, 5), dict(name="Big Falls Dam"), 7, None),
        ((5000, 5), dict(StreamName="ELK R"), 7, None),
        ((2990, 0), {}, 2.99, "sits on a junction"),
        ((3000, 0), dict(stream="Fox Ck"), 9, None),
        ((3015, 6), dict(stream="Fox Creek"), 9, None),
        ((3000, 80), dict(stream="Elk River"), 9.08, "names another stream, Elk River"),
    ],
)
def test_a_doubtful_place_is_warned_of(place, columns, left, doubt):
    paths = [*river(0, 3000, 9000), [(3000, 2000), (3000, 0)]]
    names = dict(name=["Elk River", "Elk River", "Fox Creek"])
    result = build(paths, names, points([place], **columns))
    assert km(result) == left
    assert result.BARRIER_REPORT.to_check.item() == doubt
    assert ("check each barrier" in result.warnings) == bool(doubt)


def test_a_screen_on_a_diversion_does_not_block_the_river():
    result = build(
        [*river(0, 6000), [(2000, 0), (2000, 900)]], dict(ftype=[460, 336]), [(2000, 70)]
    )
    assert km(result) == 6
    assert "is on a canal or pipeline" in result.warnings


@pytest.mark.parametrize("void", [0, 32767])
def test_a_void_is_no_height_for_the_gradient_or_the_outlet(tmp_path, void):
    def height(x, y):
        ground = 300 + x / 100 + 0.15 * np.clip(x - 4000, 0, None)
        return np.where((np.abs(x - 1500) < 400) | (x > 5800), void, ground)

    result = build([[(0, 0), (6000, 0)]], DEM=dem(tmp_path, height), MAX_GRADIENT=8)
    assert km(result) == pytest.approx(4, abs=0.05)
    assert "The DEM misses" in result.warnings


def test_zero_is_a_height_at_the_sea(tmp_path):
    shore = dem(tmp_path, lambda x, y: np.clip(x - 200, 0, None) / 50)
    result = build([[(0, 0), (6000, 0)]], DEM=shore, MAX_GRADIENT=8)
    assert [local(point) for point in issues_of(result, "outlet").geometry] == [[[0, 0]]]
    assert "misses" not in result.warnings


@pytest.mark.parametrize("tributaries", [2, 5])
def test_a_pit_in_the_dem_does_not_turn_lines_that_are_drawn_consistently(tmp_path, tributaries):
    places = 1000 * np.arange(1, tributaries + 1)
    paths = [*river(0, *places, 6000), *([(x + 500, 1500), (x, 0)] for x in places)]
    pit = dem(tmp_path, lambda x, y: 100 + x / 500 - 20 * (np.hypot(x - 1500, y - 1500) < 90))
    result = build(paths, DEM=pit)
    assert [local(point) for point in issues_of(result, "outlet").geometry] == [[[0, 0]]]
    assert issues_of(result, "flip").empty
