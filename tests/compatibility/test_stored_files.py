"""What users stored opens whole. The files are of a simulated basin, and are never made anew."""

import zipfile
from pathlib import Path

import pytest

from kit.layers import copy_of, package_layers, rows, table
from kit.running import run


def unpacked(name, folder):
    """The path of each file of an archive, by its name without the ending."""
    with zipfile.ZipFile(Path(__file__).with_name(name)) as archive:
        return {Path(file).stem: archive.extract(file, folder) for file in archive.namelist()}


@pytest.fixture
def stored(tmp_path):
    return unpacked("format_1.zip", tmp_path)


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


def test_a_crew_package_of_the_first_release_is_read_with_all_that_crews_entered(tmp_path):
    """Three of six reaches hold three coho redds and one Chinook redd, and no flag was lost."""
    files = unpacked("crew_0.1.0.zip", tmp_path)
    layers = package_layers(files["crew"])
    forms = {name.upper(): layers[name] for name in ("redds", "fish", "carcasses", "visits")}
    assert [form.featureCount() for form in forms.values()] == [6, 1, 1, 6]
    assert forms["VISITS"].editorWidgetSetup(1).type() == "ValueMap"

    season = run("runseason", SAMPLE=files["sample"], **forms, SEED=1).tables("GEOPACKAGE")
    totals = season["totals"].set_index("species").estimate
    assert totals.to_dict() == pytest.approx({"coho": 6, "chinook": 2})
    for name, form in forms.items():
        entered = table(form).drop(columns=["fid", "geometry"], errors="ignore")
        entered = entered.dropna(axis="columns", how="all")
        assert season[name.lower()][entered.columns].equals(entered), name


def test_a_profile_of_format_1_reads_its_programme_s_file(tmp_path):
    files = unpacked("files_0.2.0.zip", tmp_path)
    found = run("importobservations", INPUT=files["records"], PROFILE=files["profile"])
    assert found.OUTPUT[["redd_id", "date", "species", "age"]].values.tolist() == [
        ["SIM-1", "2024-11-03", "coho", 1],
        ["SIM-1", "2024-12-04", "coho", 2],
        ["SIM-2", "2024-12-04", "chinook", 1],
    ]
    assert found["OUTPUT"].crs().authid() == "EPSG:32610"
    assert [point.x for point in found.OUTPUT.geometry] == [400_300, 400_300, 402_500]


def test_a_revised_sample_keeps_its_draw_its_history_and_its_habitat(tmp_path):
    """Two reaches were added to six. Reaches 2, 3 and 5 are drawn, and coho reach only 1 to 4."""
    sample = unpacked("files_0.2.0.zip", tmp_path)["revised_sample"]
    redds = rows(reach_id=[2, 2, 3] * 2, species=["coho"] * 3 + ["chinook"] * 3, date="2024-11-04")
    visits = rows(reach_id=[2, 3, 5], date="2024-11-04")
    result = run("estimateredds", SAMPLE=sample, REDDS=redds, VISITS=visits)
    totals = result.TOTALS.set_index("species")
    assert totals.n_frame.to_dict() == {"chinook": 8, "coho": 4}
    assert totals.estimate.to_dict() == pytest.approx({"chinook": 8 * 3 / 3, "coho": 4 * 3 / 2})

    before = table(*package_layers(sample).values())
    again = run("updateframe", INPUT=sample, PREVIOUS=sample).OUTPUT
    kept = ["reach_id", "draw_order", "role", "weight", "hab_coho"]
    assert again[kept].equals(before[kept])
    assert again.rev_log[0].startswith("1: 2 added")
