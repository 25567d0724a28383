"""3DHP, OpenStreetMap and NHDPlus HR as they come, and what reaches take from the lines."""

import pytest
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem

from kit.layers import boxes, layer, lines, local, points, rows
from kit.networks import total_km
from kit.running import refusal, run, save

STEM = [[(2000, 0), (0, 0)], [(3000, 0), (2000, 0)], [(6000, 0), (3000, 0)]]
FORK = [(4200, 1600), (3000, 0)]  # 2 km
ISLAND = [(3000, 0), (2600, 300), (2400, 300), (2000, 0)]  # 1.2 km round 1 km of river


def reasons(result):
    return result.EXCLUDED.groupby("reason").length_m.sum().round().to_dict()


def mouths(result):
    return [local(line)[-1] for line in result.OUTPUT.geometry[result.OUTPUT.down_id.isna()]]


@pytest.mark.parametrize(
    "columns",
    [
        dict(gnisidlabel="Elk River", featuretype=[1, 5, 4, 2, 7]),
        dict(GNISIDLABE="Elk River", FEATURETYP=[1.0, 5.0, 3.0, 2.0, 7.0]),
        dict(
            flowline_gnisidlabel="Elk River",
            flowline_featuretypelabel=[
                *["Channel Line"] * 3,
                "Canal",
                "Hydro Unenforced Connector",
            ],
        ),
    ],
)
def test_3dhp_names_and_feature_types(columns):
    columns = {k: [v] * 3 + [None] * 2 if isinstance(v, str) else v for k, v in columns.items()}
    result = run("buildframe", INPUT=lines([*STEM, FORK, [(1000, 0), (1000, 700)]], **columns))
    assert reasons(result) == {"canal or ditch": 2000, "pipeline": 700}
    assert set(result.OUTPUT.stream) == {"Elk River"}


def test_another_layer_s_featuretype_is_not_3dhp_s():
    assert not reasons(run("buildframe", INPUT=lines([*STEM, FORK], featuretype=[1, 2, 7, 2])))


def test_3dhp_lines_whose_z_rises_still_flow_as_drawn():
    rising = [[(*a, 10 + 9 * i), (*b, 19 + 9 * i)] for i, (a, b) in enumerate(STEM[::-1])]
    result = run("buildframe", INPUT=lines(rising, flowdirection=2, featuretype=1))
    assert mouths(result) == [[0, 0]]
    assert "from its flow direction field" in result.log


def test_a_line_of_unknown_direction_follows_the_rest():
    paths = [STEM[0][::-1], *STEM[1:], FORK]
    assert mouths(run("buildframe", INPUT=lines(paths, flowdirection=[0, 1, 1, 1]))) == [[0, 0]]


def test_3dhp_routing_fields_choose_the_direction_the_main_channel_and_the_main_stem():
    paths = [path[::-1] for path in (*STEM, FORK, ISLAND)]
    streams = lines(
        paths,
        hydrosequence=[1.0, 2.0, 4.0, 5.0, 3.0],
        dnhydrosequence=[0.0, 1.0, 3.0, 3.0, 1.0],
        divergence=[0, 2, 0, 0, 1],
        levelpath=[None] * 5,
        mainstemid=["a", "b", "c", "a", "a"],
    )
    result = run("buildframe", INPUT=streams, SIDE_CHANNELS=1, MIN_LENGTH=9000, MAX_LENGTH=9000)
    assert mouths(result) == [[0, 0]]
    assert reasons(result) == {"side channel": 1000}
    assert result.OUTPUT.length_m.tolist() == pytest.approx([2000 + 1200 + 2000, 3000])


@pytest.mark.parametrize(
    "columns",
    [
        dict(waterway=["river"] * 3 + ["drain", "weir"], tunnel=[None, "yes", "no", None, None]),
        dict(
            waterway=["stream"] * 3 + ["canal", None],
            highway=[None] * 4 + ["track"],
            other_tags=[None, '"layer"=>"-1","tunnel"=>"culvert"', None, None, None],
        ),
        dict(osm_id=range(5), fclass=["river"] * 3 + ["ditch", "dam"], tunnel=list("FTFFF")),
    ],
)
def test_openstreetmap_tags(columns):
    result = run("buildframe", INPUT=lines([*STEM, FORK, [(900, -50), (900, 50)]], **columns))
    assert reasons(result) == {
        "culvert or tunnel": 1000,
        "canal or ditch": 2000,
        "not a waterway": 100,
    }
    assert mouths(result) == [[0, 0]]


def test_a_road_culvert_does_not_end_a_reach():
    paths = [[(1000, 0), (0, 0)], [(1020, 0), (1000, 0)], [(2500, 0), (1020, 0)]]
    streams = lines(paths, waterway="stream", tunnel=[None, "culvert", None])
    assert run("buildframe", INPUT=streams).OUTPUT.length_m.tolist() == pytest.approx([2500])


HR_IDS = [55000100000001.0 + i for i in range(4)]
HR_ROUTING = dict(FromNode=[2, 3, 4, 3], ToNode=[1, 2, 3, 2], Divergence=[0, 2, 0, 1])


def test_nhdplus_hr_s_table_is_found_in_the_same_database(tmp_path):
    import reddframe as rf

    path = tmp_path / "hr.gpkg"
    save(
        lines([*STEM, ISLAND], NHDPlusID=HR_IDS),
        f"ogr:dbname='{path}' table=\"NHDFlowline\" (geom)",
    )
    table = rows(NHDPlusID=HR_IDS[::-1], **{k: v[::-1] for k, v in HR_ROUTING.items()})
    save(table, f"ogr:dbname='{path}' table=\"NHDPlusFlowlineVAA\"")
    source = f"{path}|layername=NHDFlowline"
    result = run("buildframe", INPUT=source, SIDE_CHANNELS=1)
    assert reasons(result) == {"side channel": 1000}
    assert "gives the flow network attributes of 4 of the 4 lines" in result.log
    pytest.importorskip("geopandas")
    excluded = rf.build_frame(source, keep_side_channels=False).excluded
    assert excluded.length_m.tolist() == pytest.approx([1000])


@pytest.mark.parametrize("prefix", ["NHDPlusFlowlineVAA_", "vaa."])
def test_fields_with_the_prefix_of_a_join(prefix):
    joined = {prefix + name: cells for name, cells in HR_ROUTING.items()}
    result = run("buildframe", INPUT=lines([*STEM, ISLAND], **joined), SIDE_CHANNELS=1)
    assert reasons(result) == {"side channel": 1000}
    assert "FromNode and ToNode" in result.log


@pytest.mark.parametrize(
    "crs", ["EPSG:5498", "PROJ:+proj=longlat +ellps=GRS80 +towgs84=0,0,0 +no_defs +type=crs"]
)
def test_degrees_with_a_vertical_datum_or_a_datum_shift(crs):
    streams = layer("LineString", ["LineString(-123 45.02, -123 45)"])
    wkt = osr.SpatialReference()
    wkt.SetFromUserInput(crs.replace("PROJ:", ""))
    streams.setCrs(QgsCoordinateReferenceSystem.fromWkt(wkt.ExportToWkt(["FORMAT=WKT2"])))
    # A degree of latitude is 111,132 m there.
    assert run("buildframe", INPUT=streams).OUTPUT.length_m.item() == pytest.approx(2222.6, abs=2)


def test_a_basin_s_name_is_no_stream_name():
    paths, own = [*STEM, FORK, [(1000, -1700), (1000, 0)]], ["Elk"] * 3 + ["Fox", "Owl"]
    frame = run("buildframe", INPUT=lines(paths, name="Elk River")).OUTPUT
    assert frame.stream.isna().all()
    frame = run("buildframe", INPUT=lines(paths, name="Elk River", river=own)).OUTPUT
    assert set(frame.stream) == set(own)


def test_one_braided_river_keeps_its_name():
    frame = run("buildframe", INPUT=lines([*STEM, ISLAND], name="Elk River")).OUTPUT
    assert set(frame.stream) == {"Elk River"}


def test_a_watershed_keeps_the_frame_inside_it():
    neighbour = [(5000, 900), (5000, 5000)]  # its top 100 m cross the boundary
    rules = dict(
        INPUT=lines([*STEM, neighbour, [(1000, -900), (1000, 0)]], ftype=460),
        WATERSHED=boxes([(500, -1000, 7000, 1000)]),
    )
    result = run("buildframe", **rules)
    assert total_km(result.OUTPUT) == pytest.approx(5.5 + 0.9)
    assert reasons(result) == {"outside the watershed": 500 + 4100}
    assert "100.0% of the 6.4 km of habitat" in result.log
    assert "above a barrier" in refusal("buildframe", **rules, BARRIERS=points([(200, 0)]))
    rules["WATERSHED"] = boxes([(0, 9000, 10, 9010)], "basin")
    assert "No stream lies inside 'basin'" in refusal("buildframe", **rules)


def test_scores_are_means_by_length_and_no_value_is_a_category():
    paths = [[(500, 0), (0, 0)], [(1500, 0), (500, 0)], [(2000, 0), (1500, 0)]]
    columns = dict(
        hsi=[0.2, 0.5, 1.0],
        slope=[0.01, -9998.0, 0.04],
        hab_score=[10, 20, 70],
        rating=[1, 2, 5],
        StreamOrde=[3.0, 2.0, 1.0],
        use=["spawning", None, " "],
        owner=[None, "state", "state"],
    )
    kept = [name for name in columns if name != "rating"]
    frame = run(
        "buildframe", INPUT=lines(paths, **columns), KEEP_FIELDS=kept, MEAN_FIELDS=["rating"]
    ).OUTPUT
    (reach,) = frame.to_dict("records")
    assert [reach[name] for name in list(columns)[:5]] == pytest.approx([0.55, 0.025, 30, 2.5, 2])
    assert (reach["use"], reach["owner"]) == (None, "state")
