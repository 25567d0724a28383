"""What the maps and the report say of refusals and replacements, season by season."""

import numpy as np
import pandas as pd
import pytest

from reddframe.core.errors import UserError
from reddframe.core.escapement.counts import read_series
from reddframe.core.feedback import QUIET
from reddframe.core.geometry import wkb
from reddframe.core.geometry.lines import Lines
from reddframe.core.maps import FRAME
from reddframe.core.maps.compose import compose_map
from reddframe.core.maps.page import Sheet
from reddframe.core.maps.season_data import SeasonData, rows_of
from reddframe.core.reports.season.methods import methods_text
from reddframe.core.season.roles import changed_roles
from reddframe.core.season.run import Options, run_season
from reddframe.core.tables.records import Records


@pytest.fixture(scope="module")
def run():
    """Of ten units, 1 to 4 were walked in 2021. In 2022, 5 and 6 replaced 3 and 4."""
    paths = [np.array([(1000.0 * (i + 1), 0), (1000.0 * i, 0)]) for i in range(10)]
    sample = pd.DataFrame(
        dict(
            reach_id=range(1, 11),
            draw_order=range(1, 11),
            role=["base"] * 6 + ["spare"] * 4,
            status=["", "", "refused", "nontarget"] + [""] * 6,
            replaces=[""] * 4 + ["3", "4"] + [""] * 4,
            geometry=wkb.write_lines(Lines.from_arrays(paths)),
        )
    )
    days = ["2021-11-05"] * 4 + ["2022-11-05"] * 4
    visits = pd.DataFrame(dict(reach_id=[1, 2, 3, 4, 1, 2, 5, 6], date=days))
    visits = pd.concat([visits, visits.assign(date=visits.date.str.replace("-05", "-15"))])
    visits = visits.reset_index(drop=True)
    redds, options = visits.assign(species="coho"), Options(replicates=2, season="2021")
    return run_season(sample, redds, visits=visits, options=options, seed=1, feedback=QUIET)


def test_a_year_stands_for_the_season_that_starts_in_it(run):
    assert (run.season("2021"), run.season("2022/2023")) == ("2021-22", "2022-23")
    for wrong in ("2023", "2021-2023"):
        with pytest.raises(UserError, match="have no season"):
            run.season(wrong)


def test_the_map_of_the_sample_has_each_seasons_own_roles(run):
    tables = run.published.estimates.reaches, run.density, pd.DataFrame()
    data = SeasonData("it", run.sample, *tables, roles=changed_roles(run.sample, run.surveyed))

    def legend(season):
        (theme,) = compose_map(data, FRAME, Sheet(), season=season).panels[0].themes
        return [mark.label for mark in theme.marks]

    assert legend("2021") == ["Drawn and surveyed (4)", "Rest of the frame (6)"]
    assert legend("2022") == [
        "Replacement, surveyed (2)",
        "Drawn and surveyed (2)",
        "Refused or inaccessible (1)",
        "Nontarget, not habitat (1)",
        "Rest of the frame (4)",
    ]


def test_the_methods_give_the_weight_that_reproduces_the_total(run):
    reaches, totals = run.published.estimates[:2]

    def text(season):
        return " ".join(methods_text(run, rows_of(reaches, season), rows_of(totals, season)))

    assert "4 were surveyed, 1 was refused and 1 was nontarget" in text("2022-23")
    assert "a weight of 10/6 × 5/4 = 2.083" in text("2022-23")
    assert rows_of(totals, "2022-23").estimate.tolist() == pytest.approx([8 * 10 / 6 * 5 / 4])
    assert "refused" not in text("2021-22")
    assert "drawn elsewhere" in text("2021-22")


def test_a_count_that_says_not_surveyed_is_to_be_left_empty():
    counts = pd.DataFrame(dict(reach_id=1, date=["2021-11-05", "2021-11-12"], count=["3", "NS"]))
    with pytest.raises(UserError, match="leave the cell empty if it was not surveyed"):
        read_series(Records(counts, feedback=QUIET))
