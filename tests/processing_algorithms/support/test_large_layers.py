"""What is done in batches and steps, so that a large layer fits in memory and a cancel is heard."""

import gc
import sqlite3
import threading
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from qgis.PyQt import sip

from kit.layers import ORIGIN, lines, points, table
from kit.running import Log, in_background, new_context, refusal, run, save
from kit.surveys import sample
from large_data import flowlines
from reddframe.core import arrays
from reddframe.core.geometry import lines as polylines
from reddframe.core.geometry import points as neighbours
from reddframe.core.sample_frame import gradient
from reddframe.processing_algorithms.support.compat.long_calls import wait_for_files
from reddframe.processing_algorithms.support.write import database, staging

pytestmark = pytest.mark.slow


def attach(count, output, log=None, by=run):
    redds = points(
        [(x, 1) for x in range(count)], note=[f"n{x}" if x % 7 else None for x in range(count)]
    )
    frame = lines([[(9000, 0), (0, 0)]], reach_id=[1])
    return by("attachobservations", log, INPUT=redds, FRAME=frame, OUTPUT=output)


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


@pytest.mark.parametrize("suffix", [None, "gpkg", "shp"])
def test_every_row_of_many_batches_keeps_its_cells_and_place(suffix, tmp_path):
    out = attach(6500, str(tmp_path / f"out.{suffix}") if suffix else "memory:")["OUTPUT"]
    found = [(f.geometry().asPoint().x() - ORIGIN[0], f["note"] or "") for f in out.getFeatures()]
    assert found == [(x, f"n{x}" if x % 7 else "") for x in range(6500)]


def test_a_new_or_replaced_layer_has_a_spatial_index_that_follows_edits(tmp_path):
    path = tmp_path / "out.gpkg"
    for count in (5, 3):
        layer = attach(count, f"{path}|layername=it's")["OUTPUT"]
        index = query(path, 'SELECT minx FROM "rtree_it\'s_geom" ORDER BY id')
        assert np.ravel(index) - ORIGIN[0] == pytest.approx(range(count), abs=0.1)
    layer.dataProvider().deleteFeatures([1])
    assert query(path, 'SELECT id FROM "rtree_it\'s_geom" ORDER BY id') == [(2,), (3,)]


def test_each_map_layer_of_a_new_or_renewed_package_has_a_spatial_index(tmp_path):
    path = tmp_path / "crew.gpkg"
    for _ in range(2):
        run("crewpackage", SAMPLE=sample(3, 2), GEOPACKAGE=str(path))
        mapped = query(path, "SELECT table_name FROM gpkg_geometry_columns")
        assert len(mapped) > 2
        for (name,) in mapped:
            rows = query(path, f"SELECT count(geom) FROM {name}")
            assert query(path, f"SELECT count(*) FROM rtree_{name}_geom") == rows


class CancelledAt(Log):
    """From the nth time that it is asked, once all the writing beside the target is done."""

    def __init__(self, asks):
        super().__init__()
        self.left = asks

    def isCanceled(self):
        self.left -= self.progress() == 100
        return self.left < 0


def test_a_cancel_at_any_step_of_replacing_a_layer_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    path = tmp_path / "mine.gpkg"
    save(points([(0, 0)], gauge=["A"]), path)
    attach(5, f"{path}|layername=redds")
    before = path.read_bytes()
    monkeypatch.setattr(database, "_BATCH", 200)
    for asks in range(3):  # once after staging, and then after each batch that is copied in
        message = attach(500, f"{path}|layername=redds", CancelledAt(asks), refusal)
        assert "Cancelled. Nothing was written." in message
        assert list(tmp_path.iterdir()) == [path]
        assert path.read_bytes() == before


@pytest.mark.parametrize("cancel", [False, True])
def test_a_task_waits_for_a_slow_spreadsheet_unless_it_is_cancelled(cancel, tmp_path, monkeypatch):
    path, log = tmp_path / "out.xlsx", Log()
    released, closed = threading.Event(), threading.Event()
    attach(5, str(path))

    def close_slowly(writer):
        if cancel:
            log.cancel()
        released.wait(30 if cancel else 0.5)
        sip.delete(writer)
        closed.set()

    def as_task(name, log, **given):
        return in_background(name, given, new_context(), log)[0]

    monkeypatch.setattr(staging, "sip", SimpleNamespace(delete=close_slowly))
    assert attach(9, str(path), log, as_task) == closed.is_set() == (not cancel)
    released.set()
    wait_for_files()
    assert closed.is_set()
    assert database.layer_sizes(path) == {"out": 5 if cancel else 9}
    assert not list(tmp_path.glob(".reddframe*"))


def test_a_disk_that_fills_while_a_layer_is_copied_in_is_named_and_harms_nothing(
    tmp_path, monkeypatch
):
    path = tmp_path / "mine.gpkg"
    attach(5, f"{path}|layername=redds")
    before, replace_layer = path.read_bytes(), database.replace_layer

    def with_no_room(data, *others):
        data.ReleaseResultSet(data.ExecuteSQL(f"PRAGMA max_page_count = {len(before) // 4096 + 9}"))
        replace_layer(data, *others)

    monkeypatch.setattr(database, "replace_layer", with_no_room)
    assert "disk is full" in attach(3000, f"{path}|layername=redds", by=refusal)
    gc.collect()  # which crashes if GDAL frees the file twice
    assert path.read_bytes() == before


def test_the_size_of_a_batch_changes_no_frame(monkeypatch):
    basin = flowlines(400)
    paths = [np.array(line.coords) - ORIGIN for line in basin.geometry]
    given = dict(INPUT=lines(paths, slope=basin.slope.tolist()), GRADIENT_FIELD="slope")
    whole = run("buildframe", **given, MAX_GRADIENT=6)
    assert whole.EXCLUDED.reason.str.contains("steep").sum() > 20
    monkeypatch.setattr(arrays, "BLOCK_ROWS", 50)
    monkeypatch.setattr(polylines, "BLOCK_ROWS", 50)
    monkeypatch.setattr(polylines, "_LINES", 7)
    monkeypatch.setattr(neighbours, "_MANY", 50)
    monkeypatch.setattr(gradient, "_AT_ONCE", 500)
    parted = run("buildframe", **given, MAX_GRADIENT=6)
    for output in ("OUTPUT", "EXCLUDED", "ISSUES"):
        pd.testing.assert_frame_equal(table(parted[output]), table(whole[output]))
