"""Prints the figures of docs/validation.md: the tests' own measures, at full size."""

import numpy as np
import pandas as pd

from in_process import plugin_loaded, qgis_running
from kit.layers import copy_of, table
from kit.networks import nhdplus_agreement, reprojected
from kit.running import run
from kit.shared import real, shared
from kit.simulations import (
    coho_total,
    newaukum_census,
    simulated_seasons,
    voronoi_variance,
    with_every_redd_attended,
)
from reddframe.core.sample_design.grts import grts_order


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
    xy = pd.read_csv(shared("reference/frame.csv"))[["x", "y"]].to_numpy(float)
    drawn = np.array([grts_order(xy, np.random.RandomState(seed))[:30] for seed in range(20_000)])
    rates = np.bincount(drawn.ravel()) / len(drawn)
    return {
        "voronoi variance": np.mean([voronoi_variance(xy, one) for one in drawn]).round(3),
        "inclusion rates": (rates.min(), rates.max()),
        "their SD": rates.std().round(5),
        "SD by chance": np.sqrt(0.15 * 0.85 / len(drawn)).round(5),
    }


def yuba():
    frame = run("buildframe", INPUT=real("yuba/flowlines.gpkg"))["OUTPUT"]
    redds = run("importobservations", INPUT=str(shared("real/yuba/redds.csv")))["OUTPUT"]
    redds.setSubsetString("season = '2020-21'")
    attached = run("attachobservations", INPUT=redds, FRAME=frame)["OUTPUT"]
    return run("classifyspecies", REDDS=attached).ACCURACY.round(3)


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
        totals = [coho_total(frame, attached["OUTPUT"], size, seed) for seed in range(1000)]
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


if __name__ == "__main__":
    with (
        qgis_running(),
        plugin_loaded(),
        pd.option_context("display.width", 200, "display.max_columns", 20),
    ):
        for measure in (routing, draws, yuba, newaukum, seasons, seasons_with_species_known):
            print(f"\n{measure.__name__}\n{measure()}", flush=True)
