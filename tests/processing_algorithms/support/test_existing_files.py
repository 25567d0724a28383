"""An output never costs the user what a file already holds, in any format."""

import os
import sqlite3
import stat
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
from osgeo import gdal
from qgis import core

from kit.layers import lines, points, rows, table
from kit.running import refusal, run, save
from kit.surveys import sample

pytestmark = pytest.mark.slow


def adults(output):
    return dict(INPUT=rows(reach_id=[1, 2], redds=[12, 5]), SPECIES="coho", OUTPUT=str(output))


def draw(output, frame=None):
    return dict(INPUT=frame or sample(6, 2), SIZE=3, SEED=1, OUTPUT=str(output))


def container(path, driver, *names, **options):
    """A file with one point in each of the named layers."""
    source = save(points([(0, 0)], gauge=["A"]), path.with_name("source.gpkg"))
    for name in names:
        mode = "update" if path.exists() else None
        gdal.VectorTranslate(
            str(path), source, format=driver, layerName=name, accessMode=mode, **options
        )
    return path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("spatialite", ["NO", "YES"])
@pytest.mark.parametrize("suffix", ["sqlite", "db"])
def test_a_sqlite_file_keeps_its_other_tables_and_views(suffix, spatialite, tmp_path):
    options = [f"SPATIALITE={spatialite}"]
    path = container(
        tmp_path / f"mine.{suffix}", "SQLite", "gauges", datasetCreationOptions=options
    )
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE TABLE notes (text); INSERT INTO notes VALUES ('mine');"
            "CREATE VIEW latest AS SELECT * FROM notes"
        )
    for _ in range(2):
        drawn = run("drawsample", **draw(f"{path}|layername=My sample"))
        totals = run("reddstoadults", **adults(path))
    assert (len(drawn.OUTPUT), drawn["OUTPUT"].crs().authid()) == (6, "EPSG:32610")
    assert totals.OUTPUT.estimate.tolist() == [34]
    assert table(core.QgsVectorLayer(f"{path}|layername=gauges")).gauge.tolist() == ["A"]
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT * FROM latest").fetchall() == [("mine",)]


def test_a_plain_sqlite_file_takes_a_table_but_no_layer_that_would_lose_its_crs(tmp_path):
    path = tmp_path / "notes.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.executescript("CREATE TABLE notes (text); INSERT INTO notes VALUES ('mine')")
    before = path.read_bytes()
    assert "cannot hold a CRS" in refusal("drawsample", **draw(f"{path}|layername=sample"))
    assert path.read_bytes() == before
    assert run("reddstoadults", **adults(f"{path}|layername=adults")).OUTPUT.estimate[0] == 34


@pytest.mark.parametrize("layer", ["", "|layername=new", "|layername=gauges"])
@pytest.mark.parametrize(
    ("suffix", "driver"), [("xlsx", "XLSX"), ("ods", "ODS"), ("kml", "LIBKML")]
)
def test_a_file_that_is_written_whole_is_refused_if_it_holds_more(suffix, driver, layer, tmp_path):
    path = container(tmp_path / f"mine.{suffix}", driver, "gauges", "weirs")
    before = contents(tmp_path)
    assert "'weirs', which would be lost" in refusal("drawsample", **draw(f"{path}{layer}"))
    assert contents(tmp_path) == before


def test_an_empty_sheet_and_a_workbook_that_cannot_be_read_are_kept_too(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "adults.xlsx"
    book.active.title = "adults"
    book.create_sheet("chart to come")
    book.save(path)
    assert "'chart to come'" in refusal("reddstoadults", **adults(path))
    path.write_bytes(b"\xd0\xcf\x11\xe0 as a workbook with a password begins")
    assert "cannot be read" in refusal("reddstoadults", **adults(path))


@pytest.mark.parametrize(
    "suffix", ["xlsx", "ods", "kml", "gml", "geojson", "fgb", "sqlite", "XLSX"]
)
def test_a_run_can_replace_its_own_earlier_output(suffix, tmp_path):
    for size in (6, 4):
        result = run("drawsample", **draw(tmp_path / f"2024 my sample.{suffix}", sample(size, 2)))
        assert result["OUTPUT"].featureCount() == size


def test_an_existing_file_geodatabase_is_named_and_left_alone(tmp_path):
    path = container(tmp_path / "mine.gdb", "OpenFileGDB", "gauges")
    before = contents(tmp_path)
    said = refusal("drawsample", **draw(f"{path}|layername=sample"))
    assert "'mine.gdb' is a File Geodatabase that already exists" in said
    assert contents(tmp_path) == before


def join(layer, other):
    info = core.QgsVectorLayerJoinInfo()
    info.setJoinLayer(other)
    info.setJoinFieldName("reach_id")
    info.setTargetFieldName("reach_id")
    assert layer.addJoin(info)


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
@pytest.mark.parametrize("depth", [1, 2])
def test_a_table_that_is_joined_to_an_input_is_never_overwritten(provider, depth, tmp_path):
    path = tmp_path / "owners.csv"
    path.write_text("reach_id,owner\n1,state\n")
    source = str(path) if provider == "ogr" else f"{path.as_uri()}?type=csv&geomType=none"
    chain = [sample(6, 2), rows(reach_id=[1]), core.QgsVectorLayer(source, "owners", provider)]
    chain = chain if depth == 2 else chain[::2]
    for layer, other in reversed(list(zip(chain, chain[1:]))):
        join(layer, other)
    said = refusal("drawsample", **draw(path, chain[0]))
    assert "would overwrite 'owners', which is joined to the input 'Frame'" in said
    assert path.read_text() == "reach_id,owner\n1,state\n"


def test_an_input_is_known_under_another_name_and_by_its_attribute_table(tmp_path):
    path = Path(save(sample(6, 2), tmp_path / "frame.shp"))
    os.link(path.with_suffix(".dbf"), tmp_path / "twin.dbf")
    assert "would overwrite the input" in refusal(
        "drawsample", **draw(tmp_path / "twin.shp", str(path))
    )
    counts = Path(save(rows(reach_id=[1], redds=[3]), tmp_path / "counts.csv")).with_suffix(".dbf")
    gdal.VectorTranslate(str(counts), str(counts.with_suffix(".csv")), format="ESRI Shapefile")
    given = {**adults(counts.with_suffix(".shp")), "INPUT": str(counts)}
    assert "would overwrite the input" in refusal("reddstoadults", **given)


def test_a_table_saved_as_a_shapefile_gives_the_path_that_exists(tmp_path):
    result = run("reddstoadults", **adults(tmp_path / "adults.shp"))
    assert result.results["OUTPUT"] == str(tmp_path / "adults.dbf")
    assert result.OUTPUT.estimate.tolist() == [34]
    assert "saved as 'adults.dbf'" in result.log


def test_an_old_csv_s_column_types_are_not_applied_to_the_new_one(tmp_path):
    (tmp_path / "adults.csvt").write_text(",".join(["Date"] * 30))
    result = run("reddstoadults", **adults(tmp_path / "adults.csv"))
    assert result.OUTPUT.species.tolist() == ["coho"]


@pytest.mark.parametrize("header", ["=1+1", "+A1", "@SUM(A1)", "-A1"])
def test_a_header_that_looks_like_a_formula_is_guarded_and_read_back(header, tmp_path):
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    first.write_text(f"{header},reach_id,date\na,1,2024-11-06\n")
    run("importobservations", INPUT=str(first), OUTPUT=str(second))
    assert second.read_text(encoding="utf-8-sig").startswith(f"'{header},")
    assert run("importobservations", INPUT=str(second)).OUTPUT[header].tolist() == ["a"]


@pytest.mark.parametrize("name", ["FID", "fid"])
def test_a_decimal_fid_and_names_that_differ_only_in_case_keep_their_values(name, tmp_path):
    paths = [[(2000, 0), (0, 0)], [(4000, 0), (2000, 0)]]
    frame = lines(paths, **{name: [1.0, 2.0], "Note": "a", "NOTE": "b"})
    adopted = run("adoptframe", INPUT=frame, OUTPUT=str(tmp_path / "out.gpkg")).OUTPUT
    assert adopted[[f"{name}_in", "Note", "NOTE_in"]].values.tolist() == [
        [1, "a", "b"],
        [2, "a", "b"],
    ]


def test_outputs_are_staged_in_a_folder_as_open_to_others_as_any_new_one(tmp_path, monkeypatch):
    """On Windows a file keeps the access list of the folder in which it was made."""
    modes, replace = [], os.replace

    def noting(origin, destination):
        modes.append(stat.S_IMODE(Path(origin).parent.stat().st_mode))
        replace(origin, destination)

    monkeypatch.setattr(os, "replace", noting)
    run("reddstoadults", **adults(tmp_path / "adults.csv"))
    (tmp_path / "plain").mkdir()
    assert set(modes) == {stat.S_IMODE((tmp_path / "plain").stat().st_mode)} != {0o700}


def test_a_folder_that_may_not_be_written_in_is_tried_once_and_named(tmp_path, monkeypatch):
    tried = []

    def denied(path, *arguments):
        tried.append(path)
        raise PermissionError(13, "Access is denied")

    given = adults(tmp_path / "adults.csv")
    monkeypatch.setattr(os, "mkdir", denied)
    assert f"in '{tmp_path}': Access is denied" in refusal("reddstoadults", **given)
    assert len(tried) == 1


def test_a_users_gpx_or_zip_file_is_kept_and_our_own_is_replaced(tmp_path):
    gpx, archive = tmp_path / "marks.gpx", tmp_path / "tables.zip"
    crews = dict(SAMPLE=sample(2, 2), GPX=str(gpx))
    redds = points([(9, 0)], species="coho", date="2024-11-06")
    season = dict(SAMPLE=sample(2, 2), REDDS=redds, TABLES=str(archive))
    for _ in range(2):
        run("crewpackage", **crews)
        run("runseason", **season)
    gpx.write_text('<gpx creator="a GPS unit"><wpt lat="41" lon="-124"/></gpx>')
    with zipfile.ZipFile(archive, "a") as opened:
        opened.writestr("notes.txt", "mine")
    before = contents(tmp_path)
    assert "ReddFrame did not write" in refusal("crewpackage", **crews)
    assert "ReddFrame did not write" in refusal("runseason", **season)
    assert contents(tmp_path) == before


def test_an_ending_that_qgis_changes_gives_the_real_file_or_is_refused_as_such(tmp_path):
    assert run("drawsample", **draw(tmp_path / "a.SHP")).results["OUTPUT"] == str(
        tmp_path / "a.shp"
    )
    assert "under that ending" in refusal("drawsample", **draw(tmp_path / "b.mif"))
