"""The count model, against dense algebra and against simulated truths."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csgraph

from kit.histories import history_of, inside, newaukum
from reddframe.core.feedback import QUIET
from reddframe.core.prediction.history import History
from reddframe.core.prediction.learning import Reaches, expected_redds, is_learnt_from
from reddframe.core.prediction.network import NetworkField
from reddframe.core.prediction.predict import predict_reaches
from reddframe.core.prediction.sizes import unit_sizes
from reddframe.core.redd_abundance.model_assisted import assisted_total
from reddframe.core.sample_design.ordering import draw_order
from reddframe.core.sample_design.probabilities import proportional
from reddframe.core.sample_frame.frame import Frame
from reddframe.core.tables.records import Records


def river(count, **columns):
    """One stream of 1 km reaches, numbered from its mouth."""
    ids = np.arange(1, count + 1)
    return pd.DataFrame({"reach_id": ids, "down_id": ids - 1, "length_m": 1000.0, **columns})


def frame_of(table):
    return Frame(Records(table, feedback=QUIET))


def predicted(table, seasons, **options):
    return predict_reaches(table, history_of(table, seasons), feedback=QUIET, **options)


def expected(table, seasons, season, **options):
    past = History(frame_of(table), Records(history_of(table, seasons), feedback=QUIET))
    return expected_redds(past, "coho", season, **options)


def test_the_sparse_field_has_an_exponential_covariance_along_the_streams():
    down, km = np.array([0, 1, 2, 2, 4, 0, 6]), np.array([1, 2, 1, 3, 1, 1, 2.0])
    tree = Reaches(frame_of(river(7, down_id=down, length_m=1000 * km))).tree
    links = np.zeros((7, 7))
    for reach in np.flatnonzero(down):
        links[reach, down[reach] - 1] = (km[reach] + km[down[reach] - 1]) / 2
    apart = csgraph.shortest_path(links, directed=False)[np.ix_(tree.order, tree.order)]
    information = np.arange(7.0)
    posterior = np.linalg.inv(np.linalg.inv(0.25 * np.exp(-apart / 3)) + np.diag(information))

    field = NetworkField(tree, sd=0.5, reach_range=3)
    assert field.precision.nnz == 7 + 2 * 5
    assert field.solve(information, np.eye(7)) == pytest.approx(posterior)
    assert field.variances(information) == pytest.approx(np.diag(posterior))


def test_links_in_a_loop_are_cut():
    found = predicted(river(6, down_id=[6, 1, 2, 3, 4, 5]), {2020: np.full(6, 10.0)})
    assert found.reaches.expected.tolist() == pytest.approx([10] * 6, rel=0.03)


def test_a_covariate_and_length_are_learnt_and_intervals_hold():
    random = np.random.RandomState(1)
    table = river(300, gradient=random.uniform(0, 4, 300), length_m=random.uniform(500, 3e3, 300))
    mean = (table.length_m / 100 * np.exp(-((table.gradient - 1) ** 2) / 2)).to_numpy()
    redds, unseen = random.poisson(mean), random.rand(300) < 0.6
    seasons = {2020: np.where(unseen, np.nan, redds)}
    found = predicted(table, seasons, season="2020", covariates=["gradient"])
    error = (found.reaches.expected - mean)[unseen]
    assert np.sqrt((error**2).mean()) < 0.2 * mean.std()
    assert inside(found, redds, unseen).mean() > 0.93
    assert found.accuracy.rmse_ratio[0] < 0.6
    assert predicted(table, seasons).accuracy.rmse_ratio[0] > 0.9


def test_seasons_that_surveyed_different_reaches_are_told_apart():
    """A run ten times as large was counted upstream, with four reaches in common."""
    reach = np.arange(40)
    seasons = {2019: np.where(reach < 22, 5.0, np.nan), 2020: np.where(reach >= 18, 50.0, np.nan)}
    found = predicted(river(40), seasons, season="2020").reaches
    assert found.expected.tolist() == pytest.approx([50] * 40, rel=0.15)
    assert found.pred_basis.eq("surveyed").tolist() == (reach >= 18).tolist()


def test_recent_seasons_count_most_where_the_fish_have_moved():
    random, reach = np.random.RandomState(2), np.arange(60)

    def mean(year):
        return 1 + 30 * np.exp(-(((reach - 10 - 4 * year) / 6) ** 2))

    seasons = {2010 + year: random.poisson(mean(year)) for year in range(10)}
    assert abs(predicted(river(60), seasons).reaches.expected.argmax() - 46) <= 3
    assert abs(predicted(river(60), seasons, season="2010").reaches.expected.argmax() - 10) <= 3


@pytest.mark.parametrize("name", ["2020-21", "2020/2021", "2020", "2021", "20-21", "latest"])
def test_a_season_is_never_its_own_history(name):
    random = np.random.RandomState(3)
    earlier, now = random.poisson(random.gamma(1, 10, (2, 40)))
    now = np.where(np.arange(40) % 3, np.nan, now)
    alone = expected(river(40), {"2018-19": earlier}, "2020-21")
    both = expected(river(40), {"2018-19": earlier, name: now}, "2020-21", current=1.1 * now)
    assert both.seasons == ["2018-19"]
    assert both.redds == pytest.approx(alone.redds)
    only = expected(river(40), {name: now}, "2020-21", current=now)
    assert only.redds is None
    assert "no coho counts from another season" in only.reason


def test_last_season_on_the_same_reaches_is_history():
    random = np.random.RandomState(4)
    earlier, now = random.poisson(random.gamma(1, 10, 20), (2, 20)).astype(float)
    assert expected(river(20), {"2019-20": earlier}, "2020-21", current=now).seasons == ["2019-20"]
    frame = frame_of(predicted(river(20), {"2019-20": earlier}).reaches)
    assert is_learnt_from(frame, "expected", earlier)
    assert not is_learnt_from(frame, "expected", now)
    assert not is_learnt_from(frame, "length_m", earlier)


def test_another_year_that_is_merely_alike_is_history_but_an_exact_copy_is_not():
    now = np.array([8, 0, 5, 12, 3, 7, 2, 7.0])
    alike = np.array([7, 0, 4, 11, 3, 6, 2, 5.0])
    seasons = {"2019-20": now, "2021-22": alike, "2023-24": now}
    assert expected(river(8), seasons, "2023-24", current=now).seasons == ["2021-22"]


def test_too_little_history_gives_its_reason():
    found = expected(river(20), {2019: np.arange(20) % 7 == 0}, "2020")
    assert found.redds is None
    assert "only 3 coho redds in 20 reaches" in found.reason


def test_on_the_newaukum_another_census_halves_the_error():
    (table, censuses), ratios = newaukum(), []
    frame, random = frame_of(table), np.random.RandomState(5)
    xy = frame.locations()
    for year, other in ((2019, 2020), (2020, 2019)):
        assert inside(predicted(table, {other: censuses[other]}), censuses[year]).mean() > 0.9
        x = frame.unit_sums(expected(table, censuses, str(year)).redds)[frame.primary]
        y, errors = frame.unit_sums(censuses[year])[frame.primary], []
        ip = proportional(unit_sizes(x), 29)
        for _ in range(150):
            even = draw_order("grts", xy, np.full(97, 29 / 97), random)[:29]
            drawn = draw_order("grts", xy, ip, random)[:29]
            totals = 97 * y[even].mean(), assisted_total(y[drawn], x, drawn, ip[drawn]).estimate
            errors.append(np.array(totals) - y.sum())
        plain, assisted = np.sqrt(np.mean(np.square(errors), axis=0))
        ratios.append(assisted / plain)
    assert np.mean(ratios) < 0.5


def test_one_crowded_reach_does_not_fill_the_unsurveyed_ones():
    """Half of the reaches hold 300 redds, so the other half should hold about as many."""
    redds = np.where(np.arange(40) % 2, np.nan, 300.0 * (np.arange(40) == 20))
    found = predicted(river(40), {2020: redds}, season="2020").reaches.expected
    assert found[20] == pytest.approx(300, rel=0.05)
    assert 100 < found[np.isnan(redds)].sum() < 700
