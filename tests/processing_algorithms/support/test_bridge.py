"""Layers to tables and back: what QGIS would otherwise lose without a word."""

import gc
import sqlite3
from contextlib import closing

import pytest
from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from kit.layers import ORIGIN, coordinates, layer, lines, points, table
from kit.networks import reprojected
from kit.running import Log, algorithm, new_context, refusal, run, save
from kit.surveys import counted, flagged, sample

RIVER = [[(3000, 0), (0, 0)]]


def attach(redds, **parameters):
    return run("attachobservations", INPUT=redds, FRAME=lines(RIVER, reach_id=[1]), **parameters)


@pytest.mark.parametrize("suffix", [None, "gpkg"])
def test_every_kind_of_value_comes_through_with_its_type(suffix, tmp_path):
    values = {
        "long": 2**60 + 1,
        "integer": 0,
        "double": 0.1,
        "boolean": False,
        "string": "NA",
        "date": QDate(2014, 11, 3),
        "datetime": QDateTime(QDate(2014, 11, 3), QTime(23, 59, 1)),
    }
    fields = "".join(f"&field=a_{kind}:{kind}" for kind in values)
    redds = core.QgsVectorLayer(f"PointZM?crs=EPSG:32610{fields}", "redds", "memory")
    for x, cells in enumerate([list(values.values()), [None] * len(values)]):
        feature = core.QgsFeature(redds.fields())
        feature.setAttributes(cells)
        feature.setGeometry(core.QgsGeometry(core.QgsPoint(ORIGIN[0] + x, ORIGIN[1], 12, 34)))
        redds.dataProvider().addFeature(feature)
    out = attach(redds, OUTPUT=str(tmp_path / f"out.{suffix}") if suffix else "memory:")["OUTPUT"]
    full, empty = out.getFeatures()
    for field, value in zip(redds.fields(), values.values()):
        assert out.fields().field(field.name()).type() == field.type()
        assert full[field.name()] == value
        assert empty[field.name()] == core.NULL
    assert full.geometry().asWkt().endswith("4600000 12 34)")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "csv", "xlsx"])
def test_repeated_keys_lose_no_row(suffix, tmp_path):
    redds = points([(1, 0), (2, 0), (3, 0)], fid=7, geom="x", geometry="y")
    out = attach(redds, OUTPUT=str(tmp_path / f"out.{suffix}"))["OUTPUT"]
    assert out.featureCount() == 3
    assert {str(feature["fid_in"]) for feature in out.getFeatures()} == {"7"}


def test_rows_that_repeat_a_geopackage_feature_all_arrive(tmp_path):
    design = save(sample(3, 2), tmp_path / "sample.gpkg")
    redds = flagged((1, "coho", "1"), (2, "chum", "1"))
    result = run("estimateredds", SAMPLE=design, REDDS=redds, REACHES=str(tmp_path / "out.gpkg"))
    assert len(result.REACHES) == 6


def test_the_chain_runs_through_shapefiles(tmp_path):
    def step(name, output="OUTPUT", **parameters):
        return run(name, **parameters, **{output: str(tmp_path / f"{name}.shp")})[output]

    frame = step("buildframe", INPUT=lines([[(9600, 0), (0, 0)]]), OUTLETS=points([(0, 0)]))
    design = step("drawsample", INPUT=frame, SIZE=4, SEED=1)
    redds = points([(100, 0), (5000, 0)], species=["coho", None], date="2014-12-01")
    redds = step("classifyspecies", REDDS=step("attachobservations", INPUT=redds, FRAME=design))
    assert run("estimateredds", SAMPLE=design, REDDS=redds).TOTALS.estimate.item() == 2
    assert redds.renderer().type() == "RuleRenderer"


def test_a_filter_and_unsaved_edits_are_seen(tmp_path):
    path = save(points([(1, 0), (2, 0), (3, 0)], n=[1, 2, 3]), tmp_path / "redds.gpkg")
    redds = core.QgsVectorLayer(path)
    redds.setSubsetString("n > 1")
    redds.startEditing()
    redds.deleteFeature(2)
    assert attach(redds).OUTPUT.n.tolist() == [3]
    redds.rollBack()


def test_a_crs_with_no_code_is_kept(tmp_path):
    crs = core.QgsCoordinateReferenceSystem.fromProj(
        "+proj=tmerc +lon_0=-123.3 +lat_0=41 +datum=WGS84 +units=ft"
    )
    result = run(
        "buildframe", INPUT=reprojected(lines(RIVER), crs), OUTPUT=str(tmp_path / "out.gpkg")
    )
    assert "+lon_0=-123.3" in result["OUTPUT"].crs().toProj()
    assert result.OUTPUT.length_m.item() == pytest.approx(3000, rel=1e-3)
    assert result.OUTPUT.geometry[0].length == pytest.approx(3000 / 0.3048, rel=1e-3)


@pytest.mark.parametrize(
    ("crs", "shape", "message"),
    [
        ("", coordinates(RIVER[0]), "has no CRS"),
        ("EPSG:4326", coordinates(RIVER[0]), "said to be in degrees"),
        ("EPSG:32610", "-124.1 41.8, -124.0 41.9", "look like degrees"),
    ],
)
def test_a_missing_or_wrong_crs_is_refused(crs, shape, message):
    streams = layer("LineString", [f"LineString({shape})"], "streams", crs)
    assert message in refusal("buildframe", INPUT=streams)


def test_an_output_never_overwrites_an_input_or_another_output(tmp_path):
    path, other = save(lines(RIVER), tmp_path / "streams.gpkg"), str(tmp_path / "out.gpkg")
    assert "would overwrite the input" in refusal("buildframe", INPUT=path, OUTPUT=path)
    assert "would overwrite the output" in refusal(
        "buildframe", INPUT=path, OUTPUT=other, ISSUES=other
    )
    beside = run("buildframe", INPUT=path, OUTPUT=f"{path}|layername=frame")
    assert len(beside.OUTPUT) == len(table(core.QgsVectorLayer(f"{path}|layername=streams"))) == 1


def test_running_again_replaces_the_layer_and_its_style(tmp_path):
    path = str(tmp_path / "out.gpkg")
    for count in (3, 2):
        assert len(attach(points([(x, 0) for x in range(count)]), OUTPUT=path).OUTPUT) == count
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT f_table_name FROM layer_styles").fetchall() == [("out",)]


def test_a_destination_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "notes.gpkg").write_text("not a database")
    given = dict(SAMPLE=sample(3, 2), REDDS=counted(r1=1))
    assert "'notes.gpkg' could not be written" in refusal(
        "estimateredds", **given, TOTALS=str(tmp_path / "notes.gpkg")
    )
    assert (tmp_path / "notes.gpkg").read_text() == "not a database"
    assert "not in a folder that exists" in refusal(
        "estimateredds", **given, TOTALS=str(tmp_path / "no/t.csv")
    )


def test_an_input_that_does_not_open_is_named_when_qgis_has_not_checked_it():
    log, given = Log(), dict(INPUT=lines(RIVER), BARRIERS="gone.shp", OUTPUT="memory:")
    assert not algorithm("buildframe").run(given, new_context(), log)[1]
    assert "gone.shp" in log.warnings[-1]


def test_the_cycle_collector_rests_during_a_run_and_resumes_however_it_ends():
    log, during = Log(), set()
    log.progressChanged.connect(lambda _: during.add(gc.isenabled()))
    refusal("drawsample", log, INPUT=points([(0, 0)], unit_id=1), SIZE=2)
    assert (during, gc.isenabled()) == ({False}, True)
