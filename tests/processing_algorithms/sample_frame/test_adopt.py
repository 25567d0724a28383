"""Adopting an agency's frame, and its draw."""

import pytest

from kit.layers import coordinates, copy_of, layer, lines, local, points, table
from kit.networks import issues_of
from kit.running import refusal, run
from kit.shared import real

pytestmark = pytest.mark.slow

# Three reaches up a river, a 500 m brook into the second, and a 2 km creek into the third.
PATHS = [
    [(2000, 0), (0, 0)],
    [(4000, 0), (2000, 0)],
    [(7000, 0), (4000, 0)],
    [(2700, 400), (2400, 0)],
    [(5700, -1600), (4500, 0)],
]
IDS = ["A-01", "A-02", "A-03", "A-04", "007"]


def adopt(paths=PATHS, columns=None, **parameters):
    reaches = lines(paths, "reaches", **{"reach_id": IDS[: len(paths)], **(columns or {})})
    return run("adoptframe", INPUT=reaches, **parameters)


def refused(columns, **parameters):
    return refusal(
        "adoptframe", INPUT=lines(PATHS, "reaches", **{"reach_id": IDS, **columns}), **parameters
    )


def column(result, name):
    return result.OUTPUT.set_index("reach_id")[name].loc[IDS].fillna(-1).tolist()


def test_ids_fields_and_lines_are_kept_and_links_are_found():
    result = adopt(columns=dict(owner=list("vwxyz")))
    assert column(result, "owner") == list("vwxyz")
    assert column(result, "unit_id") == ["A-01", "A-02", "A-03", "A-02", "007"]
    assert column(result, "down_id") == [-1, "A-01", "A-02", "A-02", "A-03"]
    assert column(result, "mouth_m") == pytest.approx([0, 2000, 4000, 2400, 4500])
    assert column(result, "length_m") == pytest.approx([2000, 2000, 3000, 500, 2000])
    assert [local(line) for line in column(result, "geometry")] == [
        list(map(list, p)) for p in PATHS
    ]
    assert "reach_i_in" not in result.OUTPUT


def test_a_reach_drawn_upstream_is_turned_so_that_measures_run_from_its_lower_end():
    result = adopt([PATHS[0], PATHS[1][::-1], *PATHS[2:]], OUTLETS=points([(0, 0)]))
    assert issues_of(result, "flip").reach_id.tolist() == ["A-02"]
    redd = run("attachobservations", INPUT=points([(2100, 5)]), FRAME=result["OUTPUT"]).OUTPUT
    assert (redd.reach_id.item(), redd.measure_m.item()) == ("A-02", 100)


def test_every_line_can_stay_a_reach():
    assert set(adopt(SUBREACH_LENGTH=0).OUTPUT.kind) == {"reach"}


def test_a_short_reach_at_the_top_of_a_river_is_no_sub_reach():
    assert set(adopt([PATHS[0], [(2300, 0), (2000, 0)]]).OUTPUT.kind) == {"reach"}


def test_a_parent_field_overrules_geometry():
    result = adopt(
        columns=dict(goes_with=[None, "A-02", "0", "007", "A-01"]), PARENT_FIELD="goes_with"
    )
    assert column(result, "unit_id") == ["A-01", "A-02", "A-03", "A-01", "A-01"]


def test_a_sub_reach_whose_parent_is_missing_is_reported():
    result = adopt(columns=dict(parent=[None, None, None, "B-99", None]))
    assert column(result, "unit_id")[3] == "A-02"
    assert issues_of(result, "orphan").reach_id.tolist() == ["A-04"]


def test_reaches_that_are_each_other_s_parents_are_refused():
    assert "each other's parents" in refused(dict(parent=["A-02", "A-01", None, None, None]))


def test_rows_that_share_an_id_end_to_end_are_one_reach():
    result = adopt(columns=dict(reach_id=[57.0, 57.0, 58.0, 59.0, 60.0]))
    assert result.OUTPUT.reach_id.tolist() == [57, 58, 59, 60]
    assert local(result.OUTPUT.geometry[0]) == [[4000, 0], [2000, 0], [0, 0]]
    assert len(issues_of(result, "duplicate id")) == 2


def test_other_duplicate_ids_stop_the_run_unless_the_user_chooses():
    ids = dict(reach_id=["1", "2", "3", "4", "1"])
    assert "has '1' in features 1, 5" in refused(ids)
    joined = adopt(columns=ids, DUPLICATES=1).OUTPUT
    assert (len(joined), joined.length_m[0]) == (4, pytest.approx(4000))
    apart = adopt(columns=ids, DUPLICATES=2)
    assert sorted(apart.OUTPUT.reach_id) == ["1", "1_2", "2", "3", "4"]
    assert "duplicate ids: 1." in apart.warnings


def test_overlaps_and_orphans_are_reported_and_left():
    result = adopt([*PATHS[:3], [(1500, 0), (300, 0)], [(500, 3000), (0, 3000)]])
    assert result.OUTPUT.length_m.sum() == pytest.approx(8700)
    overlap = issues_of(result, "overlap")
    assert (overlap.size_m.item(), overlap.reach_id.item()) == (1200, "A-01, A-04")
    assert issues_of(result, "orphan").reach_id.tolist() == ["007"]


def test_a_frame_of_our_own_comes_through_unchanged():
    built = run("buildframe", INPUT=lines(PATHS))
    adopted = run("adoptframe", INPUT=built["OUTPUT"]).OUTPUT
    assert list(adopted.columns) == list(built.OUTPUT.columns)
    for name in ("reach_id", "unit_id", "down_id", "mouth_m", "length_m"):
        assert adopted[name].tolist() == pytest.approx(built.OUTPUT[name].tolist(), nan_ok=True)


def test_newaukum_as_the_agency_keeps_it():
    reaches = real("newaukum/Newaukum_CohoGRTS_SurveyFrame.shp")
    numbered = copy_of(reaches, code=[f"N{i:02d}" for i in range(65)])
    result = run("adoptframe", INPUT=numbered, ID_FIELD="code")
    assert result.OUTPUT.reach_id.tolist() == table(numbered).code.tolist()
    assert result.OUTPUT.length_m.sum() == pytest.approx(230_200, abs=100)
    assert issues_of(result, "overlap").size_m.sum() == pytest.approx(3000, abs=50)


@pytest.mark.parametrize(
    ("columns", "parameters"),
    [
        (dict(rank=[40, 10, 30, None, 20]), dict(ORDER_FIELD="rank", SIZE=2)),
        (
            dict(site=["Site-4", "Site-1", "Site-3", None, "Site-2"], wgt=[2.0, 2, 2, None, 2]),
            dict(ORDER_FIELD="site", SIZE=2),
        ),
        (dict(draw_order=[4, 1, 3, None, 2], weight=[None, 2.0, None, None, 2.0]), {}),
        (dict(draw_order=[4, 1, 3, 0, 2]), dict(SIZE=2)),
        (dict(draw_order=[4, 1, 3, -1, 2]), dict(SIZE=2)),
        (dict(draw_order=[4, 1, 3, None, 2], siteuse=["Over", "Base", "Over", None, "Base"]), {}),
    ],
)
def test_a_draw_is_taken_from_its_order(columns, parameters):
    result = adopt(columns=columns, **parameters)
    assert column(result, "draw_order") == [4, 1, 3, 1, 2]
    assert column(result, "role") == ["spare", "base", "spare", "base", "base"]
    assert column(result, "weight") == [2] * 5


def test_weights_tell_the_base_from_its_spares_where_the_undrawn_reaches_are_there_too():
    columns = dict(draw_order=[3, 1, None, None, 2], weight=[2.5, 2.5, None, None, 2.5])
    assert column(adopt(columns=columns), "role") == ["spare", "base", "spare", "spare", "base"]


def test_a_draw_that_takes_every_unit_may_have_lost_its_frame():
    result = adopt(columns=dict(draw_order=[1, 2, 3, 4, 5]), SIZE=5)
    assert "nothing will be expanded" in result.warnings


def test_a_draw_from_weights_expands_as_it_did_before():
    """Two of five units at weight 2.5, with 3 and 1 redds. A third unit was never drawn."""
    sample = adopt(columns=dict(w=[None, 2.5, 0.0, None, 2.5]), WEIGHT_FIELD="w")
    assert set(sample.OUTPUT.kind) == {"reach"}
    places = [(2100, 0), (2200, 0), (3000, 0), (5100, -800), (100, 0)]
    redds = run("attachobservations", INPUT=points(places, species="coho"), FRAME=sample["OUTPUT"])
    totals = run("estimateredds", SAMPLE=sample["OUTPUT"], REDDS=redds["OUTPUT"]).TOTALS
    assert totals.estimate.item() == 10


def test_a_surveyed_unit_with_no_place_in_the_draw_stays_out_of_the_expansion():
    status = ["surveyed", "surveyed", None, None, "refused"]
    sample = adopt(columns=dict(weight=[None, 2.5, None, None, 2.5], status=status))["OUTPUT"]
    redds = points(
        [(100, 0), (200, 0), (2100, 0)], species="coho", reach_id=["A-01", "A-01", "A-02"]
    )
    assert run("estimateredds", SAMPLE=sample, REDDS=redds).TOTALS.estimate.item() == 5


def test_strata_and_census_units():
    columns = dict(stratum=list("aaabb"), weight=[1.0, 2.0, None, None, 2.0])
    result = adopt(columns=columns)
    assert column(result, "role") == ["census", "base", "spare", "spare", "base"]
    assert column(result, "ip") == [1, 0.5, 0.5, 0.5, 0.5]


@pytest.mark.parametrize(
    ("columns", "parameters", "message"),
    [
        (dict(weight=13.6), {}, "must hold the whole frame"),
        (dict(draw_order=[1, 2, 3, 4, 5], weight=5.0), {}, "only the drawn reaches"),
        (dict(draw_order=[1, 2, 3, 4, 5], weight=5.0), dict(SIZE=5), "must hold the whole frame"),
        (dict(draw_order=[1, 2, 3, 4, 5], weight=[5.0] * 3 + [None] * 2), {}, "the whole frame"),
        (dict(weight=0.2), {}, "so it must be 1 or more"),
        (dict(draw_order=[1, 2, 3, 4, 5]), {}, "(SIZE)"),
        (dict(draw_order=[1, 1, None, None, None]), {}, "same number in the draw"),
        (dict(draw_order=[1, 2, None, None, None]), dict(SIZE=3), "for 2 units"),
        ({}, dict(SIZE=3), "holds no draw"),
    ],
)
def test_a_draw_that_does_not_add_up_is_refused(columns, parameters, message):
    assert message in refused(columns, **parameters)


@pytest.mark.parametrize("parameters", [{}, dict(PARENT_FIELD="parent")])
def test_a_parent_that_is_the_next_reach_downstream_makes_no_sub_reaches(parameters):
    result = adopt(columns=dict(parent=["sea", "A-01", "A-02", "A-02", "A-03"]), **parameters)
    assert column(result, "unit_id") == ["A-01", "A-02", "A-03", "A-02", "007"]
    assert "read as the next reach downstream" in result.warnings


def test_such_a_parent_links_reaches_that_do_not_meet():
    paths = [[(x + 1500, 0), (x, 0)] for x in range(0, 10_000, 2000)]
    result = adopt(paths, dict(Parent_ID=[None, *IDS[:-1]]))
    assert column(result, "unit_id") == IDS
    assert column(result, "down_id") == [-1, *IDS[:-1]]
    assert column(result, "mouth_m") == pytest.approx([0, 2000, 4000, 6000, 8000])


def test_it_is_warned_of_when_most_of_a_frame_becomes_sub_reaches():
    result = adopt(columns=dict(unit_id=[None, "A-01", "A-02", "A-02", "A-03"]))
    assert "5 reaches make only 1 sample unit" in result.warnings
    assert "Most of" not in adopt().warnings


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 1, 0, 2), (2, 3, 1, 0)])
def test_measures_on_a_forked_reach_with_parts_in_any_order(order):
    """A stem of 2 km in two parts, one drawn upstream, and then forks of 3 km and 1 km."""
    parts = [[(1200, 0), (0, 0)], [(1200, 0), (2000, 0)]]
    parts += [[(5000, 0), (2000, 0)], [(2000, 1000), (2000, 0)]]
    shapes = [[parts[i] for i in order], [[(2000, 3000), (2000, 1000)]]]
    texts = [", ".join(f"({coordinates(part)})" for part in shape) for shape in shapes]
    reaches = layer("MultiLineString", [f"MultiLineString({t})" for t in texts], reach_id=[1, 2])
    frame = run("adoptframe", INPUT=reaches, OUTLETS=points([(0, 0)]))
    assert frame.OUTPUT.mouth_m.tolist() == pytest.approx([0, 3000])
    redds = points([(300, 2), (1500, 2), (4500, 2), (2002, 700), (2002, 1400)], n=range(5))
    attached = run("attachobservations", INPUT=redds, FRAME=frame["OUTPUT"]).OUTPUT
    assert attached.sort_values("n").measure_m.tolist() == pytest.approx(
        [300, 1500, 4500, 2700, 400]
    )


@pytest.mark.parametrize("weights", [{}, dict(wgt=[2.5, 2.5, 2.5, 2.5, None])])
def test_spsurvey_s_sites_are_adopted_as_it_writes_them(weights):
    site_ids = ["Site-3", "Site-1", "Site-2", "Site-4", None]
    uses = ["Over", "Legacy", "Base", "Near-1st", None]
    result = adopt(columns=dict(siteID=site_ids, siteuse=uses, **weights))
    assert column(result, "role") == ["spare", "base", "base", "spare", "spare"]
    assert column(result, "draw_order") == [3, 1, 2, -1, -1]
    assert column(result, "weight") == [2.5] * 5
    assert "1 legacy unit (A-02)" in result.warnings


@pytest.mark.parametrize(
    ("field", "weights", "unit"),
    [
        ("wgt", [4.75, 4.75], "kilometres"),
        ("wgt", [2.951, 2.951], "miles"),
        ("wgt", [2.4, 3.5], "miles"),
        ("wgt", [4750.0, 4750.0], "metres"),
        ("wgt_km", [2.5, 2.5], "kilometres"),
    ],
)
def test_weights_that_are_lengths_of_stream_are_refused(field, weights, unit):
    """The five lines are 9.5 km, or 5.9 miles."""
    message = refused({field: [*weights, None, None, None]}, WEIGHT_FIELD=field)
    assert f"in {unit}" in message
    assert "Estimate total" in message
