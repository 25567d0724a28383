"""Update frame after hand edits. The expected values are worked by hand from 2 km reaches."""

import pytest
from qgis.core import QgsVectorLayer

from kit.editing import Edits, river
from kit.layers import coordinates, copy_of, layer, lines, local, points, rows
from kit.looks import labels
from kit.running import refusal, run, save

either_way = pytest.mark.parametrize("with_previous", [False, True])


def updated(edits, previous=None, **options):
    return run("updateframe", INPUT=edits.layer, PREVIOUS=previous or None, SEED=1, **options)


def links(result):
    """Each reach's length, next reach down and distance from the outlet."""
    found = result.OUTPUT.fillna({"down_id": 0}).set_index("reach_id")
    return {k: tuple(v) for k, v in found[["length_m", "down_id", "mouth_m"]].round().iterrows()}


def changed(result):
    found = result.CHANGES.query("change != 'kept'")[["change", "old_id", "reach_id"]]
    return set(map(tuple, found.fillna(0).to_numpy().tolist()))


def branched():
    """Three reaches, with a sub-reach that enters the second at 2,400 m."""
    paths = [[(2000 * i, 0), (2000 * i - 2000, 0)] for i in (1, 2, 3)]
    return lines(
        [*paths, [(2400, 500), (2400, 0)]],
        reach_id=[1, 2, 3, 4],
        unit_id=[1, 2, 3, 2],
        kind=["reach"] * 3 + ["subreach"],
        length_m=[2000.0] * 3 + [500.0],
        down_id=[None, 1, 2, 2],
        mouth_m=[0.0, 2000.0, 4000.0, 2400.0],
    )


@either_way
def test_the_longest_piece_of_a_split_keeps_the_id(with_previous):
    result = updated(Edits(branched()).split(2700), with_previous and branched())
    new = 5 if with_previous else 101
    assert links(result) == {
        1: (2000, 0, 0),
        2: (1300, new, 2700),
        3: (2000, 2, 4000),
        4: (500, new, 2400),
        new: (700, 1, 2000),
    }
    assert result.OUTPUT.unit_id.tolist() == [1, 2, 3, new, new]
    assert changed(result) == {("split", 2, 2), ("split", 2, new)}
    assert set(labels(result["CHANGES"])) == {"Kept", "Split"}


@either_way
@pytest.mark.parametrize(("kept", "gone"), [(1, 2), (2, 1), (3, 4), (4, 3), (5, 6), (6, 5)])
def test_records_of_a_merged_reach_still_find_it(with_previous, kept, gone):
    if (kept, with_previous) == (5, False):
        gone, source = 6, Edits(river(6)).add([(1000, 2000), (1000, 0)], reach_id=7)
        frame = updated(source, river(6))["OUTPUT"]
    else:
        frame = river(6)
    result = updated(Edits(frame).merge(kept, gone), with_previous and frame)
    low = min(kept, gone)
    assert links(result)[kept] == (4000, low - 1, 2000 * (low - 1))
    assert changed(result) == {("merged", kept, kept), ("merged", gone, kept)}
    redds = points([None], reach_id=gone)
    attached = run("attachobservations", INPUT=redds, FRAME=result["OUTPUT"])
    assert attached.OUTPUT.reach_id.tolist() == [kept]


@either_way
def test_extending_reshaping_and_reversing(with_previous):
    edits = Edits(river(6)).redraw(6, [(12_500, 0), (10_000, 0)]).reverse(1).reverse(4).reverse(5)
    edits.redraw(2, [(4000, 0), (3000, 750), (2000, 0)])
    result = updated(edits, with_previous and river(6))
    assert links(result) == {
        1: (2000, 0, 0),
        2: (2500, 1, 2000),
        3: (2000, 2, 4500),
        4: (2000, 3, 6500),
        5: (2000, 4, 8500),
        6: (2500, 5, 10_500),
    }
    assert all(local(line)[0][0] > local(line)[-1][0] for line in result.OUTPUT.geometry)
    assert changed(result) == {("reshaped", 2, 2), ("reshaped", 6, 6)}


@either_way
def test_new_lines_are_linked_whichever_way_they_are_drawn(with_previous):
    edits = Edits(river(3)).add([(3000, 0), (3000, 1500)]).add([(3000, 1500), (3000, 3500)], like=3)
    edits.add([(5000, -300), (5000, -8)]).add([(-1200, 0), (0, 0)])
    result = updated(edits, with_previous and river(3))
    found = result.OUTPUT.round().set_index(["length_m", "mouth_m"])
    low, high, short, bottom = (
        found.loc[x] for x in [(1500, 4200), (2000, 5700), (292, 6208), (1200, 0)]
    )
    assert (low.down_id, high.down_id, short.down_id) == (2, low.reach_id, 3)
    assert (short.kind, short.unit_id, high.unit_id) == ("subreach", 3, high.reach_id)
    assert links(result)[1] == (2000, bottom.reach_id, 1200)
    assert {kind for kind, *_ in changed(result)} == {"added"}


@either_way
def test_a_deleted_reach_leaves_a_gap_in_the_links(with_previous):
    result = updated(Edits(river(6)).delete(3), with_previous and river(6))
    assert links(result)[4] == (2000, 2, 6000)
    assert changed(result) == {("retired", 3, 0)}
    assert result.CHANGES.geometry.notna().all() == with_previous


def test_a_boundary_that_is_moved_keeps_both_ids():
    edits = Edits(river(3)).redraw(1, [(3200, 0), (0, 0)]).redraw(2, [(4000, 0), (3200, 0)])
    result = updated(edits, river(3))
    assert changed(result) == {("reshaped", 1, 1), ("reshaped", 2, 2), ("transferred", 2, 1)}
    assert result.CHANGES.shared_m.tolist() == [2000, 1200, 800, 2000]


@either_way
def test_no_id_is_used_twice_over_many_revisions(with_previous):
    frame, seen = river(6), set(range(1, 7))
    for revision in (1, 2, 3):
        top = max(f["reach_id"] for f in frame.getFeatures())
        edits = Edits(frame).delete(top).add([(1000 * revision, 1500), (1000 * revision, 0)])
        edits.add([(500 * revision, -1500), (500 * revision, 0)], reach_id=3 * revision - 3 or None)
        result = updated(edits, with_previous and frame)
        new = set(result.CHANGES.reach_id[result.CHANGES.change == "added"])
        assert len(new) == 2
        assert not new & seen
        frame, seen = result["OUTPUT"], seen | new
    assert result.OUTPUT.rev_log[0].startswith("3: 2 added, 1 retired. 2: 2 added, 1 retired. 1: ")


def test_ids_that_are_names_are_kept_and_retired_too():
    names = ["A", "B", "007"]
    frame = river(3, reach_id=names, unit_id=names, down_id=[None, "A", "B"])
    first = updated(Edits(frame).delete("007").split(500).type("A", reach_id="A2"), frame)
    assert changed(first) >= {("retired", "007", 0), ("split", "A", "A2"), ("split", "A", "A")}
    second = updated(Edits(first["OUTPUT"]).add([(3000, 2000), (3000, 0)], reach_id="007"))
    assert set(second.OUTPUT.reach_id) == {"A", "A2", "B", "8"}


def test_a_geopackage_with_unsaved_edits_and_users_fields(tmp_path):
    frame = river(3, owner=["a", None, "c"], hab_coho=[1.0, 0.0, 0.0])
    stored = QgsVectorLayer(save(frame, tmp_path / "frame.gpkg"), "frame")
    edits = Edits(stored, copy=False).split(500).redraw(3, [(7000, 0), (4000, 0)])
    result = updated(edits, OUTPUT=str(tmp_path / "new.gpkg"))
    stored.rollBack()
    assert result.OUTPUT.owner.tolist() == ["a", None, "c", "a"]
    assert result.OUTPUT.hab_coho.fillna(-1).tolist() == [1, 0, -1, 1]
    assert not [name for name in result.OUTPUT if name.endswith("_in")]


def test_other_tools_name_update_frame():
    for edits in (Edits(river()).split(500), Edits(river()).add([(900, 900), (900, 0)])):
        assert "Update frame" in refusal("drawsample", INPUT=edits.layer, SIZE=2)
    assert "Update frame" in refusal("drawsample", INPUT=Edits(branched()).delete(2).layer, SIZE=1)
    longer = Edits(river()).redraw(12, [(24_050, 0), (22_000, 0)])
    for edits in (longer, Edits(river()).reverse(3)):
        result = run("attachobservations", INPUT=points([(5, 5)]), FRAME=edits.layer)
        assert "Update frame" in result.warnings
        assert not run("drawsample", INPUT=updated(edits)["OUTPUT"], SIZE=2).warnings


def test_wrong_inputs():
    twice = Edits(river()).add([(4000, 0), (2000, 0)], like=2).layer
    assert "same line twice" in refusal("updateframe", INPUT=twice)
    split = Edits(river()).split(500).layer
    assert "copy from before the edits" in refusal("updateframe", INPUT=split, PREVIOUS=split)
    far = lines([[(0, 9000), (0, 5000)]], reach_id=1)
    assert "same river" in refusal("updateframe", INPUT=far, PREVIOUS=river())
    assert "no lines" in refusal("updateframe", INPUT=rows(reach_id=[1]))


@pytest.mark.parametrize(
    "parts",
    [
        [[(0, 1000), (0, 0)], [(0, 1800), (0, 1000)], [(600, 1000), (0, 1000)]],
        [[(600, 1000), (0, 1000)], [(0, 1800), (0, 0)]],
        [[(0, 1000), (600, 1000)], [(0, 1000), (0, 0)], [(0, 1800), (0, 1000)]],
    ],
)
def test_measures_run_up_each_branch_of_a_forked_reach(parts):
    text = ", ".join(f"({coordinates(part)})" for part in parts)
    frame = layer("MultiLineString", [f"MultiLineString({text})"], reach_id=1)
    places = points([(2, 300), (2, 1700), (400, 1002)], n=[1, 2, 3])
    found = run("attachobservations", INPUT=places, FRAME=frame).OUTPUT.sort_values("n")
    assert found.measure_m.tolist() == [300, 1700, 1400]


@pytest.mark.parametrize("fields", [["reach_id"], ["reach_id", "unit_id", "kind", "length_m"]])
@either_way
def test_a_layer_with_no_links_gets_them(fields, with_previous):
    frame = copy_of(river(4), fields=fields)
    result = updated(Edits(frame).merge(1, 2).split(7500), with_previous and frame)
    new = 5 if with_previous else 11
    assert links(result) == {
        1: (4000, 0, 0),
        3: (2000, 1, 4000),
        4: (1500, 3, 6000),
        new: (500, 4, 7500),
    }


def test_one_reach_and_no_ids():
    assert links(updated(Edits(river(1)))) == {1: (2000, 0, 0)}
    assert len(updated(Edits(river(2, reach_id=None, unit_id=None, down_id=None))).OUTPUT) == 2


def test_a_reversed_side_channel_is_turned_though_both_its_ends_meet_the_river():
    channel = [(1500, 0), (1250, 200), (1000, 0)]
    frame = updated(Edits(river(2)).add(channel, kind="subreach"))["OUTPUT"]
    result = updated(Edits(frame).reverse(11))
    assert local(result.OUTPUT.geometry[2]) == list(map(list, channel))
    assert links(result)[11] == (640, 1, 1000)
