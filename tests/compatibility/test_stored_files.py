"""What users stored opens whole. The files are of a simulated basin, and are never made anew."""

import zipfile
from pathlib import Path

import pytest

from kit.layers import copy_of, package_layers, table
from kit.running import run


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("format_1.zip")) as archive:
        archive.extractall(tmp_path)
    return {name: str(tmp_path / f"{name}.gpkg") for name in ("sample", "season")}


def test_a_sample_of_format_1_is_read_and_its_seed_draws_it_again(stored):
    sample = table(package_layers(stored["sample"])["sample"])
    assert set(sample.drw_format) == {1}
    again = run("drawsample", INPUT=stored["sample"], SIZE=4, SEED=int(sample.seed[0])).OUTPUT
    columns = ["reach_id", "draw_order", "role", "weight", "drw_frame"]
    assert again[columns].equals(sample[columns])

    first, fifth = (sample.unit_id[sample.draw_order == place].iloc[0] for place in (1, 5))
    replaced = run("replacereaches", SAMPLE=stored["sample"], REFUSED=str(first))
    assert set(replaced.OUTPUT.unit_id[replaced.OUTPUT.replaces.notna()]) == {fifth}
    assert not replaced.warnings


@pytest.mark.slow
def test_a_season_of_format_1_opens_styled_and_its_layers_give_its_totals(stored):
    layers = package_layers(stored["season"])
    assert table(layers["record"]).set_index("item").value["format"] == "1"
    assert len(layers) == 22
    assert {x.renderer().type() for x in layers.values() if x.isSpatial()} == {"RuleRenderer"}
    given = {name.upper(): layers[name] for name in ("sample", "visits", "fish")}
    for method, suffix in enumerate(("", "_full")):
        totals = run(
            "estimateredds", **given, REDDS=layers[f"redds{suffix}"], METHOD=method, SEED=1
        )
        kept = table(layers[f"totals{suffix}"])
        # The full method's model of loss has been corrected since, which moves its totals a little.
        within = 0.03 if method else 1e-4
        assert totals.TOTALS.estimate.tolist() == pytest.approx(kept.estimate.tolist(), rel=within)


@pytest.mark.slow
def test_a_season_of_format_1_can_be_run_again_and_written_over(stored):
    layers = package_layers(stored["season"])
    before = table(layers["totals"]).estimate.tolist()
    names = ("sample", "redds", "fish", "carcasses", "visits")
    copies = {name.upper(): copy_of(layers[name]) for name in names}
    del layers
    result = run("runseason", **copies, SEED=1, GEOPACKAGE=stored["season"])
    assert result.tables("GEOPACKAGE")["totals"].estimate.tolist() == pytest.approx(before)
