"""Units, notes, totals and merged cells, as people write them among their records."""

import pandas as pd
import pytest
import xlwt
from qgis.core import QgsFeature

from kit.layers import points, rows
from kit.running import refusal, run


def saved(folder, text):
    (folder / "table.csv").write_text(text, "utf-8")
    return str(folder / "table.csv")


def adults(table):
    totals = run("reddstoadults", INPUT=table, SPECIES="coho").OUTPUT
    return totals.estimate[totals.stratum == "all"].tolist()


def expanded(index, **options):
    options = dict(INPUT=index, SPECIES="coho", HABITAT=["all", 30], **options)
    return run("stratifiedindex", **options).OUTPUT.estimate.item()


def test_units_in_cells_are_converted():
    """5 redds a km, over 30 km."""
    index = rows(reach=["A", "B"], redds=["6 redds", "14"], length_m=["1.2 km", "2,800"])
    assert expanded(index) == pytest.approx(150)


@pytest.mark.parametrize("options", [{}, dict(LENGTH_FIELD="Length")])
def test_a_row_of_units_is_part_of_the_header(tmp_path, options):
    path = saved(tmp_path, "Reach,Redds,Length\n,count,(km)\nA,6,1.2\nB,14,2.8\n")
    assert expanded(path, **options) == pytest.approx(150)


def test_footnotes_are_no_rows_and_an_empty_reach_is_one(tmp_path):
    text = "Reach,Redds\nA,3\nN. Fk. Mill Cr.,\n\n* high water\nAll counts are provisional.\n"
    result = run("reddstoadults", INPUT=saved(tmp_path, text), SPECIES="coho")
    assert "2 of 4 rows hold a note" in result.log
    assert result.BY_REACH.estimate.fillna(-1).tolist() == [6, -1]


@pytest.mark.parametrize("label", ["2 days", "n = 2"])
def test_a_total_that_is_labelled_with_the_number_of_rows(tmp_path, label):
    text = f"date,reach,redds\n2024-11-06,A,2\n2024-11-13,B,3\n{label},,5\n"
    assert adults(saved(tmp_path, text)) == [10]


def test_a_column_named_overflow_is_the_file_s_own(tmp_path):
    text = "reach_id,date,redds,overflow\nA,2024-11-06,3,yes\nB,2024-11-06,4,no\n"
    assert adults(saved(tmp_path, text)) == [14]
    assert run("importobservations", INPUT=saved(tmp_path, text)).OUTPUT.Overflow.size == 2
    spilt = saved(tmp_path, text + "C,2024-11-06,1,200,no\n")
    assert "more cells than its header on line 4," in refusal("reddstoadults", INPUT=spilt)


def test_a_total_with_no_shape_is_left_out_of_a_layer_of_points():
    redds = points([(0, 0), (9, 0)], redd_id=["a", "b"], species="coho", date="2024-11-06")
    total = QgsFeature(redds.fields())
    total["redd_id"] = "Total"
    redds.dataProvider().addFeature(total)
    result = run("classifyspecies", REDDS=redds)
    assert result.OUTPUT.redd_id.tolist() == ["a", "b"]
    assert "1 of 3 rows hold a total" in result.log


@pytest.mark.parametrize("title", ["Counts", "Нерест"])
def test_merged_cells_of_an_old_workbook_fill_their_range(tmp_path, title):
    book = xlwt.Workbook()
    book.add_sheet("Empty")
    sheet = book.add_sheet(title)
    sheet.write_merge(1, 1, 1, 3, "Winter counts")
    for column, name in enumerate(["Year", "Reach", "Redds"], 1):
        sheet.write(3, column, name)
    sheet.write_merge(4, 5, 1, 1, 2019)
    sheet.write_merge(6, 7, 1, 1, 2020)
    for row, (reach, redds) in enumerate(zip("ABAB", [1, 2, 10, 20]), 4):
        sheet.write(row, 2, reach)
        sheet.write(row, 3, redds)
    book.save(tmp_path / "counts.xls")
    assert adults(f"{tmp_path / 'counts.xls'}|layername={title}") == [6, 60]


def test_a_year_is_needed_beside_a_season_s_name():
    table = rows(reach=["A", "B", "A"], redds=1, season="fall", year=[2019, None, 2020])
    assert "every row needs a season" in refusal("reddstoadults", INPUT=table)


def test_chops_and_histories_in_other_spellings(tmp_path):
    """1,200 chops and the 3 tagged carcasses of visit 2 were caught on it."""
    fish = pd.DataFrame(
        [["1E+00", 1, 0], [1, 0, 1], [0, 1, 1], [0, 1, 0]], columns=["V1", "V2", "V3"]
    )
    fish.assign(tag=[*"abcd"]).to_csv(tmp_path / "fish.csv", index=False)
    chops = saved(tmp_path, "V1;V2;V3\n3;1.200;7\n")
    result = run("markrecapture", INPUT=str(tmp_path / "fish.csv"), CHOPS=chops, METHOD=3, SEED=1)
    assert result.BY_VISIT.caught.tolist() == [5, 1203, 9]
