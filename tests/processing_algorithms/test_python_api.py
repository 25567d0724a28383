"""The Python API gives what the tools give."""

import pandas as pd
import pytest

import reddframe as rf
from kit.running import run
from kit.shared import real, shared

pytestmark = pytest.mark.slow

RENAMED = {
    "occupancy": "estimate_occupancy",
    "trend": "estimate_trend",
    "spawnerrecruit": "fit_spawner_recruit",
}


def test_each_tool_has_one_function(provider):
    functions = {name.replace("_", ""): name for name in rf.__all__ if name.islower()}
    tools = [tool.name() for tool in provider.algorithms()]
    tools.remove("makemap")  # it draws with QGIS, which the library does without
    named = [functions.get(name) or RENAMED[name] for name in tools]
    assert sorted(named) == sorted(functions.values())


def test_the_sample_basin_s_chain():
    data = run("sampledata", SIZE=8, SEED=3)
    redds = run("attachobservations", INPUT=data["REDDS"], FRAME=data["SAMPLE"])["OUTPUT"]
    redds = run("classifyspecies", REDDS=redds, FISH=data["FISH"])["OUTPUT"]
    totals = run("estimateredds", SAMPLE=data["SAMPLE"], REDDS=redds, VISITS=data["VISITS"], SEED=1)
    own = rf.sample_data(8, seed=3)
    found = rf.run_season(own.sample, own.redds, fish=own.fish, visits=own.visits, seed=1)
    for name in ("estimate", "lower", "upper"):
        assert found.totals[name].tolist() == pytest.approx(totals.TOTALS[name].tolist())


@pytest.mark.parametrize(
    "name", ["yuba/flowlines.gpkg", "newaukum/Newaukum_CohoGRTS_SurveyFrame.shp"]
)
def test_a_real_river_s_frame_and_draw(name):
    frame = run("buildframe", INPUT=real(name))["OUTPUT"]
    sample = run("drawsample", INPUT=frame, SIZE=10, SEED=1).OUTPUT
    found = rf.draw_sample(rf.build_frame(shared(f"real/{name}")).frame, 10, seed=1).sample
    fields = ["reach_id", "unit_id", "length_m", "draw_order"]
    pd.testing.assert_frame_equal(
        found[fields].astype(float).reset_index(drop=True), sample[fields].astype(float), atol=0.01
    )
