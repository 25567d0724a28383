"""Simulated studies whose true escapement is known. Each gives (result, truth) for a seed."""

from functools import partial

import numpy as np
import pandas as pd

from reddframe.core.escapement import auc, factors, recapture
from reddframe.core.escapement.adults import redds_to_adults
from reddframe.core.escapement.stratified import stratified_index
from reddframe.core.escapement.supplemental import index_supplemental
from reddframe.core.feedback import QUIET
from reddframe.core.statistics.estimate import Estimate
from reddframe.core.tables.records import Records

START = np.datetime64("2024-10-16")


def quiet(**columns):
    return Records(pd.DataFrame(columns), "simulated", None, QUIET)


def measured(random, truth, cv):
    """An unbiased estimate of something, with its SE."""
    value = truth * random.gamma(cv**-2, cv**2)
    return value, cv * value


def adults(random, rule):
    """600 redds, estimated to 15%."""
    redds, se = measured(random, 600, 0.15)
    if rule == "sex":
        females = random.binomial(60, 0.42)
        factor = factors.counted_sex_ratio([quiet(females=[females], males=[60 - females])])
        truth = 600 / 0.42
    elif rule == "area":
        areas = random.lognormal(1.0, 0.6, 600)
        factor = factors.by_area(
            quiet(species="coho", area_m2=areas[:80]), factors.given_sex_ratio(1.0)
        )
        truth = 2 * np.select([areas > 5.1, areas > 2], [1, 0.5], 0.25).sum()
    else:
        dug = random.randint(40, 200, 4)
        factor = factors.by_stations(quiet(redds=dug, adults=dug * random.gamma(16, 2.2 / 16, 4)))
        truth = 600 * 2.2
    table = quiet(species="coho", estimate=[redds], se=se)
    return redds_to_adults(table, factor, feedback=QUIET).totals, truth


def stratified(random, shape):
    """Nine of 40 reaches in each of three strata. A small gamma `shape` is patchy."""
    km, stratum = random.uniform(0.8, 2.5, 120), np.repeat(list("abc"), 40)
    redds = random.poisson(km * np.repeat([12, 5, 2], 40) * random.gamma(shape, 1 / shape, 120))
    index = np.arange(120) % 40 < 9
    table = quiet(stratum=stratum[index], length_m=1000 * km[index], redds=redds[index])
    habitat = {name: km[stratum == name].sum() for name in "abc"}
    return stratified_index(table, habitat_km=habitat, feedback=QUIET).totals, redds.sum()


def _present(random, number, middle, sd, stay, days):
    """How many have come, and how many are still there, on each day."""
    came = random.normal(middle, sd, number)[:, None]
    left = came + random.gamma(6, stay / 6, number)[:, None]
    return (came <= days).sum(axis=0), ((came <= days) & (days < left)).sum(axis=0)


def supplemental(random, fish=False, published=False):
    """Sixteen of 40 reaches are index reaches. The rest are walked in one of three weeks."""
    days, rows, truth = 7 * np.arange(20), [], 0
    for reach in range(40):
        number = random.poisson(random.gamma(2, 30 if fish else 15))
        came, there = _present(random, number, random.normal(56, 5), 14, 15 if fish else 28, days)
        truth += number
        new = np.diff(came, prepend=0)
        for week in range(20) if reach < 16 else [random.randint(8, 11)]:
            rows.append((reach, str(START + days[week]), there[week], new[week]))
    table = quiet(**dict(zip(("reach_id", "date", "count", "new_redds"), zip(*rows))))
    totals = index_supplemental(
        table, stay=auc.ResidenceTime(15) if fish else None, feedback=QUIET
    ).totals
    if published:
        totals = totals.assign(
            lower=totals.estimate - 2.13 * totals.se, upper=totals.estimate + 2.13 * totals.se
        )
    return totals, truth


def live_counts(random, method, humps=1, known=False):
    """400 fish that stay 11 days, 70% of them seen, on 14 weekly visits. Unless residence and
    efficiency are `known`, each is estimated to 10%."""
    days = 7 * np.arange(14)
    runs = [(400, 40, 12)] if humps == 1 else [(250, 25, 7), (150, 62, 7)]
    there = sum(_present(random, *run, 11, days)[1] for run in runs)
    table = quiet(date=(START + days).astype(str), count=random.binomial(there, 0.7))
    stay = auc.ResidenceTime(11, None, 0.7)
    if not known:
        seen, seen_se = measured(random, 0.7, 0.1)
        stay = auc.ResidenceTime(*measured(random, 11, 0.1), min(seen, 1), seen_se)
    factor = None
    if method == auc.PEAK:  # from one other season, in which the run was known
        other = random.binomial(_present(random, 400, 40, 12, 11, days)[1], 0.7).max()
        factor = Estimate.given("", 400 / other, 400 / other**1.5)
    return auc.area_under_curve(table, stay, method, factor, feedback=QUIET).totals, 400


def two_events(random, method, fish=1500, uneven=False, moving=False):
    """Tags at a weir and a look on the grounds, in an early and a late stratum. If `uneven`, both
    catch three times as many of the late fish."""
    late = random.rand(fish) < 0.5
    later = late ^ (random.rand(fish) < 0.15 * moving)
    tagged, seen = (
        random.rand(fish) < rate * (np.where(when, 1.5, 0.5) if uneven else 1)
        for rate, when in ((0.2, late), (0.25, later))
    )
    tags = np.where(tagged, np.arange(fish).astype(str), "")
    table = quiet(
        tag_id=np.r_[tags[tagged], tags[seen]],
        visit=np.repeat([1, 2], [tagged.sum(), seen.sum()]),
        stratum=np.where(np.r_[late[tagged], later[seen]], "late", "early"),
    )
    return recapture.mark_recapture(table, method, feedback=QUIET).totals, fish


def carcasses(random, method, fish=1000, closed=False, visits=12):
    """Weekly visits find 40% of the carcasses, and 60% last a week. A fifth of new finds are too
    rotten to tag. Those, and a third of the recaptures, are chopped. If `closed`, all are there
    throughout, and a tenth are found on each of five visits."""
    came = np.full(fish, -1.0) if closed else random.normal(5, 1.8, fish)
    left = came + (np.inf if closed else random.exponential(-1 / np.log(0.6), fish))
    tagged, rows = np.zeros(fish, bool), []
    for visit in range(5 if closed else visits):
        found = (came <= visit) & (visit < left) & (random.rand(fish) < (0.1 if closed else 0.4))
        chopped = found & (random.rand(fish) < np.where(tagged, 1 / 3, 0.2)) & (not closed)
        tagged |= found & ~chopped
        left = np.where(chopped, visit, left)
        rows += [(i if tagged[i] else None, visit, chopped[i]) for i in np.flatnonzero(found)]
    table = quiet(**dict(zip(("tag_id", "visit", "removed"), zip(*rows))))
    return recapture.mark_recapture(table, method, seed=1, feedback=QUIET).totals, fish


STUDIES = {
    "Redds and a counted sex ratio": partial(adults, rule="sex"),
    "Redds and their areas": partial(adults, rule="area"),
    "Redds and four stations": partial(adults, rule="stations"),
    "Stratified index": partial(stratified, shape=2),
    "Stratified index, patchy": partial(stratified, shape=0.4),
    "Index and supplemental, redds": supplemental,
    "The same, with limits from the paper's SE": partial(supplemental, published=True),
    "Index and supplemental, live fish": partial(supplemental, fish=True),
    "Trapezoid": partial(live_counts, method=auc.TRAPEZOID),
    "Gaussian": partial(live_counts, method=auc.GAUSSIAN),
    "Gaussian, residence and efficiency known": partial(
        live_counts, method=auc.GAUSSIAN, known=True
    ),
    "Gaussian, a run with two humps": partial(live_counts, method=auc.GAUSSIAN, humps=2),
    "Peak count": partial(live_counts, method=auc.PEAK),
    "Peak count, a run with two humps": partial(live_counts, method=auc.PEAK, humps=2),
    "Pooled Petersen": partial(two_events, method=recapture.POOLED),
    "Pooled Petersen, about 5 recaptures": partial(two_events, method=recapture.POOLED, fish=100),
    "Pooled Petersen, uneven catches": partial(two_events, method=recapture.POOLED, uneven=True),
    "Stratified Petersen, uneven catches": partial(
        two_events, method=recapture.STRATIFIED, uneven=True
    ),
    "Darroch, uneven catches and moving fish": partial(
        two_events, method=recapture.STRATIFIED, uneven=True, moving=True
    ),
    "Schnabel, closed population": partial(carcasses, method=recapture.SCHNABEL, closed=True),
    "Schnabel, carcasses": partial(carcasses, method=recapture.SCHNABEL),
    "Jolly-Seber, 1,000 carcasses": partial(carcasses, method=recapture.JOLLY_SEBER),
    "Jolly-Seber, 200 carcasses": partial(carcasses, method=recapture.JOLLY_SEBER, fish=200),
    "Jolly-Seber, surveys end early": partial(carcasses, method=recapture.JOLLY_SEBER, visits=8),
}


def bias_and_coverage(name, replicates, first_seed=0):
    """In percent, and the limits' mean width as ± percent of the truth."""
    rows = []
    for seed in range(first_seed, first_seed + replicates):
        totals, truth = STUDIES[name](np.random.RandomState(seed))
        rows.append(totals[["estimate", "lower", "upper"]].iloc[0].to_numpy(float) / truth)
    estimate, lower, upper = np.transpose(rows)
    covered = np.mean((lower <= 1) & (upper >= 1))
    return 100 * (np.nanmean(estimate) - 1), 100 * covered, 50 * np.nanmean(upper - lower)
