import calendar

import numpy as np
import pandas as pd
import pytest

from reddframe.core.errors import UserError
from reddframe.core.tables.dates import read_dates
from reddframe.core.tables.records import Records
from reddframe.core.tables.seasons import read_seasons


@pytest.mark.parametrize(
    "written",
    [
        "2014-11-23",
        "2014/11/23 14:05:00",
        "2014-11-23T23:59:00-08:00",
        "11/23/2014",
        "11/23/14 2:05 PM",
        "23.11.2014",
        "23-Nov-14",
        "Sunday, November 23rd, 2014",
        20141123,
        11232014,
        41966.6,
        pd.Timestamp("2014-11-23 08:00"),
    ],
)
def test_spellings_of_one_day(written):
    assert str(read_dates([written], "")[0]) == "2014-11-23"


@pytest.mark.parametrize("written", ["2014", "11/2014", "2014-02-30", 7, "week 12", None, "NA"])
def test_what_is_no_date_is_never_guessed_at(written):
    assert np.isnat(read_dates([written], "")[0])


def test_one_plain_date_settles_the_column_and_two_orders_stop_it():
    assert str(read_dates(["01/02/2015", "23/01/2015"], "")[0]) == "2015-02-01"
    with pytest.raises(UserError, match="two orders"):
        read_dates(["01/23/2015", "23/01/2015"], "")


def test_a_month_with_no_leading_zero_is_read_unless_days_have_none_either():
    assert read_dates([7232003, 1112003], "").astype(str).tolist() == ["2003-07-23", "2003-01-11"]
    assert read_dates([7232003, 1112003, 712003], "").astype(str).tolist()[1:] == ["NaT", "NaT"]


def test_dates_that_a_spreadsheet_has_half_turned_round_are_refused():
    """3, 5 and 9 November, read month first, beside later days that it left as text."""
    column = ["2014-03-11", "2014-05-11", "2014-09-11", "13/11/2014", "20/11/2014", "27/11/2014"]
    with pytest.raises(UserError, match="swapped day and month"):
        read_dates(column, "")


FORMS = {
    "mdy": ["{m}/{d}/{y}", "{m:02}/{d:02}/{yy:02}", "{m}-{d}-{y} 2:05 PM", "{m}{d:02}{y}"],
    "dmy": ["{d}/{m}/{y}", "{d:02}.{m:02}.{yy:02}", "{d:02}-{m:02}-{y} 14:05", "{d:02}{m:02}{y}"],
    "any": ["{t:%Y-%m-%d}", "{t:%Y%m%d}", "{d}-{t:%b}-{yy:02}", "{t:%B} {d}, {y}", "{serial}.5"],
}


@pytest.mark.parametrize("order", FORMS)
def test_a_column_is_read_rightly_or_refused_and_never_misread(order):
    random, outcomes = np.random.RandomState(1), []
    for _ in range(600):
        first = np.datetime64("1985-01-01") + np.timedelta64(random.randint(16_000), "D")
        days = first + random.randint(0, random.choice([5, 150, 4000]), random.randint(1, 9))
        forms = random.choice(FORMS[order] + FORMS["any"], random.randint(1, 3))
        texts = [_spelt(day, random.choice(forms)) for day in days]
        assert read_dates(texts, "", order.replace("any", "mdy")).tolist() == days.tolist(), texts
        try:
            outcomes.append(read_dates(texts, "").tolist() == days.tolist())
        except UserError as error:
            outcomes.append(None if "set the date order" in str(error) else False)
        assert outcomes[-1] is not False, texts
    assert outcomes.count(True) > 400


def _spelt(day, form):
    t, serial = day.item(), (day - np.datetime64("1899-12-30")).astype(int)
    return form.format(t=t, d=t.day, m=t.month, y=t.year, yy=t.year % 100, serial=serial)


def test_days_that_do_not_exist_and_noise_are_no_dates():
    random = np.random.RandomState(2)
    for _ in range(2000):
        y, m, d = random.randint(1990, 2030), random.randint(0, 15), random.randint(0, 34)
        real = 1 <= m <= 12 and 1 <= d <= calendar.monthrange(y, m)[1]
        found = str(read_dates([f"{m}/{d}/{y}"], "", "mdy")[0])
        assert found == (f"{y}-{m:02}-{d:02}" if real else "NaT")
        noise = "".join(random.choice(list("0123456789-/.: anT²٣"), random.randint(0, 12)))
        assert read_dates([noise], "", "mdy").dtype == "datetime64[D]"


def seasons(dates):
    records = Records(pd.DataFrame({"date": dates}))
    return read_seasons(records, records.dates()).tolist()


def test_a_season_runs_through_new_year():
    assert seasons(["2014-11-03", "2015-03-01", "2015-10-20"]) == ["2014-15", "2014-15", "2015-16"]


def test_a_lone_date_in_the_wrong_year_makes_no_season(caplog):
    assert set(seasons(["2019-11-07", "2020-01-20"] * 20 + ["2019-01-17"])) == {"2019-20"}
    assert "2019-01-17 is a season away" in caplog.text
