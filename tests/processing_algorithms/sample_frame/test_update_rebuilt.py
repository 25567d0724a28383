"""Update frame on a frame that was built again."""

import numpy as np
import pytest
from qgis.core import QgsGeometry

from kit.layers import copy_of, lines, points
from kit.networks import reprojected
from kit.running import run
from kit.shared import real

PATHS = [[(0, 24_000), (0, 0)], [(9000, 9000), (0, 6000)], [(-600, 3100), (0, 3100)]]
PATHS += [[(-7000, 21_000), (0, 20_000)]]


def built(*barriers, paths=PATHS):
    streams = lines(paths, name=list("ABCD"))
    return run("buildframe", INPUT=streams, BARRIERS=points(barriers) if barriers else None)


def assert_kept(old, new, within=0.01):
    both = old.merge(new, on="reach_id")
    assert len(both) == len(old)
    assert (both.unit_id_x == both.unit_id_y).all()
    assert both.down_id_x.equals(both.down_id_y)
    assert max(map(lambda a, b: a.hausdorff_distance(b), both.geometry_x, both.geometry_y)) < within
    return both


def assert_linked(frame):
    """By shapely: each reach ends on the next, at the distance from the outlet that it states."""
    reaches = frame.set_index("reach_id")
    for reach in reaches[reaches.down_id.notna()].itertuples():
        below, end = reaches.loc[reach.down_id], reach.geometry.interpolate(1, normalized=True)
        assert below.geometry.distance(end) < 0.1
        height = below.length_m - below.geometry.project(end)
        assert reach.mouth_m == pytest.approx(below.mouth_m + height, abs=0.1)


@pytest.mark.parametrize("barrier", [13_000, 16_100, 17_900, 23_500])
def test_removing_a_barrier_keeps_the_reaches_below_it(barrier):
    old, new = built((0, barrier)), built()
    previous = copy_of(old["OUTPUT"], note="locked gate")
    result = run("updateframe", INPUT=new["OUTPUT"], PREVIOUS=previous)
    both = assert_kept(old.OUTPUT, result.OUTPUT)
    assert set(both.note) == {"locked gate"}
    assert_linked(result.OUTPUT)
    assert result.OUTPUT.length_m.sum() == pytest.approx(new.OUTPUT.length_m.sum())
    added = result.OUTPUT[result.OUTPUT.reach_id > len(old.OUTPUT)]
    assert added.note.isna().all()
    if barrier == 23_500:
        assert added[["kind", "length_m"]].round().values.tolist() == [["subreach", 500]]
    else:
        assert added.length_m.between(1600, 3200).all()
    assert set(result.CHANGES.change) == {"kept", "added"}


def test_a_new_barrier_retires_ids_that_never_come_back():
    old = built()
    cut = run("updateframe", INPUT=built((0, 13_500))["OUTPUT"], PREVIOUS=old["OUTPUT"])
    retired = set(cut.CHANGES.old_id[cut.CHANGES.change == "retired"])
    above = old.OUTPUT[[line.bounds[1] > 4_613_500 for line in old.OUTPUT.geometry]]
    assert retired == set(above.reach_id)
    assert (cut.CHANGES.change == "reshaped").sum() == 1
    again = run("updateframe", INPUT=old["OUTPUT"], PREVIOUS=cut["OUTPUT"])
    assert not retired & set(again.OUTPUT.reach_id)
    assert_linked(again.OUTPUT)


def test_new_hydrography_that_lies_a_little_aside_in_another_crs():
    old, random = built((0, 13_000)), np.random.RandomState(1)

    def moved(shape):
        shape = QgsGeometry(shape.densifyByDistance(100))
        for number in range(1, len(list(shape.vertices())) - 1):
            at = shape.vertexAt(number)
            shape.moveVertex(*np.add([at.x(), at.y()], random.uniform(-6, 6, 2)), number)
        shape.translate(15, -12)
        return shape

    streams = reprojected(copy_of(lines(PATHS, name=list("ABCD")), reshape=moved), "EPSG:4269")
    new = run("buildframe", INPUT=streams)["OUTPUT"]
    result = run("updateframe", INPUT=new, PREVIOUS=old["OUTPUT"])
    back = run("native:reprojectlayer", INPUT=result["OUTPUT"], TARGET_CRS="EPSG:32610").OUTPUT
    assert_kept(old.OUTPUT, back, within=50)
    assert set(result.CHANGES.change) == {"reshaped", "added"}


@pytest.mark.slow
def test_on_the_yuba_removing_a_barrier_keeps_every_id_and_boundary_below_it():
    streams = real("yuba/flowlines.gpkg")
    whole = run("buildframe", INPUT=streams)
    main = whole.OUTPUT[whole.OUTPUT.stream == "Yuba River"].sort_values("mouth_m")
    place = main.geometry.iloc[-2].interpolate(0.37, normalized=True)
    barrier = copy_of(points([(0, 0)]), reshape=lambda _: QgsGeometry.fromWkt(place.wkt))
    barrier.setCrs(streams.crs())
    frame = run("buildframe", INPUT=streams, BARRIERS=barrier)["OUTPUT"]
    old = run("drawsample", INPUT=frame, SIZE=20, SEED=1)
    result = run("updateframe", INPUT=whole["OUTPUT"], PREVIOUS=old["OUTPUT"], SEED=1)
    within = 1e-7 if streams.crs().isGeographic() else 0.01
    both = assert_kept(old.OUTPUT, result.OUTPUT, within)
    assert both.sort_values("draw_order_x").draw_order_y.is_monotonic_increasing
    assert set(result.CHANGES.change) == {"kept", "added"}
    assert result.OUTPUT.length_m.sum() == pytest.approx(whole.OUTPUT.length_m.sum())
