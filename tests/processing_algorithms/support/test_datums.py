"""Layers on different datums. In north-west California, a place's UTM coordinates in NAD83 are
about 95 m west and 197 m north of its coordinates in NAD27."""

import pytest

from kit.layers import layer
from kit.running import run

NAD27, NAD83, WGS84 = "EPSG:26710", "EPSG:26910", "EPSG:32610"
SHIFTS = {NAD27: (95, -197), NAD83: (0, 0), WGS84: (0, 0)}


def place(crs, north):
    east, up = SHIFTS.get(crs, SHIFTS[NAD27])
    return f"{412000 + east} {4633000 + north + up}"


def attached(redd_crs, river_crs):
    """A redd that lies on a river, 500 m above its mouth."""
    line = f"LineString({place(river_crs, 2000)}, {place(river_crs, 0)})"
    river = layer("LineString", [line], "river", river_crs, reach_id=1)
    redd = layer("Point", [f"Point({place(redd_crs, 500)})"], "redds", redd_crs, species="coho")
    return run("attachobservations", INPUT=redd, FRAME=river, MAX_DISTANCE=300)


@pytest.mark.parametrize("crss", [(NAD27, NAD83), (NAD83, NAD27), (NAD27, WGS84)])
def test_the_datum_is_shifted_with_no_grid_file(crss):
    found = attached(*crss).OUTPUT
    assert found.offset_m[0] < 10
    assert found.measure_m[0] == pytest.approx(500, abs=10)


def test_datums_that_nearly_agree_give_no_warning():
    assert "datum" not in attached(NAD83, WGS84).warnings


def test_a_datum_that_is_not_known_gives_a_warning():
    result = attached("PROJ:+proj=utm +zone=10 +a=6378300 +rf=296 +units=m", NAD83)
    assert "knows no datum shift for transforming 'redds'" in result.warnings
