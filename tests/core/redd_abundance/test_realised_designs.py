"""Refusals, partial censuses, index reaches and species' own frames. Worked by hand."""

from math import log

import numpy as np
import pandas as pd
import pytest

from reddframe.core.feedback import Feedback
from reddframe.core.redd_abundance.expansion import Expansion, surveyed_units
from reddframe.core.redd_abundance.field_total import estimate_total
from reddframe.core.redd_abundance.totals import read_domains, totals_table
from reddframe.core.redd_abundance.within import ReachEstimates
from reddframe.core.sample_design.surveyed import Sample
from reddframe.core.tables.records import Records

S, R = "surveyed", "refused"


def frame(count, base, **columns):
    """Reaches of 2 km, drawn in the order of their ids. Short lists are filled with empty cells."""
    ids = np.arange(1, count + 1)
    columns = {name: [*cells, *[None] * (count - len(cells))] for name, cells in columns.items()}
    draw = dict(draw_order=ids, role=np.where(ids <= base, "base", "spare")) if base else {}
    return pd.DataFrame({"reach_id": ids, "length_m": 2000.0, **draw, **columns})


def listening():
    warnings = []
    return Feedback(info=lambda text: None, warn=warnings.append), warnings


def field_totals(table, **options):
    feedback, warnings = listening()
    found = estimate_total(table, "redds", feedback=feedback, **options)
    return found.set_index("domain"), " ".join(warnings)


def redd_totals(table, visited=None, all_surveyed=False, domain_field=None, **by_species):
    feedback, warnings = listening()
    sample = Sample(Records(table, feedback=feedback))
    strata = sample.strata()
    surveyed = surveyed_units(sample, visited, feedback, all_surveyed)
    expansion = Expansion(sample, strata, surveyed, feedback, all_surveyed=all_surveyed)
    t = table.redds.astype(float).fillna(0).to_numpy() * surveyed
    found = {"coho": ReachEstimates(t, t, 0 * t, t, t)}
    options = {key: {"coho": np.isin(table.reach_id, ids)} for key, ids in by_species.items()}
    totals = totals_table(sample, expansion, found, read_domains(sample, domain_field), **options)
    return totals.set_index("domain"), " ".join(warnings)


OWNED = dict(
    owner=["Private"] * 3 + ["private", "public", "public"],
    status=[S, S, R, R, S, S],
    redds=[10, 14, None, None, 1, 3],
)


def test_surveyed_units_stand_in_for_their_own_class():
    """y/π is 20, 28, (24, 24), 2, 6. Its Hájek variance is 0.5 × 1.2 × 573.3, and the private
    class, with s² = 32, adds 32 × (2 × 4/2 + 2 × 0.5)."""
    found, _ = field_totals(frame(12, 6, **OWNED), response_field="owner")
    assert (found.estimate["all"], found.se["all"] ** 2) == pytest.approx((104, 344 + 160))
    assert field_totals(frame(12, 6, **OWNED))[0].estimate["all"] == pytest.approx(84)


def test_an_adopted_draw_shows_its_categories_by_its_probabilities():
    ip = [0.8] * 4 + [0.2] * 2 + [0.8] + [0.2] * 8
    table = frame(15, 6, ip=ip, status=[S, S, R, R, S, S], redds=[30, 30, None, None, 2, 2])
    assert field_totals(table)[0].estimate["all"] == pytest.approx(5 * 30 + 10 * 2)


def test_a_class_with_no_surveyed_unit_takes_the_mean_and_widens_the_interval():
    table = frame(12, 6, **OWNED | dict(owner=list("aabbaa")))
    (plain, _), (found, said) = field_totals(table), field_totals(table, response_field="owner")
    assert found.estimate["all"] == pytest.approx(12 * 7)
    assert found.se["all"] > plain.se["all"]
    assert "no unit was surveyed in response class 'b'" in said


def test_intervals_hold_when_refusals_follow_a_class():
    random, private = np.random.RandomState(1), np.arange(80) < 30
    redds, covered, estimates = random.poisson(np.where(private, 20, 4)), [], []
    for _ in range(80):
        order = random.permutation(80)
        refused = random.rand(30) < np.where(private[order[:30]], 0.5, 0.05)
        table = frame(
            80, 30, owner=private[order], redds=redds[order], status=np.where(refused, R, S)
        )
        row = field_totals(table, response_field="owner")[0].iloc[0]
        covered.append(row.lower <= redds.sum() <= row.upper)
        estimates.append(row.estimate)
    assert np.mean(estimates) == pytest.approx(redds.sum(), rel=0.03)
    assert np.mean(covered) > 0.89


@pytest.mark.parametrize(("response_field", "warned"), [(None, True), ("basin", False)])
def test_refusals_that_cluster_in_a_domain_are_named(response_field, warned):
    basin = ["Mill"] * 4 + ["Rowdy"] * 6 + ["Mill", "Rowdy"] * 10
    table = frame(30, 10, basin=basin, status=[R] * 3 + [S] * 7, redds=[None] * 3 + [2] * 7)
    _, said = field_totals(table, domain_field="basin", response_field=response_field)
    assert ("cluster in domain 'Mill' (3 of its 4 drawn units" in said) == warned


@pytest.mark.parametrize("missing", [R, None])
def test_a_domain_that_was_nearly_all_walked_is_its_count_plus_the_rest(missing):
    """Three of four hold 60, with s² = 100. The variance is 4² × (1 − 3/4) × 100/3."""
    basin = ["Mill"] + ["Rowdy"] * 8 + ["Mill"] * 3
    status = [S] * 3 + [None] * 6 + [S, S, missing]
    table = frame(12, 3, basin=basin, status=status, redds=[10, 1, 1, *[None] * 6, 20, 30])
    for found, _ in (
        field_totals(table, domain_field="basin"),
        redd_totals(table, None, 0, "basin"),
    ):
        mill = found.loc["Mill"]
        assert (mill.estimate, mill.se**2, mill.lower) == pytest.approx((80, 400 / 3, 60))
        assert (mill.basis, mill.frame_km, found.estimate["all"]) == ("partial census", 8, 48)


def test_a_missed_census_unit_takes_the_mean_of_the_other_census_units():
    role = ["census"] * 3 + ["base"] * 2 + ["spare"] * 2
    table = frame(7, 1, role=role, status=[S, S, R, S, S], redds=[40, 60, None, 1, 3])
    found, said = field_totals(table)
    assert (found.estimate["all"], found.se["all"] ** 2) == pytest.approx(
        (158, 200 * 3 / 2 + 16 * 0.5 * 2 / 2)
    )
    assert "Census units 3 were not surveyed" in said


def test_index_reaches_are_summed_and_not_expanded():
    table = frame(10, 0, redds=[5, 7, 100], basin=list("abcccccccc"))
    found, said = redd_totals(table, np.array([0, 1]), all_surveyed=True, domain_field="basin")
    whole = found.loc["all"]
    assert (whole.estimate, whole.se, whole.n_frame, whole.frame_km) == (12, 0, 2, 4)
    assert (found.basis.tolist(), said) == (["index", "census", "census", "none"], "")
    assert redd_totals(table, all_surveyed=True)[0].estimate["all"] == 112


@pytest.mark.parametrize(("base", "upper"), [(4, log(0.025) / log(0.8)), (20, 0)])
def test_no_redds_have_an_upper_bound_unless_in_a_census(base, upper):
    found = redd_totals(frame(20, base, redds=[]))[0].iloc[0]
    assert (found.estimate, found.lower, found.upper) == pytest.approx((0, 0, upper))


def test_a_species_is_estimated_on_its_own_frame():
    """Two of its five units were drawn. One redd outside its habitat counts once."""
    found = redd_totals(frame(20, 4, redds=[4, 8, 1, 0]), outside=range(3, 18))[0].iloc[0]
    assert (found.estimate, found.se**2) == pytest.approx((31, 25 * 0.6 * 8 / 2))
    assert (found.observed, found.n_frame, found.frame_km) == (13, 5, 10)


def test_a_unit_walked_too_little_is_nonresponse_and_the_next_spare_keeps_its_turn():
    table = frame(20, 2, redds=[4, 8, 1, 6])
    found = redd_totals(table, np.arange(4), nonresponse=[3])[0].iloc[0]
    assert (found.estimate, found.n) == pytest.approx((120, 3))
