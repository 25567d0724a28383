"""Numbers with their units in the cells."""

import pandas as pd
import pytest

from reddframe.core.errors import UserError
from reddframe.core.tables.records import Records


def read(item, cells, header=None, scale=1.0):
    table = pd.DataFrame({header or item: cells}, dtype=object)
    return Records(table, fields={item: header or item}).numbers(item, scale).tolist()


@pytest.mark.parametrize(
    ("item", "cells", "expected"),
    [
        ("length_m", ["1.2 km", "800m", "1 Mile", "1,000 ft."], [1200, 800, 1609.344, 304.8]),
        ("length_m", ["1,25 km", "1,250 km"], [1250, 1250]),
        ("flow", ["100 cfs", "2 m³/s", 0], [2.8316847, 2, 0]),
        ("visibility", ["2' 6\"", "3'", '10"', "50 cm"], [0.762, 0.9144, 0.254, 0.5]),
        ("visibility", ["2 m", 1.5], [2, 1.5]),
        ("efficiency", ["80%", "75 %"], [0.8, 0.75]),
        ("count", ["12 redds", 3, "1,200"], [12, 3, 1200]),
    ],
)
def test_a_cell_s_unit_is_converted(item, cells, expected):
    assert read(item, cells) == pytest.approx(expected)


def test_a_cell_s_unit_wins_over_the_header_s_and_the_dialog_s():
    assert read("length_m", ["500 m", 2], "Length (km)") == [500, 2000]
    assert read("flow", ["2 cms"], scale=0.3048**3) == [2]


@pytest.mark.parametrize(
    ("item", "cells", "said"),
    [
        ("visibility", ["2 ft", 3], "'3' in feature 1. Other cells are in ft"),
        ("efficiency", ["80%", 75], "'75' in feature 1. Other cells are in %"),
        ("length_m", ["35 cfs"], "one of these units: m, km"),
        ("visibility", [">2 m"], "'>2 m'"),
        ("visibility", ["1-2 m"], "'1-2 m'"),
        ("visibility", ["2+ m"], "'2+ m'"),
        ("count", ["3 dead"], "'3 dead'"),
        ("count", ["3 4"], "no thousands separator"),
        ("efficiency", ["about 0.8"], "Give a number."),
    ],
)
def test_what_cannot_be_worked_out_is_refused(item, cells, said):
    with pytest.raises(UserError) as caught:
        read(item, cells)
    assert said in str(caught.value)
