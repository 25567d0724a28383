import pytest

from kit.layers import copy_of, lines, local, points, rows
from kit.networks import reprojected
from kit.running import refusal, run

# Reaches 1 and 2 up a river, and reach 3 entering the middle of 1 from the north.
PATHS = [[(2000, 0), (0, 0)], [(4000, 0), (2000, 0)], [(1000, 2000), (1000, 0)]]


def attach(places, columns=None, frame=None, **parameters):
    frame = lines(PATHS, reach_id=[1, 2, 3], **frame or {})
    return run(
        "attachobservations",
        INPUT=points(places, "redds", **columns or {}),
        FRAME=frame,
        **parameters,
    )


def chosen(result):
    return result.OUTPUT.sort_values("n")[["reach_id", "attach_by"]].values.tolist()


def test_a_point_goes_to_the_nearest_segment_not_the_nearest_vertex():
    """At (700, 30) the river is 30 m away, and the nearest vertex of all is the tributary's."""
    found = attach([(700, 30), (3250, -99)]).OUTPUT
    assert found[["reach_id", "measure_m", "offset_m"]].values.tolist() == [
        [1, 700, 30],
        [2, 1250, 99],
    ]
    assert local(found.geometry[0]) == [[700, 30]]


def test_too_far_is_rejected_with_the_distance():
    result = attach([(3000, 101), None, (3000, 0)])
    assert result.REJECTED.offset_m[0] == 101
    assert result.REJECTED.reason.tolist() == [
        "101.0 m from the nearest reach; the limit is 100 m",
        "no usable position",
    ]
    assert "3 rows; 1 attached, 2 rejected" in result.warnings


def test_a_recorded_reach_wins_only_within_range():
    result = attach(
        [(1010, 60), (1010, 160), (1010, 60)], dict(n=[0, 1, 2], Reach=["1.0", "1", "99"])
    )
    assert chosen(result) == [[1, "recorded"], [3, "nearest"], [3, "nearest"]]
    assert "is not in" in result.warnings


@pytest.mark.parametrize(
    "surveyed",
    [
        dict(frame=dict(role=["base", "spare", "spare"])),
        dict(frame=dict(status=["surveyed", None, "refused"])),
        dict(VISITS="visits"),
    ],
)
def test_a_surveyed_reach_wins_near_a_confluence_and_not_beyond(surveyed):
    if "VISITS" in surveyed:
        surveyed = dict(VISITS=rows(reach_id=[1], date="2024-12-01"))
    result = attach([(1005, 30), (1005, 80), (2030, 3)], dict(n=[0, 1, 2]), **surveyed)
    assert chosen(result) == [[1, "surveyed"], [3, "nearest"], [1, "surveyed"]]


def test_a_surveyed_reach_that_merely_runs_close_by_does_not_win():
    frame = lines([PATHS[0], [(2000, 60), (0, 60)]], reach_id=[1, 2], role=["base", "spare"])
    assert (
        run("attachobservations", INPUT=points([(1000, 45)]), FRAME=frame).OUTPUT.reach_id.item()
        == 2
    )


def test_a_tie_goes_to_the_lower_id_and_is_flagged():
    assert chosen(attach([(2000, 10), (1020, 20)], dict(n=[0, 1]))) == [[1, "tie"], [1, "tie"]]


def test_all_sightings_of_a_redd_land_on_one_reach():
    dates = ["2024-12-01", "2024-12-12", "2024-12-23", "2025-01-03"]
    result = attach([(1995, 2), (2010, 2), (2012, 1), None], dict(redd_id="R1", date=dates))
    assert result.OUTPUT.reach_id.tolist() == [2] * 4


def test_an_id_used_again_in_another_season_is_another_redd():
    result = attach([(500, 0), (3000, 0)], dict(redd_id="R1", date=["2023-12-01", "2024-12-01"]))
    assert result.OUTPUT.reach_id.tolist() == [1, 2]


def test_a_likely_id_field_is_suggested_and_not_guessed():
    result = attach([(1995, 2), (2010, 2)], dict(redd_width=1.5, ReddName="R1"))
    assert result.OUTPUT.reach_id.tolist() == [1, 2]
    assert "Is it 'ReddName'?" in result.warnings


def test_an_id_field_may_have_a_prefix():
    result = attach([(1995, 2), (2010, 2)], dict(parent_redd_id=["A", "B"], JPE_redd_id="R1"))
    assert result.OUTPUT.reach_id.nunique() == 1


def test_a_field_that_is_no_id_is_refused_and_can_be_ignored():
    redds = points([(500 * i, 0) for i in range(8)], "redds", redd_id="pink flag")
    given = dict(INPUT=redds, FRAME=lines(PATHS, reach_id=[1, 2, 3]))
    assert "same id to points up to 3,500 m apart" in refusal("attachobservations", **given)
    assert set(run("attachobservations", **given, IGNORE_IDS=True).OUTPUT.reach_id) == {1, 2}


def test_layers_in_other_units_give_metres_and_keep_their_crs():
    redds = reprojected(points([(700, 30)]), "EPSG:4326")
    frame = reprojected(lines(PATHS, reach_id=[1, 2, 3]), "EPSG:2225")
    result = run("attachobservations", INPUT=redds, FRAME=frame)
    assert result.OUTPUT[["measure_m", "offset_m"]].values[0] == pytest.approx([700, 30], abs=1.5)
    assert result["OUTPUT"].crs().authid() == "EPSG:4326"


def test_attaching_again_does_not_take_the_old_answer_for_the_crew_s():
    first = attach([(1010, 60)])
    renumbered = lines(PATHS, reach_id=[3, 2, 1])
    again = run("attachobservations", INPUT=copy_of(first["OUTPUT"]), FRAME=renumbered).OUTPUT
    assert list(again.columns) == list(first.OUTPUT.columns)
    assert (again.reach_id.item(), again.attach_by.item()) == (1, "nearest")


def test_attached_points_keep_their_reaches_in_a_season_whose_sample_has_no_lines():
    columns = dict(species="coho", date="2020-12-01")
    attached = attach([(700, 30), (3250, 0), (3500, 0)], columns)["OUTPUT"]
    season = run(
        "runseason", REDDS=attached, SAMPLE=rows(reach_id=[1, 2], status="surveyed"), LOAD=False
    )
    assert season.tables("GEOPACKAGE")["totals"].observed.tolist() == [3]
