"""Merged cells, the 1904 calendar, far formatting and summary sheets."""

import datetime
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from kit.running import refusal, run

HEADER = ["Date", "Species", "Lat", "Lon"]
UPPER = [["2019-12-02", "coho", 41.81, -124.01], ["2019-12-02", "coho", 41.82, -124.02]]
LOWER = [["2019-12-03", "chinook", 41.83, -124.03]]


def book(merged=(), **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    return made


def saved(made, folder):
    made.save(folder / "book.xlsx")
    return str(folder / "book.xlsx")


def imported(made, folder, **parameters):
    return run("importobservations", INPUT=saved(made, folder), **parameters)


def test_merged_cells_fill_their_rows_below_a_merged_title_and_header(tmp_path):
    rows = [
        ["Date"],
        ["Flag no", "Date", "Position", None, "Pot"],
        [None, None, "Lat", "Lon", "Length", "Width"],
        ["A", "2019-12-02", 41.81, -124.01, 2, 1],
        ["B", None, 41.82, -124.02, 3, 2],
        [],
    ]
    merged = ["A1:F1", "A2:A3", "B2:B3", "C2:D2", "E2:F2", "B4:B6", "A5:A6"]
    result = imported(book(merged, redds=rows), tmp_path)
    assert result.OUTPUT[["redd_id", "date", "Pot Width"]].values.tolist() == [
        ["A", "2019-12-02", 1],
        ["B", "2019-12-02", 2],
    ]
    assert not len(result.REJECTED)


def test_a_merged_count_is_counted_once(tmp_path):
    rows = [["Reach", "Date", "Count"], [7, "2019-12-02", 9], [None, "2019-12-09"]]
    result = imported(book(["A2:A3", "C2:C3"], fish=rows), tmp_path)
    assert (result.OUTPUT.reach_id.tolist(), result.OUTPUT["count"].sum()) == (["7", "7"], 9)
    assert "counted once" in result.warnings


def test_the_1904_calendar_moves_stored_dates_and_not_typed_ones(tmp_path):
    dates = [datetime.date(2019, 12, 2), "2019/12/03", 42341]
    made = book(redds=[HEADER, *([date, *UPPER[0][1:]] for date in dates)])
    made.epoch = CALENDAR_MAC_1904
    found = imported(made, tmp_path).OUTPUT.date.tolist()
    assert found == ["2019-12-02", "2019-12-03", "2019-12-04"]


def test_formatted_empty_cells_take_no_room(tmp_path):
    made = book(redds=[HEADER, *UPPER])
    for cell in ("XFD1", "XFD3", "C1048576"):
        made["redds"][cell].number_format = "0.00"
    assert len(imported(made, tmp_path).OUTPUT) == 2


def test_an_ods_file_has_its_merged_and_repeated_cells(tmp_path):
    def row(*cells):
        return f"<t:table-row>{''.join(cells)}</t:table-row>"

    def cell(text, attributes=""):
        return f"<t:table-cell {attributes}><x:p>{text}</x:p></t:table-cell>"

    day = cell("2 Dec", 'o:date-value="2019-12-02" t:number-rows-spanned="2"')
    rest = [cell("coho"), cell("41.8", 'o:value="41.81"'), cell("-124.01")]
    far = '<t:table-cell t:number-columns-repeated="16000"/>'
    rows = row(*map(cell, HEADER), far) + row(day, *rest) + row("<t:covered-table-cell/>", *rest)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as file:
        file.writestr("content.xml", f'<o:body><t:table t:name="redds">{rows}</t:table></o:body>')
    found = run("importobservations", INPUT=str(tmp_path / "book.ods")).OUTPUT
    assert (found.date.tolist(), found.geometry[1].y) == (["2019-12-02"] * 2, 41.81)


@pytest.mark.parametrize(
    ("part", "message"), [("_rels/.rels", "XML entity"), ("notes.txt", "no workbook")]
)
def test_a_wrong_zip_file_is_refused(part, message, tmp_path):
    with zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as file:
        file.writestr(part, '<!DOCTYPE a [<!ENTITY a "b">]><a/>')
    assert message in refusal("importobservations", INPUT=str(tmp_path / "odd.xlsx"))


@pytest.mark.parametrize(
    ("title", "rows", "named"),
    [
        ("Winter", [HEADER, *LOWER, *UPPER], "Winter"),
        ("Master", [HEADER, *UPPER], "Master"),
        ("Totals", [["Species", "Count"], ["coho", 2], ["chinook", 1]], "Totals"),
        ("Master", [[*HEADER, "Reach"], *([*row, 4] for row in UPPER + LOWER)], "Upper"),
    ],
)
def test_a_summary_is_not_counted_twice(title, rows, named, tmp_path):
    made = book(**{title: rows}, Upper=[HEADER, *UPPER], Lower=[HEADER, *LOWER])
    result = imported(made, tmp_path, SHEET="all")
    assert (len(result.OUTPUT), len(result.REJECTED)) == (3, 0)
    assert f"'{named}' in 'book.xlsx'" in result.warnings


def test_a_summary_that_disagrees_is_refused_until_the_sheets_are_named(tmp_path):
    summary = [HEADER, UPPER[0], ["2019-12-02", "steelhead", 41.82, -124.02]]
    made = book(Upper=[HEADER, *UPPER], Lower=[HEADER, *LOWER], Summary=summary)
    said = refusal("importobservations", INPUT=saved(made, tmp_path), SHEET="all")
    assert "neither contains all the rows" in said
    assert len(imported(made, tmp_path, SHEET="upper, 2").OUTPUT) == 3


def test_two_species_with_the_same_counts_are_both_read(tmp_path):
    rows = [["Reach", "Date", "Count"], [1, "2019-12-02", 2]]
    result = imported(book(Coho=rows, Chum=rows), tmp_path, SHEET="all")
    assert result.OUTPUT["count"].sum() == 4
    assert "counted twice" in result.warnings


def test_columns_in_different_units_are_not_joined(tmp_path):
    feet, metres = [*HEADER, "Pot length (ft)"], [*HEADER, "Pot length (m)"]
    made = book(Upper=[feet, [*UPPER[0], 10]], Lower=[metres, [*LOWER[0], 2]])
    assert imported(made, tmp_path, SHEET="all").OUTPUT["Pot length (ft)"].sum() == 10
