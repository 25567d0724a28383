"""Descriptions of reaches, and their landowners."""

from pathlib import Path

import pytest
from qgis.PyQt.QtCore import QDate

from kit.layers import boxes, copy_of, lines
from kit.running import refusal, run

pytestmark = pytest.mark.slow

MILE = 1609.344
# Mill Creek, with an unnamed lake as its third reach. Rock Creek enters at the top of its first.
REACHES = {
    1: ("Mill Creek", None, 0, [(MILE, 0), (0, 0)]),
    2: ("Mill Creek", 1, MILE, [(2.4 * MILE, 0), (MILE, 0)]),
    3: (None, 2, 2.4 * MILE, [(3 * MILE, 0), (2.4 * MILE, 0)]),
    4: ("Mill Cr.", 3, 3 * MILE, [(4 * MILE, 0), (3 * MILE, 0)]),
    5: ("Rock Creek", 1, MILE, [(MILE, 2000), (MILE, 0)]),
    6: ("Rock Creek", 5, MILE + 2000, [(MILE, 5000), (MILE, 2000)]),
    7: (None, 2, 2 * MILE, [(2 * MILE, -800), (2 * MILE, 0)]),
    8: (None, 7, 2 * MILE + 800, [(2 * MILE, -1800), (2 * MILE, -800)]),
}


def frame(**columns):
    stream, down, mouth, paths = zip(*REACHES.values())
    links = dict(stream=stream, down_id=down, mouth_m=list(map(float, mouth)))
    return lines(paths, "frame", reach_id=list(REACHES), **links, **columns)


def sample(**columns):
    """Reaches 1 and 5 are drawn, and then come 2, 6 and the rest."""
    roles = ["base" if reach in (1, 5) else "spare" for reach in REACHES]
    return frame(role=roles, draw_order=[1, 3, 5, 6, 2, 4, 7, 8], **columns)


def parcels():
    """Ash has both banks up to 1 km. Birch and Cedar then share the stream's line up to 3 km."""
    corners = [(-50, -99, 1000, 99), (1000, -99, 3000, 0), (1000, 0, 3000, 500)]
    own = dict(OWNER_NAME=["Ash", "Birch", "Cedar"], APN=["001", "002", "003"], phone=[11, 22, 33])
    return boxes(corners, "parcels", **own, sold=[QDate(2020, 1, 31)] * 3)


def test_sentences_and_river_miles():
    rows = run("describereaches", INPUT=frame(), UNITS=1).OUTPUT
    assert rows.descript.tolist() == [
        "Mill Creek, from the lower end of the frame upstream 1.0 miles to the mouth of Rock Creek",
        "Mill Creek, from the mouth of Rock Creek upstream 1.4 miles",
        "Mill Creek, from river mile 2.4 upstream 0.6 miles",
        "Mill Cr., from river mile 3.0 upstream 1.0 miles",
        "Rock Creek, from its mouth on Mill Creek upstream 1.2 miles",
        "Rock Creek, from river mile 1.2 upstream 1.9 miles",
        "Unnamed tributary of Mill Creek at river mile 2.0, from its mouth upstream 0.5 miles",
        "Unnamed tributary of Mill Creek at river mile 2.0, from 0.5 miles above its mouth "
        "upstream 0.6 miles",
    ]
    assert rows.from_mi.tolist() == [0, 1, 2.4, 3, 0, 1.243, 0, 0.497]
    assert rows.to_mi.tolist() == [1, 2.4, 3, 4, 1.243, 3.107, 0.497, 1.118]


def test_ends_are_in_degrees_and_a_second_run_replaces_the_first():
    """The origin is on the meridian of 123° W, where a degree of latitude is 111.07 km."""
    first = run("describereaches", INPUT=frame(), UNITS=1)
    rows = run("describereaches", INPUT=first["OUTPUT"], OUTLET_DISTANCE=10).OUTPUT
    assert set(rows) ^ set(first.OUTPUT) == {"from_mi", "to_mi", "from_km", "to_km"}
    assert rows.from_km.tolist() == [10, 11.609, 13.862, 14.828, 0, 2, 0, 0.8]
    assert rows.down_lon[0] == -123 < rows.up_lon[0]
    assert rows.up_lat[5] - rows.down_lat[5] == pytest.approx(3 / 0.9996 / 111.07, abs=1e-5)


def test_a_selection_without_a_stream_s_mouth_gets_no_false_distances():
    result = run("describereaches", INPUT=copy_of(frame(), [0, 1, 5]))
    assert result.OUTPUT.from_km.isna().tolist() == [False, False, True]
    assert "no river km" in result.warnings


def test_a_tributary_is_measured_from_its_mouth_though_its_lowest_stretch_is_left_out():
    streams = lines([[(4000, 0), (0, 0)], [(1000, 3000), (1000, 0)]], name=["Main", "Rock Creek"])
    built = run("buildframe", INPUT=streams, EXCLUSIONS=boxes([(900, 1, 1100, 700)]))["OUTPUT"]
    rows = run("describereaches", INPUT=built).OUTPUT.query("stream == 'Rock Creek'")
    assert (rows.from_km.min(), rows.to_km.max()) == (0.7, 3)


def test_contacts_cover_both_banks_of_the_drawn_reaches_and_the_next_spares():
    result = run("describereaches", INPUT=sample(), PARCELS=parcels(), SPARES=1)
    rows = result.CONTACTS.fillna({"owner": "", "parcel_id": "", "phone": 0})
    assert rows[["owner", "parcel_id", "phone", "reach_id", "role"]].to_numpy().tolist() == [
        ["Ash", "001", 11, 1, "base"],
        ["Birch", "002", 22, 1, "base"],
        ["Birch", "002", 22, 2, "spare"],
        ["Cedar", "003", 33, 1, "base"],
        ["Cedar", "003", 33, 2, "spare"],
        ["Cedar", "003", 33, 5, "base"],
        ["", "", 0, 2, "spare"],
        ["", "", 0, 5, "base"],
    ]
    shared = [MILE - 1000, 3000 - MILE]
    expected = [1000, *shared, *shared, 500, 2.4 * MILE - 3000, 1500]
    assert rows.length_m.tolist() == pytest.approx(expected, abs=0.06)
    assert set(rows.sold.dropna()) == {"2020-01-31"}
    assert "2.36 km of stream" in result.warnings
    assert "Cedar" not in result.log + result.OUTPUT.to_csv()


def test_a_parcel_that_ends_at_the_bank_is_listed_and_a_refused_reach_is_not():
    land = boxes([(0, 10, 500, 99), (0, -99, 300, -10), (0, 40, 900, 99)], holder=list("ABC"))
    given = sample(status=["refused" if reach == 5 else None for reach in REACHES])
    rows = run("describereaches", INPUT=given, PARCELS=land, OWNER_FIELD="holder", SPARES=0)
    assert rows.CONTACTS.owner.dropna().tolist() == ["A", "B"]
    assert rows.CONTACTS.length_m.tolist() == pytest.approx([500, 300, MILE - 500], abs=5)


def test_parcels_with_no_owner_field_or_of_another_river_are_refused():
    nameless, far = boxes([(0, -9, 9, 9)], area=1), boxes([(0, 900, 9, 999)], owner="Ash")
    assert "no owner field" in refusal("describereaches", INPUT=frame(), PARCELS=nameless)
    assert "No parcel" in refusal("describereaches", INPUT=frame(), PARCELS=far)


def test_owners_reach_a_crew_package_only_when_asked_for():
    given = sample(Landowner="Dogwood")
    described = run("describereaches", INPUT=given, PARCELS=parcels(), ADD_OWNERS=True)
    assert described.OUTPUT.owners[0] == "Ash; Birch; Cedar"
    for asked in (False, True):
        crew = run("crewpackage", SAMPLE=described["OUTPUT"], OWNERS=asked, LOAD=False)
        content = Path(crew.results["GEOPACKAGE"]).read_bytes()
        assert (b"Birch" in content, b"Dogwood" in content) == (asked, asked)
