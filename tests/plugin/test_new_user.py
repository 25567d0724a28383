"""A new user's first hour, in a real QGIS desktop. `kit/new_user.py` does the clicking."""

import json
import re

import pandas as pd
import pytest

from headless import Profile
from kit.shared import ROOT
from kit.simulations import season_with_its_surveyed_truth
from package import build_zip

pytestmark = pytest.mark.slow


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
    assert seen["menu"][0] == "Season panel"
    assert len(seen["menu"]) <= 11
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
    """The truth is that of the surveyed reaches, so sampling error does not enter.

    With no live fish to vote, steelhead, which are seen least, lose redds to the other species.
    """
    data, truth = season_with_its_surveyed_truth(20, 2015)
    totals, reaches = (
        pd.DataFrame(seen["totals"]).set_index("species"),
        pd.DataFrame(seen["reaches"]),
    )
    assert totals.observed.sum() == data.redds.redd_id.nunique()

    surveyed = reaches[reaches.reach_id.isin(data.visits.reach_id)].astype({"estimate": float})
    found = surveyed.groupby("species").estimate.sum()
    assert found.sum() == pytest.approx(truth.sum(), rel=0.05)
    assert found.to_dict() == pytest.approx(truth.to_dict(), rel=0.2)

    weight = data.sample.unit_id.nunique() / 20
    assert totals.estimate.to_dict() == pytest.approx((weight * found).to_dict())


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
    for model, output in (
        ("Hydrography to sample", "Sample"),
        ("Records to estimates", "Reach estimates"),
    ):
        (name,) = (name for name in seen[model] if re.match(rf"{output}\b.* \(simulated\)", name))
        assert seen[model][name] == "RuleRenderer"


def test_the_project_stays_small_and_no_two_layers_share_a_name(seen):
    names = seen["layers after the chain"]
    assert len(set(names)) == len(names)
    assert seen["listed after the chain"] < 30  # the others belong to the print layout
    assert "Earlier seasons (simulated)" in names


def test_the_manual_opens_and_its_links_lead_to_their_headings(seen):
    assert seen["manual"] == "Run a season"
