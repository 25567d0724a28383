"""Workbooks, GPX files, GIS layers and tables with one column a visit."""

import datetime

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from kit.layers import lines, points
from kit.running import refusal, run, save

HEADER = ["Redd ID", "Survey Date", "Species", "Lat", "Long"]
FIRST = ["007", datetime.date(2014, 11, 3), "CHN", 41.85, -124.05]
SECOND = [8, datetime.datetime(2014, 12, 1, 14, 5), "CO", "41°51'36\"N", -124.0612345678]
EXPECTED = [
    ["007", "2014-11-03", "chinook", (-124.05, 41.85)],
    ["8", "2014-12-01", "coho", (-124.0612345678, 41.86)],
]


def workbook(path, old_mac=False, **sheets):
    """Each sheet's rows start in cell B2."""
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        book.dates_1904, day = old_mac, xlwt.easyxf(num_format_str="M/D/YY")
    else:
        book = openpyxl.Workbook()
        book.remove(book.active)
        book.epoch = CALENDAR_MAC_1904 if old_mac else book.epoch
    for title, rows in sheets.items():
        sheet = book.add_sheet(title) if path.suffix == ".xls" else book.create_sheet(title)
        for i, j, cell in ((i, j, c) for i, row in enumerate(rows) for j, c in enumerate(row)):
            if path.suffix == ".xls":
                sheet.write(i + 1, j + 1, cell, *[day] * isinstance(cell, datetime.date))
            else:
                sheet.cell(i + 2, j + 2, cell)
    book.save(str(path))
    return str(path)


def redds(result):
    rows = result.OUTPUT
    places = [tuple(round(x, 10) for x in point.coords[0]) for point in rows.geometry]
    return [list(row) for row in zip(rows.redd_id, rows.date, rows.species, places)]


def imported(path, **parameters):
    return run("importobservations", INPUT=str(path), **parameters)


@pytest.mark.parametrize("old_mac", [False, True])
@pytest.mark.parametrize("name", ["redds.xlsx", "redds.xls"])
def test_a_workbook_gives_what_a_clean_file_does(name, old_mac, tmp_path):
    rows = [["Mill Creek"], [], HEADER, FIRST, [], HEADER, SECOND, [9, "soon", "CO", 41.8, -124.1]]
    path = workbook(tmp_path / name, old_mac, notes=[["Crew", "two"]], empty=[], redds=rows)
    result = imported(path)
    assert redds(result) == EXPECTED
    assert result.REJECTED.line.tolist() == [9]
    assert "sheets read: redds. Not read: notes" in result.log


@pytest.mark.parametrize("name", ["redds.xlsx", "redds.xls"])
def test_sheets_are_chosen_or_joined_and_never_joined_unasked(name, tmp_path):
    other = [["LONGITUDE", "latitude", "spp", "date", "redd_no"], SECOND[::-1]]
    path = workbook(tmp_path / name, Nov=[HEADER, FIRST], Dec=other)
    assert "all to join them, or enter one of these: Nov, Dec" in refusal(
        "importobservations", INPUT=path
    )
    assert "no sheet 'Jan'" in refusal("importobservations", INPUT=path, SHEET="Jan")
    assert redds(imported(path, SHEET="dec")) == redds(imported(path, SHEET="2")) == EXPECTED[1:]
    joined = imported(path, SHEET="all")
    assert (redds(joined), joined.OUTPUT.sheet.tolist()) == (EXPECTED, ["Nov", "Dec"])


GPX = """<?xml version="1.0"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x">
<metadata><time>2020-01-01T00:00:00Z</time></metadata>
<wpt lat="41.85" lon="-124.05"><time>2014-11-04T00:30:00Z</time><name>007</name>
<extensions><x:species>CHN</x:species><x:crew>03</x:crew></extensions></wpt>
<wpt lat="41.86" lon="-124.0612345678"><time>2014-12-01T20:30:00-08:00</time><name>8</name>
<desc>Río &amp; bar</desc><extensions><x:species>CO</x:species></extensions></wpt>
<trk><name>walk</name><trkseg><trkpt lat="41.8" lon="-124.1"/></trkseg></trk></gpx>"""


def test_waypoints_keep_their_names_and_take_the_local_day(tmp_path):
    (tmp_path / "unit.GPX").write_text(GPX, encoding="utf-8")
    result = imported(tmp_path / "unit.GPX", CRS="EPSG:26910")
    assert redds(result) == EXPECTED
    assert (result.OUTPUT.crew[0], result.OUTPUT.descr[1]) == ("03", "Río & bar")
    assert result["OUTPUT"].crs().authid() == "EPSG:4326"


@pytest.mark.parametrize("name", ["redds.shp", "redds.gpkg"])
def test_a_gis_layer_keeps_its_points_and_its_crs(name, tmp_path):
    layer = points([(10, 20), None], redd_number=["007", "8"], survey_date="3-Nov-14", lat=1.5)
    result = imported(save(layer, tmp_path / name))
    assert result.OUTPUT.geometry[0].coords[0] == (500_010, 4_600_020)
    assert result.OUTPUT[["redd_id", "date"]].values.tolist() == [["007", "2014-11-03"]]
    assert result["OUTPUT"].crs().authid() == "EPSG:32610"
    assert result.REJECTED.reason.tolist() == ["no coordinates"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("photo.csv", b"\x89PNG\r\n\x1a\n", "is a picture"),
        ("photo.jpg", b"\xff\xd8\xff\xe0", "is a picture"),
        ("form.xlsx", b"%PDF-1.4", "is a PDF"),
        ("export.xls", b"<html><table>", "a web page or XML"),
        ("empty.xlsx", b"", "is empty"),
        ("lone.shp", b"\0\0'\n", "cannot be opened"),
        ("cut.gpx", GPX[:-30].encode(), "damaged, incomplete"),
        ("track.gpx", b"<gpx><trk/></gpx>", "no waypoints"),
        ("odd.gpx", b'<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "XML entity"),
    ],
)
def test_a_wrong_file_gets_a_plain_message(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    assert f"'{name}' " in (said := refusal("importobservations", INPUT=str(tmp_path / name)))
    assert message in said


@pytest.mark.parametrize("share", [0.1, 0.6, 0.95])
@pytest.mark.parametrize("name", ["cut.xlsx", "cut.xls"])
def test_a_truncated_workbook_is_refused_and_not_half_read(name, share, tmp_path):
    workbook(path := tmp_path / name, redds=[HEADER, *[FIRST] * 500])
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert "incomplete" in refusal("importobservations", INPUT=str(path))


def test_lines_are_no_observations(tmp_path):
    path = save(lines([[(0, 0), (9, 0)]], reach_id=1), tmp_path / "frame.gpkg")
    assert "Choose a layer of points" in refusal("importobservations", INPUT=path)


def wide(folder, content, **parameters):
    (folder / "counts.csv").write_text(content)
    return imported(folder / "counts.csv", **parameters)


@pytest.mark.parametrize(
    "header",
    [
        "52,53-1,2",
        "52.0,53-1,2.0",
        "Week 52,Wk 53/1,SW2",
        "12/22/2021,12/29/2021,1/5/2022",
        "44552,44559,44566",
        "22-Dec,29-Dec,5-Jan",
    ],
)
def test_a_column_a_week_becomes_a_row_a_visit_through_new_year(header, tmp_path):
    result = wide(
        tmp_path, f"Reach,{header},Total\n01,0,,3,3\n02,NA,,,0\n03,,flood,1,1\n", YEAR=2021
    )
    assert result.OUTPUT[["reach_id", "visit", "date", "count"]].values.tolist() == [
        ["01", 1, "2021-12-22", 0],
        ["01", 3, "2022-01-05", 3],
        ["03", 3, "2022-01-05", 1],
    ]
    assert result.REJECTED.line.tolist() == [3, 4]
    assert result.REJECTED.date[1] == "2021-12-29"


def test_weeks_with_no_year_keep_their_order_and_say_what_is_missing(tmp_path):
    result = wide(tmp_path, "reach,52,1,1,2\nA,5,6,7,8\n")
    assert result.OUTPUT[["week", "visit", "count"]].values.tolist() == [
        [52, 1, 5],
        [1, 2, 6],
        [1, 3, 7],
        [2, 4, 8],
    ]
    assert "'Year of the first week column'" in result.warnings
    assert len(wide(tmp_path, "reach,52,1,2\nA,5,6,7\n", LAYOUT=1).OUTPUT) == 1


def test_a_week_whose_header_has_a_slip_is_named(tmp_path):
    assert (
        "'5l' is not in the same form" in wide(tmp_path, "reach,49,50,5l,52\nA,5,6,7,8\n").warnings
    )


def test_a_column_a_pass_becomes_a_row_a_pass(tmp_path):
    rows = "Reach,Date,Pool,Pass 1,Pass 2\n57,2015-07-01,1,4,0\n57,2015-07-01,2,0,\n"
    found = wide(tmp_path, rows).OUTPUT[["pool_id", "pass", "count"]].values.tolist()
    assert found == [["1", 1, 4], ["1", 2, 0], ["2", 1, 0]]


def test_a_row_a_redd_with_its_ages_becomes_a_row_a_sighting(tmp_path):
    rows = "Redd ID,Lat,Lon,11/23/2014,12/3/2014,12/13/2014\n"
    rows += "R1,41.8,-124.1,NR,SV,NV\nR2,41.9,-124.1,,1,2\n"
    found = wide(tmp_path, rows).OUTPUT
    assert found[["redd_id", "age"]].values.tolist() == [
        ["R1", 1],
        ["R1", 3],
        ["R1", 4],
        ["R2", 1],
        ["R2", 2],
    ]
    assert found.date[3] == "2014-12-03"
