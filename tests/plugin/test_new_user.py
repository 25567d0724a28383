"""A new user's first hour, in a real QGIS desktop. `kit/new_user.py` does the clicking."""

import json

import pytest

from headless import Profile
from kit.running import run
from kit.shared import ROOT
from package import build_zip


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("new user")


@pytest.fixture(scope="module")
def seen(folder):
    given = dict(REDDFRAME_FOLDER=str(folder), REDDFRAME_ZIP=str(build_zip(folder)))
    said = Profile(folder).desktop(ROOT / "tests/kit/new_user.py", **given)
    report = json.loads((folder / "report.json").read_text())
    assert "error" not in report, report["error"] + said
    return report


def test_the_zip_installs_a_small_menu_that_loads_the_styled_sample(seen):
    assert len(seen["menu"]) <= 10
    assert seen["sample"][0] == ["Redds (simulated)", "RuleRenderer"]
    assert {style for _, style in seen["sample"]} == {"RuleRenderer", None}


def test_the_season_runs_on_a_worker_thread_and_arrives_as_a_group(seen):
    assert seen["on a worker thread"]
    title, layers = seen["season tree"]
    assert title == "Sample basin 2024-25 (simulated)"
    assert layers[:2] == ["Survey findings (simulated)", "Classified redds (simulated)"]
    assert "<h1>Sample basin, 2024-25</h1>" in seen["report"]
    assert seen["layouts"] == [f"{title}: Map"]


def test_the_chain_of_dialogs_comes_near_the_simulation_s_truth(seen):
    truth = run("sampledata", SEED=2015).TRUTH.query("domain == 'all'").set_index("species").redds
    assert seen["totals"] == pytest.approx(truth.to_dict(), rel=0.5)


def test_a_batch_gives_named_and_styled_results_and_survives_a_bad_row(seen, folder):
    names = dict(seen["after batches"])
    assert {f"Season 2024-25, {basin} (simulated)" for basin in ("north", "south")} <= set(names)
    styles = seen["styles after batches"]
    assert [styles[f"draw of {size} (simulated)"] for size in (10, 30)] == ["RuleRenderer"] * 2
    assert "Field 'species'" in seen["batch log"]
    assert sorted(file.name for file in folder.glob("*.html")) == ["north.html", "south.html"]
    assert not [*folder.glob("bad.*"), *folder.glob("draw of 5000.*")]


def test_a_cancelled_run_says_so_and_adds_nothing(seen):
    assert "Cancelled. Nothing was written." in seen["cancel log"]
    assert seen["layers from the cancelled run"] == 0


def test_the_models_open_and_run_with_styled_results(seen):
    assert seen["Hydrography to sample"]["Sample (simulated)"] == "RuleRenderer"
    assert seen["Records to estimates"]["Reach estimates (simulated)"] == "RuleRenderer"


def test_the_manual_opens_and_its_links_lead_to_their_headings(seen):
    assert seen["manual"] == "Run a season"
