"""Marking species' habitat. Every expected share is worked from the lines below."""

import pytest

from kit.layers import boxes, coordinates, copy_of, layer, lines, points
from kit.looks import labels, tick
from kit.running import refusal, run, save

pytestmark = pytest.mark.slow

# Three 2 km reaches up a river, a creek into the second, and a side channel beside the first.
PATHS = [
    [(2000, 0), (0, 0)],
    [(4000, 0), (2000, 0)],
    [(6000, 0), (4000, 0)],
    [(4200, 1600), (3000, 0)],
    [(1400, 0), (1000, -300), (600, 0)],
]


def frame():
    return lines(
        PATHS,
        "frame",
        reach_id=[1, 2, 3, 4, 5],
        unit_id=[1, 2, 3, 4, 1],
        stream=["Main"] * 3 + ["Rock Creek", None],
        down_id=[None, 1, 2, 2, 1],
        mouth_m=[0.0, 2000, 4000, 3000, 600],
    )


def mark(**parameters):
    return run("markhabitat", **{"INPUT": frame(), "SPECIES": "coho", **parameters})


def shares(result, field="hab_coho"):
    return result.OUTPUT.sort_values("reach_id")[field].tolist()


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        ([(3500, 30)], [1, 0.75, 0, 1, 1]),
        ([(2500, -30)], [1, 0.25, 0, 0, 1]),
        ([(3600, 800)], [1, 1, 1, 0.5, 1]),
        ([(4010, 0)], [1, 1, 0, 1, 1]),
        ([(4060, 0)], [1, 1, 0.03, 1, 1]),
        ([(5000, 0), (3500, 0), (3600, 800)], [1, 0.75, 0, 0.5, 1]),
    ],
)
def test_an_upper_limit_ends_the_habitat_for_all_that_is_upstream(places, expected):
    result = mark(UPPER_LIMITS=points(places))
    assert shares(result) == expected
    assert not result.warnings


def test_a_limit_on_a_confluence_goes_by_its_stream_or_is_warned_of():
    result = mark(UPPER_LIMITS=points([(3000, 0)]))
    assert shares(result) == [1, 0.5, 0, 0, 1]
    assert "on a confluence" in result.warnings
    assert "takes 5.00 km" in result.log
    assert shares(mark(UPPER_LIMITS=points([(3000, 0)], stream="ROCK CR"))) == [1, 1, 1, 0, 1]


def test_a_limit_of_a_stream_that_the_frame_lacks_is_warned_of():
    result = mark(UPPER_LIMITS=points([(500, 300), (5000, 40)], stream=["Far", "Side Gulch"]))
    assert shares(result) == [1, 1, 0.5, 1, 1]
    assert "no reach within 100 m (feature 1)" in result.warnings
    assert "Side Gulch" in result.warnings


def test_a_limit_on_one_fork_of_a_reach_leaves_the_other():
    parts = [[(1000, 1000), (1000, 0)], [(2000, 0), (0, 0)]]
    forked = f"MultiLineString({', '.join(f'({coordinates(part)})' for part in parts)})"
    above = [[(1000, 2000), (1000, 1000)], [(3000, 0), (2000, 0)]]
    shapes = [forked, *(f"MultiLineString(({coordinates(path)}))" for path in above)]
    links = dict(reach_id=[1, 2, 3], down_id=[None, 1, 1], mouth_m=[0.0, 2000, 2000])
    given = layer("MultiLineString", shapes, **links)
    assert shares(mark(INPUT=given, UPPER_LIMITS=points([(1000, 250)]))) == [0.75, 0, 1]


@pytest.mark.parametrize("offset", [0, 40, -40])
def test_a_line_marks_its_stream_and_side_channel_but_no_tributary_s_mouth(offset):
    result = mark(HABITAT=lines([[(0, offset), (5000, offset)]]))
    assert shares(result) == pytest.approx([1, 1, 0.5, 0, 1], abs=0.025 if offset else 0)
    assert not result.warnings


def test_lines_that_run_just_out_of_range_are_warned_of():
    habitat = lines([[(0, 0), (2000, 0)], [(4000, -150), (6000, -150)]])
    assert "2.0 km of its lines pass near" in mark(HABITAT=habitat).warnings


def test_polygons_and_limits_together():
    area = boxes([(2500, -500, 7000, 400)])
    assert shares(mark(HABITAT=area)) == [0, 0.75, 1, 0.25, 0]
    assert shares(mark(HABITAT=area, UPPER_LIMITS=points([(4500, 0)]))) == [0, 0.75, 0.25, 0.25, 0]


def test_one_layer_serves_several_species():
    limits = points(
        [(2500, 0), (5000, 0), (3600, 800)], SPP=["Fall Chinook", "O. kisutch; STHD", None]
    )
    result = mark(UPPER_LIMITS=limits, SPECIES="")
    assert shares(result, "hab_chin") == [1, 0.25, 0, 0, 1]
    assert shares(result, "hab_coho") == shares(result, "hab_sthd") == [1, 1, 0.5, 0.5, 1]
    assert labels(result["OUTPUT"]).count("Not habitat") == 2
    tick(result["OUTPUT"], "Habitat of coho")
    assert labels(result["OUTPUT"]).count("Partly habitat (counts as habitat)") == 2


def test_marks_add_up_are_replaced_and_survive_a_draw_and_a_shapefile(tmp_path):
    first = mark(UPPER_LIMITS=points([(2500, 0)]), SPECIES="coho, spring chinook")["OUTPUT"]
    second = mark(INPUT=first, UPPER_LIMITS=points([(5000, 0)]), SPECIES="Silver")["OUTPUT"]
    drawn = run("drawsample", INPUT=save(second, tmp_path / "frame.shp"), SIZE=2, SEED=1)
    assert shares(drawn) == [1, 1, 0.5, 1, 1]
    (other,) = [name for name in drawn.OUTPUT if name.startswith("hab_") and name != "hab_coho"]
    assert shares(drawn, other) == [1, 0.25, 0, 0, 1]


def test_a_species_own_frame_keeps_whole_units():
    result = mark(HABITAT=boxes([(900, -400, 1100, -200), (4500, -50, 4600, 50)]))
    assert sorted(result.HABITAT_UNITS.reach_id) == [1, 3, 5]


def test_a_field_of_the_user_s_with_the_same_name_is_kept():
    result = mark(INPUT=copy_of(frame(), hab_coho="rearing"), UPPER_LIMITS=points([(5000, 0)]))
    assert set(result.OUTPUT.hab_coh_in) == {"rearing"}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {}, "lines or polygons, or its upper limits"),
        (lambda: dict(UPPER_LIMITS=points([(5000, 0)]), SPECIES=""), "Name the species"),
        (lambda: dict(UPPER_LIMITS=points([(5000, 0)], species="chum")), "these species: chum"),
        (lambda: dict(UPPER_LIMITS=points([(5000, 900)])), "within 100 m"),
        (lambda: dict(HABITAT=boxes([(0, 5000, 100, 5100)])), "leaves no reach"),
    ],
)
def test_marks_that_cannot_be_meant_are_refused(parameters, message):
    assert message in refusal("markhabitat", **{"INPUT": frame(), "SPECIES": "coho"} | parameters())


def marked_sample():
    """Ten reaches, of which the lowest six are coho habitat. Reaches 2, 5, 8 and 9 are drawn."""
    paths = [[(x + 2000, 0), (x, 0)] for x in range(0, 20_000, 2000)]
    order = [None, 1, None, None, 2, None, None, 3, 4, None]
    sample = run("adoptframe", INPUT=lines(paths, reach_id=range(1, 11), draw_order=order))
    return mark(INPUT=sample["OUTPUT"], UPPER_LIMITS=points([(12_000, 0)]))["OUTPUT"]


def test_estimates_expand_to_the_habitat_alone_and_warn_of_redds_outside():
    """Two of the six habitat reaches hold 3 and 1 coho redds. Chinook are not marked."""
    places = [(2100, 0), (2500, 0), (3000, 0), (9000, 0), (15_000, 0)]
    reaches, sample = [2, 2, 2, 5, 8], marked_sample()
    redds = points(places, reach_id=reaches, species=["coho"] * 4 + ["chinook"])
    totals = run("estimateredds", SAMPLE=sample, REDDS=redds).TOTALS.set_index("species")
    assert (totals.estimate["coho"], totals.estimate["chinook"]) == pytest.approx((12, 2.5))
    strays = run("estimateredds", SAMPLE=sample, REDDS=copy_of(redds, species="coho"))
    assert "1 coho redd lies outside the coho habitat" in strays.warnings
