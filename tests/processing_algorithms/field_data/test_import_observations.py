import pytest
from qgis.PyQt.QtCore import QDate

from kit.layers import lines
from kit.running import refusal, run
from reddframe.core.tables import size_limits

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


def test_another_code_page_can_be_named(tmp_path):
    path = written(tmp_path, CLEAN.replace("Río", "Камчатка"), "cp1251")
    assert (
        run("importobservations", INPUT=path, ENCODING="windows-1251").OUTPUT.Notes[0] == "Камчатка"
    )
    assert "'klingon' is not a known text encoding" in refusal(
        "importobservations", INPUT=path, ENCODING="klingon"
    )


def imported(folder, content, **parameters):
    return run("importobservations", INPUT=written(folder, content), **parameters)


@pytest.mark.parametrize(
    "header",
    [
        "REDD_ID, survey  date ,SPP,Redd Age,LATITUDE,LONG,Notes",
        "redd_numbe,survey_dat,species_co,age_code,redd_latit,redd_longi,Notes",
        '"Redd\nID","Survey\nDate",Species,Age,Lat,Long,Notes',
        '"Mill Creek\nRedd ID,Survey Date,Species,Age,Lat,Long,Notes',
        "Flag No.,Date (m/d/y),Common Name,Age [1-5],Lat (DD),Lon (DD),Notes",
    ],
)
def test_headers_go_by_their_usual_names(header, tmp_path):
    fields = ["redd_id", "date", "species", "age", "geometry"]
    other = imported(tmp_path, header + CLEAN[CLEAN.index("\n") :]).OUTPUT
    assert other[fields].equals(imported(tmp_path, CLEAN).OUTPUT[fields])


def test_tabs_empty_columns_repeated_headers_and_words_for_nothing(tmp_path):
    header = "\tReach\t\tDate\tCount\tCount\n"
    body = "\t007\t\t2014-11-03\t0\t1\n\n" + header.upper() + "\t8\t\t2014-11-04\tN/A\t-\n"
    visits = imported(tmp_path, header + body + "\tTotal\t\t\t0\n")
    assert visits.OUTPUT.reach_id.tolist() == ["007", "8"]
    assert visits.OUTPUT[["count", "Count_2"]].fillna(-1).values.tolist() == [[0, 1], [-1, -1]]
    assert visits.REJECTED.reason.tolist() == ["a row of totals"]


def test_a_row_of_ticks_is_not_taken_for_the_header(tmp_path):
    rows = "reach,date,a,b,c,d,e\n57,2014-11-03,Y,Y,Y,TRUE,found\n"
    assert imported(tmp_path, rows).OUTPUT.reach_id.tolist() == ["57"]


def test_snorkel_counts_keep_pool_pass_and_count(tmp_path):
    rows = 'Reach,Pool,Pass,Count\n57,01,1,"1,250"\n57,01,2,\n57,02,1,few\n'
    result = imported(tmp_path, rows)
    found = result.OUTPUT[["reach_id", "pool_id", "pass", "count"]].fillna(-1).values.tolist()
    assert found == [["57", "01", 1, 1250], ["57", "01", 2, -1]]
    assert result.REJECTED.reason.tolist() == [
        "the count 'few' is not a whole number (leave it empty if not surveyed)"
    ]


def places(result):
    return [tuple(round(x, 6) for x in point.coords[0]) for point in result.OUTPUT.geometry]


MESSY = "lat,lon\n41.85,-124.05\n41.86,-124.06\n41.87,-124.07\n41 51 00,124.05\n-124.05,41.85\n"


@pytest.mark.parametrize("by", ["HEMISPHERE", "FRAME"])
def test_signs_and_axes_are_mended_where_something_settles_them(by, tmp_path):
    settled = {"HEMISPHERE": 1, "FRAME": lines([[(-87_000, 33_000), (-86_000, 34_000)]])}[by]
    result = imported(tmp_path, MESSY + "124.05,41.85\n", **{by: settled})
    assert places(result)[3:] == [(-124.05, 41.85)] * 3
    notes = ["longitude made west", "axes swapped", "axes swapped, longitude made west"]
    assert result.OUTPUT.mended.fillna("").tolist() == ["", "", "", *notes]
    assert "longitude made west on 1 row (line 5)" in result.warnings


def test_otherwise_they_are_not(tmp_path):
    result = imported(tmp_path, MESSY)
    assert result.REJECTED.line.tolist() == [5, 6]
    assert "'Hemisphere of the coordinates'" in result.warnings
    unsigned = imported(tmp_path, "lat,lon\n53.1,158.6\n")
    assert places(unsigned) == [(158.6, 53.1)]
    assert "lack their minus signs" in unsigned.warnings
    assert "minus" not in imported(tmp_path, "lat,lon\n63.1,10.4\n").warnings


def test_a_written_letter_or_minus_is_never_overruled(tmp_path):
    rows = "lat,lon\n41.85N,124.05E\n-41.85,-124.05\n124.05W,41.85N\n41.85N,41.86N\n"
    result = imported(tmp_path, rows, HEMISPHERE=1)
    assert places(result) == [(-124.05, 41.85)]
    assert ["hemisphere" in reason for reason in result.REJECTED.reason] == [True, True, False]


def test_a_frame_settles_swapped_eastings_and_northings(tmp_path):
    rows = 'UTME,UTMN\n4600100,500200\n"500 200 mE","4 600 100 mN"\n10 500200,4600100\n'
    result = imported(tmp_path, rows, CRS="EPSG:32610", FRAME=lines([[(0, 0), (900, 0)]]))
    assert places(result) == [(500_200, 4_600_100)] * 2
    assert result.REJECTED.line.tolist() == [4]


@pytest.mark.parametrize(
    ("place", "reason"),
    [
        ("0,0", "placeholder"),
        ("-1,-1", "placeholder"),
        ("-9999,-9999", "placeholder"),
        ("41.85,-9999", "placeholder"),
        ("42,-124", "rounded to whole degrees"),
        ("42 00 00,124 00 00 W", "rounded to whole degrees"),
        ("415100,1240300", "out of range"),
        ("41 61 00,-124.05", "not a longitude and a latitude"),
        ("41.85,", "not a longitude and a latitude"),
    ],
)
def test_what_is_no_position_is_rejected_with_that_reason(place, reason, tmp_path):
    rows = f"lat,lon\n41.85,-124.05\n{place}\n"
    assert reason in imported(tmp_path, rows, HEMISPHERE=1).REJECTED.reason.item()


CODED = """redd_id,date,species,age,redd_type,lat,lon
1,2014-11-03,Oncorhynchus kisutch,New Redd,,41.8,-124.1
2,2014-11-03,ch,B,,41.8,-124.2
3,2014-11-03,Not known,still visible,,41.8,-124.3
4,2014-11-03,AC,4,,41.8,-124.4
5,2014-11-03,Test dig,1,,41.8,-124.5
6,2014-11-03,CO,TEST,,41.8,-124.6
7,2014-11-03,CO,1,test redd,41.8,-124.7
8,2014-11-03,CO,X,,41.8,-124.8
"""


def test_tables_give_the_programme_s_codes_and_test_digs_are_no_redds(tmp_path):
    codes = dict(SPECIES_MAP="CH,chum,AC,Arctic char", AGE_MAP=["b", 2, 4, 3, "X", "test dig"])
    result = imported(tmp_path, CODED, **codes)
    assert result.OUTPUT.species.tolist() == ["coho", "chum", "unknown", "arctic char"]
    assert result.OUTPUT.age.tolist() == [1, 2, 3, 3]
    assert result.REJECTED.reason.tolist() == ["a test dig is not a redd"] * 4
    assert "not recognised" not in result.warnings


def test_an_age_that_is_not_recognised_is_kept_and_listed(tmp_path):
    result = imported(tmp_path, CODED, AGE_MAP="B,2")
    assert result.OUTPUT.age.tolist() == ["1", "2", "3", "4", "X"]
    assert "not recognised in 1 row (X)" in result.warnings
    assert "not in the table of age codes: 4," in result.warnings


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (dict(AGE_MAP="B,7"), "translates 'B' to '7'"),
        (dict(SPECIES_MAP="CH,"), "no species for the code 'CH'"),
        (dict(SEASON_START="10/1"), "is '10/1'"),
        (dict(LAYOUT=2), "no columns headed by weeks"),
    ],
)
def test_a_setting_that_cannot_be_read_is_refused(parameters, message, tmp_path):
    assert message in refusal("importobservations", INPUT=written(tmp_path, CODED), **parameters)


@pytest.mark.parametrize(
    ("start", "seasons"),
    [
        ("", ["2014-15", "2014-15", "2014-15", "2015-16"]),
        ("1 December", ["2013-14", "2014-15", "2014-15", "2014-15"]),
        ("2020-01-01", ["2014", "2014", "2015", "2015"]),
    ],
)
def test_seasons_part_at_the_longest_gap_or_on_a_given_day(start, seasons, tmp_path):
    rows = "reach,date\n1,2014-11-30\n1,2014-12-01\n1,2015-03-01\n1,2015-10-20\n"
    assert imported(tmp_path, rows, SEASON_START=start).OUTPUT.season.tolist() == seasons


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MOST_BYTES", 50, "MB, and the limit"),
        ("MOST_ROWS", 2, "3 rows"),
        ("MOST_COLUMNS", 3, "columns"),
    ],
)
def test_beyond_a_limit_the_file_is_refused(limit, value, message, tmp_path, monkeypatch):
    monkeypatch.setattr(size_limits, limit, value)
    assert message in refusal("importobservations", INPUT=written(tmp_path, CLEAN))
