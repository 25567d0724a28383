"""A season through the panel, in a real QGIS desktop. `kit/panel_user.py` does the clicking."""

import json

import pandas as pd
import pytest
from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtGui import QImage

from headless import Profile
from kit.layers import table
from kit.reports import Report
from kit.running import run, save
from kit.shared import ROOT
from package import build_zip

pytestmark = pytest.mark.slow
YUBA = ROOT.parent / "shared/real/yuba"
NEW, DONE, STALE = "Not started", "Done", "Out of date"


def yuba(folder):
    """Surveys cover the main stem below Englebright Dam. 2020-21 has 427 rows, one a redd."""
    text = (YUBA / "redds.csv").read_text()
    (folder / "redds.csv").write_text(text)
    row = next(line for line in text.splitlines() if ",2020-1" in line and '"CHN"' in line)
    return {
        "river": "Yuba",
        "flowlines": str(YUBA / "flowlines.gpkg"),
        "outlet": (-121.5966, 39.1285),
        "barrier": (-121.2688, 39.2404),
        "frame settings": {"FILTER": "gnis_name = 'Yuba River'"},
        "season": "2020-21",
        "rows": 1924,
        "redds seen": 427,
        "correction": (row, row.replace('"CHN"', '"test dig"')),
    }


def sample_basin(folder):
    """Its streams, and the first sighting of each redd as a crew's CSV."""
    data = run("sampledata", SIZE=6, SEED=2015, SEASONS=1)
    frame = run("buildframe", INPUT=data["STREAMS"]).OUTPUT
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    redds = table(run("native:reprojectlayer", INPUT=data["REDDS"], TARGET_CRS=degrees)["OUTPUT"])
    redds = redds.sort_values("date").drop_duplicates("redd_id")
    places = {"latitude": [x.y for x in redds.geometry], "longitude": [x.x for x in redds.geometry]}
    text = redds[["redd_id", "date", "species"]].assign(**places).to_csv(index=False)
    (folder / "redds.csv").write_text(text)
    row = next(line for line in text.splitlines() if ",coho," in line)
    mouth, source = (frame.geometry[i] for i in (frame.mouth_m.idxmin(), frame.mouth_m.idxmax()))
    return {
        "river": "Sample basin",
        "flowlines": save(data["STREAMS"], folder / "streams.gpkg"),
        "outlet": mouth.interpolate(1, normalized=True).coords[0],
        "barrier": source.interpolate(30).coords[0],
        "frame settings": {"TOLERANCE": 25},
        "season": "2024-25",
        "rows": len(redds),
        "redds seen": len(redds),
        "correction": (row, row.replace(",coho,", ",test dig,")),
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("panel user")
    (made / "season").mkdir()
    return made


@pytest.fixture(scope="module")
def job(folder):
    return {"redds": str(folder / "redds.csv"), **(yuba if YUBA.exists() else sample_basin)(folder)}


@pytest.fixture(scope="module")
def seen(folder, job):
    (folder / "job.json").write_text(json.dumps(job))
    given = dict(REDDFRAME_JOB=str(folder / "job.json"), REDDFRAME_ZIP=str(build_zip(folder)))
    said = Profile(folder).desktop(ROOT / "tests/kit/panel_user.py", **given)
    report = json.loads((folder / "report.json").read_text())
    assert "error" not in report, report["error"] + said
    return report


def test_the_panel_is_not_imported_until_it_is_opened_and_unloads_during_a_run(seen):
    assert seen["imported early"] == []
    assert seen["docks after unloading"] == 0
    assert seen["messages"] == []


def test_each_step_shows_its_state(seen):
    assert seen["states"] == {
        "opened": [NEW] * 4,
        "frame set up": [NEW] * 4,
        "frame done": [DONE, NEW, NEW, NEW],
        "draw failed": [DONE, "Failed", NEW, NEW],
        "reach refused": [DONE, DONE, NEW, NEW],
        "records chosen": [DONE, STALE, NEW, NEW],
        "all done": [DONE] * 4,
        "record corrected": [DONE, DONE, STALE, STALE],
        "another project": [NEW] * 4,
        "reopened": [DONE, DONE, STALE, STALE],
        "run again": [DONE] * 4,
    }


def test_two_clicks_on_the_map_leave_the_24_miles_of_the_lower_yuba(seen, job):
    if job["river"] != "Yuba":
        pytest.skip("the shared test data has no Yuba")
    km = float(seen["texts"]["frame done"][0].split(", ")[-1].split()[0])
    assert km == pytest.approx(24 * 1.609, rel=0.05)


def test_a_right_click_refuses_a_reach_and_names_the_first_spare(seen):
    *_, notice = seen["texts"]["reach refused"]
    assert f"is marked as refused. Reach {seen['first spare']} " in notice


def test_the_preview_shows_how_the_raw_file_is_read(seen, job):
    assert seen["verdict"].startswith(f"{job['rows']:,} rows would be imported, and none rejected")
    assert {"Redd id", "Date", "Species", "Latitude", "Longitude"} <= set(seen["columns"].values())
    written = pd.read_csv(job["redds"]).species.value_counts()
    shown = {code: int(rows.replace(",", "")) for _, code, rows, _ in seen["codes"]}
    assert sum(shown.values()) == written.sum()
    assert shown.keys() == set(written.index) - {"test dig"}


def test_the_raw_files_become_a_report_and_a_map_in_the_background(seen, job, folder):
    assert seen["running after the click"]
    assert seen["observed"] == job["redds seen"]
    heading, *_, published, _ = seen["texts"]["all done"][3].split("\n\n")
    assert heading.startswith(f"Estimated redds in {job['season']}")
    method, *totals = published.splitlines()
    assert method == "Published method:"
    # No redd was revisited, so nothing is added for those that were missed.
    assert sum(int(line.split(": ")[1].split()[0]) for line in totals) == job["redds seen"]
    report = Report(folder / "season" / f"{job['river']} report.html")
    assert f"{job['river']}, {job['season']}" in report.text
    picture = QImage(str(folder / "season" / f"{job['river']} map.png"))
    assert min(picture.width(), picture.height()) > 2000
    assert seen["scale at a finding"] == pytest.approx(5000, rel=0.01)


def test_one_click_takes_in_a_correction_and_keeps_layers_ticks_and_layouts(seen, job):
    assert seen["observed again"] == job["redds seen"] - 1
    tools = ["Import observations", "Check surveys", "Run a season", "Make map"]
    assert seen["tools run again"] == tools
    assert seen["after"] == seen["before"]
    assert set(seen["after"]["layouts"].values()) == {"yes"}
    names = [name for _, name, _ in seen["after"]["layers"]]
    assert len(names) == len(set(names))
