"""Prints the figures of docs/population.md, from seeded simulations with a known truth.

Name some of the measures as arguments to run only those.
"""

import sys

import numpy as np
import pandas as pd

from kit.plain import simulated_dives
from reddframe.core.feedback import QUIET
from reddframe.core.population import curves
from reddframe.core.population.growth import Precision, fit_counts, fit_growth, sampling_variance
from reddframe.core.population.occupancy import estimate_occupancy
from reddframe.core.population.power import Target
from reddframe.core.population.series import carry_over


def occupancy_trials(times, psi, theta, p, reaches):
    """For each parameter, the mean estimate and the percentage of limits that hold the truth."""
    random, truth = np.random.RandomState(1), np.array([psi, theta, p, psi * theta])
    surveys = (simulated_dives(random, psi, theta, p, reaches) for _ in range(times))
    tables = [estimate_occupancy(dives, feedback=QUIET).table for dives in surveys]
    estimate, lower, upper = (
        np.array([table[name] for table in tables]) for name in ("estimate", "lower", "upper")
    )
    cover = 100 * ((lower <= truth) & (truth <= upper)).mean(axis=0)
    figures = {"truth": truth, "mean": np.nanmean(estimate, axis=0), "cover": cover}
    return pd.DataFrame(figures, tables[0].parameter.tolist())


def occupancy():
    cases = {
        "as coho": (0.31, 0.68, 0.87, 69),
        "as cutthroat": (0.84, 0.26, 0.71, 68),
        "everywhere": (1.0, 0.82, 0.81, 40),
        "15 reaches": (0.5, 0.5, 0.7, 15),
    }
    return pd.concat({name: occupancy_trials(300, *case) for name, case in cases.items()}).round(3)


def trend_trials(times, years, slope, sigma, cv, lasting=0.0, walk=False):
    """Percentages of runs that find a trend or hold the true slope, and the mean rate a year.

    `lasting` is the share of a year's effect that is carried into the next.
    """
    random, years = np.random.RandomState(2), np.asarray(years)
    sampling, fits, runs = np.log1p(np.broadcast_to(cv, years.shape) ** 2), [], 0
    for _ in range(times):
        effects = random.normal(0, sigma, years.max() + 1)
        for year in range(1, len(effects)):
            effects[year] += lasting * effects[year - 1]
        errors = random.normal(-sampling / 2, np.sqrt(sampling))  # so that estimates are unbiased
        estimates = 500 * np.exp(slope * years + effects[years] + errors)
        fits.append(fit_growth(years, estimates, sampling, walk))
        runs += bool(carry_over(years, np.log(estimates) - fits[-1].line)) and not walk
    return {**_trend_figures(fits, slope), "warned of runs": 100 * runs / times}


def surveyed_trials(times, years, slope, sigma, per_reach):
    """The same for totals and SEs from 20 of 68 patchy reaches, drawn anew each year."""
    random, years, fits, zeros = np.random.RandomState(3), np.arange(years), [], 0
    for _ in range(times):
        means = per_reach * np.exp(slope * years + random.normal(0, sigma, len(years)))
        counts = random.poisson(means * random.gamma(0.5, 2, (20, len(years))))
        estimates = 68 * counts.mean(axis=0)
        ses = 68 * counts.std(axis=0, ddof=1) * np.sqrt((1 - 20 / 68) / 20)
        if estimates.all():
            fits.append(fit_growth(years, estimates, sampling_variance(estimates, ses)))
        elif (estimates > 0).sum() > 1:
            fits.append(fit_counts(years, estimates, ses)[0])
            zeros += 1
    return {**_trend_figures(fits, slope), "with zeros": 100 * zeros / len(fits)}


def _trend_figures(fits, slope):
    return {
        "found": 100 * np.mean([fit.p_value < 0.05 for fit in fits]),
        "cover": 100 * np.mean([fit.limits[0] <= slope <= fit.limits[1] for fit in fits]),
        "rate": 100 * np.expm1(np.mean([fit.slope for fit in fits])),
    }


def trend():
    """With no trend, and with a fall of 5% a year."""
    ten, mixed = range(10), np.array([0.6, 0.1, 0.3, 0, 0.5, 0.2, 0.4, 0, 0.6, 0.3])
    cases = {
        "10 years": (trend_trials, ten, 0.3, 0.25),
        "5 years": (trend_trials, range(5), 0.3, 0.25),
        "9 of 15 years": (trend_trials, [0, 1, 2, 5, 6, 9, 12, 13, 14], 0.3, 0.25),
        "mixed precision": (trend_trials, ten, 0.3, mixed),
        "improving precision": (trend_trials, ten, 0.3, np.linspace(0.6, 0.1, 10)),
        "two censuses, both ends": (trend_trials, ten, 0.2, [0, *[0.5] * 8, 0]),
        "sampling error alone": (trend_trials, ten, 0, 0.25),
        "runs, as independent": (trend_trials, range(20), 0.3, 0.25, 0.5),
        "runs, as a walk": (trend_trials, range(20), 0.3, 0.25, 0.5, True),
        "walk, as independent": (trend_trials, range(20), 0.2, 0.25, 1),
        "walk, as a walk": (trend_trials, range(20), 0.2, 0.25, 1, True),
        "surveyed, common": (surveyed_trials, 10, 0.3, 5),
        "surveyed, scarce": (surveyed_trials, 10, 0.3, 0.1),
    }
    found = {
        (name, rate): trials(2000, years, np.log1p(rate / 100), *more)
        for name, (trials, years, *more) in cases.items()
        for rate in (0, -5)
    }
    return pd.DataFrame(found).T.round(1)


def power():
    """The stated power to detect a halving, against how often the test finds it."""
    cases = [(10, 0.3, 0.25, False), (10, 0, 0.25, False), (5, 0.1, 0.1, False)]
    cases += [(20, 0.3, 0.25, False), (20, 0.1, 0.15, True), (10, 0.05, 0.25, True)]
    found = {}
    for years, sigma, cv, walk in cases:
        slope = Target(50, years).slope
        found[years, sigma, cv, walk] = {
            "stated": 100 * Precision(sigma, np.log1p(cv**2), walk).power(slope, years),
            "found": trend_trials(2000, range(years), slope, sigma, cv, float(walk), walk)["found"],
        }
    return pd.DataFrame(found).T.round(1)


def curve_trials(times, name, broods, sigma, fewest=25, most=1500):
    """With an alpha of 6 and a beta of 1,000. A limit that is not given counts as endless."""
    random, rows = np.random.RandomState(4), []
    along = np.arange(1, 3000, 0.1)

    def median(s):
        return 6 * s * (np.exp(-0.006 * s / np.e) if name == curves.RICKER else 1 / (1 + 0.006 * s))

    surplus = median(along) - along
    truth = (6, 1000, along[surplus > 0].max(), along[surplus.argmax()])
    for _ in range(times):
        spawners = np.exp(random.uniform(np.log(fewest), np.log(most), broods))
        fit = curves.Curve(name, spawners, median(spawners) * random.lognormal(0, sigma, broods))
        measures = (curves.alpha, curves.beta, fit.equilibrium, fit.best_spawners)
        found = [fit.estimate(measure) for measure in measures]
        held = [low <= true <= high for true, (_, _, (low, high)) in zip(truth, found)]
        rise = fit.distance(6, 1000)[0]
        held += [fit.sigma_limits[0] <= sigma <= fit.sigma_limits[1]]
        held += [rise <= curves.REGION, rise <= fit.exact_region, not fit.has_capacity]
        rows.append([found[0][0], found[1][0], fit.sigma, *(100 * np.array(held))])
    medians = ["median alpha", "median beta", "median sigma"]
    shares = ["alpha", "beta", "equilibrium", "msy", "sigma", "region", "wider", "no capacity"]
    table = pd.DataFrame(rows, columns=medians + shares)
    return pd.concat([table[medians].median(), table[shares].mean()])


def recruitment():
    cases = {
        "20 broods": (curves.BEVERTON_HOLT, 20, 0.4),
        "8 broods": (curves.BEVERTON_HOLT, 8, 0.4),
        "40 broods": (curves.BEVERTON_HOLT, 40, 0.6),
        "20, all sparse": (curves.BEVERTON_HOLT, 20, 0.4, 10, 80),
        "Ricker, 20": (curves.RICKER, 20, 0.4),
    }
    return pd.DataFrame({name: curve_trials(1000, *case) for name, case in cases.items()}).T.round(
        2
    )


if __name__ == "__main__":
    with pd.option_context("display.width", 200, "display.max_columns", 20):
        for measure in (occupancy, trend, power, recruitment):
            if measure.__name__ in sys.argv or not sys.argv[1:]:
                print(f"\n{measure.__name__}\n{measure()}", flush=True)
