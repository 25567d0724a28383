"""Every real field file, against what its description says of it."""

import openpyxl
import pandas as pd
import pytest

from kit.running import run
from kit.shared import real, shared
from kit.simulations import newaukum_census

pytestmark = pytest.mark.slow

CLEAR_CREEK = dict(REDD_ID_FIELD="JPE_redd_id", AGE_MAP="1,1,2,2,3,3,4,3,5,4,6,")


def imported(name, **parameters):
    return run("importobservations", INPUT=str(shared(f"real/{name}")), **parameters)


def issues(**parameters):
    return run("checksurveys", **parameters).OUTPUT


def test_all_22_stanislaus_redds_are_in_the_right_place():
    assert "Is it 'specices'?" in imported("stanislaus/redds.csv").warnings
    redds = imported("stanislaus/redds.csv", HEMISPHERE=1, SPECIES_FIELD="specices").OUTPUT
    places = {i: point.coords[0] for i, point in zip(redds.redd_id, redds.geometry)}
    assert len(places) == 22
    assert all(-121 < x < -120.6 and 37.7 < y < 37.9 for x, y in places.values())
    by_hand = {
        "PL-0317-01": (-120.921056, 37.744194),
        "PL-0302-01": (-120.91486, 37.76284),
        "PL-0316-01": (-120.840028, 37.779972),
        "PL-0420-01": (-120.917389, 37.754361),
    }
    for name, place in by_hand.items():
        assert places[name] == pytest.approx(place, abs=1e-6)
    assert redds.species.value_counts().to_dict() == {"lamprey": 14, "steelhead": 8}


def test_clear_creek_goes_through_to_reach_estimates_from_its_revisits():
    result = imported("clear_creek/redds.csv", **CLEAR_CREEK)
    assert (len(result.OUTPUT), result.REJECTED.reason.tolist()) == (2211, ["no coordinates"] * 6)
    assert result.OUTPUT.redd_id.nunique() == 1540 - 6
    assert (result.OUTPUT.groupby("redd_id").date.nunique() > 1).sum() == 241
    source = pd.read_csv(shared("real/clear_creek/redds.csv")).dropna(subset="latitude")
    assert (result.OUTPUT.age == 4).sum() == (source.age == 5).sum()

    frame = run("buildframe", INPUT=real("clear_creek/flowlines.gpkg"))["OUTPUT"]
    census = run("drawsample", INPUT=frame, PERCENT=100)["OUTPUT"]
    attached = run("attachobservations", INPUT=result["OUTPUT"], FRAME=census)
    reaches = run("estimateredds", SAMPLE=census, REDDS=attached["OUTPUT"], REPLICATES=50).REACHES
    counted = attached.OUTPUT[attached.OUTPUT.species != "lamprey"]
    # Redd 2006_747 was only ever seen as gone.
    assert reaches.observed.sum() == counted.redd_id.nunique() - 1
    raised = reaches[reaches.estimate > reaches.observed]
    revisited = counted.groupby(["season", "redd_id"]).date.nunique().groupby("season").max() > 1
    assert set(raised.season) == set(revisited.index[revisited])
    assert raised.survival.between(0, 1, inclusive="neither").all()
    assert (raised.se > 0).all()


def test_the_check_finds_clear_creek_s_repeats_missing_places_and_foreign_ages():
    path = shared("real/clear_creek/redds.csv")
    kinds = issues(REDDS=imported("clear_creek/redds.csv", REDD_ID_FIELD="JPE_redd_id")["OUTPUT"])
    tally = kinds.issue.value_counts()
    assert (tally["id used twice"], tally["ages look foreign"]) == (208, 1)
    assert kinds.detail[kinds.issue == "code not recognised"].tolist() == [
        "The age '6' is not recognised."
    ]
    raw = run(
        "native:createpointslayerfromtable",
        INPUT=str(path),
        XFIELD="longitude",
        YFIELD="latitude",
        TARGET_CRS="EPSG:4326",
    )
    assert (
        issues(REDDS=raw["OUTPUT"], REDD_ID_FIELD="JPE_redd_id").issue == "no position"
    ).sum() == 6


@pytest.mark.parametrize("name", ["2021CohoNewRedds_25Apr2022", "VisibleCohoRedds25Apr2022"])
def test_the_newaukum_workbooks_give_a_row_for_each_filled_cell(name):
    """openpyxl reads the same cells apart from GDAL."""
    result = imported(f"newaukum/{name}.xlsx", YEAR=2021)
    header, *rows = openpyxl.load_workbook(shared(f"real/newaukum/{name}.xlsx")).active.values
    cells = [
        [row[1], int(str(week)[:2]), cell]
        for row in rows
        for week, cell in zip(header[-20:], row[-20:])
        if cell not in (None, "NULL")
    ]
    assert result.OUTPUT[["reach_id", "week", "count"]].values.tolist() == cells
    assert result.OUTPUT.date.agg(["min", "max"]).tolist() == ["2021-10-20", "2022-03-02"]
    assert set(result.OUTPUT.season) == {"2021-22"}


def test_newaukum_2019_has_no_species_a_wrong_year_and_a_name_that_is_no_id():
    redds = imported("newaukum/CohoRedds_2019.shp", SPECIES="coho").OUTPUT
    assert (len(redds), set(redds.season), "redd_id" in redds) == (773, {"2019-20"}, False)
    found = issues(REDDS=real("newaukum/CohoRedds_2019.shp"), REDD_ID_FIELD="Redd_name")
    assert set(found.date[found.issue == "out of season"]) == {"2019-01-17"}
    assert found.issue.isin(["id in two places", "id used twice"]).sum() == 773 - 136
    assert "no species" in set(found.issue)


def test_newaukum_2020_has_a_totals_row_and_latitudes_for_species():
    result = imported("newaukum/CohoRedds_2020.shp")
    assert (len(result.OUTPUT), result.REJECTED.reason.item()) == (807, "a row of totals")
    found = issues(REDDS=real("newaukum/CohoRedds_2020.shp"), SAMPLE=newaukum_census(2020)[0])
    tally = {"code not recognised": 3, "far from the river": 808 - 805, "no date": 1}
    assert found.issue.value_counts().to_dict() == tally
    assert found.detail[found.issue == "code not recognised"].str.contains("'46.6").all()


def test_yuba_s_three_words_for_unknown_and_no_false_alarm_of_the_datum():
    result = imported("yuba/redds.csv")
    assert set(result.OUTPUT.species) == {"chinook", "steelhead", "unknown"}
    frame = run("buildframe", INPUT=real("yuba/flowlines.gpkg"))["OUTPUT"]
    assert set(issues(REDDS=result["OUTPUT"], SAMPLE=frame).issue) == {"far from the river"}


@pytest.mark.slow
def test_battle_creek_s_yearly_totals_come_from_its_raw_file(tmp_path):
    """It has reaches but no lines, coordinates or species."""
    file = shared("real/battle_creek/redds.csv")
    codes = dict(SPECIES="chinook", AGE_MAP="0,,1,1,2,2,3,3,4,3,5,4", REPLICATES=20, SEED=1)
    report = tmp_path / "report.html"
    result = run("runseason", REDDS=str(file), REPORT=str(report), LOAD=False, **codes)
    tables = result.tables("GEOPACKAGE")
    totals = tables["totals"]
    counted = totals.groupby(totals.season.str[:4].astype(int))["observed"].sum()
    others = pd.concat(
        t for name, t in tables.items() if name in ("redds_uncounted", "redds_rejected")
    )
    left_out = others.groupby(others.date.str[:4].astype(int)).redd_id.nunique()
    agency = pd.read_csv(file.with_name("yearly_totals.csv")).set_index("year")
    assert counted.add(left_out, fill_value=0).to_dict() == agency.total_annual_redd_count.to_dict()
    assert "Redds by reach" in report.read_text(encoding="utf-8")
