"""Tables as people type and save them, given straight to the tools."""

import json

import openpyxl
import pandas as pd
import pytest
from qgis.core import QgsFeature, QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer

from kit.layers import ORIGIN, points, rows
from kit.running import refusal, run
from kit.surveys import DAYS, sample, visits

REDDS = "Reach,Redds\nA,1200\nB,30\nC,4\n"
"""1,234 redds, and so 2,468 adults."""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="counts.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return str(tmp_path / name)

    return save


def adults(table, **options):
    totals = run("reddstoadults", INPUT=table, SPECIES="coho", **options).OUTPUT
    return totals.estimate[totals.stratum == "all"].tolist()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Redds by reach, winter counts\nCrew 2\n\n" + REDDS, "utf-8"),
        (REDDS.replace(",", "\t"), "utf-16"),
        ("Reach;Redds;Débit\nA;1.200;0,5\nB;30;1,25\nC;4;\n", "cp1252"),
        (REDDS.replace(",", ";").replace("1200", "1.200"), "utf-8"),
        (REDDS.replace("1200", '"1,200"'), "utf-8"),
        (REDDS.replace("1200", "1\u00a0200"), "utf-8"),
        (REDDS + ",\n\n,\n", "utf-8"),
        (REDDS + "GRAND TOTAL:,1234\nAverage,411.3\n", "utf-8"),
        ("Reach,Redds\nA,1200\nB,30\nUpper river total,1230\nC,4\n", "utf-8"),
        (REDDS + ",1234\n", "utf-8"),
        ('Reach,Redds,Depth\nA,1200,12" pool\nB,30,3"\nC,4,\n', "utf-8"),
    ],
)
def test_a_file_gives_what_its_clean_form_gives(saved, text, encoding):
    assert adults(saved(text, encoding)) == [2468]


def test_a_workbook_with_a_title_and_a_total(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Counts"], [], ["Reach", "Redds"], ["A", 1200], ["B", 34], ["Sum", 1234]):
        book.active.append(row)
    book.save(tmp_path / "counts.xlsx")
    assert adults(str(tmp_path / "counts.xlsx")) == [2468]


def test_a_total_in_any_layer_is_named_and_left_out():
    result = run("reddstoadults", INPUT=rows(reach=["A", "B", "Total"], redds=[3, 4, 7]))
    assert result.OUTPUT.estimate.tolist() == [14]
    assert "1 of 3 rows hold a total or a mean" in result.log


def test_a_last_row_that_is_no_sum_is_kept():
    assert adults(rows(reach=["A", "B", None], redds=[3, 4, 8])) == [30]


def test_a_row_with_more_cells_than_the_header_is_refused(saved):
    said = refusal("reddstoadults", INPUT=saved(REDDS.replace("1200", "1,200")))
    assert "more cells than its header on line 2" in said


def test_a_loaded_file_keeps_its_filter_selection_and_edits(saved):
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(saved(REDDS), "counts"))
    try:
        layer.selectByExpression("Reach = 'B'")
        assert adults(QgsProcessingFeatureSourceDefinition(layer.id(), True)) == [60]
        layer.setSubsetString("Reach <> 'A'")
        assert adults(layer) == [68]
        layer.setSubsetString("")
        layer.startEditing()
        added = QgsFeature(layer.fields())
        added.setAttributes(["D", 6])
        layer.addFeature(added)
        assert adults(layer) == [2480]
        layer.rollBack()
    finally:
        QgsProject.instance().removeMapLayer(layer)


def test_a_file_that_qgis_cannot_open_is_not_overwritten(saved):
    path = saved(REDDS.replace(",", "\t"), "utf-16")
    assert "the input" in refusal("reddstoadults", INPUT=path, OUTPUT=path)


def test_ones_and_zeros_that_are_typed_as_truth_values_are_counts():
    assert adults(rows(reach=["A", "B", "C"], redds=[True, False, True])) == [4]


@pytest.mark.parametrize(
    "when",
    [
        dict(season="fall", run_year=[2019, 2019, 2020]),
        dict(survey_year=[2019, 2019, 2020]),
        dict(season="fall", date=["2019-10-20", "2019-11-20", "2020-10-25"]),
    ],
)
def test_years_are_never_added_together(when):
    assert adults(rows(reach=["A", "B", "A"], redds=[1, 2, 10], **when)) == [6, 20]


@pytest.mark.parametrize(
    ("header", "length"),
    [("length_km", 2), ("Length (mi)", 1.242742), ("Reach length in feet", 6561.68)],
)
def test_a_length_is_converted_from_the_unit_in_its_header(header, length):
    """5 redds a km, over 30 km."""
    index = rows(reach=["A", "B"], redds=[8, 12], **{header: length})
    result = run("stratifiedindex", INPUT=index, SPECIES="coho", HABITAT=["all", 30])
    assert result.OUTPUT.estimate.tolist() == pytest.approx([150], rel=1e-6)
    assert f"'{header}' as length_m, converted from" in result.log


def test_flow_and_visibility_are_converted_whatever_the_dialog_says():
    def corrected(**water):
        return run(
            "correctobservererror", INPUT=rows(count=[20], **water), METHOD=1
        ).OUTPUT.estimate

    metric = corrected(flow=100 * 0.3048**3, visibility=5 * 0.3048)
    assert corrected(discharge_cfs=100.0, visibility_ft=5.0).item() == pytest.approx(metric.item())


@pytest.mark.parametrize("code", [-9, -999])
def test_a_code_for_a_missing_value_is_not_added_up(code):
    said = refusal("estimatetotal", SAMPLE=sample(4, 2, pools=[3, code, 0, 0]), VALUE_FIELD="pools")
    assert "a code for a missing value" in said


def test_one_line_accounts_for_every_column():
    table = rows(**{"Reach No": ["A"], "redds": [3], "weather": ["wet"]})
    said = "columns used: 'Reach No' as reach_id, redds. Not used: weather."
    assert said in run("reddstoadults", INPUT=table).log


def test_a_tick_that_no_tool_reads_is_a_warning():
    table = rows(reach=["A", "B"], redds=[3, 4], QA_exclude=["N", "Y"])
    assert "Field 'QA_exclude'" in run("reddstoadults", INPUT=table).warnings


def three_redds(**columns):
    """One in each of the first three reaches."""
    places = [(500, 0), (2500, 0), (4500, 0)]
    return points(places, "redds", **{"species": "coho", "date": DAYS[0], **columns})


def season(redds, **options):
    """Of a sample with 3 of 6 reaches."""
    options = {"VISITS": visits(1, 2, 3), "REPLICATES": 20, "SEED": 1, "LOAD": False, **options}
    return run("runseason", SAMPLE=sample(6, 3), REDDS=redds, **options)


def total(result):
    return result.tables("GEOPACKAGE")["totals"].estimate.item()


@pytest.mark.parametrize(
    "columns",
    [
        dict(redd_type=["Redd", "FALSE REDD", "redd"]),
        dict(obs=["Complete redd", "Test dig", "Redd"]),
        dict(status=["complete", "in progress", "complete"]),
    ],
)
def test_a_class_that_is_no_redd_is_not_counted(columns):
    assert total(season(three_redds(**columns))) == 4


def test_classes_that_are_not_recognised_reach_the_report():
    result = season(three_redds(redd_type=["R", "F", "R"]))
    assert "classes that are not recognised: F, R" in result.warnings
    assert result.tables("GEOPACKAGE")["warnings"].detail.str.contains("F, R").any()


@pytest.mark.parametrize("ids", [{}, dict(redd_id=["a", "b", "c"])])
def test_a_count_of_redds_counts_and_one_of_fish_does_not(ids):
    assert total(season(three_redds(fish_count=7, no_of_redds=[2, 0, 3], **ids))) == 10


@pytest.mark.parametrize(
    "missed",
    [
        dict(Surveyed=["Y", "Y", "N"]),
        dict(survey_status=["Complete", "Complete", "Cancelled - high water"]),
        dict(no_survey_reason=[None, None, "road closed"]),
        dict(comments=["clear", None, "Not surveyed, too turbid"]),
    ],
)
def test_a_visit_that_did_not_happen_is_no_zero(missed):
    """Two reaches were walked, and each has one redd."""
    redds = points([(500, 0), (2500, 0)], "redds", species="coho", date=DAYS[0])
    assert total(season(redds, VISITS=rows(reach_id=[1, 2, 3], date=DAYS[0], **missed))) == 6


@pytest.fixture
def crew_file(saved):
    """Two redds in codes of the crew's own, one of them seen twice, and a test dig."""
    table = pd.DataFrame(
        {
            "Nest": ["a", "a", "b", "c"],
            "When": ["01/12/2014", "11/12/2014", "01/12/2014", "01/12/2014"],
            "Fish": "X",
            "age": [2, 3, 2, 2],
            "Kind": ["R", "R", "R", "T"],
            "E": [ORIGIN[0] + x for x in (500, 500, 2500, 4500)],
            "N": ORIGIN[1],
        }
    )
    return saved(table.to_csv(index=False), name="crew.csv")


@pytest.fixture
def profile(crew_file, tmp_path):
    columns = dict(
        REDD_ID_FIELD="Nest", DATE_FIELD="When", SPECIES_FIELD="Fish", CLASS_FIELD="Kind"
    )
    codes = dict(SPECIES_MAP="X,coho", AGE_MAP="2,1,3,2", REDD_CLASSES="R", DATE_ORDER=2)
    path = str(tmp_path / "profile.json")
    places = dict(X_FIELD="E", Y_FIELD="N", CRS="EPSG:32610")
    run("importobservations", INPUT=crew_file, SAVE_PROFILE=path, **columns, **codes, **places)
    return path


def test_a_profile_reads_next_season_s_file_with_no_set_up(crew_file, profile):
    imported = run("importobservations", INPUT=crew_file, PROFILE=profile)
    assert imported.OUTPUT.age.tolist() == [1, 2, 1]
    assert imported.OUTPUT.date.tolist() == [DAYS[0], DAYS[1], DAYS[0]]
    for redds in (crew_file, imported["OUTPUT"]):
        result = season(redds, PROFILE=profile, ONLY_GONE=True)
        assert total(result) == 4
        assert result.tables("GEOPACKAGE")["totals"].species.tolist() == ["coho"]


def test_a_profile_s_codes_are_not_translated_twice(crew_file, profile):
    """Age 2 would become 1, and the redd would be new a second time."""
    imported = run("importobservations", INPUT=crew_file, PROFILE=profile)["OUTPUT"]
    result = run("checksurveys", REDDS=imported, PROFILE=profile)
    assert len(result.OUTPUT) == 0


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("{", "not valid JSON"),
        ("[]", "has no 'format' entry"),
        (json.dumps({"format": 2}), "Update ReddFrame"),
        (json.dumps({"format": 1, "colums": {}}), "wrong type: colums"),
    ],
)
def test_a_faulty_profile_is_refused(saved, content, said):
    profile = saved(content, name="profile.json")
    assert said in refusal("reddstoadults", INPUT=saved(REDDS), PROFILE=profile)


def test_a_survey_s_total_on_each_of_its_redds_is_not_multiplied():
    places = [(100, 0), (200, 0), (300, 0)]
    redds = points(places, "redds", species="coho", date=DAYS[0], redd_id=[*"abc"], total_redds=3)
    result = season(redds)
    assert total(result) == 6
    assert "each survey's total" in result.warnings
