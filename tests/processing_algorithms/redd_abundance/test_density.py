"""Redds along the stream. Reach i runs from x = 2000 i down to x = 2000 (i - 1)."""

import numpy as np
import pytest

from kit.layers import coordinates, layer, lines, local, points, rows, table
from kit.networks import reprojected
from kit.running import refusal, run
from kit.simulations import newaukum_census
from kit.surveys import DAYS, sample


def density(design, redds, **more):
    return run("estimateredds", SAMPLE=design, REDDS=redds, REPLICATES=2, **more)


def found(bins):
    return {
        (row.reach_id, row.species, row.from_m): row.observed
        for row in bins[bins.observed > 0].itertuples()
    }


def test_each_redd_counts_once_where_it_was_first_seen():
    redds = points(
        [(130, 5), (95, 5), (199, 0), (200, 0), (2000, 0), (150, 0), (160, 0), (4100, 0)],
        reach_id=[1, 1, 1, 1, 1, 1, 1, 3],
        redd_id=["a", "a", "b", "c", "d", "e", "f", "g"],
        date=[DAYS[1], DAYS[0], *[DAYS[0]] * 6],
        species=["coho", "coho", "chum", "coho", "coho", "lamprey", "test dig", "coho"],
    )
    bins = density(sample(3, 2), redds).DENSITY
    assert found(bins) == {
        (1, "coho", 0): 1,
        (1, "chum", 100): 1,
        (1, "coho", 200): 1,
        (1, "coho", 1900): 1,
    }
    second = bins[(bins.reach_id == 1) & (bins.from_m == 100)]
    assert (second.redds_km.tolist(), second.all_km.tolist()) == ([10, 0], [10, 10])
    assert local(second.geometry.iloc[0]) == [[200, 0], [100, 0]]
    assert bins.observed[bins.reach_id == 2].tolist() == [0] * 40
    unsurveyed = bins[bins.reach_id == 3]
    assert unsurveyed[["observed", "redds_km", "all_km"]].isna().all(axis=None)
    assert (unsurveyed.to_m - unsurveyed.from_m).tolist() == [2000, 2000]


@pytest.mark.parametrize(
    ("length", "limits", "per_km"),
    [(203, [100, 203], 1000 / 103), (260, [100, 200, 260], 1000 / 60), (40, [40], 25)],
)
def test_no_bin_is_a_sliver(length, limits, per_km):
    design = lines([[(length, 0), (0, 0)]], reach_id=1, role="census")
    bins = density(design, points([(length - 1, 0)], reach_id=1, species="coho")).DENSITY
    assert bins.to_m.tolist() == limits
    assert bins.redds_km.iloc[-1] == pytest.approx(per_km)


def test_bins_are_metres_in_any_crs_and_cross_a_gap_in_the_line():
    parts = coordinates([(400, 0), (250, 0)]), coordinates([(150, 0), (0, 0)])
    shape = "MultiLineString(({}), ({}))".format(*parts)
    design = layer("MultiLineString", [shape], reach_id=1, role="census")
    redds = points([(260, 0)], reach_id=1, species="coho")
    bins = density(design, redds).DENSITY
    assert bins.observed.tolist() == [0, 1, 0]
    assert list(map(local, bins.geometry[1].geoms)) == [[[300, 0], [250, 0]], [[150, 0], [100, 0]]]
    in_degrees = density(reprojected(design, "EPSG:4326"), redds, BIN_LENGTH=150).DENSITY
    assert in_degrees.observed.tolist() == [0, 1]


def test_a_bad_first_fix_gives_way_to_a_good_one():
    redds = points(
        [(1500, 900), (50, 3), (50, 3), (50, 3), (50, 3)],
        reach_id=1,
        redd_id=["a", "a", "b", "c", "d"],
        date=[DAYS[0], DAYS[1], *[DAYS[0]] * 3],
        species="coho",
    )
    assert found(density(sample(1, 1), redds).DENSITY) == {(1, "coho", 0): 4}


def test_a_table_is_binned_by_its_measures_and_a_redd_with_none_leaves_no_false_zero():
    redds = rows(reach_id=[1, 2, 2], measure_m=[450.0, 10.0, None], count=[3, 1, 1], species="coho")
    result = density(sample(2, 2), redds)
    assert found(result.DENSITY) == {(1, "coho", 400): 3, (2, "coho", 0): 2}
    assert result.DENSITY.redds_km[result.DENSITY.reach_id == 2].tolist() == [1]
    assert "1 redd with no position, so density is mapped by whole reach" in result.warnings


def test_a_reach_is_unsurveyed_in_the_season_that_it_had_no_visit():
    dates = ["2014-12-01", "2014-12-01", "2015-12-01"]
    design = lines([[(100, 0), (0, 0)], [(200, 0), (100, 0)]], reach_id=[1, 2])
    redds = points([(50, 0), (50, 0), (50, 0)], reach_id=1, species="coho", date=dates)
    bins = density(design, redds, VISITS=rows(reach_id=[1, 2, 1], date=dates)).DENSITY
    assert bins.season.tolist() == ["2014-15", "2014-15", "2015-16", "2015-16"]
    assert bins.observed.fillna(-1).tolist() == [2, 0, 1, -1]


def test_bins_shorter_than_a_gps_can_tell_are_refused():
    redds = points([(5, 0)], reach_id=1, species="coho")
    assert "10 m or more" in refusal(
        "estimateredds", SAMPLE=sample(1, 1), REDDS=redds, BIN_LENGTH=0
    )


@pytest.mark.slow
def test_newaukum_s_773_redds_are_each_in_the_bin_that_shapely_finds_nearest():
    frame, attached = newaukum_census(2019)
    census = run("drawsample", INPUT=frame, PERCENT=100)["OUTPUT"]
    bins = density(census, attached["OUTPUT"], SPECIES="coho").DENSITY
    assert bins.observed.sum() == 773
    assert sum(x.length for x in bins.geometry) == pytest.approx(
        sum(x.length for x in table(frame).geometry)
    )
    nearest = np.zeros(len(bins))
    for redd in table(reprojected(attached["OUTPUT"], frame.crs())).itertuples():
        own = bins.geometry[bins.reach_id == redd.reach_id]
        nearest[own.map(redd.geometry.distance).idxmin()] += 1
    assert nearest.tolist() == bins.observed.tolist()
