"""What Import can read also works when a file goes straight to a tool, and the other way round."""

import json

import pytest

from kit.layers import lines, points, rows
from kit.running import refusal, run, save

MILL = "Mill Creek"


def csv(folder, text, name="redds.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


def reaches():
    """Two reaches of 1 km, which flow west to x = 0."""
    paths = [[(1000, 0), (0, 0)], [(2000, 0), (1000, 0)]]
    return lines(paths, reach_id=[1, 2], status="surveyed", stream=MILL, mouth_m=[0.0, 1000.0])


def season(redds, **parameters):
    options = dict(SPECIES="coho", REPLICATES=10, SEED=1, LOAD=False) | parameters
    return run("runseason", SAMPLE=reaches(), REDDS=redds, **options)


def observed(redds, **parameters):
    options = dict(SAMPLE=reaches(), REDDS=redds, SPECIES="coho", REPLICATES=10, SEED=1)
    return run("estimateredds", **options, **parameters)


def thirty_redds(last):
    head = "redd_id,reach,date,age\n"
    return head + "".join(f"R{n},{n % 2 + 1},2020-12-01,1\n" for n in range(30)) + last


def test_rows_rejected_on_import_reach_the_report(tmp_path):
    file = csv(tmp_path, thirty_redds("A,1,soon,1\nB,2,later,1\nC,,2020-12-01,1\n"))
    layer = str(tmp_path / "imported.csv")
    run("importobservations", INPUT=file, OUTPUT=layer)
    season(layer, REPORT=str(tmp_path / "report.html"))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "3 of 33 rows were rejected (... is not a date: 2, no reach id: 1)" in page


def test_import_warns_of_a_column_that_marks_rows_and_leaves_no_note_on_a_whole_file(tmp_path):
    file = csv(tmp_path, "reach,date,Exclude?\n1,2020-12-01,Y\n2,2020-12-01,N\n")
    imported = run("importobservations", INPUT=file)
    assert "imp_note" not in imported.OUTPUT
    for result in (imported, observed(imported["OUTPUT"])):
        assert "'Exclude?'" in result.warnings


def test_a_datum_that_import_did_not_apply_is_named_later(tmp_path):
    file = csv(tmp_path, "reach,date,lat,lon,datum\n1,2020-12-01,41.5,-123.5,Tokyo\n")
    layer = run("importobservations", INPUT=file)["OUTPUT"]
    assert "the datum in 'datum' was not applied" in observed(layer).warnings


def test_classes_that_were_listed_on_import_still_count_later(tmp_path):
    text = "reach,date,redd_type\n1,2020-12-01,redd\n1,2020-12-01,in progress\n2,2020-12-01,test\n"
    imported = run("importobservations", INPUT=csv(tmp_path, text), REDD_CLASSES="redd,in progress")
    assert observed(imported["OUTPUT"]).REACHES.observed.sum() == 2


def test_one_bad_age_is_set_aside_but_another_scheme_stops_the_run(tmp_path):
    result = season(csv(tmp_path, thirty_redds("R1,2,2020-12-11,22\n")))
    tables = result.tables("GEOPACKAGE")
    assert tables["reaches"].observed.sum() == 30
    assert tables["warnings"].detail.str.contains(r"\(22\) in 1 row.*line 32").any()
    foreign = csv(tmp_path, thirty_redds("").replace(",1\n", ",A\n"), "foreign.csv")
    assert "(AGE_MAP)" in refusal("estimateredds", SAMPLE=reaches(), REDDS=foreign, SPECIES="coho")


WIDE = """Flag No,Reach,Date,Age,Date Visit 2,Age Visit 2,Date Visit 3,Age Visit 3
a,1,2020-12-01,1,2020-12-11,2,2020-12-21,4
b,1,2020-12-01,1,2020-12-11,4,,
c,1,2020-12-11,1,2020-12-21,2,,
d,2,2020-12-01,1,2020-12-11,3,,4
"""
LONG = """redd_id,reach,date,age
a,1,2020-12-01,1
a,1,2020-12-11,2
a,1,2020-12-21,4
b,1,2020-12-01,1
b,1,2020-12-11,4
c,1,2020-12-11,1
c,1,2020-12-21,2
d,2,2020-12-01,1
d,2,2020-12-11,3
"""


def test_revisit_columns_give_what_the_same_sightings_give_as_rows(tmp_path):
    wide, long = csv(tmp_path, WIDE), observed(csv(tmp_path, LONG, "long.csv")).REACHES
    assert long.estimate.sum() > long.observed.sum() == 4
    result = observed(wide)
    assert result.REACHES.estimate.tolist() == pytest.approx(long.estimate.tolist())
    assert "1 revisit with no date (line 5)" in result.warnings
    assert "not used" not in result.warnings
    tables = season(wide).tables("GEOPACKAGE")
    assert tables["reaches"].estimate.tolist() == pytest.approx(long.estimate.tolist())
    assert len(tables["redds"]) == 9


def test_revisit_columns_of_a_layer_keep_their_redd_s_point():
    columns = dict(date="2020-12-01", age=1, date_2=["2020-12-11", None], age_2=[2, None])
    redds = points([(100, 5), (1500, 5)], redd_id=["a", "b"], **columns)
    attached = run("attachobservations", INPUT=redds, FRAME=reaches()).OUTPUT
    assert attached[["redd_id", "measure_m"]].values.tolist() == [
        ["a", 100],
        ["a", 100],
        ["b", 500],
    ]
    assert attached.geometry.iloc[0] == attached.geometry.iloc[1] != attached.geometry.iloc[2]


def placed_redds():
    return rows(
        reach_id=[2, None],
        river_km=[None, 0.25],
        date="2020-12-01",
        species=["coho", None],
    )


def test_redds_with_no_fix_get_points_that_are_marked_as_approximate():
    result = run("attachobservations", INPUT=placed_redds(), FRAME=reaches())
    assert sorted(round(point.x) % 10_000 for point in result.OUTPUT.geometry) == [250, 1500]
    layer = season(placed_redds(), SPECIES="").layers("GEOPACKAGE")["redds"]
    assert layer.crs() == reaches().crs()
    drawn = {
        rule.label(): len(list(layer.getFeatures(rule.filterExpression())))
        for rule in layer.renderer().rootRule().children()
    }
    assert drawn["Approximate: by river km"] == drawn["Approximate: middle of its reach"] == 1


def test_a_count_of_zero_gets_no_point():
    redds = rows(reach_id=[1, 2], date="2020-12-01", new_redds=[0, 3])
    layer = run("attachobservations", INPUT=redds, FRAME=reaches())["OUTPUT"]
    assert {f["new_redds"]: f.hasGeometry() for f in layer.getFeatures()} == {0: False, 3: True}


def test_an_approximate_point_is_never_taken_for_a_fix():
    once = run("attachobservations", INPUT=placed_redds(), FRAME=reaches())["OUTPUT"]
    twice = run("attachobservations", INPUT=once, FRAME=reaches()).OUTPUT
    assert sorted(twice.attach_by) == ["reach only", "river km"]


# 41.5° N on the central meridian of zone 10 is 500,000 E and 4,594,261 N.
BOTH = "date,lat,lon,easting,northing\n2020-12-01,41.501,-123.0,,\n2020-12-01,,,500000,4594261\n"
SHARED = "date,y,x\n" + "2020-12-01,41.501,-123.0\n" * 2 + "2020-12-01,4594261,500000\n"


@pytest.mark.parametrize("text", [BOTH, SHARED])
def test_rows_in_utm_among_rows_in_degrees_are_read(tmp_path, text):
    result = run("importobservations", INPUT=csv(tmp_path, text))
    point = result["OUTPUT"].getFeature(len(result.OUTPUT)).geometry().asPoint()
    assert (point.x(), point.y()) == pytest.approx((-123, 41.5), abs=1e-4)
    assert "zone 10" in result.warnings
    assert not len(result.REJECTED)


def test_rows_in_degrees_among_rows_in_utm_are_read_and_a_far_one_is_not(tmp_path):
    file = csv(tmp_path, BOTH + "2020-12-01,14.5,-23.1,,\n")
    result = run("importobservations", INPUT=file, CRS="EPSG:32610")
    point = result["OUTPUT"].getFeature(1).geometry().asPoint()
    assert (point.x(), point.y()) == pytest.approx((500_000, 4_594_261 + 111), abs=5)
    assert result.REJECTED.reason.tolist() == ["its 'lon' and 'lat' are not near the other rows"]


def test_metres_under_the_name_latitude_and_a_column_that_counts_redds(tmp_path):
    text = "Date,# of redds,Latitude mN,Longitude mE\n" + "".join(
        f"2020-12-01,{count},4594261,500000\n" for count in ("2", "0", "1?")
    )
    assert "(CRS)" in refusal("importobservations", INPUT=csv(tmp_path, text))
    result = run("importobservations", INPUT=csv(tmp_path, text), CRS="EPSG:32610")
    assert "'# of redds' as number of redds" in result.log
    assert result.REJECTED.reason.tolist() == ["the count '1?' is not a whole number"]


def test_a_number_that_restarts_each_day_is_not_suggested_as_the_id(tmp_path):
    days = "".join(f"1,2020-12-0{day},{n}\n" for day in (1, 2, 3) for n in (1, 2))
    file = csv(tmp_path, f"reach,date,Redd #\n{days}")
    assert "Is it" not in run("importobservations", INPUT=file).warnings


def test_a_tool_with_no_field_for_it_says_to_rename_the_column():
    visits = rows(reach_id=[1], when_seen=["2020-12-01"])
    redds = rows(reach_id=[1], date="2020-12-01", species="coho")
    assert "Choose the field" in refusal(
        "estimateredds", SAMPLE=reaches(), REDDS=redds, VISITS=visits
    )
    message = refusal("attachobservations", INPUT=rows(reach=[1], lat=41.5), FRAME=reaches())
    assert "Give its column the name longitude" in message


def test_units_are_converted_once_and_saved_in_the_profile(tmp_path):
    file = csv(tmp_path, "reach,date,pot_width,Flow (cfs)\n1,2020-12-01,10,35\n")
    profile = tmp_path / "profile.json"
    first = run("importobservations", INPUT=file, UNITS="pot_width,feet", SAVE_PROFILE=str(profile))
    assert json.loads(profile.read_text())["units"] == {"pot_width": "feet", "Flow (cfs)": "cfs"}
    second = run("importobservations", INPUT=file, PROFILE=str(profile))
    again = save(second["OUTPUT"], tmp_path / "imported.csv")
    third = run("importobservations", INPUT=again, PROFILE=str(profile))
    for result in (first, second, third):
        assert result.OUTPUT.pot_width.item() == pytest.approx(3.048)
    assert "cannot be in cfs" in refusal("importobservations", INPUT=file, UNITS="pot_width,cfs")
    assert "no column depth" in refusal("importobservations", INPUT=file, UNITS="depth,ft")
