"""Simulations with a known truth. The tests run them small, and the validation script large."""

from unittest.mock import patch

import pandas as pd

from reddframe.core.feedback import QUIET
from reddframe.core.field_data.attach import attach_observations
from reddframe.core.redd_abundance.estimate import estimate_redds
from reddframe.core.redd_species.classify import classify_species
from reddframe.core.simulation.sample_data import sample_data
from reddframe.core.simulation.spawning import RUNS, simulate_spawning

from .layers import copy_of, table
from .running import run
from .shared import real


def simulated_seasons(seeds):
    """Each season's frame-wide totals beside its truth, in `redds`."""
    found = []
    for seed in seeds:
        data = sample_data(20, seed, QUIET)
        attached = attach_observations(data.redds, data.sample, feedback=QUIET).attached
        redds = classify_species(attached, data.fish, feedback=QUIET).redds
        totals = estimate_redds(
            data.sample, redds, data.visits, replicates=200, seed=seed, feedback=QUIET
        ).totals
        truth = data.truth[data.truth.domain == "all"][["species", "redds"]]
        found.append(truth.merge(totals, how="left").fillna({"estimate": 0}).assign(seed=seed))
    return pd.concat(found)


def season_with_its_surveyed_truth(size, seed):
    """The sample data, and each species' redds that were built in the surveyed reaches."""
    built = []

    def spawn(*arguments):
        built.append(simulate_spawning(*arguments))
        return built[0]

    with patch("reddframe.core.simulation.sample_data.simulate_spawning", spawn):
        data = sample_data(size, seed, QUIET)
    surveyed = data.sample.reach_id.sort_values().isin(data.visits.reach_id).to_numpy(bool)
    return data, pd.Series(built[0].species[surveyed[built[0].reach]]).value_counts()


def with_every_redd_attended():
    """Simulated crews then know each redd's species, and nothing is left to predict."""
    return patch.dict(RUNS, {name: run._replace(seen_on_redd=1) for name, run in RUNS.items()})


def newaukum_census(year):
    """The frame's layer, and the run that attaches a year's redds to it."""
    streams = real("newaukum/Newaukum_CohoGRTS_SurveyFrame.shp")
    frame = run("buildframe", INPUT=streams, NAME_FIELD="wtrbdy_n")["OUTPUT"]
    return frame, run(
        "attachobservations", INPUT=real(f"newaukum/CohoRedds_{year}.shp"), FRAME=frame
    )


def coho_total(frame, redds, size, seed):
    sample = run("drawsample", INPUT=frame, SIZE=size, SEED=seed)["OUTPUT"]
    wanted = dict(SPECIES="coho", SEED=seed, REPLICATES=2, REACHES=None, REJECTED=None)
    return run("estimateredds", SAMPLE=sample, REDDS=redds, **wanted).TOTALS.iloc[0]


def newaukum_counts(year):
    """The frame with the year's redds on each reach, in `redds`."""
    frame, attached = newaukum_census(year)
    found = attached.OUTPUT.reach_id.value_counts()
    return copy_of(frame, redds=[int(found.get(i, 0)) for i in table(frame).reach_id])
