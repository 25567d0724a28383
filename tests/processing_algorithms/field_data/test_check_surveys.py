"""A clean season, and the same with one fault put in at a time."""

import re
from pathlib import Path

import numpy as np
import pytest

from kit.layers import lines, local, points, rows
from kit.running import documents, refusal, run
from kit.surveys import DAYS, sample, visits

pytestmark = pytest.mark.slow

CLEAN = [
    ("A", DAYS[0], 1, "coho", 500),
    ("A", DAYS[1], 2, "unk", 505),
    ("A", DAYS[2], 4, None, 500),
    ("B", DAYS[2], 1, "CHN", 2500),
    ("B", DAYS[3], 5, "chinook", 2500),
]


def redds(sightings):
    ids, dates, ages, species, east = zip(*sightings)
    places = [None if x is None else (x, 3) for x in east]
    return points(places, "redds", redd_id=ids, date=dates, age=ages, species=species)


def check(sightings=CLEAN, **parameters):
    given = dict(REDDS=redds(sightings), SAMPLE=sample(4, 2), VISITS=visits(1, 2))
    return run("checksurveys", **given | parameters)


def found(result):
    return result.OUTPUT[["issue", "redd_id", "reach_id", "date"]].fillna("").values.tolist()


def test_a_clean_season_has_no_findings():
    result = check()
    assert (found(result), result.results["ERRORS"]) == ([], 0)
    assert not re.search("not (checked|compared|looked for)", result.log)


@pytest.mark.parametrize(
    ("row", "issue", "detail"),
    [
        (("A", DAYS[1], 2, None, 500), "id used twice", "Another row"),
        (("A", DAYS[3], 1, "coho", 1500), "id in two places", "1,000 m from"),
        (("A", DAYS[3], 4, None, 560), "redd moved", "60 m from"),
        (("A", DAYS[3], 3, None, 500), "back after gone", f"gone on {DAYS[2]}"),
        (("A", DAYS[3], 4, "SH", 500), "species changed", "as coho, and here as steelhead"),
        (("C", "2014-12-30", 4, "coho", 700), "no visit that day", "No visit to this reach"),
        (("C", "2014-01-31", 4, "coho", 700), "out of season", "over 90 days"),
        (("C", DAYS[3], 7, "coho", 700), "code not recognised", "age '7'"),
        (("C", DAYS[3], 1, "XQ", 700), "code not recognised", "species 'XQ'"),
    ],
)
def test_a_fault_in_a_redd_is_found_once_and_where_it_is(row, issue, detail):
    result = check([*CLEAN, row])
    assert found(result) == [[issue, row[0], 1, row[1]]]
    assert detail in result.OUTPUT.detail[0]
    assert abs(local(result.OUTPUT.geometry[0])[0][0] - row[4]) <= 5


def test_a_redd_is_checked_on_the_reach_that_attaching_gives_it():
    """Its first fix is nearest to the tributary, which was not surveyed, and the others are not."""
    paths = [[(2000, 0), (0, 0)], [(1000, 2000), (1000, 0)]]
    frame = lines(paths, reach_id=[1, 2], role=["base", "spare"])
    fixes = [(1040, 60), (1058, 50), (1060, 45), (1062, 44)]
    seen = points(fixes, "redds", redd_id="A", date=DAYS[:4], age=[1, 2, 2, 2], species="coho")
    assert found(run("checksurveys", REDDS=seen, SAMPLE=frame, VISITS=visits(1))) == []


def test_new_twice_and_a_flag_skipped():
    result = check([("A", DAYS[0], 1, "coho", 500), ("A", DAYS[2], 1, "coho", 500)])
    assert found(result) == [["new twice", "A", 1, DAYS[2]], ["flag skipped", "A", 1, DAYS[1]]]
    assert f"surveyed on {DAYS[1]}, {DAYS[3]} with no record" in result.OUTPUT.detail[1]


def test_rows_that_other_tools_would_stop_at_or_leave_out_are_listed():
    odd = [("C", "soon", 1, "CO", 700), ("D", DAYS[3], 1, "CO", None), ("E", DAYS[3], 1, "CO", 9e3)]
    result = check(
        [*CLEAN, *odd, ("A", DAYS[3], 4, None, None)], VISITS=visits(1, 2, 77, days=DAYS)
    )
    issues = ["no date", "no position", "far from the river", *["unknown reach"] * 4]
    assert result.OUTPUT.issue.tolist() == issues
    assert result.OUTPUT.feature.tolist()[:3] == [6, 7, 8]
    assert result.results["ERRORS"] == 7


@pytest.mark.parametrize(
    ("start", "end", "dates"),
    [
        ("5 December", "15 March", {DAYS[0]}),
        ("1 Oct", "12-25", {DAYS[3]}),
        ("2015-10-01", "2016-03-31", set(DAYS)),
        ("2014-12-05", "", {DAYS[0]}),
    ],
)
def test_dates_outside_a_given_season(start, end, dates):
    result = check(SEASON_START=start, SEASON_END=end).OUTPUT
    assert set(result.date[result.issue == "out of season"]) == dates


def walks(**days):
    pairs = [(int(name[1:]), day) for name, own in days.items() for day in own]
    dates = [str(np.datetime64("2014-11-03") + day) for _, day in pairs]
    return rows("visits", reach_id=[reach for reach, _ in pairs], date=dates)


def test_reaches_not_walked_long_gaps_and_missed_sub_reaches():
    columns = dict(unit_id=[1, 2, 3, 4, 5, 1, 1], status=[None] * 3 + ["refused"] + [None] * 3)
    log = walks(r1=[0, 14, 29, 40], r2=[0, 10], r6=[1, 40])
    result = run("checksurveys", SAMPLE=sample(7, 4, **columns), VISITS=log)
    assert found(result) == [
        ["not yet walked", "", 3, ""],
        ["long gap", "", 1, "2014-12-02"],
        ["overdue", "", 2, "2014-11-13"],
        ["sub-reach missed", "", 6, "2014-11-17"],
        ["sub-reach missed", "", 7, "2014-11-03"],
    ]
    assert local(result.OUTPUT.geometry[0]) == [[5000, 0]]
    habit = run("checksurveys", SAMPLE=sample(7, 1, **columns), VISITS=walks(r1=[0, 9]))
    assert "list no sub-reach" in habit.OUTPUT.detail.item()
    assert habit.EFFORT.visits.tolist() == [2, 2, 2]


def test_the_effort_is_table_1_of_the_smith_river_report():
    """Its reach 94 has 3 visits, mean 35, SD 19 and longest 54; and 111 has 2, 65, 0 and 65."""
    effort = run("checksurveys", VISITS=walks(r94=[0, 16, 16, 70], r111=[0, 65], r7=[3])).EFFORT
    figures = effort[["reach_id", "visits", "mean_days", "sd_days", "max_days"]].fillna(-1)
    assert figures.values.tolist() == [[7, 1, -1, -1, -1], [94, 3, 35, 19, 54], [111, 2, 65, 0, 65]]


def test_seasons_are_checked_apart():
    later = [(i, day.replace("2014", "2015"), *rest[:2], rest[2] + 900) for i, day, *rest in CLEAN]
    days = DAYS + [day.replace("2014", "2015") for day in DAYS]
    result = check(CLEAN + later, VISITS=visits(1, 2, days=days))
    assert found(result) == []
    assert result.EFFORT.season.tolist() == ["2014-15", "2014-15", "2015-16", "2015-16"]


@pytest.mark.parametrize(("shift", "detail"), [((0, 0), None), ((-95, -15), "about 96 m west")])
def test_points_offset_all_one_way(shift, detail):
    """NAD27 positions taken for WGS 84 lie about 95 m off on the California coast."""
    along = np.arange(0, 6000, 150.0)
    river = np.column_stack([along, 600 * np.sin(along / 500)])
    fixes = river[1:-1] + np.random.RandomState(1).normal(0, 3, (38, 2)) + shift
    layer = points(fixes, date=DAYS[0], species="coho")
    result = run("checksurveys", REDDS=layer, SAMPLE=lines([river], reach_id=1)).OUTPUT
    offset = result.detail[result.issue == "all offset one way"].tolist()
    assert [detail[:7] in text and "m west" in text for text in offset] == [True] * bool(detail)


def test_the_page_gives_the_counts_and_keeps_text_as_text(tmp_path):
    files = documents("checksurveys", tmp_path)
    check([("<script>", DAYS[3], 1, "coho", 500)] * 12, **files)
    page = Path(files["REPORT"]).read_text(encoding="utf-8")
    assert "Id used twice: 11 warnings" in page
    assert page.count("&lt;script&gt;") == 8
    assert "<script>" not in page
    assert "8 reach visits" in page


def test_there_must_be_something_to_check():
    assert "nothing to check" in refusal("checksurveys", SAMPLE=sample(4, 2))
