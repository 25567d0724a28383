"""Prints the figures of docs/validation.md: the tests' own measures, at full size.

Name some of them as arguments to run only those.
"""

import sys
from multiprocessing import get_context

import numpy as np
import pandas as pd

from in_process import plugin_loaded, qgis_running
from kit import escapements
from kit.layers import copy_of, table
from kit.networks import nhdplus_agreement, reprojected
from kit.plain import reference
from kit.running import run
from kit.shared import real, shared
from kit.simulations import (
    coho_total,
    newaukum_census,
    newaukum_counts,
    simulated_seasons,
    with_every_redd_attended,
)
from reddframe.core.feedback import QUIET
from reddframe.core.sample_design.balance import balance
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_design.ordering import draw_order
from reddframe.core.sample_design.probabilities import of_places, proportional

FOOT = 1200 / 3937  # the Newaukum frame's unit, in metres


def routing():
    streams = reprojected(real("networks/new_hope.gpkg"), "EPSG:32617")
    given = {"no fields": [], "names": ["GNIS_NAME"], "all fields": None}
    frames = {
        k: run("buildframe", INPUT=copy_of(streams, fields=v)).OUTPUT for k, v in given.items()
    }
    return pd.DataFrame(
        {k: nhdplus_agreement(v, table(streams)) for k, v in frames.items()}
    ).T.round(5)


def draws():
    """Inclusion rates as z-scores against the stated probabilities: by chance their SD is 1."""
    frame, found = reference("frame"), {}
    xy, random = frame[["x", "y"]].to_numpy(float), np.random.RandomState(0)
    for method in ("grts", "pivotal", "random"):
        for name, size in (("equal", np.ones(200)), ("by length", frame.length_m.to_numpy(float))):
            ip = proportional(size, 30)
            orders = np.array([draw_order(method, xy, ip, random) for _ in range(20_000)])
            row = {"voronoi": np.mean([balance(xy, ip, order[:30])[1] for order in orders])}
            for n in (10, 30, 60, 180):
                stated = of_places(ip, 30, np.arange(1, n + 1))
                rate = np.bincount(orders[:, :n].ravel(), minlength=200) / len(orders)
                z = (rate - stated) / np.sqrt(stated * (1 - stated) / len(orders))
                row[f"z of {n}"] = np.sqrt(np.mean(z**2))
            found[method, name] = row
    return pd.DataFrame(found).T.round(3)


def minimum_distance():
    frame, found = table(newaukum_counts(2019)), {}
    frame = frame.assign(geometry=[shape.wkb for shape in frame.geometry])
    for metres in (0, 1000, 2000):
        times = 0
        for seed in range(2000):
            sample = draw_sample(frame, 29, seed, QUIET, min_distance=metres / FOOT).sort_index()
            times += (sample.role == "base").to_numpy(float)
        ratio = times / 2000 / sample.ip
        bias = (ratio * sample.redds).sum() / sample.redds.sum() - 1
        found[metres] = {"least": ratio.min(), "most": ratio.max(), "bias %": 100 * bias}
    return pd.DataFrame(found).T.round(2)


def enough_reaches():
    found = []
    for year, variance in ((2019, 0), (2020, 0), (2019, 1), (2019, 2)):
        given = dict(INPUT=newaukum_counts(year), VALUE_FIELD="redds", SIZE_FIELD="length_m")
        rows = run("comparedesigns", **given, VARIANCE=variance, REPLICATES=2000, SEED=1)
        found.append(rows.OUTPUT[rows.OUTPUT.smallest].assign(year=year, variance=variance))
    return pd.concat(found).round(1)


def datum():
    """The seasons in which the offset is noticed, of real redds as they are and moved."""
    found = {}
    for river in ("yuba", "clear_creek"):
        frame = run("buildframe", INPUT=real(f"{river}/flowlines.gpkg"))["OUTPUT"]
        redds = run("importobservations", INPUT=str(shared(f"real/{river}/redds.csv")))
        layer = reprojected(redds["OUTPUT"], "EPSG:32610")
        for east in (0, 95):
            moved = run("native:translategeometry", INPUT=layer, DELTA_X=east)["OUTPUT"]
            issues = run("checksurveys", REDDS=moved, SAMPLE=frame).OUTPUT.issue
            noticed = (issues == "all offset one way").sum()
            found[river, east] = f"{noticed} of {redds.OUTPUT.season.nunique()}"
    return found


def summary(totals):
    error = totals.estimate - totals.redds
    return {
        "truth": totals.redds.mean(),
        "mean estimate": totals.estimate.mean(),
        "its error": error.sem(),
        "bias %": 100 * error.mean() / totals.redds.mean(),
        "its error %": 100 * error.sem() / totals.redds.mean(),
        "covered %": 100 * totals.redds.between(totals.lower, totals.upper).mean(),
    }


def newaukum():
    found = {}
    for year in (2019, 2020):
        frame, attached = newaukum_census(year)
        units = int((table(frame).kind == "reach").sum())
        size = round(0.3 * units)
        redds = copy_of(attached["OUTPUT"], Redd_Count=1)
        totals = [coho_total(frame, redds, size, seed) for seed in range(1000)]
        found[f"{year}, {size} of {units}"] = summary(
            pd.DataFrame(totals).assign(redds=len(attached.OUTPUT))
        )
    return pd.DataFrame(found).T.round(1)


def seasons():
    by_species = simulated_seasons(range(500)).groupby("species")
    return pd.DataFrame({name: summary(totals) for name, totals in by_species}).T.round(1)


def seasons_with_species_known():
    with with_every_redd_attended():
        return seasons()


def escapement():
    """Each estimator on 1,000 simulated studies."""
    with get_context("fork").Pool() as pool:
        jobs = [(name, 1000, 10_000) for name in escapements.STUDIES]
        rows = pool.starmap(escapements.bias_and_coverage, jobs, 1)
    return pd.DataFrame(rows, list(escapements.STUDIES), ["bias", "coverage", "width"]).round(1)


MEASURES = (routing, draws, minimum_distance, enough_reaches, datum)
MEASURES += (newaukum, seasons, seasons_with_species_known, escapement)

if __name__ == "__main__":
    with (
        qgis_running(),
        plugin_loaded(),
        pd.option_context("display.width", 200, "display.max_columns", 20),
    ):
        for measure in MEASURES:
            if measure.__name__ in sys.argv or not sys.argv[1:]:
                print(f"\n{measure.__name__}\n{measure()}", flush=True)
