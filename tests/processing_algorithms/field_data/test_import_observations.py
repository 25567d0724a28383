import pytest
from qgis.PyQt.QtCore import QDate

from kit.running import refusal, run
from kit.shared import shared

CLEAN = """Redd ID,Survey Date,Species,Age,Lat,Long,Notes
007,11/23/2014,CHN,1,41.85,-124.05,Río
008,12/1/2014,UNK,NR,41.86,-124.06,"two, side by side"
007,1/4/2015,,4,,,
"""


def written(folder, content, encoding="utf-8"):
    path = folder / "redds.csv"
    path.write_bytes(content.encode(encoding))
    return str(path)


def semicolons(text):
    return text.replace(",", ";").replace(".", ",").replace("two; side", "two, side")


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace("\n", "\r"), "utf-16"),
        (CLEAN, "cp1252"),
        (semicolons(CLEAN), "utf-8"),
        (CLEAN.replace("CHN", "\uff23\uff28\uff2e\u200b").replace("41.86", "\xa041.86"), "utf-8"),
        (f"Mill Creek redds\n\n{CLEAN},,,\n", "utf-8"),
    ],
)
def test_values_take_the_glossary_s_forms(content, encoding, tmp_path):
    result = run("importobservations", INPUT=written(tmp_path, content, encoding))
    redds = result.OUTPUT
    assert redds.redd_id.tolist() == ["007", "008", "007"]
    assert redds.date.tolist() == ["2014-11-23", "2014-12-01", "2015-01-04"]
    assert next(result["OUTPUT"].getFeatures())["date"] == QDate(2014, 11, 23)
    assert redds.species.tolist() == ["chinook", "unknown", "unknown"]
    assert redds.age.tolist() == [1, 1, 4]
    assert set(redds.season) == {"2014-15"}
    assert redds.Notes[:2].tolist() == ["Río", "two, side by side"]
    assert [point.coords[0] for point in redds.geometry] == [
        (-124.05, 41.85),
        (-124.06, 41.86),
        (-124.05, 41.85),
    ]
    assert result["OUTPUT"].crs().authid() == "EPSG:4326"


def test_rows_pasted_in_another_encoding_spoil_no_other(tmp_path):
    path = tmp_path / "redds.csv"
    path.write_bytes(CLEAN.encode() + "9,1/4/2015,CO,1,41.8,-124,café".encode("cp1252"))
    result = run("importobservations", INPUT=str(path))
    assert result.OUTPUT.Notes[[0, 3]].tolist() == ["Río", "café"]
    assert "Windows-1252" in result.warnings


def test_unusable_rows_are_rejected_with_their_line_and_reason(tmp_path):
    bad = """9,2/30/2015,CO,1,41.8,-124,
10,1/4/2015,CO,1,0,0,
11,1/4/2015,CO,1,,,
12,1/4/2015,CO,1,41.8,-124,a,b
"""
    rejected = run("importobservations", INPUT=written(tmp_path, CLEAN + bad)).REJECTED
    assert rejected.line.tolist() == [5, 6, 7, 8]
    for reason, words in zip(
        rejected.reason, ("not a date", "placeholder", "no coordinates", "more cells")
    ):
        assert words in reason


def test_a_code_that_is_not_recognised_never_becomes_unknown(tmp_path):
    result = run("importobservations", INPUT=written(tmp_path, CLEAN.replace("CHN", "XQ")))
    assert result.OUTPUT.species[0] == "xq"
    assert "'xq' (1 row)" in result.warnings


def test_dates_that_read_two_ways_need_the_order(tmp_path):
    path = written(tmp_path, "date,lat,lon\n01/02/2015,41.8,-124\n")
    assert "(DATE_ORDER)" in refusal("importobservations", INPUT=path)
    assert run("importobservations", INPUT=path, DATE_ORDER=2).OUTPUT.date.item() == "2015-02-01"


def test_projected_coordinates_need_their_crs(tmp_path):
    path = written(tmp_path, "date,easting,northing\n2015-01-02,412000.5,4633000\n")
    assert "(CRS)" in refusal("importobservations", INPUT=path)
    result = run("importobservations", INPUT=path, CRS="EPSG:26910", SPECIES="Coho")
    assert result["OUTPUT"].crs().authid() == "EPSG:26910"
    assert (result.OUTPUT.geometry[0].x, result.OUTPUT.species[0]) == (412000.5, "coho")


def test_visits_become_a_plain_table(tmp_path):
    result = run("importobservations", INPUT=written(tmp_path, "Reach,Date\n57,2014-11-03\n"))
    assert not result["OUTPUT"].isSpatial()
    assert result.OUTPUT[["reach_id", "date"]].values.tolist() == [["57", "2014-11-03"]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("date,lat,lon\n", "no rows"),
        ("date,latitde,longitde\n2015-01-02,41.8,-124\n", "Is it 'latitde'?"),
        ("date,lat,lon\n2015-01-02,-124,41.8\n", "swapped"),
        ('date,lat,lon,note\n2015-01-02,41.8,-124,"open\n2015-01-03,41.8,-124,\n', "line 2"),
        ("PK\x03\x04\0\0\0binary", "not a text file"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(content, message, tmp_path):
    assert message in refusal("importobservations", INPUT=written(tmp_path, content))


def test_every_row_of_clear_creek_is_accounted_for():
    path = shared("real/clear_creek/redds.csv")
    result = run("importobservations", INPUT=str(path), REDD_ID_FIELD="JPE_redd_id")
    assert len(result.OUTPUT) + len(result.REJECTED) == len(path.read_text().splitlines()) - 1
    assert len(result.REJECTED) <= 6
