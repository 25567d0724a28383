"""A history with one column a season gives what the same counts give with one row each."""

import numpy as np
import pandas as pd
import pytest

from kit.layers import lines, rows
from kit.running import refusal, run
from reddframe.core.feedback import QUIET
from reddframe.core.prediction.history import History, stacked
from reddframe.core.sample_frame.frame import Frame
from reddframe.core.tables.records import Records

IDS = list(range(1, 9))
FIRST = [12, 0, None, 7, 3, 0, None, 20]
SECOND = [9, 1, None, None, 5, 0, 4, 31]


def frame():
    return lines([[(1000 * i, 0), (1000 * i - 1000, 0)] for i in IDS], "frame", reach_id=IDS)


def read(*tables):
    reaches = Frame(Records(pd.DataFrame({"reach_id": IDS, "length_m": 1000.0}), feedback=QUIET))
    tables = [Records(pd.DataFrame({"reach_id": IDS, **own}), feedback=QUIET) for own in tables]
    return History(reaches, stacked(tables))


def assert_counts(found, *columns):
    for number, column in enumerate(columns):
        np.testing.assert_array_equal(found.counts(number), np.array(column, float))
    assert len(found.seasons) == len(columns)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_sheet_with_its_totals_predicts_as_the_long_table_does(suffix, tmp_path):
    sheet = pd.DataFrame({"Reach": IDS, 2019: FIRST, 2020: SECOND})
    sheet["Total"] = sheet[[2019, 2020]].sum(axis=1)
    sheet.loc[8] = ["Total", 42, 50, 92]
    path = tmp_path / f"redds.{suffix}"
    (sheet.to_csv if suffix == "csv" else sheet.to_excel)(path, index=False)
    long = rows("past", reach_id=IDS * 2, year=[2019] * 8 + [2020] * 8, estimate=FIRST + SECOND)
    found, expected = (
        run("predictreaches", INPUT=frame(), HISTORY=history, SPECIES="coho").OUTPUT
        for history in (str(path), long)
    )
    assert found.n_seasons.tolist() == [2, 2, 0, 1, 2, 2, 1, 2]
    assert found.n_used.tolist() == [2, 1, 0, 1, 2, 0, 1, 2]
    assert found.expected.tolist() == pytest.approx(expected.expected.tolist())
    assert set(found.pred_for) == {"coho, next season"}


@pytest.mark.parametrize(
    "headers",
    [("2019-20", "2020-21"), ("F2019_2020", "F2020_2021"), ("19/20", "20/21"), (2019, 2020.0)],
)
def test_seasons_are_put_in_order_and_other_figures_are_left(headers):
    others = {"se_2019": SECOND, "Total 2019-2023": FIRST, "status_2019": "surveyed"}
    found = read({headers[1]: SECOND, headers[0]: FIRST, **others})
    assert_counts(found.of("coho"), FIRST, SECOND)


def test_species_come_from_a_column_or_from_the_headers_and_tables_can_be_joined():
    found = read(
        {"species": "CO", "2019": FIRST, "2020": SECOND},
        {"Chinook 2019": SECOND, "sthd_2020": FIRST, "Total 2019": SECOND},
    )
    assert found.species == ["chinook", "coho", "steelhead"]
    assert_counts(found.of("coho"), FIRST, SECOND)
    assert_counts(found.of("chinook"), SECOND)
    assert_counts(found.of("steelhead"), FIRST)


def test_a_table_with_a_season_field_keeps_its_own_counts():
    found = read({"year": 2021, "redds": FIRST, "redds_2019": SECOND, "redds_2020": SECOND})
    assert_counts(found.of("coho"), FIRST)


def test_messages_name_the_user_s_own_column():
    wrong = rows("past", reach_id=IDS, **{"2019": FIRST, "2020": [-2, *SECOND[1:]]})
    assert "Field '2020' of 'past'" in refusal("predictreaches", INPUT=frame(), HISTORY=wrong)
    odd = rows("past", reach_id=IDS, **{"2019": FIRST, "2020 revised": SECOND})
    assert "'2020 revised'" in run("predictreaches", INPUT=frame(), HISTORY=odd).warnings
