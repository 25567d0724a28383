"""Seasons that the visits show, with few redds or none."""

from pathlib import Path

import numpy as np
import pytest

from kit.layers import points, rows
from kit.running import refusal, run
from kit.surveys import every, lasting, sample, sightings, walked


def survey(counts, name=None):
    """Three of nine reaches are walked three times a spring, with so many redds in the first."""
    days = [every(10, 3, f"{2015 + year}-03-02") for year in range(len(counts))]
    redds = [
        dict(row, season=name and name.format(2015 + year))
        for year, count in enumerate(counts)
        for row in lasting({1: days[year]}, lambda _, n=count, day=days[year][1]: [day] * n)
    ]
    visits = walked(dict.fromkeys((1, 2, 3), np.concatenate(days).tolist()))
    layer = sightings(redds)
    if name:
        layer = rows("redds", **{key: [row[key] for row in redds] for key in redds[0]})
    return dict(SAMPLE=sample(9, 3), REDDS=layer, VISITS=visits, SEED=1, REPLICATES=20)


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize("name", [None, "BY {}"])
def test_a_walked_season_with_no_redds_is_a_zero_with_an_upper_bound(method, name):
    result = run("estimateredds", **survey([0, 20, 0, 8, 0], name), METHOD=method)
    totals = result.TOTALS
    assert totals.estimate.tolist() == pytest.approx([0, 60, 0, 24, 0], rel=0.05)
    assert totals.season[2] == ("BY 2017" if name else "2016-17")
    assert totals.upper[[0, 2, 4]].tolist() == pytest.approx([np.log(0.025) / np.log(2 / 3)] * 3)
    assert "no redd that counts in" in result.warnings


def test_a_crash_years_one_redd_stays_in_its_year_even_after_import_moved_it():
    given = survey([30, 0])
    last_year = lasting({1: every(10, 3, "2015-03-02")}, lambda _: ["2015-03-02"] * 30)
    redds = [*last_year, dict(reach_id=2, redd_id="z", species="coho", date="2016-03-22", age=1)]
    for extra in ({}, {"season": "2014-15"}):
        layer = rows("redds", **{key: [row[key] for row in redds] for key in redds[0]}, **extra)
        totals = run("estimateredds", **given | {"REDDS": layer}).TOTALS
        assert totals.estimate.tolist() == [90, 3]


def test_one_visit_with_a_mistyped_year_makes_no_season():
    given = survey([20])
    days = every(10, 3, "2015-03-02")
    given["VISITS"] = walked({1: days, 2: days, 3: [*days[:2], "2014-03-22"]})
    result = run("estimateredds", **given)
    assert result.TOTALS.estimate.tolist() == [60]
    assert "2014-03-22" in result.warnings


@pytest.mark.parametrize("is_mistyped", [False, True])
def test_one_round_of_every_reach_is_a_season_unless_it_is_missing_from_another(is_mistyped):
    days = every(10, 6, "2015-03-02")
    listed = [*days[: 6 - is_mistyped], days[-1].replace("2015", "2016")]
    redds = sightings(lasting({1: days}, lambda _: days[:1] * 4))
    given = survey([1]) | dict(REDDS=redds, VISITS=walked(dict.fromkeys((1, 2, 3), listed)))
    totals = run("estimateredds", **given).TOTALS
    assert totals.estimate.tolist() == ([12] if is_mistyped else [12, 0])


@pytest.mark.slow
@pytest.mark.parametrize("counts", [[12, 0], [0]])
def test_a_season_of_zeros_gets_its_report(counts, tmp_path):
    path = tmp_path / "report.html"
    result = run("runseason", **survey(counts), SPECIES="coho", REPORT=str(path))
    assert "left out" not in result.warnings
    tables = result.tables("GEOPACKAGE")
    for name in ("totals", "totals_full"):
        assert tables[name][["species", "estimate"]].values.tolist()[-1] == ["coho", 0]
    assert tables["effort"].visits.tolist() == [3] * 3 * len(counts)
    report = Path(path).read_text(encoding="utf-8")
    assert f"{2013 + len(counts)}-{14 + len(counts)}</h1>" in report
    assert "Table 7" in report


def test_a_season_that_is_not_there_stops_the_run_before_the_estimates():
    message = refusal("runseason", **survey([5, 5]), SEASON="1999")
    assert "no season '1999'. They have: 2014-15, 2015-16" in message


def test_the_checks_count_rounds_and_pass_no_flag_by():
    days = ["2021-11-01", "2021-11-02", "2021-11-15", "2021-11-16"]
    redds = [
        *lasting({1: days[::2]}, lambda _: days[:1]),
        *lasting({1: days[1::2]}, lambda _: days[:1], "chum"),
    ]
    result = run("checksurveys", REDDS=sightings(redds), VISITS=walked({1: days}))
    assert result.EFFORT[["visits", "mean_days"]].values.tolist() == [[2, 14]]
    assert not len(result.OUTPUT)


def test_the_checks_find_a_redd_outside_its_habitat():
    days = ["2021-11-01", "2021-11-15"]
    redds = sightings(lasting({1: days, 2: days}, lambda _: days[:1]))
    findings = run("checksurveys", REDDS=redds, SAMPLE=sample(2, 2, hab_coho=[1, 0])).OUTPUT
    assert findings[["issue", "reach_id"]].values.tolist() == [["outside its habitat", 2]]


def with_rows(*extra):
    """Six redds in 2015 on the first of three reaches out of nine, and more rows."""
    given = survey([6, 0])
    redds = lasting({1: every(10, 3, "2015-03-02")}, lambda _: ["2015-03-02"] * 6)
    redds = [dict(row, count=1) for row in redds] + list(extra)
    return given | {"REDDS": rows("redds", **{k: [row.get(k) for row in redds] for k in redds[0]})}


@pytest.mark.parametrize("has_visits", [True, False])
def test_a_count_of_zero_with_no_species_is_a_walk_and_no_unknown_redd(has_visits):
    given = with_rows(*(dict(reach_id=2, date=day, count=0) for day in every(10, 3, "2016-03-02")))
    result = run("estimateredds", **given | ({} if has_visits else {"VISITS": None}))
    assert result.TOTALS[["species", "estimate"]].values.tolist() == [["coho", 18], ["coho", 0]]
    for false in ("unknown species", "2015-16. No redd was ever revisited", "are hidden by"):
        assert false not in result.warnings


@pytest.mark.parametrize("method", [0, 1])
def test_a_count_of_zero_does_not_vote(method):
    zeros = [dict(reach_id=2, date="2015-03-22", species="chinook", count=0)] * 5
    given = with_rows(*zeros, dict(reach_id=2, redd_id="u", date="2015-03-22", count=1))
    found = run("classifyspecies", REDDS=given["REDDS"], METHOD=method, SEED=1).OUTPUT
    assert found.sp_final[found.redd_id == "u"].tolist() == ["coho"]


def test_a_crash_years_unknown_redd_does_not_stop_the_other_seasons():
    given = with_rows(dict(reach_id=2, redd_id="u", date="2016-03-12", age=1, count=1))
    result = run("runseason", **given, REPORT=None)
    totals = result.tables("GEOPACKAGE")["totals"]
    assert totals.species.tolist() == ["coho", "coho", "unknown"]
    assert totals.estimate.tolist() == [18, 0, 3]
    assert "unknown redds stay" in result.warnings


def test_a_seasons_geopackage_serves_as_the_totals_of_a_trend(tmp_path):
    path = str(tmp_path / "seasons.gpkg")
    run("runseason", **survey([16, 8, 4]), GEOPACKAGE=path, REPORT=None)
    assert run("trend", INPUT=path).OUTPUT.estimate[0] == pytest.approx(-50)


def test_redds_attached_before_their_reach_was_cut_short_are_named():
    from_x = [100 * n for n in range(1, 20)] + [2600]
    redds = points([(x, 0) for x in from_x], reach_id=1, offset_m=0, date="2021-11-01")
    result = run("estimateredds", SAMPLE=sample(4, 2, frame_rev=1), REDDS=redds, SPECIES="coho")
    assert "no longer lie on the reaches that bear their ids (feature 20)" in result.warnings


def test_with_no_frame_redds_that_have_points_go_by_their_recorded_reaches():
    places = [(100 * n, 5 * n) for n in range(7)]
    redds = points(places, reach_id=list("AAAABBB"), date="2021-11-01", species="coho")
    tables = run("runseason", REDDS=redds, SEED=1).tables("GEOPACKAGE")
    assert tables["totals"][["estimate", "n"]].values.tolist() == [[7, 2]]
    assert tables["totals_full"].estimate.tolist() == [7]
    assert tables["redds"].geometry.notna().all()
