import pytest

from reddframe.core.tables.numerals import COMMA, POINT, plain_numbers


@pytest.mark.parametrize(
    ("column", "usual", "are_counts", "expected"),
    [
        (["1,250", "12,000.5"], "", False, [1250, 12000.5]),
        (["1.250", "12.000,5"], "", False, [1250, 12000.5]),
        (["1'250", "1 250 000"], "", False, [1250, 1_250_000]),
        (["1,250", "3"], POINT, False, [1250, 3]),
        (["1,250", "3"], COMMA, False, [1.25, 3]),
        (["1,250", "3"], COMMA, True, [1250, 3]),
        (["1.250", "3"], COMMA, True, [1250, 3]),
        (["1.250", "3"], "", True, [1250, 3]),
        (["1.250", "3"], POINT, True, [1.25, 3]),
        (["1.250", "0.5"], COMMA, False, [1.25, 0.5]),
        (["-0,5", "0,125"], POINT, False, [-0.5, 0.125]),
    ],
)
def test_a_column_s_numbers(column, usual, are_counts, expected):
    plain = plain_numbers(column, usual, are_counts)
    assert [float(plain.get(text, text)) for text in column] == expected


@pytest.mark.parametrize("column", [["1,250"], ["1,250", "0,5", "2.5"], ["1,25,0"]])
def test_what_could_be_either_is_left_to_be_refused(column):
    assert column[0] not in plain_numbers(column, "", are_counts=False)
