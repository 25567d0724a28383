"""The habitat rules, on a 6 km river with a 2 km fork at 3 km."""

import numpy as np
import pytest

from kit.layers import boxes, dem, lines, local, points
from kit.networks import issues_of, total_km
from kit.running import refusal, run

PATHS = [
    [(2000, 0), (0, 0)],
    [(3000, 0), (2000, 0)],
    [(6000, 0), (3000, 0)],
    [(4200, 1600), (3000, 0)],
]


def build(columns=None, **parameters):
    result = run(
        "buildframe", INPUT=lines(PATHS, **columns or {}), OUTLETS=points([(0, 0)]), **parameters
    )
    assert total_km(result.OUTPUT) + total_km(result.EXCLUDED) == pytest.approx(8)
    return result, result.EXCLUDED.groupby("reason").length_m.sum().round().to_dict()


@pytest.mark.parametrize(
    ("rule", "issue", "reason"),
    [
        ("BARRIERS", "barrier", "above a barrier"),
        ("UPPER_LIMITS", "upper limit", "above the upper limit of habitat"),
    ],
)
def test_habitat_ends_at_the_point_itself(rule, issue, reason):
    result, lost = build(**{rule: points([(2500, 40), (5000, 0)])})
    assert lost == {reason: 5500}
    assert local(result.OUTPUT.geometry.item())[0] == [2500, 0]
    assert issues_of(result, issue).size_m.tolist() == [5500]


def test_a_barrier_at_a_confluence_blocks_both_branches():
    assert build(BARRIERS=points([(3000, 0)]))[1] == {"above a barrier": 5000}


def test_an_expression_says_which_barriers_block():
    barriers = points([(1000, 0), (2000, 0), (5000, 0)], passage=["partial", None, "total"])
    assert build(BARRIERS=barriers, BARRIER_FILTER="passage = 'total'")[1] == {
        "above a barrier": 1000
    }


def test_a_barrier_off_the_stream_is_reported_and_not_used():
    result, lost = build(BARRIERS=points([(1000, -300)], "falls"))
    assert not lost
    assert "'falls': no stream is within 100 m of feature 1" in result.warnings
    assert issues_of(result, "barrier").size_m.tolist() == [300]


@pytest.mark.parametrize(("unit", "scale"), [(0, 1), (1, 100)])
def test_a_steep_line_ends_habitat_for_the_gentle_ones_above(unit, scale):
    slopes = dict(slope=[scale * s for s in (0.01, 0.09, 0.02, 0.02)])
    _, lost = build(slopes, MAX_GRADIENT=8, GRADIENT_FIELD="slope", GRADIENT_UNIT=unit)
    assert lost == {"at or above a stretch that is too steep": 6000}


def test_a_short_steep_line_is_averaged_over_the_stated_distance():
    """NHDPlus gives the lower Yuba 32 m at 14%, which salmon pass by the thousand."""
    streams = lines(
        [[(2000, 0), (0, 0)], [(2032, 0), (2000, 0)], [(5000, 0), (2032, 0)]],
        slope=[0.0, 0.14, 0.0],
    )
    rules = dict(INPUT=streams, OUTLETS=points([(0, 0)]), MAX_GRADIENT=8, GRADIENT_FIELD="slope")
    assert total_km(run("buildframe", **rules).OUTPUT) == pytest.approx(5)
    assert total_km(run("buildframe", **rules, GRADIENT_DISTANCE=50).OUTPUT) == pytest.approx(2)


def test_percentages_taken_for_ratios_are_refused():
    streams = lines(PATHS, slope=[1.5, 9.0, 2.0, 2.0])
    message = refusal("buildframe", INPUT=streams, MAX_GRADIENT=8, GRADIENT_FIELD="slope")
    assert "seems to hold percentages" in message


def test_a_dem_ends_habitat_at_the_foot_of_the_first_long_climb(tmp_path):
    def height(x, y):
        road_fill = 30 * (np.abs(x - 1000) < 30)
        step = 8 * (x > 2000)  # 5% over 200 m with the valley's own 1%
        return x / 100 + road_fill + step + 0.12 * np.clip(x - 5000, 0, 300)

    rules = dict(DEM=dem(tmp_path, height), MAX_GRADIENT=8)
    (metres,) = build(**rules)[1].values()
    assert metres == pytest.approx(1000, abs=25)
    (metres,) = build(**rules, GRADIENT_DISTANCE=50)[1].values()
    assert metres == pytest.approx(6000, abs=15)
    assert not build(**rules, DEM_UNIT=1)[1]


@pytest.mark.parametrize(
    ("field", "least", "what"),
    [("FLOW_FIELD", "MIN_FLOW", "discharge"), ("AREA_FIELD", "MIN_AREA", "drainage area")],
)
def test_small_streams_are_dropped_and_no_value_is_not_zero(field, least, what):
    result, lost = build(dict(q=[30.0, -9998.0, None, 4.0]), **{field: "q", least: 5})
    assert lost == {f"{what} under the minimum": 2000}
    assert "no value for 2 lines" in result.warnings


def test_fish_pass_through_what_the_filter_drops():
    result, lost = build(dict(lake=[0, 1, 0, 0]), FILTER="lake = 0")
    assert lost == {"not selected by the filter": 1000}
    assert result.OUTPUT.down_id.fillna(0).tolist() == [0, 1, 1]
    assert result.OUTPUT.mouth_m.tolist() == pytest.approx([0, 3000, 3000])


def test_the_log_gives_the_frame_s_share_of_the_habitat():
    result, _ = build(dict(lake=[0, 1, 0, 0]), FILTER="lake = 0", BARRIERS=points([(3000, 0)]))
    assert "66.7% of the 3.0 km of habitat" in result.log


def test_exclusion_areas_cut_at_their_edge_and_let_fish_through():
    result, lost = build(EXCLUSIONS=boxes([(-50, -50, 400, 50), (2200, -50, 2900, 50)]))
    assert lost == {"inside an exclusion area": 1100}
    assert result.OUTPUT.length_m.tolist() == pytest.approx([1800, 3100, 2000])
    assert result.OUTPUT.mouth_m.tolist() == pytest.approx([400, 2900, 3000])
