"""Valid records on which a classifier could give a wrong species that looks right."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from shapely.geometry import LineString, Point

from reddframe.core.feedback import QUIET, Feedback
from reddframe.core.redd_abundance.estimate import estimate_season
from reddframe.core.redd_species.by_measurements import classify_by_measurements
from reddframe.core.redd_species.classify import classify_species
from reddframe.core.redd_species.limits import Limits
from reddframe.core.redd_species.probabilistic import classify_probabilistic
from reddframe.core.sample_frame.frame import Frame
from reddframe.core.sample_frame.river import River
from reddframe.core.tables.conventions import Conventions
from reddframe.core.tables.records import Records

CENSUS = pd.DataFrame({"reach_id": [1], "role": "base", "length_m": 1000.0})


def redds(*groups, names=("species", "date")):
    """Each group is how many rows, and then their values."""
    rows = [group[1:] for group in groups for _ in range(group[0])]
    return pd.DataFrame(rows, columns=list(names)).assign(reach_id=1)


def predicted(result):
    return result.redds[result.redds.species == "unknown"].sort_index()


def totals(table, **options):
    found = estimate_season(CENSUS, table, seed=1, feedback=QUIET, **options)
    return found.totals.set_index("species").estimate.to_dict()


def test_a_tally_of_redds_votes_as_its_redds_would():
    day, names = "2020-12-01", ("species", "date", "count")
    tallies = redds(
        (1, "chinook", day, 2), (1, "coho", day, 18), (1, "unknown", day, 5), names=names
    )
    singly = redds((2, "chinook", day), (18, "coho", day), (5, "unknown", day))
    found, expected = (classify_species(table, feedback=QUIET) for table in (tallies, singly))
    assert predicted(found).sp_final.tolist() == ["coho"]
    assert predicted(found).sp_prob.tolist() == [0.9]
    pd.testing.assert_frame_equal(found.accuracy, expected.accuracy)


def test_a_mistyped_year_does_not_flatten_the_dates_of_its_season():
    """Chinook lie nearer to the unknown redd than coho do, but spawned two months before it."""
    names = ("species", "date", "x")
    known = [(5, "chinook", "2020-11-01", 0), (5, "coho", "2021-01-01", 100)]
    far = [(5, "chinook", "2020-11-01", 1000), (1, "chinook", "2002-11-01", 1000)]
    table = redds(*known, *far, (1, "unknown", "2021-01-01", 10), names=names)
    table = table.assign(season="2020-21", geometry=[Point(x, 0).wkb for x in table.pop("x")])
    warnings = []
    found = classify_species(table, feedback=Feedback(info=QUIET.info, warn=warnings.append))
    assert predicted(found).sp_final.tolist() == ["coho"]
    assert "2002-11-01" in "".join(warnings)


def test_the_last_day_of_a_late_run_is_not_taken_from_the_spring_before():
    """Most records are of October, from which the nearest 31 May is the one that has passed."""
    known = [(12, "chinook", "2020-10-20"), (4, "steelhead", "2021-03-20")]
    table = redds(*known, (1, "unknown", "2021-03-20"))
    limits = Limits(last_days={"steelhead": "31 May"})
    found = classify_probabilistic(table, limits=limits, seed=1, feedback=QUIET)
    assert predicted(found).sp_final.tolist() == ["steelhead"]


def test_upstream_limits_may_include_a_species_that_was_not_seen():
    line = {"reach_id": [1], "down_id": None, "mouth_m": 0.0}
    frame = pd.DataFrame(line | {"geometry": [LineString([(1000, 0), (0, 0)]).wkb]})
    marks = {"species": ["chum", "coho"], "geometry": [Point(x, 0).wkb for x in (100, 500)]}
    limits = Limits(upper=Records(pd.DataFrame(marks), feedback=QUIET))
    river, places = River(Frame(Records(frame))), np.array([[300.0, 0, 0], [700, 0, 0]])
    allowed = limits.allowed(["chinook", "coho"], places, river, 0)
    assert allowed.tolist() == [[True, True], [True, False]]


def test_codes_that_were_translated_for_the_classifier_are_not_taken_for_corrections():
    table = redds((3, "CH", "2020-11-01"), (3, "SS", "2021-01-01"), (2, "unknown", "2021-01-02"))
    codes = Conventions({"CH": "chinook", "SS": "coho"})
    found = classify_species(Records(table, conventions=codes), feedback=QUIET).redds
    for given in (found, Records(found, conventions=codes)):
        assert totals(given) == {"chinook": 3, "coho": 5}
    found.loc[0, "species"] = "SS"
    assert totals(Records(found, conventions=codes)) == {"chinook": 2, "coho": 6}


def test_a_species_that_is_withdrawn_after_classifying_is_unknown():
    found = classify_species(redds((3, "coho", "2021-01-01")), feedback=QUIET).redds
    found.loc[0, "species"], found.loc[1, "sp_final"] = "", "chinook"
    assert totals(found) == {"chinook": 1, "coho": 1, "unknown": 1}


def by_size(*groups):
    table = redds(*groups, names=("species", "date", "area_m2"))
    return classify_by_measurements(table, chinook=False, seed=1, feedback=QUIET)


def steelhead_on_day_46(area):
    return expit(-4.074 + 0.13 * 46 - 0.918 * area)


@pytest.mark.parametrize("other", ["cutthroat", "lamprey", "test dig"])
def test_an_unmeasured_redd_does_not_borrow_the_size_of_what_is_not_counted(other):
    day = "2021-01-15"
    found = by_size((20, other, day, 0.3), (5, "coho", day, 5), (1, "unknown", day, None))
    assert predicted(found).p_steelhea.tolist() == pytest.approx([steelhead_on_day_46(5)])


def test_an_unmeasured_redd_borrows_from_all_sizes_of_its_own_survey():
    day = "2021-01-15"
    own = [(10, "steelhead", day, 1), (20, "coho", day, 6), (1, "unknown", day, None)]
    found = by_size((30, "steelhead", "2020-12-01", 0.5), *own)
    expected = (steelhead_on_day_46(1) + 2 * steelhead_on_day_46(6)) / 3
    assert predicted(found).p_steelhea.tolist() == pytest.approx([expected])


def test_leaving_a_species_out_of_the_totals_keeps_the_others_shares_of_its_likely_redds():
    day = "2021-01-15"
    found = by_size((2, "coho", day, 5), (10, "unknown", day, 1.8)).redds
    coho = 2 + 10 * (1 - steelhead_on_day_46(1.8))
    assert set(found.sp_final[found.species == "unknown"]) == {"steelhead"}
    assert totals(found, method="full", ignore_species=["steelhead"]) == {
        "coho": pytest.approx(coho)
    }
