"""Reading and ordering whole columns."""

import numpy as np
import pytest

from reddframe.core.tables import values


@pytest.mark.parametrize("text", [[], [" 2.5", "NA", "two"]])
def test_numbers_are_the_same_with_or_without_text_among_them(text):
    found = values.numbers([1, -0.0, None, float("inf"), float("nan"), *text])
    expected = [1, 0, np.nan, np.nan, np.nan, 2.5, np.nan, np.nan][: len(found)]
    np.testing.assert_array_equal(found, expected)
    assert not np.signbit(found[1])


def test_values_that_python_finds_equal_are_read_apart():
    assert values.map_distinct(repr, [True, 1, 1.0, "1"]).tolist() == ["True", "1", "1.0", "'1'"]


def test_whole_ids_go_by_value_and_before_the_rest():
    ids = np.array(["b", "10", "007", "9", "-3", "A", "9"], dtype=object)
    assert values.id_order(ids).tolist() == [4, 3, 6, 1, 2, 5, 0]


def test_texts_sorted_in_runs_come_in_python_s_order(monkeypatch):
    monkeypatch.setattr(values, "_RUN", 7)
    random = np.random.RandomState(0)
    texts = ["".join(random.choice(list("aBé1"), random.randint(3))) for _ in range(200)]
    assert list(values.text_order(texts)) == sorted(range(200), key=texts.__getitem__)
    distinct = sorted(set(texts))
    assert values.codes(np.array(texts, object)).tolist() == [distinct.index(t) - 1 for t in texts]
