import pytest

from kit.running import outputs, run


@pytest.fixture(scope="module")
def data():
    return run("sampledata", SEED=11)


def test_it_is_the_size_of_the_smith_river_frame(data):
    """68 reaches and 30 sub-reaches, 161.8 km."""
    assert data.SAMPLE.length_m.sum() == pytest.approx(161_800, rel=0.005)
    assert (data.SAMPLE.kind == "reach").sum() == pytest.approx(68, abs=8)
    assert (data.SAMPLE.kind == "subreach").sum() == pytest.approx(30, abs=10)
    assert data.SAMPLE.down_id.isna().sum() == 1


def test_it_has_three_species_revisits_and_unknown_redds(data):
    assert set(data.REDDS.species) == {"chinook", "coho", "steelhead", "unknown"}
    assert set(data.FISH.species) == set(data.TRUTH.species) == {"chinook", "coho", "steelhead"}
    assert set(data.REDDS.age) == {1, 2, 3, 4, 5}
    assert set(data.VISITS.reach_id) == set(data.SAMPLE.reach_id[data.SAMPLE.role == "base"])


def test_everything_says_that_it_is_simulated(data):
    for output in outputs("sampledata"):
        assert data[output].name().endswith("(simulated)")
        assert getattr(data, output).simulated.all()


def test_its_sample_is_what_the_tools_make_of_its_streams(data):
    frame = run("buildframe", INPUT=data["STREAMS"])["OUTPUT"]
    sample = run("drawsample", INPUT=frame, SIZE=20, SEED=11).OUTPUT
    fields = ["reach_id", "unit_id", "role", "draw_order"]
    assert sample[fields].equals(data.SAMPLE[fields])
