"""Prints the figures for the species classifiers. Name `yuba` or `simulation` to run only that."""

import sys
from unittest.mock import patch

import numpy as np
import pandas as pd

from in_process import plugin_loaded, qgis_running
from kit import scenarios
from kit.layers import copy_of, layer, table
from kit.running import run
from kit.shared import real, shared
from reddframe.core.feedback import QUIET
from reddframe.core.redd_species import cross_validation
from reddframe.core.redd_species.classify import classify_species
from reddframe.core.redd_species.probabilistic import classify_probabilistic


def shuffles(count):
    return patch.multiple(
        cross_validation, _MOST_SHUFFLES=count, _CELLS_IN_ALL=10**9, _VOTERS_IN_ALL=10**9
    )


def constant(*shares):
    return lambda species, day: np.array(shares)[species]


def fading(species, day):
    """From 57% to 16% through the season for every species, as on the Yuba."""
    return np.interp(day, (20, 100), (0.57, 0.16))


def fading_and_unequal(species, day):
    return np.array([0.45, 0.3, 0.15])[species] * np.interp(day, (0, 120), (1.6, 0.4))


def fading_in_each_run(species, day):
    """Each run's late redds are attended least."""
    return np.interp(day - np.array([34, 68, 98])[species], (-25, 25), (0.5, 0.12))


# The attendance, the scenario of the redds and live fish, and whether there are live fish.
CASES = {
    "plain": (constant(0.36, 0.25, 0.10), {}, True),
    "coho seen least": (constant(0.36, 0.12, 0.25), dict(live=(1.5, 0.3, 0.6)), True),
    "overlapping runs": (constant(0.36, 0.25, 0.10), dict(peaks=(45, 60, 78)), True),
    "fading": (fading, {}, True),
    "fading, no live fish": (fading, {}, False),
    "fading and unequal, shifting runs": (fading_and_unequal, dict(shifting=True), True),
    "fading in each run": (fading_in_each_run, {}, True),
}


def simulate(case, seed):
    """The sample, the new redds with their `truth`, and the live fish."""
    attendance, changes, with_fish = CASES[case]
    sample, redds, fish, *_ = scenarios.simulate(scenarios.Scenario(**changes), seed)
    redds = redds[redds.age == 1].reset_index(drop=True)
    day = (redds.date.to_numpy("datetime64[D]") - scenarios.DAY_ZERO).astype(int)
    chance = attendance(np.searchsorted(scenarios.SPECIES, redds.truth), day)
    known = np.random.RandomState([seed, 13]).random_sample(len(redds)) < chance
    redds["species"] = np.where(known, redds.truth, "unknown")
    return sample, redds, fish if with_fish else None


def one_season(case, seed):
    sample, redds, fish = simulate(case, seed)
    vote = classify_species(redds, fish, feedback=QUIET).redds
    model = classify_probabilistic(redds, fish, sample, seed=seed, feedback=QUIET).redds
    guessed = model[model.sp_source == "predicted"]
    draws = np.array([list(letters) for letters in guessed.sp_draws])
    row = dict(case=case, unknown=len(guessed))
    row |= dict(
        vote=(vote.sp_final != vote.truth).sum(), model=(guessed.sp_final != guessed.truth).sum()
    )
    for letter, name in zip("abc", scenarios.SPECIES):
        if (field := f"p_{name[:8]}") not in model:  # the season had no evidence of the species
            return row
        truth, total = (model.truth == name).sum(), model[field].sum()
        row |= {name: truth, f"{name} model": total, f"{name} vote": (vote.sp_final == name).sum()}
        row[f"{name} covered"] = abs(total - truth) <= 1.96 * (draws == letter).sum(axis=0).std()
    return row


def summary(rows):
    total = rows.drop(columns="case").sum()
    found = {f"{m} wrong %": 100 * total[m] / total.unknown for m in ("vote", "model")}
    found["fewer errors %"] = 100 * (1 - total.model / total.vote)
    for name in scenarios.SPECIES:
        found |= {
            f"{name} {m}": 100 * (total[f"{name} {m}"] / total[name] - 1) for m in ("vote", "model")
        }
    return found | {"covered %": 100 * rows.filter(like="covered").astype(float).mean().mean()}


@shuffles(1)
def simulation(seasons=15, first_seed=50_000):
    """The priors were chosen on seeds below 1,000. A species' columns are its bias in percent."""
    rows = pd.DataFrame(
        one_season(case, first_seed + 1000 * i + k)
        for i, case in enumerate(CASES)
        for k in range(seasons)
    )
    groups = pd.concat([rows, rows.assign(case="all")]).groupby("case", sort=False)
    return pd.DataFrame({case: summary(own) for case, own in groups}).T.round(1)


def yuba_frames():
    """The whole network's, and the main stem's. The dam moves the reach ends, and so the folds."""
    main_stem = real("yuba/flowlines.gpkg")
    main_stem.setSubsetString("gnis_name = 'Yuba River'")
    dam = layer("Point", ["Point(-121.2688 39.2404)"], "dam", "EPSG:4326")
    return {
        "whole network": run("buildframe", INPUT=real("yuba/flowlines.gpkg"))["OUTPUT"],
        "main stem, past the dam": run("buildframe", INPUT=main_stem)["OUTPUT"],
        "lower river": run("buildframe", INPUT=main_stem, BARRIERS=dam)["OUTPUT"],
    }


def steelhead(rows):
    """The total, and the 2.5% and 97.5% quantiles of its draws."""
    draws = np.array([list(letters) for letters in rows.sp_draws[rows.sp_source == "predicted"]])
    totals = (draws == "b").sum(axis=0) + (rows.species == "steelhead").sum()
    return round(rows.p_steelhea.sum()), *np.quantile(totals, [0.025, 0.975]).round()


def yuba():
    """Accuracy over 200 shuffles, and the steelhead total as each late known redd is recoded."""
    redds = run("importobservations", INPUT=str(shared("real/yuba/redds.csv")))["OUTPUT"]
    redds.setSubsetString("season = '2020-21'")
    found = {}
    for name, frame in yuba_frames().items():
        attached = run("attachobservations", INPUT=redds, FRAME=frame)["OUTPUT"]
        with shuffles(200):
            result = run("classifyspecies", REDDS=attached, FRAME=frame, METHOD=1, SEED=1)
        rows, rates = result.OUTPUT, result.ACCURACY.set_index("parameter").estimate
        early = rows.date < rows.date[rows.species == "steelhead"].min()
        found[name] = dict(rates[["accuracy", "knn_accuracy"]])
        found[name] |= dict(steelhead=steelhead(rows), early=rows.p_steelhea[early].sum())
    known, totals = table(attached), []
    late = (pd.to_datetime(known.date) >= "2020-12-07") & (known.species != "unknown")
    for row in np.flatnonzero(late):
        species = known.species.tolist()
        species[row] = "chinook" if species[row] == "steelhead" else "steelhead"
        with shuffles(1):
            recoded = run("classifyspecies", REDDS=copy_of(attached, species=species), METHOD=1)
        totals.append(steelhead(recoded.OUTPUT))
    print("Steelhead, with one redd recoded:", *sorted(totals), sep="\n")
    return pd.DataFrame(found).T.round(4)


if __name__ == "__main__":
    with qgis_running(), plugin_loaded():
        for measure in (yuba, simulation):
            if measure.__name__ in sys.argv or not sys.argv[1:]:
                print(f"\n{measure.__name__}\n{measure().to_string()}", flush=True)
