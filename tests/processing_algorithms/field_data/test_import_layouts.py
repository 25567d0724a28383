"""Rows without a fix, times in UTC, revisits in columns, UTM zones, datums and stray codes."""

import openpyxl
import pyproj
import pytest

import reddframe as rf
from kit.running import refusal, run


@pytest.fixture
def path(tmp_path):
    return tmp_path / "redds.csv"


@pytest.fixture
def imported(path):
    def read(content, **parameters):
        path.write_text(content, encoding="utf-8")
        return run("importobservations", INPUT=str(path), **parameters)

    return read


def cells(table, *fields):
    return table[list(fields)].astype(object).where(table[list(fields)].notna(), "").values.tolist()


def places(table):
    return [number for point in table.geometry for number in point.coords[0]]


def test_a_row_with_no_fix_is_kept_if_something_else_places_it(imported):
    result = imported(
        "flag_no,reach,stream,river_km,lat,lon\n"
        "a,,,,41.8,-124.1\nb,7,,,,\nc,,Mill,2.5,,\nd,,,2.5,,\ne,7,,,0,0\nf,,Mill,,,\ng,7,,,x,y\n"
    )
    assert result.OUTPUT.redd_id.tolist() == ["a", "b", "c", "e"]
    assert [f.hasGeometry() for f in result["OUTPUT"].getFeatures()] == [True, False, False, False]
    assert result.REJECTED.line.tolist() == [5, 7, 8]


@pytest.mark.parametrize("fix", [",,", ",0,0"])
def test_river_miles_alone_make_a_plain_table(fix, imported):
    result = imported(f"stream,river_mile,lat,lon\nMill,0{fix}\nMill,1.25{fix}\nMill,{fix}\n")
    assert not result["OUTPUT"].isSpatial()
    assert (result.OUTPUT.river_mile.tolist(), len(result.REJECTED)) == ([0, 1.25], 1)


@pytest.mark.parametrize(
    ("time", "zone", "day"),
    [
        ("2021-12-01T00:45:10.5Z", "", "2021-11-30"),
        ("2021/12/01 00:45:00+00", "", "2021-11-30"),
        ("12/13/2021 12:45 AM UTC", "", "2021-12-12"),
        ("12/13/2021 12:45 PM GMT", "", "2021-12-13"),
        ("2021-12-01T00:45-08:00", "", "2021-12-01"),
        ("2021-12-01T00:00:00Z", "", "2021-12-01"),
        ("2021-10-01T07:00:00Z", "", "2021-10-01"),
        ("2021-10-01T07:30Z", "America/Vancouver", "2021-10-01"),
        ("2021-12-01T07:30Z", "America/Vancouver", "2021-11-30"),
        ("2021-12-31T21:30Z", "UTC+12", "2022-01-01"),
        ("2021-12-01T03:15Z", "-03:30", "2021-11-30"),
        ("2021-12-01 00:45", "-8", "2021-11-30"),
        ("2021-12-01 07:45", "-8", "2021-12-01"),
    ],
)
def test_a_time_gives_its_local_day(time, zone, day, imported):
    result = imported(f"date,lat,lon\n{time},49.3,-123.1\n", TIME_ZONE=zone)
    assert result.OUTPUT.date.item() == day


def test_a_header_can_say_utc_and_a_grid_can_give_the_longitude(imported):
    rows = "Date (UTC),x,y\n2021-12-01 01:10,412000,4633000\n"
    assert imported(rows, CRS="EPSG:26910").OUTPUT.date.item() == "2021-11-30"


def test_a_local_day_that_cannot_be_told_is_a_warning(imported, path):
    assert (
        "in 'Time zone, for times in UTC'"
        in imported("date,lat,lon\n2021-12-01 00:45,49.3,-123.1\n").warnings
    )
    assert (
        "in 'Time zone, for times in UTC'"
        not in imported("date,lat,lon\n2021-12-01 07:45,49.3,-123.1\n").warnings
    )
    assert (
        "in 'Time zone, for times in UTC'" in imported("reach,date\n1,2021-12-01T00:45Z\n").warnings
    )
    assert "'Pacific' is not" in refusal("importobservations", INPUT=str(path), TIME_ZONE="Pacific")


@pytest.mark.parametrize(
    "header",
    [
        "date,age,date_2,age_2,date_3,age_3",
        "Visit 1 Date,Visit 1 Age,Visit 2 Date,Visit 2 Age,Visit 3 Date,Visit 3 Age",
        "Date (visit 1),Age (visit 1),Date (visit 2),Age (visit 2),Date (visit 3),Age (visit 3)",
        "Survey Date,Redd Age,Revisit Date,Revisit Age,Revisit 2 Date,Revisit 2 Age",
        "date,ReddAge1,2nd visit date,ReddAge2,third visit date,ReddAge3",
        "Date,Age,Date,Age,Date,Age",
    ],
)
def test_revisits_in_columns_become_sightings(header, imported):
    result = imported(
        f"redd_id,reach,sp,fish_on_redd,tail_width_2,{header}\n"
        "a,1,CO,Y,0.5,11/3/2021,1,11/13/2021,2,11/23/2021,4\n"
        "b,1,SH,N,0.7,11/3/2021,1,,,11/23/2021,3\n"
        "c,2,CO,Y,0.9,,,11/13/2021,1,,2\n"
    )
    assert cells(result.OUTPUT, "redd_id", "species", "date", "age", "on_redd") == [
        ["a", "coho", "2021-11-03", 1, "Y"],
        ["a", "coho", "2021-11-13", 2, ""],
        ["a", "coho", "2021-11-23", 4, ""],
        ["b", "steelhead", "2021-11-03", 1, "N"],
        ["b", "steelhead", "2021-11-23", 3, ""],
        ["c", "coho", "2021-11-13", 1, "Y"],
    ]
    assert "Not used: tail_width_2." in result.log
    assert result.OUTPUT.tail_width_2.tolist() == [0.5, 0.5, 0.5, 0.7, 0.7, 0.9]
    assert cells(result.REJECTED, "line", "reason") == [[4, "a revisit with no date"]]


def test_the_sightings_of_a_row_with_no_id_stay_one_redd(imported):
    rows = "lat,lon,date,date_1,age_1,date_2,age_2\n"
    rows += "41.8,-124.1,2021-11-03,2021-11-03,1,2021-11-13,2\n41.9,-124.1,2021-11-13,,,,\n"
    assert cells(imported(rows).OUTPUT, "redd_id", "date", "age") == [
        ["row 1", "2021-11-03", 1],
        ["row 1", "2021-11-13", 2],
        ["row 2", "2021-11-13", ""],
    ]


def test_counts_by_visit_are_not_repeated_and_a_lone_second_date_is_no_visit(imported):
    found = imported("reach,date_1,count_1,date_2,count_2\n1,2021-11-03,4,2021-11-13,0\n").OUTPUT
    assert (found["count"].tolist(), "redd_id" in found) == ([4, 0], False)
    result = imported("reach,date,date2\n1,2021-11-03,2021-12-25\n")
    assert (len(result.OUTPUT), "'date2'" in result.warnings) == (1, True)


def converted(origin, destination, x, y):
    return pyproj.Transformer.from_crs(origin, destination, always_xy=True).transform(x, y)


def test_zones_need_no_crs(imported, path):
    """An easting of 500 km is on its zone's central meridian."""
    rows = "Zone,UTM E,UTM N\n10T,500000,5e6\n11 N,500000,5e6\n10S,500000,4e6\n59G,500000,5e6\n"
    result = imported(rows + "10S,500000,5e6\n,500000,5e6\n99,500000,5e6\n10,5e6,500000\n")
    expected = [-123, 45.153477, -117, 45.153477, -123, 36.144718, 171, -45.153477]
    assert places(result.OUTPUT) == pytest.approx(expected, abs=1e-6)
    assert result.REJECTED.line.tolist() == [6, 7, 8, 9]
    assert places(rf.import_observations(path).observations) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("crs", ["EPSG:26910", "EPSG:26710", "EPSG:32610"])
def test_other_zones_are_brought_to_the_crs_on_its_datum(crs, imported, path):
    result = imported("utm_zone,x,y\n10,740000,4600000\n11,260000,4600000\n", CRS=crs)
    expected = [740_000, 4_600_000, *converted(crs[:-1] + "1", crs, 260_000, 4_600_000)]
    assert places(result.OUTPUT) == pytest.approx(expected, abs=0.01)
    found = rf.import_observations(path, crs=crs).observations
    assert places(found) == pytest.approx(expected, abs=0.01)


def test_a_datum_is_applied(imported):
    """In north-west California, NAD27's UTM is about 95 m east and 197 m south of NAD83's."""
    rows = "datum,x,y\nNAD 83,412000,4633000\nNAD27 CONUS,412000,4633000\nTokyo,412000,4633000\n"
    result = imported(rows, CRS="EPSG:26910")
    assert places(result.OUTPUT) == pytest.approx([412_000, 4_633_000, 411_905, 4_633_197], abs=15)
    assert result.REJECTED.reason.tolist() == ["the datum is not recognised"]
    degrees = imported("datum,lat,lon\nWGS84,41.8,-124.1\nNAD27,41.8,-124.1\n").OUTPUT
    assert places(degrees) == pytest.approx([-124.1, 41.8, -124.1012, 41.79985], abs=2e-4)


@pytest.mark.parametrize(
    ("header", "crs"), [("zone", "EPSG:26910"), ("utm_zone", "EPSG:3310"), ("zone", "EPSG:3310")]
)
def test_zones_that_the_crs_contradicts_move_nothing(header, crs, imported):
    result = imported(f"{header},x,y\n4,112000,233000\n5,112000,234000\n", CRS=crs)
    assert places(result.OUTPUT) == [112_000, 233_000, 112_000, 234_000]
    assert "not applied" in result.warnings


def aged(*ages):
    return "redd_id,reach,age\n" + "".join(f"{i},1,{age}\n" for i, age in enumerate(ages))


def test_a_stray_age_is_set_aside(imported):
    result = imported(aged(*["NR", 2, 4] * 20, 22))
    assert result.OUTPUT.age.tolist() == [1, 2, 4] * 20
    assert cells(result.REJECTED, "line", "reason") == [[62, "the age '22' is not recognised"]]


def test_a_scale_that_runs_to_six_is_not_taken_for_ours(imported):
    rows = aged(*[1, 4, 5] * 20, 6)
    assert "all its ages are left as written" in imported(rows).warnings
    assert imported(rows, AGE_MAP="1,1,4,3,5,4").OUTPUT.age.tolist() == [1, 3, 4] * 20


def test_points_keep_a_count_under_its_glossary_name(imported):
    rows = "lat,lon,nests\n41.8,-124.1,3\n41.9,-124.1,0\n41.7,-124.1,-9\n"
    result = imported(rows, COUNT_FIELD="nests")
    assert (result.OUTPUT["count"].tolist(), result.REJECTED.line.tolist()) == ([3, 0], [4])
    assert "count" not in imported("redd_id,lat,lon,fish_count\na,41.8,-124.1,3\n").OUTPUT


def test_a_visit_that_did_not_happen_is_rejected(imported):
    result = imported("reach,date,went\n1,2021-11-03,Y\n2,2021-11-03,N\n", STATUS_FIELD="went")
    assert result.OUTPUT.reach_id.tolist() == ["1"]
    assert "not surveyed" in result.REJECTED.reason.item()


def test_a_related_table_of_surveys_becomes_the_visits(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "survey"
    book.active.append(["GlobalID", "reach", "date", "surveyed"])
    for row in (
        ["s1", 1, "2021-11-03", "Y"],
        ["s2", 2, "2021-11-04", "Y"],
        ["s3", 3, "2021-11-05", "N"],
    ):
        book.active.append(row)
    redds = book.create_sheet("redd")
    redds.append(["GlobalID", "ParentGlobalID", "species", "lat", "lon"])
    redds.append(["r1", "s1", "coho", 41.8, -124.1])
    book.save(path := tmp_path / "form.xlsx")
    result = run("importobservations", INPUT=str(path), SHEET="all", VISITS="memory:")
    assert cells(result.VISITS, "reach_id", "date") == [["1", "2021-11-03"], ["2", "2021-11-04"]]
    assert rf.import_observations(path, sheet="all").visits.reach_id.tolist() == ["1", "2"]


def test_only_the_classes_that_are_given_are_redds(imported):
    rows = "lat,lon,what\n41.8,-124.1,A\n41.9,-124.1,B\n41.7,-124.1,C\n"
    result = imported(rows, CLASS_FIELD="what", REDD_CLASSES="A, C")
    assert (result.OUTPUT.what.tolist(), result.REJECTED.line.tolist()) == (["A", "C"], [3])
