"""Seasons with nothing to map, and those that are only a mistyped year."""

import re
from pathlib import Path

import pytest

from kit.layers import points, rows
from kit.running import run
from kit.surveys import sample

pytestmark = pytest.mark.slow

DAYS = ["2023-11-06", "2023-11-20", "2023-12-04", "2023-12-18"]


def redds(dates, **columns):
    """One redd a date, on reaches 1 and 2 by turns."""
    places = [(500 + 2000 * (i % 2) + 10 * i, 3) for i in range(len(dates))]
    return points(places, "redds", date=dates, species="coho", **columns)


def visits(days):
    return rows("visits", reach_id=[1, 2] * len(days), date=[day for day in days for _ in "12"])


def season(tmp_path, dates, columns=None, **parameters):
    """The run, its report's title, and the totals by season."""
    given = dict(SAMPLE=sample(4, 2), REDDS=redds(dates, **columns or {}), SEED=1, REPLICATES=20)
    result = run("runseason", **given, **parameters, REPORT=str(tmp_path / "report.html"))
    result.report = Path(result.results["REPORT"]).read_text(encoding="utf-8")
    totals = result.tables("GEOPACKAGE")["totals"].set_index("season").estimate
    return result, re.search("<h1>(.*?)</h1>", result.report)[1], totals


@pytest.mark.parametrize("walked", ["2023", "2024"])
def test_a_season_with_no_surveyed_unit_is_reported_without_totals(walked, tmp_path):
    later = [day.replace("2023", "2024") for day in DAYS]
    days, idle = (DAYS, "2024-25") if walked == "2023" else (later, "2023-24")
    result, title, totals = season(tmp_path, DAYS * 2 + later * 2, VISITS=visits(days), SEASON=idle)
    assert idle in title
    assert f"Season {idle}. No unit counts as surveyed" in result.warnings
    assert result.warnings.count(f"Season {idle}. ") == 1
    assert "There is no estimate, since no unit counts as surveyed" in result.report
    assert totals.isna().to_dict() == {"2023-24": walked != "2023", "2024-25": walked == "2023"}
    assert totals.dropna().item() == 2 * 8


@pytest.mark.parametrize("start", ["", "1 October"])
@pytest.mark.parametrize(
    "slips", [["2092-12-04"], ["2082-12-04", "2092-11-06", "2092-11-20", "2092-12-04"]]
)
def test_a_year_that_is_still_to_come_is_named_and_left_out(slips, start, tmp_path):
    result, title, totals = season(tmp_path, DAYS * 3 + slips, SEASON_START=start)
    assert "2023-24" in title
    assert all(day in result.warnings and day in result.report for day in slips)
    assert totals.to_dict() == {"2023-24": 2 * 12}
    left_out = result.tables("GEOPACKAGE")["redds_uncounted"]
    assert sorted(left_out.date) == slips
    assert set(left_out.reason) == {"its date is in the future"}


def test_the_slip_is_found_though_the_visits_and_a_season_field_repeat_it(tmp_path):
    dates, names = [*DAYS * 2, "2092-12-04"], ["2023-24"] * 8 + ["2092-93"]
    walked = visits([*DAYS, "2092-12-04"])
    result, title, totals = season(tmp_path, dates, dict(season=names), VISITS=walked)
    assert "2023-24" in title
    assert "2092-12-04 is more than a season away" in result.warnings
    assert totals.to_dict() == {"2023-24": 2 * 8}


def test_a_lone_date_long_ago_is_named_and_keeps_its_own_season(tmp_path):
    result, title, totals = season(tmp_path, [*DAYS * 2, "2013-12-04"])
    assert "2023-24" in title
    assert "2013-12-04 is more than a season away" in result.warnings
    assert totals.to_dict() == {"2013-14": 2, "2023-24": 2 * 8}


def test_a_lone_date_in_the_next_season_is_reported_only_if_it_was_walked_or_is_named(tmp_path):
    dates = [*DAYS * 2, "2024-11-06"]
    result, title, _ = season(tmp_path, dates)
    assert "2023-24" in title
    assert "season 2024-25 has only the date 2024-11-06" in result.warnings
    assert "2024-25" in season(tmp_path, dates, SEASON="2024-25")[1]
    assert "2024-25" in season(tmp_path, dates, VISITS=visits([*DAYS, "2024-11-06"]))[1]


@pytest.mark.parametrize("year", ["2022", "2024"])
def test_a_whole_visit_under_the_wrong_year_is_named_though_the_visits_repeat_it(year, tmp_path):
    days = [*DAYS[:3], DAYS[3].replace("2023", year)]
    columns = dict(redd_id=["A", "B"] * 4, age=[1, 1, 2, 2, 2, 2, 3, 3])
    result, title, _ = season(
        tmp_path, [d for d in days for _ in "AB"], columns, VISITS=visits(days)
    )
    assert "2023-24" in title
    assert f"has only the date {days[3]}" in result.report


def test_empty_discharge_and_earlier_totals_are_left_out_of_the_report(tmp_path):
    empty = {name: rows(name, date=[]) for name in ("DISCHARGE", "EARLIER")}
    assert "Discharge is left out" in season(tmp_path, DAYS, **empty)[0].report


def test_a_programme_that_walks_one_day_a_year_has_no_lone_dates(tmp_path):
    result, title, _ = season(tmp_path, ["2022-12-01"] * 12 + ["2023-12-01"] * 2)
    assert "2023-24" in title
    assert "Check its year" not in result.warnings
