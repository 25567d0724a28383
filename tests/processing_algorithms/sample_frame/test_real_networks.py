"""Frames from real hydrography, against the answer keys that come with it."""

import numpy as np
import pytest
from qgis.core import QgsGeometry
from shapely import wkb
from shapely.geometry import Point
from shapely.ops import transform

from kit.layers import copy_of, layer, table
from kit.networks import find_on, issues_of, nhdplus_agreement, reprojected, single, total_km
from kit.running import run
from kit.shared import real

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def new_hope():
    return reprojected(real("networks/new_hope.gpkg"), "EPSG:32617")


def test_new_hope_routes_from_geometry_alone(new_hope):
    frame = run("buildframe", INPUT=copy_of(new_hope, fields=[])).OUTPUT
    assert nhdplus_agreement(frame, table(new_hope))["same_way"] >= 0.95


def test_all_of_new_hope_routes_by_its_attributes(new_hope):
    result, key = run("buildframe", INPUT=new_hope), table(new_hope)
    slivers = total_km(result.EXCLUDED) / total_km(key)
    assert set(result.EXCLUDED.reason) <= {"sliver under 25 m"}
    assert slivers < 1e-4
    assert nhdplus_agreement(result.OUTPUT, key)["whole_way"] == pytest.approx(1 - slivers)


@pytest.mark.parametrize("hints", ["all", "z", "none"])
def test_the_bc_lines_come_out_running_downstream(hints):
    def flat(shape):
        shape.get().dropZValue()
        return shape

    streams = real("networks/bc_freshwater_atlas.gpkg")
    key = table(streams)
    if hints != "all":
        streams = copy_of(streams, fields=[], reshape=flat if hints == "none" else lambda s: s)
    result = run("buildframe", INPUT=streams)
    row, as_drawn, to_mouth = find_on(result.OUTPUT, key)
    assert (row >= 0).mean() > 0.995
    assert not as_drawn.any()
    # Along each blue line, the distance to the outlet must grow as the route measure does.
    key["start"] = to_mouth - (key.downstream_route_measure + key.upstream_route_measure) / 2
    drift = (key.start - key.groupby("blue_line_key").start.transform("median")).abs()
    assert key.length_metre[drift < 5].sum() > 0.99 * key.length_metre.sum()


def test_the_coastal_frame_has_no_coastline():
    streams = real("networks/coastal_example.gpkg")
    result, key = run("buildframe", INPUT=streams, SOURCE_ID_FIELD="COMID"), table(streams)
    coast = set(key.COMID[key.FTYPE == "Coastline"])
    assert set(result.EXCLUDED.COMID[result.EXCLUDED.reason == "coastline"]) == coast
    assert not coast & {int(i) for ids in result.OUTPUT.source_ids for i in ids.split(",")}
    inland = key[key.FTYPE != "Coastline"]
    assert result.OUTPUT.down_id.isna().sum() == (~inland.ToNode.isin(inland.FromNode)).sum()


def test_newaukum_joins_up_and_its_overlap_counts_once():
    result = run("buildframe", INPUT=real("newaukum/Newaukum_CohoGRTS_SurveyFrame.shp"))
    frame, bridged = result.OUTPUT, issues_of(result, "gap").size_m.sum()
    assert issues_of(result, "overlap").size_m.sum() == pytest.approx(3000, abs=50)
    assert (frame.length_m.sum() - bridged) / 1000 == pytest.approx(230.2 - 3.0, abs=0.1)
    (mouth,) = frame.geometry[frame.down_id.isna()]
    assert mouth.bounds[0] == min(line.bounds[0] for line in frame.geometry), "it flows west"


def test_yuba_below_englebright_dam():
    dam = Point(-121.2688, 39.2404)
    result = run(
        "buildframe",
        INPUT=real("yuba/flowlines.gpkg"),
        OUTLETS=layer("Point", ["Point(-121.5966 39.1285)"], "mouth", "EPSG:4326"),
        BARRIERS=layer("Point", [dam.wkt], "dam", "EPSG:4326"),
        MAX_GRADIENT=8,
        GRADIENT_FIELD="slope",
        MIN_FLOW=10,
        FLOW_FIELD="erom_q_ma_cfs",
        SOURCE_ID_FIELD="comid",
    )
    frame, key = result.OUTPUT, table(real("yuba/flowlines.gpkg")).set_index("comid")
    river = frame[(frame.stream == "Yuba River") & (frame.kind == "reach")]
    top = single(river.geometry[river.mouth_m.idxmax()]).coords[0]
    assert dam.distance(Point(top)) < 0.004, "the frame ends at the foot of the dam"
    assert issues_of(result, "barrier").size_m.item() > 2_000_000
    # The lower Yuba is 24 river miles long.
    assert (river.mouth_m + river.length_m).max() == pytest.approx(24 * 1609, rel=0.05)
    used = key.loc[[int(i) for ids in frame.source_ids for i in ids.split(",")]]
    assert used.slope[used.lengthkm > 0.2].max() <= 0.08
    assert used.erom_q_ma_cfs.min() >= 10
    assert not set(used.ftype) & {"CanalDitch", "Pipeline"}
    assert (frame.length_m.sum() + result.EXCLUDED.length_m.sum()) / 1000 == pytest.approx(
        3386, rel=1e-3
    )


def test_clear_creek_with_z_and_m_leaves_at_its_eastern_end():
    frame = run("buildframe", INPUT=real("clear_creek/flowlines.gpkg")).OUTPUT
    assert frame.geometry[0].bounds[2] == np.max([line.bounds[2] for line in frame.geometry])


@pytest.mark.parametrize("turned", ["all", "one twig"])
def test_newaukum_s_outlet_does_not_hang_on_how_its_lines_are_drawn(turned):
    """Its main stem is drawn downstream, and nearly all the rest upstream."""

    def turn(shape):
        line = wkb.loads(bytes(shape.asWkb()))
        if turned == "all" or 5000 < line.length < 5100:  # feet
            line = transform(lambda x, y: (x[::-1], y[::-1]), line)
            seen.append(line)
        return QgsGeometry.fromWkt(line.wkt)

    seen, streams = [], real("newaukum/Newaukum_CohoGRTS_SurveyFrame.shp")
    frame = run("buildframe", INPUT=copy_of(streams, fields=[], reshape=turn)).OUTPUT
    assert seen
    assert frame.geometry[0].bounds[0] == min(line.bounds[0] for line in frame.geometry)
