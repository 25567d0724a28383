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


def seasons(dates):
    records = Records(pd.DataFrame({"date": dates}))
    return read_seasons(records, records.dates()).tolist()


def test_a_season_runs_through_new_year():
    assert seasons(["2014-11-03", "2015-03-01", "2015-10-20"]) == ["2014-15", "2014-15", "2015-16"]


def test_a_lone_date_in_the_wrong_year_makes_no_season(caplog):
    assert set(seasons(["2019-11-07", "2020-01-20"] * 20 + ["2019-01-17"])) == {"2019-20"}
    assert "2019-01-17 stands alone" in caplog.text
