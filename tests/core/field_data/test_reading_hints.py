"""What neighbouring values tell of a date, and of a field that may be the one meant."""

import pandas as pd
import pytest

from reddframe.core.errors import UserError
from reddframe.core.tables.dates import read_dates
from reddframe.core.tables.records import Records


def test_a_typed_date_takes_the_order_that_keeps_it_in_the_season():
    autumn = ["2020-10-20", "2020-11-13", "2020-11-30"]
    assert str(read_dates([*autumn, "3/11/2020"], "")[-1]) == "2020-11-03"
    for both_fit in ([*autumn, "10/11/2020"], [*autumn, "2020-01-15", "3/11/2020"]):
        with pytest.raises(UserError, match="two ways"):
            read_dates(both_fit, "")


@pytest.mark.parametrize(("cells", "hint"), [([3.5], " Is it 'flow_gauge'?"), (["Mill"], "")])
def test_only_numbers_are_suggested_for_a_quantity(cells, hint):
    assert Records(pd.DataFrame({"flow_gauge": cells})).suggest_field("flow") == hint
