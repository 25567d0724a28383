"""The full method's totals stay within what is possible."""

from math import log

import numpy as np
import pandas as pd
import pytest

from reddframe.core.feedback import QUIET
from reddframe.core.redd_abundance.expansion import Expansion
from reddframe.core.redd_abundance.full_totals import full_totals
from reddframe.core.redd_abundance.totals import read_domains
from reddframe.core.redd_abundance.uncertainty import Counted, Efficiency
from reddframe.core.sample_design.surveyed import Sample
from reddframe.core.tables.records import Records


def counted(verified, guesses=0):
    """With no loss. `guesses` has the unknown redds given to the species, by reach and draw."""
    draws = np.asarray(verified, dtype=float)[:, None] + guesses + np.zeros(200)
    found, none = draws.mean(axis=1), np.zeros(len(draws))
    return Counted(
        occupied=np.arange(len(draws)),
        observed=found.round(),
        verified=np.asarray(verified),
        found=found,
        estimate=found,
        by_species=draws,
        by_loss=0 * draws,
        lost_variance=none,
        missed_variance=none,
        by_coverage=0 * draws,
        coverage=none + 1,
    )


def totals(by_species, base, walked=(), basin="all", **options):
    reach = np.arange(len(next(iter(by_species.values())).found))
    role = np.where(reach < base, "base", "spare")
    table = pd.DataFrame(dict(reach_id=reach, draw_order=reach + 1, role=role, basin=basin))
    sample, surveyed = (
        Sample(Records(table, feedback=QUIET)),
        (reach < base) | np.isin(reach, walked),
    )
    expansion = Expansion(sample, sample.strata(), surveyed, QUIET)
    domains = read_domains(sample, "basin")
    return full_totals(sample, expansion, by_species, domains, Efficiency(), **options)


@pytest.mark.parametrize("odds", [(9, 1), (1, 1), (1, 9)])
def test_a_census_lies_between_its_verified_redds_and_those_plus_the_unknown(odds):
    """Thirty redds are unknown. The bounds are near the quantiles of the draws of their species."""
    random = np.random.RandomState(1)
    guesses = random.binomial(15, random.beta(*odds, 200), (2, 200))
    by_species = dict(steelhead=counted([2, 0], guesses), chinook=counted([9, 9], 15 - guesses))
    row = totals(by_species, base=2).iloc[0]
    assert 2 <= row.lower < row.estimate < row.upper <= 32
    quantiles = np.quantile(2 + guesses.sum(axis=0), [0.025, 0.975])
    assert [row.lower, row.upper] == pytest.approx(quantiles, abs=2)


def test_a_total_holds_what_a_census_domain_verified_and_an_estimate_for_the_rest():
    """The sample's 2 a unit give 40, but 106 were counted, and 15 units were not walked."""
    coho = counted([2, 2, 2, *[0] * 15, 50, 50])
    found = totals(dict(coho=coho), 3, walked=[18, 19], basin=["rest"] * 18 + ["mill"] * 2)
    assert found.estimate.tolist() == pytest.approx([136, 100, 40])
    assert found.lower[0] >= found.verified[0] == found.verified[1:].sum() == 106


@pytest.mark.parametrize(("base", "upper"), [(5, log(0.025) / log(0.5)), (10, 0)])
def test_no_redds_have_an_upper_bound_unless_in_a_census(base, upper):
    row = totals(dict(coho=counted([0] * 10)), base).iloc[0]
    assert (row.estimate, row.lower, row.upper) == pytest.approx((0, 0, upper))


def test_an_auxiliary_assists_only_its_own_species():
    past = np.arange(30.0)
    redds = counted(2 * past * (past < 10))
    found = totals(dict(coho=redds, chum=redds), 10, auxiliary=dict(coho=past))
    assert found.estimate.tolist() == pytest.approx([2 * past.sum(), 270])
    assert found.plain_est.tolist() == pytest.approx([270, 270])
    assert found.assisted.tolist() == [True, False]
