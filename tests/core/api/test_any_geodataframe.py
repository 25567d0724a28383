"""The API on GeoDataFrames and files as users have them. The data is simulated.

The tests of `pip install` run a copy of this file, so it imports only pytest, the package and the
package's declared dependencies.
"""

import re

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
from shapely.geometry import LineString, Point

import reddframe as rf
from reddframe.core.field_data.attach import attach_observations
from reddframe.core.field_data.importing import import_observations
from reddframe.core.redd_species.classify import classify_species
from reddframe.core.sample_frame.build import build_frame
from reddframe.core.season.run import Options, run_season

UTM, DEGREES, FEET, MERCATOR = 32610, 4326, 2225, 3857
CRSS = {"degrees": DEGREES, "feet": FEET, "Web Mercator": MERCATOR}
any_crs = pytest.mark.parametrize("crs", CRSS.values(), ids=list(CRSS))
QUICK = dict(replicates=50, seed=1)


@pytest.fixture(scope="module")
def basin():
    return rf.sample_data(size=6, seed=2015)


@pytest.fixture(scope="module")
def season(basin):
    return rf.run_season(basin.sample, basin.redds, fish=basin.fish, visits=basin.visits, **QUICK)


def awkward(layer, crs):
    """In another CRS, with its own name for the geometry and one label for every row."""
    other = layer.to_crs(crs).rename_geometry("shape")
    other.index = ["same"] * len(other)
    return other


def geodesic_m(lines):
    return np.array(
        list(map(pyproj.Geod(ellps="WGS84").geometry_length, lines.to_crs(4326).geometry))
    )


def apart_m(one, other):
    return max(
        a.hausdorff_distance(b) for a, b in zip(*(x.to_crs(UTM).geometry for x in (one, other)))
    )


@any_crs
def test_a_frame_has_true_lengths_and_lies_on_its_lines(basin, crs):
    found = rf.build_frame(awkward(basin.streams, crs))
    for layer in (found.frame, found.excluded, found.issues):
        assert (layer.crs.to_epsg(), layer.geometry.name) == (crs, "shape")
    frame = found.frame
    assert frame.length_m.sum() == pytest.approx(geodesic_m(basin.streams).sum(), rel=0.003)
    assert frame.length_m.to_numpy(float) == pytest.approx(geodesic_m(frame), rel=0.003)
    assert frame.to_crs(UTM).total_bounds == pytest.approx(basin.streams.total_bounds, abs=1)


@pytest.mark.slow
@any_crs
def test_a_season_is_the_same_in_any_crs_with_any_index(basin, season, crs):
    others = [code for code in CRSS.values() if code != crs]
    found = rf.run_season(
        awkward(basin.sample, crs),
        awkward(basin.redds, others[0]),
        fish=awkward(basin.fish, others[1]),
        visits=basin.visits.set_index("reach_id"),
        **QUICK,
    )
    assert found.totals.estimate.tolist() == pytest.approx(season.totals.estimate.tolist())
    pd.testing.assert_frame_equal(found.redds_by_reach, season.redds_by_reach)
    inputs = dict(reaches=crs, density=crs, redds=others[0], findings=others[0], fish=others[1])
    for name, own in inputs.items():
        layer = getattr(found, name)
        assert (layer.crs.to_epsg(), layer.geometry.name) == (own, "shape"), name
    assert set(found.redds.index) == {"same"}
    assert apart_m(found.redds, season.redds) < 0.1
    assert found.density.to_crs(UTM).total_bounds == pytest.approx(
        season.density.total_bounds, abs=1
    )


@any_crs
def test_a_design_is_drawn_and_sent_out_in_any_crs(basin, crs):
    frame = awkward(basin.sample[["reach_id", "unit_id", "length_m", "geometry"]], crs)
    drawn = rf.draw_sample(frame, 5, min_distance=3000, seed=1).sample
    assert drawn.crs.to_epsg() == crs
    base = drawn[(drawn.role == "base") & (drawn.reach_id == drawn.unit_id)].to_crs(UTM)
    middles = list(base.interpolate(0.5, normalized=True))
    assert min(a.distance(b) for i, a in enumerate(middles) for b in middles[:i]) > 2990

    plan = rf.crew_package(drawn)
    ends = plan.ends.to_crs(DEGREES).geometry
    assert plan.ends.longitude.tolist() == pytest.approx(ends.x.tolist(), abs=2e-5)
    first = re.search(r'<wpt lat="([^"]+)" lon="([^"]+)"', plan.gpx.decode()).groups()
    assert list(map(float, first)) == pytest.approx([ends.y.iloc[0], ends.x.iloc[0]], abs=2e-5)


@any_crs
def test_an_adopted_frame_keeps_its_lines_and_names_the_reaches_at_its_issues(basin, crs):
    own = awkward(basin.sample[["reach_id", "geometry"]], crs)
    found = rf.adopt_frame(own)
    assert apart_m(found.frame.sort_values("reach_id"), own.sort_values("reach_id")) < 0.01
    assert found.frame.length_m.sum() == pytest.approx(geodesic_m(own).sum(), rel=0.003)
    assert found.issues.reach_id[found.issues.issue == "outlet"].tolist() == ["1"]


@any_crs
def test_other_layers_and_a_user_s_heights_are_matched_to_the_lines(crs):
    x, y = 420_000, 4_600_000
    river = geopandas.GeoDataFrame(geometry=[LineString([(x + 9000, y), (x, y)])], crs=UTM)
    dam = geopandas.GeoDataFrame(geometry=[Point(x + 6000, y + 30)], crs=UTM).to_crs(5070)
    found = rf.build_frame(river.to_crs(crs), barriers=dam)
    assert found.frame.length_m.sum() == pytest.approx(6000, rel=0.003)

    def heights(xy):
        east, _ = pyproj.Transformer.from_crs(crs, UTM, always_xy=True).transform(*xy.T)
        return 0.01 * (east - x) + 0.2 * np.maximum(east - x - 4000, 0)

    found = rf.build_frame(river.to_crs(crs), elevation=heights, max_gradient=10)
    assert found.frame.length_m.sum() == pytest.approx(4000, abs=200)


@pytest.mark.slow
def test_files_give_what_their_tables_give(basin, season, tmp_path):
    package = tmp_path / "season.gpkg"
    basin.sample.to_file(package, layer="sample", driver="GPKG")
    fish = basin.fish.assign(date=basin.fish.date.dt.strftime("%Y-%m-%d"))
    fish.to_crs(FEET).to_file(package, layer="fish", driver="GPKG")
    places = basin.redds.to_crs(DEGREES).geometry
    redds = pd.DataFrame(basin.redds.drop(columns="geometry")).assign(Lat=places.y, Lon=places.x)
    redds.to_csv(tmp_path / "redds.csv", index=False, sep=";", decimal=",")
    basin.visits.to_csv(tmp_path / "visits.csv", index=False, date_format="%m/%d/%Y")
    found = rf.run_season(
        f"{package}|layername=sample",
        tmp_path / "redds.csv",
        fish=f"{package}|layername=fish",
        visits=str(tmp_path / "visits.csv"),
        **QUICK,
    )
    assert found.totals.estimate.tolist() == pytest.approx(season.totals.estimate.tolist())
    with pytest.raises(rf.UserError, match=r"Name one layer .*: (sample, fish|fish, sample)"):
        rf.draw_sample(package, 5)
    with pytest.raises(rf.UserError, match="does not exist"):
        rf.build_frame(tmp_path / "streams.shp")


@pytest.mark.parametrize("crs", [DEGREES, FEET])
def test_imported_points_keep_their_crs_and_can_be_attached(basin, tmp_path, crs):
    places = basin.redds.to_crs(crs).geometry
    table = pd.DataFrame({"Flag": basin.redds.redd_id, "Date": basin.redds.date})
    table.assign(X=places.x, Y=places.y).to_csv(tmp_path / "redds.csv", index=False)
    found = rf.import_observations(tmp_path / "redds.csv", crs=crs, fields={"redd_id": "Flag"})
    assert found.observations.crs.to_epsg() == crs
    assert apart_m(found.observations, basin.redds) < 0.1
    attached = rf.attach_observations(found.observations, basin.sample).attached
    direct = rf.attach_observations(basin.redds[["redd_id", "date", "geometry"]], basin.sample)
    assert attached.reach_id.tolist() == direct.attached.reach_id.tolist()


def test_a_layer_with_no_crs_or_the_wrong_one_is_refused(basin):
    bare = geopandas.GeoDataFrame(geometry=list(basin.streams.geometry))
    with pytest.raises(rf.UserError, match="'flowlines' has no CRS"):
        rf.build_frame(bare)
    with pytest.raises(rf.UserError, match="said to be in degrees"):
        rf.build_frame(bare.set_crs(DEGREES))
    with pytest.raises(rf.UserError, match="look like degrees"):
        rf.build_frame(basin.streams.to_crs(DEGREES).set_crs(UTM, allow_override=True))


@pytest.mark.slow
def test_inputs_are_left_as_they_were(basin):
    sample, redds = awkward(basin.sample, FEET), awkward(basin.redds, DEGREES)
    before = sample.copy(), redds.copy()
    rf.run_season(sample, redds, **QUICK)
    assert sample.equals(before[0])
    assert redds.equals(before[1])


def test_results_say_that_their_data_is_simulated(season):
    assert season.totals.simulated.all()
    assert "simulated" in season.report.lower()


def test_the_core_s_own_function_measures_web_mercator_in_true_metres(basin):
    frame = build_frame(basin.streams.to_crs(MERCATOR)).frame
    assert frame.crs.to_epsg() == MERCATOR
    assert frame.length_m.sum() == pytest.approx(geodesic_m(basin.streams).sum(), rel=0.003)


def test_the_core_s_own_functions_match_layers_in_different_crss(basin):
    same = classify_species(basin.redds, basin.fish).redds
    mixed = classify_species(basin.redds, basin.fish.to_crs(MERCATOR)).redds
    assert mixed.sp_final.tolist() == same.sp_final.tolist()
    assert classify_species(basin.redds).redds.sp_final.tolist() != same.sp_final.tolist()
    attached = attach_observations(basin.redds.to_crs(32611), basin.sample).attached
    assert attached.reach_id.equals(
        attach_observations(basin.redds, basin.sample).attached.reach_id
    )


def test_shapes_with_no_crs_share_that_of_a_layer_in_metres(basin):
    redds = basin.redds.to_crs(5070)
    plain = pd.DataFrame(redds.drop(columns="geometry"))
    plain["geometry"] = [point.wkb for point in redds.geometry]
    attached = attach_observations(plain, basin.sample.to_crs(5070)).attached
    assert attached.reach_id.equals(
        attach_observations(basin.redds, basin.sample).attached.reach_id
    )
    with pytest.raises(rf.UserError, match="has no CRS"):
        attach_observations(plain, basin.sample.to_crs(DEGREES))


def test_the_core_attaches_what_it_imported_in_degrees(basin):
    places = basin.redds.to_crs(DEGREES).geometry
    table = pd.DataFrame({"date": "2024-12-01", "lat": places.y, "lon": places.x}).astype(str)
    imported = pd.concat([import_observations(table).observations])
    attached = attach_observations(imported, basin.sample).attached
    expected = attach_observations(basin.redds[["geometry"]], basin.sample).attached
    assert attached.reach_id.tolist() == expected.reach_id.tolist()


def test_redds_by_reach_add_up_after_a_concat(basin):
    lampreys = basin.redds.head(40).assign(species="lamprey", redd_id=[f"L{n}" for n in range(40)])
    redds = pd.concat([basin.redds, lampreys])
    found = run_season(basin.sample, redds, options=Options(replicates=50), seed=1)
    estimates = found.published.estimates
    assert (
        estimates.rejected.query("species == 'lamprey'").redd_id.to_dict()
        == lampreys.redd_id.to_dict()
    )
    left_out = set(estimates.rejected.redd_id)
    flags = len(set(found.attached["redds"].redd_id) - left_out)
    assert found.redds_by_reach.observed.sum() == estimates.reaches.observed.sum() == flags


@pytest.mark.slow
def test_afternoons_in_utc_keep_their_local_day(basin, season):
    """17:00 on the Pacific coast is 01:00 UTC on the next day."""
    redds = basin.redds.assign(
        date=(basin.redds.date + pd.Timedelta(hours=25)).dt.tz_localize("UTC")
    )
    found = rf.run_season(basin.sample, redds, fish=basin.fish, visits=basin.visits, **QUICK)
    assert found.totals.estimate.tolist() == pytest.approx(season.totals.estimate.tolist())


def test_a_stray_fix_does_not_change_the_other_predictions(basin):
    fish = basin.fish.to_crs(DEGREES)
    stray = pd.concat([fish, fish.head(1).set_geometry([Point(0, 0)], crs=DEGREES)])
    stray.iloc[-1, stray.columns.get_indexer(["species", "reach_id"])] = "unknown", None
    found, clean = (rf.classify_species(basin.redds, own) for own in (stray, fish))
    assert found.redds.sp_final.tolist() == clean.redds.sp_final.tolist()

    redds = basin.redds.to_crs(DEGREES).sort_values("date")
    moved = redds.set_geometry([Point(-100, 10), *redds.geometry[1:]], crs=DEGREES)
    found, clean = (rf.classify_species(own, fish) for own in (moved, redds))
    assert (found.redds.sp_final != clean.redds.sp_final).mean() < 0.005
    assert any("far from the other redds" in text for text in found.warnings)


def test_fish_in_the_wrong_zone_are_refused(basin):
    with pytest.raises(rf.UserError, match="km from the redds"):
        rf.classify_species(basin.redds, basin.fish.set_crs(32611, allow_override=True))
