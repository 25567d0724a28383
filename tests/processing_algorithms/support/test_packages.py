"""Whole GeoPackages: what a run may replace, what it leaves, and how it arrives in a project."""

import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest
from qgis import core

from kit.layers import package_layers, points, table
from kit.running import Log, new_context, refusal, run, save
from kit.shared import ROOT
from reddframe.processing_algorithms.support.framework.algorithm import Algorithm
from reddframe.processing_algorithms.support.framework.parameters import POINTS, TABLE
from reddframe.processing_algorithms.support.style import point_styles

pytestmark = pytest.mark.slow


class Pack(Algorithm):
    """Packs its input, and a table under each of the names."""

    ID, TITLE, TAGS = "pack", "Pack", "test"

    def groupId(self):
        return "tests"

    def declare(self, add):
        add.layer("INPUT", "Input", POINTS)
        add.text("NAMES", "Names", "totals")
        add.document("PACKAGE", "Package", "GeoPackage files (*.gpkg)", optional=False)
        add.page("PAGE", "Page")
        add.output("TABLE", "Table", TABLE, on_request=True)

    def work(self, job):
        rows = job.records("INPUT").rows
        layers = {"redds": job.rows("Redds", rows, "INPUT", point_styles.observations)}
        for name in job.words("NAMES"):
            layers[name] = job.table(name.title(), pd.DataFrame({"estimate": [len(rows)]})).hidden()
        job.write_package("PACKAGE", layers, "Results", [blank_layout])
        job.write_file("PAGE", f"{len(rows)} redds".encode())
        job.write_table("TABLE", pd.DataFrame({"estimate": [len(rows)]}))


def blank_layout(project, layers):
    layout = core.QgsPrintLayout(project)
    layout.setName("Map")
    return layout


def tool():
    return Pack().create()


def redds(count):
    return points([(x, 0) for x in range(count)], "redds", species="coho")


def pack(path, count=2, **more):
    return run(tool(), INPUT=redds(count), PACKAGE=str(path), **more)


def sizes(path):
    return {name: len(table(layer)) for name, layer in package_layers(path).items()}


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return [row[0] for row in database.execute(sql)]


def add_own(path, name):
    save(points([(0, 0)], gauge="A"), f"ogr:dbname='{path}' table=\"{name}\" (geom)")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "north.gpkg"


def test_layers_and_tables_carry_their_styles(path):
    layers = pack(path).layers("PACKAGE")
    assert layers["redds"].renderer().rootRule().children()[0].label() == "Coho"
    assert layers["totals"].fields().field("estimate").alias() == "Estimate"
    assert [file.name for file in path.parent.iterdir() if file.is_dir()] == []


def test_a_rerun_leaves_nothing_stale_and_keeps_the_users_layers(path):
    pack(path, 2, NAMES="totals,life")
    add_own(path, "gauges")
    pack(path, 3, NAMES="totals,effort")
    assert sizes(path) == {"gauges": 1, "redds": 3, "totals": 1, "effort": 1}
    assert query(path, "SELECT f_table_name FROM layer_styles") == ["redds", "totals", "effort"]
    assert query(path, "PRAGMA integrity_check") == ["ok"]


def test_a_layer_of_ours_that_was_renamed_is_the_users(path):
    pack(path, 2)
    registry = core.QgsProviderRegistry.instance()
    connection = registry.providerMetadata("ogr").createConnection(str(path), {})
    connection.renameVectorTable("", "redds", "redds_2023")
    del connection
    pack(path, 3)
    assert sizes(path) == {"redds_2023": 2, "redds": 3, "totals": 1}


@pytest.mark.parametrize("earlier", [False, True])
def test_a_users_layer_of_the_same_name_is_refused(path, earlier):
    if earlier:
        pack(path)
    add_own(path, "Redds")
    before = path.read_bytes()
    assert "already has 'Redds'" in refusal(tool(), INPUT=redds(2), PACKAGE=str(path))
    assert path.read_bytes() == before


def test_an_input_may_share_the_file_but_is_never_replaced(path):
    add_own(path, "gauges")
    run(tool(), INPUT=f"{path}|layername=gauges", PACKAGE=str(path))
    again = dict(INPUT=f"{path}|layername=redds", PACKAGE=str(path))
    assert "would overwrite the input" in refusal(tool(), **again)
    beside = dict(INPUT=redds(1), PACKAGE=str(path), TABLE=f"{path}|layername=other")
    assert "would overwrite the output" in refusal(tool(), **beside)


def test_a_message_says_which_layer_of_a_package_it_means(path):
    pack(path)
    said = refusal("buildframe", INPUT=f"{path}|layername=totals")
    assert "'north: totals' cannot serve" in said


def test_a_file_that_is_no_geopackage_is_left_alone(path):
    path.write_text("notes")
    assert "'north.gpkg' could not be written" in refusal(tool(), INPUT=redds(1), PACKAGE=str(path))
    assert path.read_text() == "notes"


def test_a_copy_taken_while_the_package_is_open_elsewhere_is_the_new_one(path):
    pack(path, 2)
    with closing(sqlite3.connect(path)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("SELECT * FROM redds").fetchall()
        pack(path, 3)
        copy = shutil.copy(path, path.with_name("copy.gpkg"))
    assert sizes(copy)["redds"] == 3


@pytest.mark.parametrize("lock", ["IMMEDIATE", "EXCLUSIVE"])
def test_a_locked_package_is_named_without_sql_and_keeps_its_page_too(path, lock):
    page = path.with_suffix(".html")
    pack(path, 2, PAGE=str(page))
    with closing(sqlite3.connect(path)) as other_program:
        other_program.execute(f"BEGIN {lock}")
        said = refusal(tool(), INPUT=redds(3), PACKAGE=str(path), PAGE=str(page))
    assert "'north.gpkg' could not be written: it is locked. Close it in other programs" in said
    assert not re.search("sqlite3|SELECT|DELETE|DROP|UPDATE|INSERT", said)
    assert (sizes(path)["redds"], page.read_text()) == (2, "2 redds")


def test_a_page_that_cannot_be_replaced_keeps_its_package_too(path, monkeypatch):
    page = path.with_suffix(".html")
    pack(path, 2, PAGE=str(page))

    def held_open(origin, destination):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", held_open)
    said = refusal(tool(), INPUT=redds(3), PACKAGE=str(path), PAGE=str(page))
    assert "cannot be replaced" in said
    assert (sizes(path)["redds"], page.read_text()) == (2, "2 redds")


_KILLED = """
import os, runpy, signal, sys
from in_process import plugin_loaded, qgis_running
with qgis_running(), plugin_loaded():
    from reddframe.processing_algorithms.support.write import result_package
    def die(*arguments):
        os.kill(os.getpid(), signal.SIGKILL)
    {step} = die
    runpy.run_path(sys.argv[1])["pack"](sys.argv[2], 30_000, PAGE=sys.argv[3])
"""


@pytest.mark.parametrize("step", ["result_package.database.delete_style", "os.replace"])
def test_a_killed_run_leaves_the_earlier_result_whole(path, step):
    """It dies while it stages, or with every layer swapped and nothing committed."""
    page = path.with_suffix(".html")
    pack(path, 2, PAGE=str(page), NAMES="totals,life")
    done = subprocess.run(
        [sys.executable, "-c", _KILLED.format(step=step), __file__, path, page],
        env={**os.environ, "PYTHONPATH": f"{ROOT / 'tests'}{os.pathsep}{ROOT / 'scripts'}"},
        capture_output=True,
    )
    assert done.returncode == -signal.SIGKILL, done.stderr
    assert sizes(path) == {"redds": 2, "totals": 1, "life": 1}
    assert page.read_text() == "2 redds"
    assert query(path, "PRAGMA integrity_check") == ["ok"]


def test_a_table_written_again_still_opens_by_its_path(tmp_path):
    for count in (2, 3):
        result = pack(tmp_path / "all.gpkg", count, TABLE=str(tmp_path / "table.gpkg"))
        assert result.TABLE.estimate.tolist() == [count]
    pack(tmp_path / "all.gpkg", TABLE=str(tmp_path / "plain.csv"))
    assert not list(tmp_path.glob("*.qml"))


@pytest.fixture
def project(monkeypatch):
    # The stand-in for the interface has no layer tree, which newer QGIS asks it for.
    monkeypatch.setattr("processing.gui.Postprocessing.iface", None, raising=False)
    yield core.QgsProject.instance()
    core.QgsProject.instance().clear()


def load(path, count=2, **more):
    from processing.gui.Postprocessing import handleAlgorithmResults

    algorithm, context, log = tool(), new_context(), Log()
    assert algorithm.run(dict(INPUT=redds(count), PACKAGE=str(path), **more), context, log)[1]
    assert handleAlgorithmResults(algorithm, context, log), log.lines


def tree(project):
    return {
        group.name(): [(node.name(), node.isVisible()) for node in group.children()]
        for group in project.layerTreeRoot().children()
    }


def test_each_package_arrives_as_its_own_ordered_group(path, project):
    load(path, NAMES="totals,accuracy")
    load(path.with_name("south.gpkg"))
    assert tree(project) == {
        "Results, south": [("Redds 2", True), ("Totals 2", False)],
        "Results, north": [("Redds", True), ("Totals", False), ("Accuracy", False)],
    }
    assert project.count() == 5
    layouts = [layout.name() for layout in project.layoutManager().layouts()]
    assert layouts == ["Results, north: Map", "Results, south: Map"]


def test_a_rerun_refreshes_its_group_and_spares_the_users_work(path, project):
    load(path, 2, NAMES="totals,life")
    (layer,), (layout,) = project.mapLayersByName("Redds"), project.layoutManager().layouts()
    project.layerTreeRoot().children()[0].addLayer(project.addMapLayer(points([], "Mine"), False))
    load(path, 3, NAMES="effort,totals")
    assert [name for name, _ in tree(project)["Results, north"]] == [
        *("Redds", "Effort", "Totals", "Mine")
    ]
    assert (len(table(layer)), layer.featureCount()) == (3, 3)
    assert table(*project.mapLayersByName("Totals")).estimate.tolist() == [3]
    assert project.layoutManager().layouts() == [layout]
