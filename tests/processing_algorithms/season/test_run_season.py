"""One run from records to report. Its numbers are checked against the single tools'."""

import base64
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from kit.cases.common import season
from kit.layers import copy_of, lines, points, rows
from kit.reports import Report, lower_yuba, numbers
from kit.running import refusal, run

pytestmark = pytest.mark.slow

INPUTS = ("SAMPLE", "REDDS", "FISH", "CARCASSES", "VISITS", "DISCHARGE")
FIGURES = ["estimate", "se", "lower", "upper"]


def with_report(folder, **parameters):
    result = run("runseason", REPORT=str(folder / "report.html"), SEED=1, **parameters)
    return result, result.tables("GEOPACKAGE"), Report(folder / "report.html")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder, inputs = tmp_path_factory.mktemp("season"), {name: season()[name] for name in INPUTS}
    return with_report(folder, **inputs, DOMAIN_FIELD="subbasin", TABLES=str(folder / "tables.zip"))


@pytest.mark.parametrize(("method", "name"), [(0, "totals"), (1, "totals_full")])
def test_its_totals_are_those_of_the_single_tools(whole, method, name):
    data = season()
    redds, fish = (
        run("attachobservations", INPUT=data[n], FRAME=data["SAMPLE"], VISITS=data["VISITS"])[
            "OUTPUT"
        ]
        for n in ("REDDS", "FISH")
    )
    common = dict(FISH=fish, METHOD=method, SEED=1)
    redds = run("classifyspecies", REDDS=redds, FRAME=data["SAMPLE"], **common)["OUTPUT"]
    given = dict(SAMPLE=data["SAMPLE"], VISITS=data["VISITS"], DOMAIN_FIELD="subbasin")
    totals = run("estimateredds", REDDS=redds, **given, **common).TOTALS
    pd.testing.assert_frame_equal(whole[1][name][FIGURES], totals[FIGURES])


def test_the_report_s_numbers_are_the_geopackage_s(whole):
    _, package, report = whole

    def same(shown, stored, places=0):
        stored = np.asarray(stored, float)
        assert len(stored)
        assert numbers(shown) == pytest.approx(stored, abs=0.5001 / 10**places, nan_ok=True)

    shown, totals, full = report.tables, package["totals"], package["totals_full"]
    limits = ["estimate", "lower", "upper"]
    both = [
        totals.query("domain == 'all'")[["observed", *limits]],
        full.query("domain == 'all'")[limits],
    ]
    same(shown["estimates"].iloc[:, 1:], np.hstack(both))
    same(
        shown["table 1 effort"].iloc[:, 1:6],
        package["effort"][["length_m", "visits", "mean_days", "sd_days", "max_days"]],
    )
    for name, table, fields in (
        ("table 2 fish", "fish_by_reach", ["live", "carcasses"]),
        ("table 5 redds", "redds_by_reach", ["observed", "verified"]),
    ):
        wide = package[table].pivot(index="reach_id", columns="species", values=fields)
        same(shown[name].iloc[:, 3 : 3 + wide.shape[1]], [*wide.values, wide.sum()])
    timing = package["timing"].sort_values(
        "source", key=lambda s: s.map(["live", "redds", "carcasses"].index), kind="stable"
    )
    same(shown["table 3a timing"][["Number", "SD, days"]], timing[["n", "sd_days"]], 1)
    same(
        shown["table 3b sex and length"]["Males per female"],
        timing.dropna(subset="females").ratio,
        2,
    )
    hatchery = package["hatchery"].sort_values("source", ascending=False, kind="stable")
    same(shown["table 4 hatchery"].iloc[:, -3:], 100 * hatchery[limits], 1)
    accuracy = package["accuracy"]
    same(
        shown["table 6b accuracy"].iloc[:, 2:5],
        accuracy.query("parameter != 'confusion'")[limits],
        3,
    )
    matrix = accuracy.dropna(subset="predicted").pivot(
        index="predicted", columns="species", values="estimate"
    )
    same(shown["table 6a confusion"].iloc[:, 1:], matrix)
    sizes = ["observed", "n", "n_frame", "frame_km"]
    same(shown["table 7 totals"].iloc[:, 2:], totals[[*sizes, *FIGURES]])
    same(shown["table 8 variance"].iloc[:, 2:5], totals[["var_within", "var_betw", "pct_within"]])
    same(shown["full totals"].iloc[:, 2:6], full[FIGURES])
    assert package["redds_by_reach"].observed.sum() == package["reaches"].observed.sum()


def test_the_report_is_one_file_with_its_plots_maps_and_csv(whole):
    result, package, report = whole
    assert {link[:5] for link in report.links} == {"data:", "#part"}
    assert report.tags.count("img") == 3 + package["totals"].species.nunique()
    with zipfile.ZipFile(result.results["TABLES"]) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert set(files) == {f"{name}.csv" for name in report.tables}
    embedded = [
        base64.b64decode(x.partition(",")[2]) for x in report.links if x.startswith("data:text")
    ]
    assert embedded == list(files.values())
    exact = pd.read_csv(io.BytesIO(files["table 7 totals.csv"]))
    assert exact.estimate.tolist() == pytest.approx(
        package["totals"].estimate.tolist(), nan_ok=True
    )


def test_the_record_holds_inputs_parameters_seed_and_versions(whole):
    record = whole[1]["record"].set_index(["section", "item"]).value
    assert (record["run", "seed"], record["run", "format"]) == ("1", "1")
    assert record["parameter", "DOMAIN_FIELD"] == "subbasin"
    assert list(record["input"].index) == list(INPUTS)
    assert f"{season()['REDDS'].featureCount():,} rows" in record["input", "REDDS"]
    assert {"ReddFrame", "QGIS", "numpy"} <= set(record["version"].index)


def creek(stream="Mill Creek"):
    """Two reaches of 1 km, both walked, with three coho redds on the first."""
    paths = [[(1000, 0), (0, 0)], [(2000, 0), (1000, 0)]]
    sample = lines(paths, "sample", reach_id=[1, 2], stream=stream, status="surveyed")
    dates = ["2024-12-01", "2024-12-03", "2024-12-11"]
    redds = points(
        [(100, 1), (200, 1), (300, 1)], "redds", species=["coho", "coho", None], date=dates
    )
    return dict(SAMPLE=sample, REDDS=redds)


def test_tables_2_to_5_of_a_season_worked_by_hand(tmp_path):
    places = [(100, 0), (1500, 0), (1600, 0)]
    live = points(
        places,
        species="coho",
        date=["2024-12-01", "2024-12-05", "2023-12-05"],
        count=[3, 1, 9],
        sex=["M", "F", "F"],
    )
    dead = points(
        places, species="CO", date="2024-12-20", length_cm=[60, 70, None], clip=["AD", "no", None]
    )
    _, package, _ = with_report(tmp_path, **creek(), FISH=live, CARCASSES=dead)
    assert package["fish_by_reach"][["live", "carcasses"]].values.tolist() == [[3, 1], [1, 2]]
    timing = package["timing"].set_index("source")
    assert timing.loc["live", ["n", "mean_date", "sd_days", "ratio"]].tolist() == [
        4,
        "2024-12-02",
        2,
        3,
    ]
    assert timing.loc["redds", ["n", "last_date"]].tolist() == [2, "2024-12-03"]
    assert timing.loc["carcasses", ["n", "n_lengths", "mean_cm"]].tolist() == [3, 2, 65]
    assert package["hatchery"][["estimate", "unchecked"]].values.tolist() == [[0.5, 1]]
    assert package["redds_by_reach"][["observed", "verified", "redds_km"]].values.tolist() == [
        [3, 2, 3],
        [0, 0, 0],
    ]


def test_a_part_with_no_data_is_left_out_with_its_reason(tmp_path):
    _, package, report = with_report(tmp_path, **creek(), SPECIES="coho")
    for line in (
        "Not reported. There are no live fish or carcasses.",
        "Not reported. Every redd was assumed to be of one species.",
        "Not reported. The records cover one season, and no earlier totals were given.",
        "Discharge is left out of the plots. None was given.",
        "could not be estimated from the flags, so it was assumed to be 1.",
    ):
        assert line in report.text
    assert not {"fish", "hatchery", "fish_by_reach"} & set(package)


def test_a_fault_in_a_side_table_costs_only_its_part(tmp_path):
    dead = points([(9, 0)], "dead", species="coho", date="2024-12-20", length_cm=650, clip="yes")
    result, package, report = with_report(tmp_path, **creek(), CARCASSES=dead)
    assert "Not reported. Field 'length_cm' of 'dead' has '650'" in report.text
    assert "'650'" in result.warnings
    assert package["totals"].estimate.tolist() == [3]


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "=1+1", 'O\'Brien "Creek"', "$x^$"])
def test_a_stream_s_name_stays_text(tmp_path, name):
    given = dict(DOMAIN_FIELD="stream", TITLE=name, TABLES=str(tmp_path / "t.zip"))
    _, _, report = with_report(tmp_path, **creek(name), **given)
    assert "script" not in report.tags
    assert f"{name}, 2024-25" in report.text
    assert report.tables["table 5 redds"].Stream[0] == name
    with zipfile.ZipFile(tmp_path / "t.zip") as archive:
        cell = pd.read_csv(archive.open("table 5 redds.csv")).stream[0]
    assert cell == "'" * name.startswith("=") + name


def test_earlier_totals_stand_beside_this_season_s(tmp_path):
    earlier = rows(
        species="coho",
        season=["2023-24", "2023-24", "2024-25"],
        domain=["all", "x", "all"],
        estimate=[8, 1, 99],
    )
    seasons = with_report(tmp_path, **creek(), EARLIER=earlier)[2].tables["seasons"]
    assert seasons[["Season", "Published method"]].values.tolist() == [
        ["2023-24", "8"],
        ["2024-25", "3"],
    ]


def test_it_reads_back_a_crew_package_with_forms_left_empty(tmp_path):
    from qgis.core import QgsFeature

    data = season()
    forms = run("crewpackage", SAMPLE=data["SAMPLE"], LOAD=False).layers("GEOPACKAGE")
    attached = run("attachobservations", INPUT=data["REDDS"], FRAME=data["SAMPLE"])["OUTPUT"]
    for name, source in (("redds", attached), ("visits", data["VISITS"])):
        shared_fields = set(forms[name].fields().names()) & set(source.fields().names())
        for row in source.getFeatures():
            entry = QgsFeature(forms[name].fields())
            entry.setGeometry(row.geometry())
            for field in shared_fields:
                entry[field] = row[field]
            assert forms[name].dataProvider().addFeature(entry)
    filled = {name.upper(): forms[name] for name in ("redds", "fish", "carcasses", "visits")}
    from_forms = run("runseason", SAMPLE=data["SAMPLE"], SEED=1, **filled)
    direct = run("runseason", SAMPLE=data["SAMPLE"], REDDS=attached, VISITS=data["VISITS"], SEED=1)
    ours, theirs = (
        result.tables("GEOPACKAGE")["totals"][FIGURES] for result in (from_forms, direct)
    )
    pd.testing.assert_frame_equal(ours, theirs)
    assert "'fish' has no rows" in from_forms.warnings


def test_yuba_s_seasons_stay_apart_and_one_is_reported(tmp_path):
    given = lower_yuba()
    _, package, report = with_report(tmp_path, **given, SEASON="2020-21")
    assert numbers(report.tables["estimates"]["Redds seen"]).sum() == 427
    assert package["totals"].season.nunique() == report.tables["seasons"].Season.nunique() > 5
    assert "flagged redds cannot be estimated" in report.text


def test_redds_of_another_river_are_refused():
    far = copy_of(creek()["REDDS"], reshape=lambda shape: (shape.translate(0, 5000), shape)[1])
    assert "within 100 m" in refusal("runseason", **{**creek(), "REDDS": far})
