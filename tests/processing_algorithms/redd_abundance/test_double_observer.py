"""Detection from which of two observers found each redd."""

import numpy as np
import pandas as pd
import pytest

import reddframe as rf
from kit.layers import rows
from kit.running import refusal, run


def calibrate(**columns):
    result = run("calibrateobservers", INPUT=rows(**columns))
    result.found = result.OUTPUT.set_index(["parameter", "group"])
    return result


def test_the_smith_river_s_share_and_the_detection_that_follows():
    """Its primary observers found 97%. Of 1,000 redds at p = 0.8, they would find 800 and 160."""
    found = calibrate(found_by=["Primary"] * 97 + ["2nd"] * 3).found
    assert found.estimate["primary_share", "all"] == pytest.approx(0.97)
    result = calibrate(found_by=[1, 2], count=[800, 160])
    assert result.found.estimate["detection_one_observer", "all"] == pytest.approx(0.8)
    corrected = run("correctobservererror", INPUT=rows(count=[960]), CALIBRATION=result["OUTPUT"])
    assert corrected.OUTPUT.estimate[0] == pytest.approx(1000)


def test_observers_who_swap_roles_get_their_own_detection():
    """Ann finds 90% and Bo 60%. Each leads past 1,000 redds, and together they miss 4%."""
    found = calibrate(
        primary_observer=["Ann", "ann", "Bo", "Bo"],
        found_by=["ANN", "Bo", "Bo", "Ann"],
        count=[900, 60, 600, 360],
    ).found.estimate
    assert found["detection", "Ann and Bo"] == pytest.approx(0.96)
    assert found["detection_one_observer", "observer Ann, with Bo"] == pytest.approx(0.9)
    assert found["detection_one_observer", "observer Bo, with Ann"] == pytest.approx(0.6)


def test_a_redd_counts_only_when_it_is_new_and_each_season_has_its_rows():
    result = calibrate(
        redd_id=[1, 2, 3, 4, 1, 2, 5, 1, 2],
        age=[1, 1, 1, 1, 2, 3, 1, 1, 1],
        date=["2023-12-01"] * 4 + ["2023-12-12"] * 3 + ["2024-12-01"] * 2,
        found_by=[*"PPPSSS", None, *"PP"],
    )
    shares = result.found.estimate["primary_share"]
    assert shares.to_dict() == pytest.approx(
        {"all": 5 / 6, "season 2023-24": 0.75, "season 2024-25": 1}
    )
    assert "1 left out because they do not say who found it" in result.warnings


@pytest.mark.slow
def test_the_interval_holds_the_crew_s_simulated_detection():
    random, held = np.random.RandomState(1), []
    for _ in range(60):
        first = random.binomial(300, 0.7)
        counts = [first, random.binomial(300 - first, 0.7)]
        table = pd.DataFrame({"found_by": ["primary", "secondary"], "count": counts})
        row = rf.calibrate_observers(table).calibration.iloc[0]
        held.append(row.lower < 1 - 0.3**2 < row.upper < row.lower + 0.2)
    assert np.mean(held) >= 0.9


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (dict(found_by=["primary", "secondary"]), "only if the primary found more"),
        (dict(found_by=["Ann", "Bo"]), "Write primary or secondary"),
        (dict(found_by=["Ann", "Cy"], primary="Ann", secondary="Bo"), "'Cy' in feature 2"),
    ],
)
def test_what_is_wrong_is_named(columns, message):
    assert message in refusal("calibrateobservers", INPUT=rows(**columns))
