"""Mark and recapture, and comparing methods. Worked by hand unless a source is named."""

import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from kit import escapements
from kit.layers import rows
from kit.running import refusal, run
from kit.shared import shared

DAYS = ["2024-12-20", "2024-12-27", "2025-01-03", "2025-01-10"]


def totals(table, **parameters):
    return run("markrecapture", INPUT=table, SEED=1, **parameters).OUTPUT


def test_petersen_gives_the_hoko_s_1506():
    """The published limits take 4.7 for the Poisson limit 4.795, so the upper are 2% more."""
    hoko = rows(marked=[72], caught=[226], recaptured=[10])
    ricker, lestelle = totals(hoko), totals(hoko, INTERVAL=1)
    assert round(ricker.estimate.item()) == 1506
    assert ricker.se.item() == pytest.approx((1506.4545**2 * 216 / 227 / 12) ** 0.5)
    assert (ricker.lower.item(), lestelle.lower.item()) == pytest.approx((854, 901), abs=1)
    assert (ricker.upper.item(), lestelle.upper.item()) == pytest.approx((2907, 3526), rel=0.021)


def test_tag_records_give_the_same_as_their_summary():
    tags = [f"a{i}" for i in range(72)]
    table = rows(
        tag=[*tags, *(tag.upper() for tag in tags[:10]), None],
        date=[DAYS[0]] * 72 + [DAYS[2]] * 11,
        count=[None] * 82 + [216],
    )
    assert totals(table).estimate.item() == pytest.approx(73 * 227 / 11)


def test_few_recaptures_warn_and_none_gives_only_a_lower_limit():
    few = run("markrecapture", INPUT=rows(marked=[30], caught=[40], recaptured=[6]))
    assert "6 recaptures" in few.warnings
    assert not run("markrecapture", INPUT=rows(marked=[30], caught=[40], recaptured=[7])).warnings
    none = totals(rows(marked=[30], caught=[40], recaptured=[0]))
    assert none[["estimate", "upper"]].isna().all(axis=None)
    assert none.lower.item() == pytest.approx(31 * 41 / (1 - np.log(0.025)))


def test_strata_are_added_or_pooled():
    table = rows(stratum=["early", "late"], marked=[49, 199], caught=[99, 99], recaptured=[9, 39])
    assert totals(table, METHOD=1).estimate.tolist() == pytest.approx([1000, 500, 500])
    pooled = run("markrecapture", INPUT=table)
    assert pooled.OUTPUT.estimate.item() == pytest.approx(249 * 199 / 49)
    assert "differs between the strata" in pooled.warnings


def moved(recaptures):
    """100 fish are tagged in each of two strata, and 200 and 300 untagged ones are examined."""
    tags = [(f"{home}{i}", home, DAYS[0], 1) for home in "ab" for i in range(100)]
    for home, (in_a, in_b) in zip("ab", recaptures):
        tags += [(f"{home}{i}", "ab"[i >= in_a], DAYS[1], 1) for i in range(in_a + in_b)]
    tags += [(None, "a", DAYS[1], 200), (None, "b", DAYS[1], 300)]
    return rows(**dict(zip(("tag_id", "stratum", "date", "count"), zip(*tags))))


def test_darroch_s_estimator_where_fish_change_stratum():
    """Chances of 1/5 and 1/4 account for all tags: 16 × 5 + 5 × 4 and 4 × 5 + 20 × 4."""
    assert totals(moved([(16, 5), (4, 20)]), METHOD=1).estimate.tolist() == pytest.approx(
        [2400, 1100, 1300]
    )
    alike = run("markrecapture", INPUT=moved([(10, 10), (10, 10)]), METHOD=1)
    assert alike.OUTPUT.estimate.item() == pytest.approx(201 * 541 / 41)
    assert "strata are pooled" in alike.warnings


def test_schnabel_allows_for_tags_removed():
    """Marks out are 0, 20, 44 and 65. (30 × 20 + 30 × 44 + 20 × 65) / (14 + 1)."""
    table = rows(
        date=DAYS,
        caught=[20, 30, 30, 20],
        recaptured=[None, 3, 5, 6],
        marked=[20, 25, 23, 0],
        removed=[0, 1, 2, 0],
    )
    assert totals(table, METHOD=2).estimate.item() == pytest.approx(3220 / 15)


def carcasses(**changes):
    columns = dict(
        date=DAYS,
        caught=[50, 80, 90, 40],
        recaptured=[0, 15, 30, 20],
        marked=[50, 60, 40, 0],
        removed=[0, 5, 10, 20],
        returned=[20, 28, 17, 0],
    )
    return rows(**columns | changes)


def test_jolly_seber_from_summary_counts_and_from_tags():
    """Released are 50, 70 and 60, and z is 5 and 3. M₂ = 15 + 71 × 5/29, M₃ = 30 + 61 × 3/18.
    N₂ = 137.91 and N₃ = 117.91; φ is 0.5448 and 0.4884; net gains are 110.67 and 55.44. The total
    is 50 + 110.67 × 1.3342 + 55.44 × 1.4007."""
    result = run("markrecapture", INPUT=carcasses(), METHOD=3, SEED=1)
    assert result.OUTPUT.estimate.item() == pytest.approx(275.31, abs=0.01)
    assert result.BY_VISIT.present[1:3].tolist() == pytest.approx([137.91, 117.91], abs=0.01)
    assert result.BY_VISIT.survival[:2].tolist() == pytest.approx([0.5448, 0.4884], abs=1e-4)
    assert result.OUTPUT.lower.item() > 195  # the carcasses that were handled

    # A visit a digit: 1 found and put back with a tag, 2 found and chopped.
    histories = {"1200": 5, "1100": 10, "1020": 5, "1000": 30, "0120": 5, "0110": 20, "0102": 3}
    histories |= {"0100": 32, "0012": 17, "0010": 23, "0200": 5, "0020": 20, "0002": 20}
    fish = [history for history, number in histories.items() for _ in range(number)]
    cells = [
        (str(i) if "1" in history else None, day, "yes" if state == "2" else None)
        for i, history in enumerate(fish)
        for day, state in zip(DAYS, history)
        if state != "0"
    ]
    tags = rows(**dict(zip(("tag_id", "date", "chopped"), zip(*cells))))
    assert totals(tags, METHOD=3).equals(result.OUTPUT)


def test_under_seven_recaptures_jolly_seber_gives_way_to_schnabel():
    table = carcasses(recaptured=[0, 2, 2, 2], removed=0)
    result = run("markrecapture", INPUT=table, METHOD=3)
    assert result.OUTPUT.method.item() == "Schnabel"
    assert result.OUTPUT.estimate.item() == pytest.approx((80 * 50 + 90 * 110 + 40 * 150) / 7)
    assert "so Schnabel is used" in result.warnings


def test_a_single_visit_is_named():
    result = run("markrecapture", INPUT=rows(date=DAYS[:1], caught=9, recaptured=0), METHOD=3)
    assert result.OUTPUT.estimate.isna().all()
    assert "single visit for 2024-25 (feature 1)" in result.warnings


@pytest.mark.parametrize(
    ("table", "method", "said"),
    [
        (
            lambda: rows(marked=[5], caught=[20], recaptured=[8]),
            0,
            "'8' in feature 1. That is more recaptures",
        ),
        (
            lambda: rows(marked=[50], caught=[7], recaptured=[8]),
            0,
            "'8' in feature 1. That is more than were caught",
        ),
        (lambda: rows(marked=[50], caught=[20], recaptured=[8]), 1, "one stratum"),
        (lambda: carcasses(caught=[50, -80, 90, 40]), 3, "'-80' in feature 2"),
        (
            lambda: carcasses(marked=[10, 60, 40, 0]),
            2,
            "'15' in feature 2. That is more recaptures",
        ),
        (lambda: carcasses(date=[*DAYS[:3], DAYS[2]]), 2, "'2025-01-03' in features 3, 4"),
        (lambda: carcasses(recaptured=[0, None, 30, 20]), 2, "no value in feature 2"),
        (lambda: carcasses(returned=[20, 28, 16, 0]), 3, "do not tally"),
        (lambda: rows(tag_id="7", date=[DAYS[0], DAYS[0]]), 3, "'7' in features 1, 2"),
        (lambda: rows(tag_id="7", date=DAYS[:2], removed=["yes", "no"]), 3, "'7' in feature 1"),
        (lambda: rows(tag_id="7", date=DAYS[:2]), 0, "no untagged fish"),
    ],
)
def test_a_bad_row_is_named(table, method, said):
    assert said in refusal("markrecapture", INPUT=table(), METHOD=method)


def test_the_regressions_are_tables_7_and_16_of_lestelle_and_weller():
    published = [
        *((0.72, 3.2, 0.74), (1.81, -6.6, 0.81), (0.90, 3.9, 0.71), (0.69, 1.2, 0.78)),
        *((0.86, 0.8, 0.42), (2.51, -4.0, 0.95), (1.30, 1.7, 0.88), (0.85, 0.5, 0.66)),
        *((1.00, -0.8, 0.88), (1.01, -4.3, 0.91)),
    ]
    table = QgsVectorLayer(str(shared("published/hoko_skokomish_index_reaches.csv")), "reaches")
    fields = dict(X_FIELD="redds", Y_FIELD="auc_spawners", GROUP_FIELDS=["river"])
    fits = run("compareestimates", INPUT=table, **fields).REGRESSION
    fits = fits.pivot(index=["group", "season"], columns="parameter", values="estimate")
    assert (abs(fits[["slope", "intercept", "r2"]].values - published) <= [0.02, 0.3, 0.02]).all()
    pooled = run("compareestimates", INPUT=table, POOL_SEASONS=True, **fields).REGRESSION
    assert pooled.n.tolist() == [84] * 3 + [48] * 3


def test_results_of_several_tools_are_matched_by_season():
    seasons = ["2021-22", "2022-23", "2023-24"]
    redds = rows(season=seasons, species="coho", estimate=[100, 200, 300], se=5)
    adults = run("reddstoadults", INPUT=redds)["OUTPUT"]
    tags = rows(season=seasons[::-1], marked=99, caught=[199, 99, 49], recaptured=[19, 24, 24])
    tags = run("markrecapture", INPUT=tags, INTERVAL=2)["OUTPUT"]
    result = run("compareestimates", INPUT=adults, INPUT_2=tags)
    second = result.OUTPUT[result.OUTPUT.method == "pooled Petersen"]
    assert second.ratio.tolist() == pytest.approx([1, 1, 1000 / 600])
    assert second.overlaps.tolist() == [True, True, False]
    assert result.REGRESSION.estimate.tolist() == pytest.approx([2, -800 / 3, 12 / 13])
    assert (
        "some redds"
        in run("compareestimates", INPUT=rows(season=seasons, redds=1), INPUT_2=tags).warnings
    )
    bare = run("compareestimates", INPUT=redds, INPUT_2=tags).OUTPUT  # an SE gives limits
    assert bare.loc[0, ["lower", "upper"]].tolist() == pytest.approx([90.7, 110.3], abs=0.05)
    assert "one method" in refusal("compareestimates", INPUT=adults)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "Redds and a counted sex ratio",
        "Stratified index",
        "Index and supplemental, redds",
        "Gaussian, residence and efficiency known",
        "Darroch, uneven catches and moving fish",
        "Schnabel, closed population",
        "Jolly-Seber, 1,000 carcasses",
    ],
)
@pytest.mark.any_qgis
def test_simulated_studies_recover_their_truth(name):
    """The bounds are three standard errors or more of 80 studies."""
    bias, coverage, _ = escapements.bias_and_coverage(name, 80)
    assert abs(bias) < 10
    assert coverage >= 85
