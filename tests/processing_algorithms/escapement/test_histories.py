"""Capture histories, chops, impossible tags and empty cells."""

import numpy as np
import pandas as pd
import pytest

import reddframe as rf
from kit.layers import rows
from kit.running import refusal, run
from reddframe.core.escapement import recapture

DAYS = ["2024-12-20", "2024-12-27", "2025-01-03", "2025-01-10"]
NUMBERS = {"1200": 5, "1100": 10, "1020": 5, "1000": 30, "0120": 5, "0110": 20, "0102": 3}
NUMBERS |= {"0100": 32, "0012": 17, "0010": 23}
FISH = [history for history, number in NUMBERS.items() for _ in range(number)]
CHOPS = [0, 5, 20, 20]
BY_HAND = pytest.approx(275.31, abs=0.01)
"""These carcasses are worked out in `test_jolly_seber_from_summary_counts_and_from_tags`."""
VISITS = ["S1", "S2", "S3", "S4"]


def histories(headers=VISITS, fish=FISH, **more):
    cells = {name: [int(history[i]) for history in fish] for i, name in enumerate(headers)}
    return {"Disc tag": [f"k{i}" for i in range(len(fish))], "sex": "F", **cells, **more}


def chops(headers=VISITS, counts=CHOPS, **more):
    return rows("chops", **{name: [count] for name, count in zip(headers, counts)}, **more)


def records(*extra):
    cells = [
        (f"k{i}", day, "yes" if code == "2" else "no")
        for i, history in enumerate(FISH)
        for day, code in zip(DAYS, history)
        if code != "0"
    ]
    return dict(zip(("tag", "date", "chopped"), map(list, zip(*cells, *extra))))


def fit(columns, untagged=None, tool=run):
    study = rows(**columns) if isinstance(columns, dict) else columns
    return tool("markrecapture", INPUT=study, CHOPS=untagged, METHOD=3, SEED=1)


@pytest.mark.parametrize(
    "headers",
    [
        VISITS,
        ["8", "9", "10", "11"],
        ["Visit 1", "visit 2", "Visit 3 (high water)", "Visit_4"],
        ["Week 51", "Week 52", "Week 1", "Week 2"],
        ["Rec1", "Rec2", "Rec3", "Rec4"],
        DAYS,
        ["12/20/2024", "12/27/2024", "1/3/2025", "1/10/2025"],
        ["X2024.12.20", "X2024.12.27", "X2025.01.03", "X2025.01.10"],
        ["20-Dec", "27-Dec", "3-Jan", "10-Jan"],
    ],
)
def test_histories_and_chops_give_the_worked_estimate(headers, tmp_path):
    paths = tmp_path / "tags.csv", tmp_path / "chops.csv"
    pd.DataFrame(histories(headers, length=71)).to_csv(paths[0], index=False)
    pd.DataFrame([[7, *CHOPS]], columns=["survey id", *headers]).to_csv(paths[1], index=False)
    for given in ((histories(headers), chops(headers)), map(str, paths)):
        result = fit(*given)
        assert result.OUTPUT.estimate.item() == BY_HAND
        assert result.BY_VISIT.caught.tolist() == [50, 80, 90, 40]
        assert "chop" not in result.warnings
        assert not len(result.REJECTED)


def test_columns_are_put_in_order_and_a_date_of_tagging_changes_nothing():
    columns = histories(date=[DAYS[history.index("1")] for history in FISH])
    result = fit(dict(reversed(columns.items())), chops(VISITS[::-1], CHOPS[::-1]))
    assert result.OUTPUT.estimate.item() == BY_HAND


def test_chops_may_be_histories_themselves():
    columns = histories(fish=[*FISH, "0200", "0020", "0002"], freq=[1] * 150 + CHOPS[1:])
    columns["Disc tag"][150:] = [None] * 3
    assert fit(columns).OUTPUT.estimate.item() == BY_HAND
    assert "counted twice" in fit(columns, chops()).warnings


def test_chops_go_with_tag_records_by_date_or_in_order():
    assert fit(records(), chops(DAYS)).OUTPUT.estimate.item() == BY_HAND
    in_order = fit(records(), chops())
    assert in_order.OUTPUT.estimate.item() == BY_HAND
    assert "'S1' is visit 2024-12-20" in in_order.warnings


def test_each_season_takes_its_own_chops():
    both = histories(fish=FISH * 2, year=[2021] * 150 + [2022] * 150)
    cells = {name: [0, count] for name, count in zip(VISITS, CHOPS)}
    result = fit(both, rows(year=[2022, 2021], **cells))
    assert result.OUTPUT.estimate[0] == BY_HAND
    assert result.OUTPUT.caught.tolist() == [260, 215]
    assert "more than one season" in fit(both, chops(), refusal)


@pytest.mark.parametrize(
    ("untagged", "said"),
    [
        (lambda: chops([*VISITS, "S5"], [*CHOPS, 3]), "chops in 'S5'"),
        (lambda: chops(counts=[0, -9, 20, 20]), "Field 'S2' of 'chops' has '-9'"),
        (lambda: rows("chops", total=[45]), "no column for each visit"),
    ],
)
def test_chops_that_do_not_fit_are_refused(untagged, said):
    assert said in fit(histories(), untagged(), refusal)


def test_what_the_tables_do_not_say_is_a_warning():
    assert "'Untagged carcasses chopped'" in fit(histories()).warnings
    assert "no column for visit 4" in fit(histories(), chops(VISITS[:3])).warnings
    assert "empty cells in 'S1'" in fit(histories(), chops(counts=[None, 5, 20, 20])).warnings
    assert "'S3b'" in fit(histories(["S1", "S2", "S3b", "S4"]), None, refusal)
    unchopped = histories(fish=[history.replace("2", "1") for history in FISH])
    assert "no code 2" in fit(unchopped, chops()).warnings
    silent = {name: cells for name, cells in records().items() if name != "chopped"}
    assert "'Field that marks fish as removed or chopped'" in fit(silent).warnings
    assert (
        "choose Jolly-Seber"
        in run("markrecapture", INPUT=rows(**histories()), CHOPS=chops()).warnings
    )


def test_a_few_impossible_histories_are_set_aside():
    columns = histories(fish=[*FISH, "1210", "0000", "0170", "0100", "0010", FISH[0]])
    columns["Disc tag"][153:] = ["twin", "TWIN ", "K 0"]
    result = fit(columns, chops())
    assert result.OUTPUT.estimate.item() == BY_HAND
    words = ["after it was", "never found", "'7'", "two different", "two different", "repeats"]
    assert len(result.REJECTED) == 6
    assert all(word in reason for word, reason in zip(words, result.REJECTED.reason))
    assert "6 of 156 tags" in result.warnings
    assert "too many" in fit(histories(fish=FISH + ["1210"] * 9), chops(), refusal)


def test_a_few_impossible_tag_records_are_set_aside():
    extra = [("z", DAYS[0], "yes"), (" Z", DAYS[2], "no"), ("y", DAYS[1], "maybe")]
    result = fit(records(*extra, ("K 0", DAYS[0], "no")), chops(DAYS))
    assert result.OUTPUT.estimate.item() == BY_HAND
    assert result.REJECTED.tag.tolist() == ["z", " Z", "y", "K 0"]


@pytest.mark.parametrize("tag", ["9.85121E+14", "9,85121E+14", 9.85121e14])
def test_ids_rounded_by_a_spreadsheet_are_named(tag):
    assert "spreadsheet has rounded" in fit(records() | {"tag": tag}, None, refusal)
    wide = fit(histories() | {"Disc tag": tag}, chops())
    assert wide.OUTPUT.estimate.item() == BY_HAND
    assert "spreadsheet has rounded" in wide.warnings


def test_long_ids_that_are_whole_are_kept():
    columns = records()
    columns["tag"] = [str(985121000000000 + int(tag[1:])) for tag in columns["tag"]]
    assert fit(columns, chops(DAYS)).OUTPUT.estimate.item() == BY_HAND


def test_an_impossible_fit_names_its_visit():
    """None of visit 2's 30 tags returns, and 10 pass it by: M = 10 + 31 × 10, of 40 put out."""
    fish = ["1100"] * 10 + ["1020"] * 10 + ["1000"] * 20 + ["0100"] * 20 + ["0012", "0010"] * 9
    said = fit(histories(DAYS, fish)).warnings
    assert "On visit 2024-12-27, none of the 30 tags put back was found again" in said
    assert "is 8.0" in said
    assert "impossible" not in fit(histories(), chops()).warnings


def test_a_visit_that_found_nothing_is_skipped():
    headers = [f"V{number}" for number in range(1, 6)]
    columns = histories(headers, [f"{history[:2]}0{history[2:]}" for history in FISH])
    result = fit(columns, chops(headers, [0, 5, 0, 20, 20]))
    assert result.OUTPUT.estimate.item() == BY_HAND
    assert "nothing was found on visit 3" in result.warnings


@pytest.mark.parametrize(("field", "row"), [("Tagged", 3), ("removed", 1), ("returned", 3)])
def test_an_empty_summary_count_is_named(field, row):
    columns = dict(date=DAYS, caught=[50, 80, 90, 40], recaptured=[0, 15, 30, 20])
    columns |= dict(Tagged=[50, 60, 40, 0], removed=[0, 5, 10, 20], returned=[20, 28, 17, 0])
    columns[field][row] = None
    assert f"Field '{field}' of 'table' is empty in feature {row + 1}" in fit(columns).warnings


def test_untagged_fish_with_no_count_are_named():
    study = rows(tag=["a", "a", None, None], visit=[1, 2, 2, 2], count=[None, None, 8, None])
    result = run("markrecapture", INPUT=study)
    assert result.OUTPUT.caught.item() == 10
    assert "Field 'count' of 'table' is empty in feature 4." in result.warnings


@pytest.mark.parametrize("tool", ["areaundercurve", "indexsupplemental"])
def test_empty_efficiency_and_residence_are_named(tool):
    """Reach 1 has 7 × (8 + 6) fish-days over 7 days, and reach 2 has 7 × (8 + 12) over 10."""
    counts = rows(
        reach_id=[1] * 4 + [2] * 4,
        date=DAYS * 2,
        count=[0, 4, 6, 0] * 2,
        Efficiency=[0.5, 0.5, None] + [0.5] * 5,
        stream_life=[7] + [None] * 7,
    )
    result = run(tool, INPUT=counts, RESIDENCE=10, COUNTED=1)
    assert result.OUTPUT.estimate.tolist() == pytest.approx([14, 14])
    assert "'Efficiency' of 'table' is empty in feature 3. It is read as 1, " in result.warnings
    assert "'stream_life' of 'table' is empty in features 5, 6, 7, 8." in result.warnings


def test_sightings_take_their_own_species_residence_and_any_row_s_efficiency():
    """Each species has 2 × 7 × 8 fish-days, with the zeros added at the ends."""
    seen = rows(
        reach_id=1,
        date=[DAYS[0]] * 3 + [DAYS[1]] * 2,
        species=["coho", "coho", "chinook", "chinook", "coho"],
        count=[1, 3, 4, 4, 4],
        efficiency=[None, 0.5, 0.5, 0.5, 0.5],
        residence=[14, 14, 8, 8, 14],
    )
    result = run("areaundercurve", INPUT=seen, SIGHTINGS=True)
    assert result.OUTPUT.estimate.tolist() == pytest.approx([14, 8])
    assert "is empty" not in result.warnings


def test_the_api_takes_chops_and_the_core_s_result_still_unpacks():
    study = pd.DataFrame(histories(range(1, 5), [*FISH, "2100"]))
    untagged = pd.DataFrame([CHOPS], columns=np.arange(1, 5))
    found = rf.mark_recapture(study, method="jolly-seber", seed=1, chops=untagged)
    assert found.totals.estimate.item() == BY_HAND
    assert found.rejected["Disc tag"].tolist() == ["k150"]
    totals, _, _ = recapture.mark_recapture(study, recapture.JOLLY_SEBER, seed=1, chops=untagged)
    assert totals.estimate.item() == BY_HAND


def test_a_fault_that_barely_changes_the_estimate_is_no_warning():
    """No tag of visit 3 returns and none passes it by, so it has 4 of 4 tagged carcasses present.

    Visit 2 found all 20 that were there too, so its rate in place of visit 3's changes nothing.
    """
    fish = ["1200"] * 20 + ["1000"] * 20 + ["0120"] * 4 + ["0100"] * 9 + ["0010"] * 12 + ["0002"]
    assert "impossible" not in fit(histories(DAYS, fish)).warnings
