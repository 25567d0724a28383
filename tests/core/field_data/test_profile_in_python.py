"""Profiles, revisit columns and approximate points in the Python API."""

import geopandas
import pandas as pd
import pytest
from shapely.geometry import LineString

import reddframe as rf
from reddframe.core.tables.conventions import Conventions
from reddframe.core.tables.records import Records


def frame():
    line = LineString([(501_000, 4_594_261), (500_000, 4_594_261)])
    return geopandas.GeoDataFrame(
        {"reach_id": [1], "status": "surveyed"}, geometry=[line], crs=32610
    )


def test_a_saved_profile_gives_columns_codes_and_crs_to_another_function(tmp_path):
    redds = pd.DataFrame({"When": "01/02/2021", "Kind": ["K"], "x": 500_300, "y": 4_594_261})
    rf.import_observations(
        redds,
        crs=32610,
        date_order="dmy",
        fields={"date": "When", "species": "Kind"},
        conventions=Conventions(species={"K": "chinook"}),
    ).save_profile(profile := tmp_path / "profile.json")
    again = rf.import_observations(redds, profile=profile).observations
    assert (str(again.date[0].date()), again.species[0]) == ("2021-02-01", "chinook")
    attached = rf.attach_observations(redds, frame(), profile=profile).attached
    assert attached.measure_m.tolist() == [300]
    with pytest.raises(ValueError, match="no CRS"):
        rf.attach_observations(redds, frame())


def test_a_unit_in_the_header_or_the_dialog_wins_over_the_programme_s():
    table = pd.DataFrame({"pot_width": [10], "pot_length_cm": [10]})
    records = Records(table, conventions=Conventions(units=dict.fromkeys(table, "ft")))
    found = [records.numbers("pot_width"), records.numbers("pot_width", 0.01)]
    assert [*found, records.numbers("pot_length")] == pytest.approx([3.048, 0.1, 0.1])


@pytest.mark.parametrize("latitude", [None, 41.5])
def test_a_redd_with_no_fix_is_put_half_way_up_its_reach_with_its_revisit(latitude):
    visits = {"date": "2021-01-01", "age": 1, "date_2": ["2021-01-11", None], "age_2": [2, None]}
    redds = pd.DataFrame({"redd_id": ["a", "b"], "reach": 1, **visits})
    if latitude:
        redds = redds.assign(lat=[None, latitude], lon=[None, -122.999])
    attached = rf.attach_observations(redds, frame()).attached
    assert attached.redd_id.tolist() == ["a", "a", "b"]
    assert attached.crs.to_epsg() == (4326 if latitude else 32610)
    assert attached.to_crs(32610).geometry.x.tolist()[:2] == pytest.approx([500_500] * 2)
