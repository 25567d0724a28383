"""Area under the curve, and index with supplemental reaches. Worked by hand unless named."""

import numpy as np
import pandas as pd
import pytest

from kit.cases.escapement import river
from kit.layers import copy_of, rows
from kit.running import refusal, run
from kit.shared import shared


def on(*days):
    return [str(np.datetime64("2024-12-11") + day) for day in days]


def counts(days, count, **columns):
    return rows("counts", **dict(reach_id=1, date=on(*days), count=count) | columns)


def test_the_trapezoid_has_seven_day_tails_and_runs_through_new_year():
    """7 × 4/2 + 10 × 14/2 + 20 × 12/2 + 7 × 2/2 = 211. Reach 2 starts and ends at zero."""
    table = counts([0, 10, 30] * 2, [4, 10, 2, 0, 6, 0], reach_id=[1, 1, 1, 2, 2, 2])
    errors = dict(RESIDENCE_SE=1.5, EFFICIENCY_SE=0.1)
    result = run("areaundercurve", INPUT=table, RESIDENCE=10, EFFICIENCY=0.5, **errors)
    assert result.OUTPUT.fish_days.tolist() == pytest.approx([211, 90])
    assert result.OUTPUT.estimate.tolist() == pytest.approx([42.2, 18])
    assert result.TOTALS.se.item() == pytest.approx(60.2 * 0.25)
    assert "error of the counts" in result.TOTALS.omits.item()
    assert run("areaundercurve", INPUT=table, RESIDENCE=10).OUTPUT.se.isna().all()


def test_residence_by_species_or_reach_and_efficiency_by_visit():
    table = counts([0, 7] * 3, 7, reach_id=[1, 1, 1, 1, 2, 2], species=["CO"] * 2 + ["SH"] * 4)
    table = copy_of(table, residence=[None] * 4 + [49, None], efficiency=[0.5] + [None] * 5)
    result = run("areaundercurve", INPUT=table, RESIDENCE=7, RESIDENCES="steelhead,14")
    assert result.OUTPUT.estimate.tolist() == pytest.approx([21, 7, 2])


def test_the_gaussian_curve_matches_r_s_quasipoisson_glm():
    """The area and its delta-method SE from glm(count ~ day + I(day^2), quasipoisson)."""
    table = counts([0, 6, 14, 21, 29, 35, 44, 50], [0, 3, 21, 30, 42, 17, 6, 1])
    output = run("areaundercurve", INPUT=table, RESIDENCE=1, METHOD=1).OUTPUT
    assert (output.fish_days.item(), output.se.item()) == pytest.approx(
        (877.5616, 79.0070), rel=1e-5
    )


@pytest.mark.parametrize("count", [[9, 3, 2, 4, 12], [1, 2, 4, 9, 15], [0, 0, 5, 4, 0], [5] * 5])
def test_counts_with_no_hump_fall_back_on_the_trapezoid(count):
    result = run("areaundercurve", INPUT=counts(range(0, 35, 7), count), RESIDENCE=7, METHOD=1)
    assert result.OUTPUT.estimate.item() == pytest.approx(sum(count))
    assert result.OUTPUT.method.item() == "trapezoid AUC"
    assert "No Gaussian curve fits the counts for [2024-25, reach 1]" in result.warnings


def test_peak_counts_and_redds():
    table = counts([0, 7, 14], [3, 20, 5])
    peak = run("areaundercurve", INPUT=table, METHOD=2, PEAK_FACTOR=1.8, PEAK_FACTOR_SE=0.2).OUTPUT
    assert peak[["estimate", "se", "peak_date"]].values.tolist() == [
        [36, pytest.approx(4), "2024-12-18"]
    ]
    redds = run("areaundercurve", INPUT=table, RESIDENCE=28, COUNTED=0).OUTPUT
    assert redds[["estimate", "quantity"]].values.tolist() == [[7, "redds"]]


def test_sightings_are_added_up_and_visits_give_the_zeros():
    fish = counts([2, 2, 4], [3, None, 5], species=["coho", "coho", "chum"])
    visits = rows(reach_id=[1, 1, 2, 2], date=on(0, 6, 0, 6))
    result = run("areaundercurve", INPUT=fish, VISITS=visits, RESIDENCE=2)
    assert result.OUTPUT.estimate.tolist() == [5, 0, 4, 0]
    assert "too high" in run("areaundercurve", INPUT=fish, SIGHTINGS=True, RESIDENCE=2).warnings


def test_seasons_stay_apart_and_a_single_visit_is_left_empty():
    table = counts([0, 7, 365, 372, 3], [1, 1, 2, 2, 9], reach_id=[1, 1, 1, 1, 2])
    result = run("areaundercurve", INPUT=table, RESIDENCE=7)
    assert result.OUTPUT.estimate.fillna(-1).tolist() == [2, -1, 4]
    assert "single visit for [2024-25, reach 2] (feature 5)" in result.warnings
    assert "single visit" in result.TOTALS.omits[0]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (lambda: counts([0, 7], [3, -2]), "'-2' in feature 2"),
        (lambda: counts([0, 7], ["3", "1.250"]), "'1.250' in feature 2"),
        (lambda: counts([0, 7, 7], [3, 2, 1]), "'2024-12-18' in features 2, 3"),
        (lambda: counts([0], [3]), "single visit for [2024-25, reach 1] (feature 1)"),
        (lambda: counts([0, 7], [3, 2], residence=[5, 0]), "'0' in feature 2"),
        (lambda: counts([0, 7], [3, 2], residence=[5, 6]), "one residence time"),
        (lambda: counts([0, 7], [3, 2], efficiency=[80, 1]), "'80' in feature 1"),
        (lambda: counts([0, 7], [3, 2], stratum=["a", "b"]), "one stratum"),
        (lambda: counts([0, 7], [3, 2], date=["2024-12-01", None]), "no value in feature 2"),
    ],
)
def test_a_bad_row_is_named(table, said):
    assert said in refusal("areaundercurve", INPUT=table(), RESIDENCE=10)


def survey(supplemental=((4, 50, 6), (5, 50, 4)), index=(1, 2, 3), without=(), **columns):
    """Index reaches with 30, 10 and 20 redds. In week 50 they show 10, 5 and 5."""
    weeks = [49, 50, 51, 52, 1]
    visible = {1: [4, 10, 20, 9, 1], 2: [1, 5, 5, 4, 0], 3: [2, 5, 15, 8, 2]}
    new = {1: [4, 6, 14, 6, 0], 2: [1, 4, 3, 2, 0], 3: [2, 3, 11, 4, 0]}
    cells = [
        (reach, *visit)
        for reach in index
        for visit in zip(weeks, visible[reach], new[reach])
        if (reach, visit[0]) not in without
    ]
    cells += [(*visit, None) for visit in supplemental]
    return rows(**dict(zip(("reach_id", "week", "count", "new_redds"), zip(*cells))), **columns)


def test_the_jackknife_follows_equations_1_to_9():
    """R = 3. Leaving one out gives 3, 10/3 and 8/3, whose mean is 3, so R_Q = 3. With a fourth
    index reach of 4 redds and 4 visible they differ."""
    totals = run("indexsupplemental", INPUT=survey()).TOTALS
    assert totals.estimate.item() == pytest.approx(60 + 3 * 10)
    assert totals.se.item() ** 2 == pytest.approx(10**2 * (1 - 3 / 5) * 2 / 3 * (2 / 9))

    table = survey(supplemental=[(5, 50, 6), (6, 50, 4)])
    more = [(4, week, 4 * (week == 50), 4 * (week == 50)) for week in (49, 50, 51, 52)]
    cells = [*(f.attributes() for f in table.getFeatures()), *more]
    cells = [[c if isinstance(c, int) else None for c in row] for row in cells]
    result = run("indexsupplemental", INPUT=rows(**dict(zip(table.fields().names(), zip(*cells)))))
    without = np.array([34 / 14, 54 / 19, 44 / 19, 60 / 20])
    ratio = 2 * 64 / 24 - without.mean()  # n (1 − (n − 1)/N) is 2
    assert result.OUTPUT.ratio[4] == pytest.approx(ratio)
    assert result.TOTALS.estimate.item() == pytest.approx(64 + 10 * ratio)
    spread = (1 - 4 / 6) * 3 / 4 * ((without - 64 / 24) ** 2).sum()
    assert result.TOTALS.se.item() == pytest.approx(10 * spread**0.5)
    assert result.TOTALS.se_full.item() > result.TOTALS.se.item()


def test_each_supplemental_survey_takes_its_own_week_s_ratio():
    result = run("indexsupplemental", INPUT=survey([(4, 50, 6), (5, 51, 4), (5, 49, 1)]))
    in_51 = 1.8 * 1.5 - 0.8 * np.mean([30 / 20, 50 / 35, 40 / 25])
    assert result.OUTPUT.estimate[3:].tolist() == pytest.approx([18, 4 * in_51])


def test_a_jackknife_under_one_gives_way_to_the_simple_ratio():
    """Leaving one out gives 1 and 12, so the jackknife is 4/3 × 22/11 − 1/3 × 6.5 = 0.5."""
    table = rows(
        reach_id=[1, 1, 2, 2, 3],
        week=[50, 51, 50, 51, 50],
        survey=["Index"] * 4 + ["Supp"],
        count=[10, 9, 1, 11, 7],
        new_redds=[10, 0, 1, 11, None],
    )
    output = run("indexsupplemental", INPUT=table).OUTPUT
    assert (output.estimate[2], output.basis[2]) == (14, "simple ratio")


def test_one_index_reach_or_nothing_visible_has_a_stated_outcome():
    one = run("indexsupplemental", INPUT=survey(index=[1]))
    assert (one.TOTALS.estimate.item(), one.TOTALS.se.isna().item()) == (60, True)
    assert "Only one index reach" in one.warnings
    none = run("indexsupplemental", INPUT=survey([(4, 1, 6)], index=[2]))
    assert none.OUTPUT[["estimate", "basis"]].values.tolist() == [[10, "index"], [6, "count alone"]]
    assert "is a minimum" in none.warnings


def test_a_stratum_with_no_index_reach_borrows_and_strata_add_up():
    result = run("indexsupplemental", INPUT=survey(stratum=["a"] * 16 + ["b"]))
    assert result.TOTALS.estimate.tolist() == pytest.approx([90, 78, 12])
    assert "index reaches of all strata" in result.warnings


def test_a_missed_week_is_left_out_or_interpolated():
    table = survey([(4, 50, 6)], index=[1], without=[(1, 50)])
    estimates = [run("indexsupplemental", INPUT=table, INTERPOLATE=way).OUTPUT for way in range(3)]
    assert [output.estimate.tolist() for output in estimates] == [[24, 6], [24, 12], [33, 16.5]]


def test_unsurveyed_reaches_take_a_neighbour_s_density_only_when_asked():
    frame = copy_of(
        river(), down_id=[None, 1, 2, 3, 4, 5, 6, 1], length_m=[1000] * 6 + [1020, 1000]
    )
    assert (
        "3 reaches of 'frame' (3.0 km) had no survey"
        in run("indexsupplemental", INPUT=survey(), FRAME=frame).warnings
    )
    result = run("indexsupplemental", INPUT=survey(), FRAME=frame, FILL=True)
    assert result.OUTPUT.estimate[5:].tolist() == pytest.approx([12, 12.24, 30])
    assert result.TOTALS.in_unsurv.item() == pytest.approx(54.24)
    by_map = copy_of(river(), neighbour=[None] * 5 + [2, None, None])
    output = run("indexsupplemental", INPUT=survey(), FRAME=by_map, FILL=True).OUTPUT
    assert output.neighbour[5:].tolist() == ["2", "5", "5"]


def test_live_fish_take_their_totals_from_the_area_under_the_curve():
    """The index reaches hold 7 × 44, 7 × 15 and 7 × 32 fish-days."""
    output = run("indexsupplemental", INPUT=survey([(4, 50, 6)], index=[1, 2, 3]), COUNTED=1).OUTPUT
    assert output.estimate[:3].tolist() == pytest.approx(np.array([44, 15, 32]) * 7 / 15)
    ratio = 1.5 * 91 / 20 - 0.5 * np.mean([47 / 10, 76 / 15, 59 / 15])
    assert output.estimate[3] == pytest.approx(6 * ratio * 7 / 15)


@pytest.mark.slow
@pytest.mark.parametrize("year", [2021, None])
def test_the_newaukum_workbooks(year):
    """pandas works the same sums from the workbooks' own cells."""
    paths = [
        str(shared(f"real/newaukum/{name}.xlsx"))
        for name in ("VisibleCohoRedds25Apr2022", "2021CohoNewRedds_25Apr2022")
    ]
    visible, new = (run("importobservations", INPUT=p, YEAR=year)["OUTPUT"] for p in paths)
    result = run("indexsupplemental", INPUT=visible, NEW=new, STRATUM_FIELD="basin")
    output = result.OUTPUT[result.OUTPUT.stratum == "Chehalis"].set_index("reach_id")
    seen, dug = (pd.read_excel(path).set_index("reach").filter(regex=r"^\d") for path in paths)
    index = output.index[output.survey == "index"]
    assert (len(index), len(output)) == (64, 99)
    assert output.estimate[index].tolist() == dug.loc[index].sum(axis=1).tolist()
    week = seen.loc[index].iloc[:, 5].dropna()  # week 48
    simple = dug.loc[week.index].sum(axis=1).sum() / week.sum()
    assert output.estimate["Trib 0890_0.0-4.1:Mouth to Kruger Rd."] == pytest.approx(
        50 * simple, rel=0.01
    )
    assert "single visit to the index reach Lucas Creek_6.0-6.6" in result.warnings
