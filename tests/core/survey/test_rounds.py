"""Which days on a reach are one round."""

import numpy as np
import pytest

from reddframe.core.survey.rounds import round_starts


def first_days(days, labels=None, flags=()):
    """Each flag is the list of the days on which it was reported."""
    flag = np.array([number for number, own in enumerate(flags) for _ in own], dtype=int)
    sighted = np.array([days.index(day) for own in flags for day in own], dtype=int)
    labels = np.array(list(labels or [""] * len(days)), dtype=object)
    starts = round_starts(np.zeros(len(days)), np.array(days), labels, flag, sighted)
    return np.array(days)[starts].tolist()


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ([0, 1, 14, 15, 16, 28], [0, 14, 28]),
        ([0, 3, 14, 17], [0, 14]),  # Friday and Monday
        ([0, 1], [0]),
        ([0, 3, 7, 10, 14, 17], [0, 3, 7, 10, 14, 17]),  # twice a week
        ([0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4, 5]),  # daily
        ([0, 10, 20], [0, 10, 20]),
    ],
)
def test_days_alone(days, expected):
    assert first_days(days) == expected


def test_flags_reported_on_both_days_show_two_walks():
    assert first_days([0, 14, 16, 28], flags=[[0, 14, 16, 28], [14, 16]]) == [0, 14, 16, 28]


def test_flags_that_each_day_passes_by_show_one_walk():
    assert first_days([0, 3, 7, 10], flags=[[0, 7], [3, 10]]) == [0, 7]
    assert first_days([0, 1, 14, 15], flags=[[0, 14], [0, 14], [1, 15], [0, 1, 14, 15]]) == [0, 14]


def test_the_crews_own_numbers_decide():
    assert first_days([0, 5, 14, 19], "1122") == [0, 14]
    assert first_days([0, 1, 14, 15], "1234") == [0, 1, 14, 15]


def test_a_column_that_numbers_something_else_is_passed_over():
    assert first_days([0, 1, 14, 15, 28], "11111") == [0, 14, 28]
    assert first_days([0, 7, 14, 21], "1122") == [0, 7, 14, 21]
