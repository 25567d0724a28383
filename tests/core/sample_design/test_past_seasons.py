"""A sample as it stood in earlier seasons, against what Assign panels gave in those years."""

import numpy as np
import pytest

from kit.plain import clumped
from reddframe.core.feedback import QUIET
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_design.panels import assign_panels
from reddframe.core.sample_design.replace import replace_reaches
from reddframe.core.sample_design.surveyed import Sample
from reddframe.core.tables.records import Records

SEASONS = ["2019-20", "2020-21", "2021-22"]
DRAWN = draw_sample(clumped(40), 9, 1, QUIET)


def read(table):
    return Sample(Records(table, feedback=QUIET))


def in_year(first, year):
    return assign_panels(DRAWN, [1, 2, 3], first_year=first, year=year, feedback=QUIET).sample


@pytest.mark.parametrize(
    ("first", "stored", "by_visits"),
    [(2019, 2021, False), (2019, 2023, False), (1, 3, False), (2020, 2022, True), (1, 1, True)],
)
def test_each_season_has_its_own_panels(first, stored, by_visits):
    today = read(in_year(first, stored))
    for number, season in enumerate(SEASONS):
        base = read(in_year(first, first + number)).role == "base"
        then = today.in_season(season, SEASONS, np.flatnonzero(base) if by_visits else None)
        assert ((then.role == "base") == base).all()


def test_today_s_refusal_and_its_replacement_are_not_an_earlier_year_s():
    base = np.flatnonzero(read(DRAWN).role == "base")
    table = replace_reaches(DRAWN, refused=[base[0]], feedback=QUIET).sample
    table.loc[(table.role == "base") & (table.status != "refused"), "status"] = "surveyed"
    today = read(table)
    then = today.in_season(SEASONS[0], SEASONS, base)
    assert np.flatnonzero(then.surveyed(base)).tolist() == base.tolist()
    assert sorted(then.reached(then.strata()[0], then.surveyed(base))) == base.tolist()
    assert today.in_season(SEASONS[-1], SEASONS, base).status[base[0]] == "refused"


@pytest.mark.parametrize(
    "names",
    [
        ("status_2019", "status_2020"),
        ("Status2020", "Status2021", "Status2022"),
        ("stat_19_20", "stat_20_21"),
    ],
)
def test_a_season_s_own_status_field_is_used(names):
    table = DRAWN.assign(
        **{name: np.where(DRAWN.reach_id == k, "Refused", "") for k, name in enumerate(names)}
    )
    for number, season in enumerate(SEASONS[:2]):
        status = read(table).in_season(season, SEASONS).status
        assert np.flatnonzero(status == "refused").tolist() == [number]
