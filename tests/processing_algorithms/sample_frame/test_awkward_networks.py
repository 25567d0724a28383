"""Each fault of real hydrography, alone, on a network small enough to work by hand."""

import pytest
from qgis.core import QgsGeometry

from kit.layers import coordinates, copy_of, dem, layer, lines, local, points
from kit.networks import issues_of, total_km
from kit.running import refusal, run

pytestmark = pytest.mark.slow

LOWER, UPPER = [(3000, 0), (0, 0)], [(6000, 0), (3000, 0)]
RIVER = [(6000, 0), (0, 0)]
FORK = [(4200, 1600), (3000, 0)]  # 2 km
BYPASS = [(4000, 0), (3700, 400), (3300, 400), (3000, 0)]  # 1.4 km round a 1 km island


def mouths(result):
    frame = result.OUTPUT
    return sorted(local(line)[-1] for line in frame.geometry[frame.down_id.isna()])


def reasons(result):
    return result.EXCLUDED.groupby("reason").length_m.sum().round(1).to_dict()


def test_an_outlet_settles_lines_drawn_each_way():
    streams = lines([LOWER[::-1], UPPER, FORK[::-1]])
    result = run("buildframe", INPUT=streams, OUTLETS=points([(6030, 10)]))
    assert mouths(result) == [[6000, 0]]
    assert sorted(issues_of(result, "flip").size_m) == [2000, 3000]
    assert "Reversed to run downstream: 2 lines" in result.log


def test_an_outlet_on_the_middle_of_a_river_cuts_off_what_is_below():
    streams = lines([LOWER, UPPER, FORK], ftype="StreamRiver")
    result = run("buildframe", INPUT=streams, OUTLETS=points([(1000, 0)]))
    assert mouths(result) == [[1000, 0]]
    assert reasons(result) == {"not above an outlet": 1000}


def test_where_nothing_shows_which_side_of_an_outlet_is_downstream_the_log_says_so():
    result = run("buildframe", INPUT=lines([RIVER]), OUTLETS=points([(2000, 0)]))
    assert "from more than one side" in result.warnings


def test_an_outlet_far_from_every_stream_is_refused():
    message = refusal("buildframe", INPUT=lines([RIVER]), OUTLETS=points([(0, 900)], "mouths"))
    assert "'mouths': no stream is within 500 m of feature 1" in message


def test_z_gives_the_direction():
    paths = [
        [(3000, 0, 50), (0, 0, 90)],
        [(6000, 0, 10), (3000, 0, 50)],
        [(4200, 1600, 99), (3000, 0, 50)],
    ]
    result = run("buildframe", INPUT=lines(paths))
    assert mouths(result) == [[6000, 0]]
    assert issues_of(result, "outlet").action.tolist() == ["assumed, from its Z values"]


def test_z_that_is_all_zero_is_no_elevation():
    paths = [[(*xy, 0) for xy in path] for path in (LOWER, UPPER, FORK)]
    result = run("buildframe", INPUT=lines(paths))
    assert mouths(result) == [[0, 0]]
    assert "Z values" not in result.log


def test_a_dem_gives_the_direction(tmp_path):
    falling_east = dem(tmp_path, lambda x, y: 100 - x / 100)
    result = run("buildframe", INPUT=lines([LOWER, UPPER, FORK]), DEM=falling_east)
    assert mouths(result) == [[6000, 0]]
    assert "taken from the DEM" in result.log


@pytest.mark.parametrize("turned", [(), (0,), (1, 2), (0, 1, 2)])
def test_the_shape_alone_gives_the_direction_with_a_warning(turned):
    paths = [LOWER, UPPER, FORK, [(2000, -900), (1000, 0)], [(5800, -700), (5000, 0)]]
    paths = [path[::-1] if i in turned else path for i, path in enumerate(paths)]
    result = run("buildframe", INPUT=lines(paths))
    assert mouths(result) == [[0, 0]]
    assert [local(point) for point in issues_of(result, "outlet").geometry] == [[[0, 0]]]


def test_a_side_channel_becomes_a_sub_reach_or_is_excluded():
    streams = lines([RIVER, BYPASS])
    kept = run("buildframe", INPUT=streams)
    assert kept.OUTPUT.length_m.tolist() == pytest.approx([2000] * 3 + [1400])
    assert (kept.OUTPUT.kind[3], kept.OUTPUT.unit_id[3]) == ("subreach", 2)
    assert issues_of(kept, "loop").size_m.tolist() == [1400]
    dropped = run("buildframe", INPUT=streams, SIDE_CHANNELS=1)
    assert total_km(dropped.OUTPUT) == pytest.approx(6)
    assert reasons(dropped) == {"side channel": 1400}


@pytest.mark.parametrize(
    "marks", [dict(Divergence=[0, 2, 0, 1]), dict(edge_type=[1000, 1100, 1000, 1000])]
)
def test_attributes_can_make_the_longer_channel_the_main_one(marks):
    streams = lines([LOWER, [(4000, 0), (3000, 0)], [(6000, 0), (4000, 0)], BYPASS], **marks)
    assert reasons(run("buildframe", INPUT=streams, SIDE_CHANNELS=1)) == {"side channel": 1000}


def test_lines_that_flow_in_a_circle_and_a_ring_on_its_own_are_each_counted_once():
    ring = [(0, 5000), (900, 5000), (900, 5900), (0, 5900), (0, 5000)]
    result = run("buildframe", INPUT=lines([RIVER, BYPASS[::-1], ring]))
    assert total_km(result.OUTPUT) == pytest.approx(6 + 1.4 + 3.6)
    assert (result.OUTPUT.down_id.fillna(0) < result.OUTPUT.reach_id).all()


@pytest.mark.parametrize(
    ("end", "issue", "metres"), [(0, None, 500), (12, "gap", 500), (-12, "overshoot", 500)]
)
def test_a_tributary_that_ends_on_short_of_or_past_the_river(end, issue, metres):
    result = run("buildframe", INPUT=lines([RIVER, [(1000, 500), (1000, end)]]))
    brook = result.OUTPUT.iloc[-1]
    assert (brook.kind, brook.unit_id, brook.mouth_m) == ("subreach", 1, pytest.approx(1000))
    assert brook.length_m == pytest.approx(metres)
    repairs = result.ISSUES[result.ISSUES.issue != "outlet"]
    assert repairs[["issue", "size_m"]].values.tolist() == ([[issue, 12]] if issue else [])
    assert reasons(result) == ({"sliver under 25 m": 12} if end < 0 else {})


def test_a_gap_beyond_the_tolerance_leaves_an_orphan():
    streams = lines([LOWER, [(5000, 0), (3030, 0)]])
    apart = run("buildframe", INPUT=streams)
    assert "another stream is 30 m away" in issues_of(apart, "orphan").action.item()
    assert "raise 'Maximum gap to close between lines'" in apart.warnings
    assert mouths(run("buildframe", INPUT=streams, TOLERANCE=35)) == [[0, 0]]
    with_outlet = run("buildframe", INPUT=streams, OUTLETS=points([(0, 0)]))
    assert reasons(with_outlet) == {"not connected to an outlet": 1970}


def test_four_streams_that_meet_at_one_node():
    paths = [LOWER, UPPER, FORK, [(4200, -1600), (3000, 0)], [(3000, 300), (3000, 0)]]
    frame = run("buildframe", INPUT=lines(paths)).OUTPUT
    assert frame.down_id.fillna(0).tolist() == [0, 1, 1, 1, 1]
    assert sorted(frame.length_m) == pytest.approx([300, 2000, 2000, 3000, 3000])


@pytest.mark.parametrize(
    ("extra", "doubled"),
    [
        (RIVER, 6000),
        (RIVER[::-1], 6000),
        ([(2500, 0), (1000, 0)], 1500),
        ([(2500, 0.8), (1700, -0.5), (1000, 0.6)], 1500),
    ],
)
def test_what_is_drawn_twice_is_counted_once(extra, doubled):
    result = run("buildframe", INPUT=lines([extra, RIVER]))
    assert total_km(result.OUTPUT) == pytest.approx(6)
    assert reasons(result) == {"lies on another line": doubled}
    assert issues_of(result, "overlap").size_m.sum() == pytest.approx(doubled, abs=0.1)


def test_features_with_no_length_or_no_geometry_are_listed():
    shapes = [f"LineString({coordinates(path)})" for path in (RIVER, [(5, 5), (5, 5)])]
    result = run("buildframe", INPUT=layer("LineString", [*shapes, None], code=["a", "b", "c"]))
    assert result.EXCLUDED[["code", "reason"]].values.tolist() == [
        ["b", "no length"],
        ["c", "no line"],
    ]


def test_one_multi_part_feature_is_the_same_river_as_its_parts():
    paths = [LOWER, UPPER, FORK]
    whole = "MultiLineString(" + ",".join(f"({coordinates(path)})" for path in paths) + ")"
    one = run("buildframe", INPUT=layer("MultiLineString", [whole])).OUTPUT
    assert one.length_m.tolist() == pytest.approx([3000, 3000, 2000])
    assert one.equals(run("buildframe", INPUT=lines(paths)).OUTPUT)


def test_curves_and_measures_are_accepted():
    arc = layer(
        "CircularString", [f"CircularString({coordinates([(2000, 0), (1000, 1000), (0, 0)])})"]
    )
    assert run("buildframe", INPUT=arc).OUTPUT.length_m.item() == pytest.approx(3141.6, abs=0.1)

    def measured(shape):
        shape = QgsGeometry(shape)
        shape.get().addMValue(7)
        return shape

    frame = run("buildframe", INPUT=copy_of(lines([RIVER]), reshape=measured)).OUTPUT
    assert total_km(frame) == pytest.approx(6)


def test_many_basins_each_get_an_outlet():
    paths = [
        [(x, y + north) for x, y in path] for north in (0, 9000) for path in (LOWER, UPPER, FORK)
    ]
    result = run("buildframe", INPUT=lines(paths))
    assert mouths(result) == [[0, 0], [0, 9000]]
    assert issues_of(result, "outlet").size_m.tolist() == [8000, 8000]


@pytest.mark.parametrize(
    "types",
    [
        dict(FTYPE=["StreamRiver", "Coastline", "CanalDitch", "Pipeline"]),
        dict(ftype=[460, 566, 336, 428]),
        dict(FCode=[46006, 56600, 33600, 42803]),
    ],
)
def test_coastline_canals_and_pipelines_are_no_streams(types):
    paths = [RIVER, [(0, -900), (0, 900)], [(1000, 0), (1000, 700)], [(2000, 0), (2000, 800)]]
    result = run("buildframe", INPUT=lines(paths, **types))
    assert reasons(result) == {"coastline": 1800, "canal or ditch": 700, "pipeline": 800}
    with_canals = run("buildframe", INPUT=lines(paths, **types), KEEP_CANALS=True)
    assert total_km(with_canals.OUTPUT) == pytest.approx(6.7)


def test_fish_pass_through_a_culvert():
    paths = [LOWER, [(3050, 0), (3000, 0)], [(6000, 0), (3050, 0)]]
    result = run("buildframe", INPUT=lines(paths, ftype=[460, 428, 460]))
    assert result.OUTPUT.down_id.fillna(0).tolist() == [0, 1]
    assert reasons(result) == {"pipeline": 50}


@pytest.mark.parametrize("fields", [dict(ftype="StreamRiver"), {}])
def test_an_outlet_is_not_drawn_to_the_head_of_a_tributary_beside_the_river(fields):
    beside = [(1000, 60), (400, 60), (400, 0)]
    others = [[(x + 500, 900), (x, 0)] for x in (4000, 5000)]
    streams = lines([LOWER, UPPER, FORK, beside, *others], **fields)
    result = run("buildframe", INPUT=streams, OUTLETS=points([(1000, 0)]))
    assert mouths(result) == [[1000, 0]]
    assert reasons(result) == {"not above an outlet": 1660}


def test_an_outlet_stays_on_its_river_where_too_few_lines_show_the_flow():
    paths = [[(0, 6000), (0, 2000)], [(0, 2000), (0, 0)], [(80, 3050), (300, 2500), (0, 2000)]]
    result = run("buildframe", INPUT=lines(paths), OUTLETS=points([(0, 3000)]))
    assert {tuple(mouth) for mouth in mouths(result)} == {(0, 3000)}
    assert "from more than one side" in result.warnings


def test_an_outlet_on_a_side_channel_is_not_passed_over_in_silence():
    paths = [[(2000, 0), (0, 0)], [(3000, 0), (2000, 0)], [(6000, 0), (3000, 0)]]
    island = [(3000, 0), (2600, 300), (2400, 300), (2000, 0)]
    nodes = dict(fromnode=[2, 3, 4, 3], tonode=[1, 2, 3, 2], divergence=[0, 1, 0, 2])
    streams = lines([*paths, island], **nodes)
    result = run("buildframe", INPUT=streams, OUTLETS=points([(2500, 300)]))
    assert "on a side channel" in result.warnings
    assert not run("buildframe", INPUT=streams, OUTLETS=points([(1500, 0)])).warnings
