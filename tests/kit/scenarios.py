"""Simulated seasons of the Smith River's size, on which both methods are held against the truth.

Each scenario was fixed before the part of the full method that answers it was written.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from reddframe.core.feedback import QUIET
from reddframe.core.geometry.wkb import write_points
from reddframe.core.redd_abundance.estimate import estimate_season
from reddframe.core.redd_species.classify import classify_species
from reddframe.core.redd_species.probabilistic import classify_probabilistic
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_design.surveyed import Sample
from reddframe.core.sample_frame.build import Carry, build_frame
from reddframe.core.simulation.basin import DRAINAGE, simulate_basin
from reddframe.core.tables.records import Records

SPECIES = np.array(["chinook", "coho", "steelhead"])
REDDS, LIKED_KM2, PATCHINESS = (1500, 260, 700), (60, 8, 20), (0.4, 1.3, 0.5)
DAYS, DAY_ZERO = 120, np.datetime64("2024-11-01")


class Scenario(NamedTuple):
    """Triples are for Chinook and steelhead, which are widespread, and between them coho."""

    peaks: tuple = (34, 68, 98)
    seen: tuple = (0.36, 0.25, 0.10)
    live: tuple = (0.8, 0.7, 0.35)
    storms: int = 0
    gap_share: float = 0.0
    flagged: float = 1.0
    ageing: bool = False
    shifting: bool = False
    late_share: float = 0.0
    early_share: float = 0.0
    split_share: float = 0.0
    refusing: bool = False
    hard: bool = False
    fading: bool = False


SCENARIOS = {
    "plain": Scenario(),
    "coho seen least": Scenario(seen=(0.36, 0.12, 0.25), live=(1.5, 0.3, 0.6)),
    "overlapping runs": Scenario(peaks=(45, 60, 78)),
    "storms": Scenario(storms=3),
    "long gaps": Scenario(gap_share=0.4),
    "few flags": Scenario(flagged=0.08),
    "ageing redds, local storms": Scenario(storms=3, ageing=True),
    "shifting runs and sightings": Scenario(shifting=True),
    "late starts": Scenario(late_share=0.35),
    "early ends": Scenario(early_share=0.35),
    "split rounds": Scenario(split_share=0.6),
    "clustered refusals": Scenario(refusing=True),
    "hard storms": Scenario(storms=4, hard=True),
    "fading attendance": Scenario(fading=True),
}


@cache
def _frame(number):
    streams = simulate_basin(np.random.RandomState([number, 11]))
    return build_frame(streams, carry=Carry([DRAINAGE]), feedback=QUIET).frame


def _spawn(scenario, sample, area, random):
    """Every redd of the basin: its species, reach, place along it, and when it came and went."""
    lines, parts = sample.parts[0], []
    for code, peak in enumerate(scenario.peaks):
        waves = lines.midpoints() @ random.normal(0, 1 / 2500, (2, 12))
        patches = np.cos(waves + random.uniform(0, 2 * np.pi, 12)).sum(axis=1) / np.sqrt(6)
        liking = np.exp(PATCHINESS[code] * patches - np.log(area / LIKED_KM2[code]) ** 2 / 8)
        weight = lines.lengths * liking * random.gamma(4, 0.25, len(area))
        reach = np.repeat(np.arange(len(area)), random.poisson(REDDS[code] * weight / weight.sum()))
        built = random.normal(peak, 14, len(reach))
        if scenario.shifting:  # later in small streams, and a fifth of the run comes a month apart
            built -= 5 * np.log(area[reach] / LIKED_KM2[code])
            built += np.where(random.random_sample(len(reach)) < 0.2, (30, -30, -30)[code], 0)
        parts.append((np.full(len(reach), code), reach, DAYS - np.abs(DAYS - np.abs(built))))
    code, reach, built = map(np.concatenate, zip(*parts))
    life = random.exponential(1 / 0.012 if scenario.hard else 40, len(code))
    if scenario.ageing:  # young redds are seldom lost, and reaches differ
        life = 45 * random.weibull(2, len(code)) * random.lognormal(0, 0.4, len(area))[reach]
    gone, storms = built + life, random.uniform(10, DAYS - 5, scenario.storms)
    for day in storms:
        share = (
            random.beta(1, 1.5, len(area))[reach] if scenario.ageing else random.uniform(0.2, 0.6)
        )
        if scenario.hard:
            share = -np.expm1(-random.uniform(0.3, 0.9))
        gone = np.where(
            (built < day) & (random.random_sample(len(code)) < share), np.minimum(gone, day), gone
        )
    along = lines.lengths[reach] * random.random_sample(len(reach))
    return pd.DataFrame(dict(code=code, reach=reach, along=along, built=built, gone=gone)), storms


def _visit_days(scenario, storms, random):
    if scenario.hard:  # every 9 to 14 days, and never within five days after a storm
        days, day = [], -random.randint(1, 14)
        while not days or days[-1] < DAYS:
            while ((day >= storms) & (day <= storms + 5)).any():
                day += random.randint(1, 4)
            days.append(day)
            day += random.randint(9, 15)
        return np.array(days)
    days = DAYS + random.randint(0, 4) - np.append(0, np.cumsum(random.randint(10, 15, 12)))[::-1]
    for storm in storms:  # high water keeps crews out for five days
        days = np.where(
            (days >= storm) & (days < storm + 5), int(storm) + random.randint(6, 10), days
        )
    if random.random_sample() < scenario.gap_share:
        start = random.uniform(0, 60)
        days = days[(days < start) | (days > start + random.uniform(20, 55))]
    if scenario.late_share and random.random_sample() < scenario.late_share:
        days = days[days > random.uniform(20, 70)]
    if scenario.early_share and random.random_sample() < scenario.early_share:
        days = days[days < DAYS - random.uniform(20, 70)]
    return np.unique(days[days > -14])


def _with_refusals(drawn, random):
    """The larger streams are private, and half of their owners refuse. Spares replace them."""
    area = drawn.groupby("unit_id")[DRAINAGE].transform("max")
    drawn = drawn.assign(owner=np.where(area > area.median(), "private", "public"), status="")
    units = drawn[drawn.reach_id == drawn.unit_id].sort_values("draw_order")
    refuses = random.random_sample(len(units)) < np.where(units.owner == "private", 0.5, 0.05)
    asked = np.cumsum(~refuses) - ~refuses < 20
    status = np.where(asked, np.where(refuses, "refused", "surveyed"), "")
    return drawn.assign(status=drawn.unit_id.map(dict(zip(units.unit_id, status))))


def simulate(scenario, seed):
    """The sample, redds, fish and visits, and the truth."""
    random = np.random.RandomState([seed, 12])
    drawn = draw_sample(_frame(seed % 12), 20, seed, QUIET)
    if scenario.refusing:
        drawn = _with_refusals(drawn, random)
    sample = Sample(Records(drawn, feedback=QUIET))
    true, storms = _spawn(scenario, sample, drawn[DRAINAGE].to_numpy(float)[sample.rows], random)
    walked = np.flatnonzero(sample.surveyed(None))
    days = {unit: _visit_days(scenario, storms, random) for unit in np.unique(sample.unit[walked])}
    parts = np.ones(len(sample), int)  # the days that it takes to walk each reach
    if scenario.split_share:
        split = random.random_sample(len(sample)) < scenario.split_share
        parts[split] = random.randint(2, 4, split.sum())
    delay = (true.along / sample.drawn_lengths[true.reach] * parts[true.reach]).astype(int)
    true["walked"], sightings, fish = true.reach.isin(walked), [], []
    for redd in true[true.walked].itertuples():
        own = days[sample.unit[redd.reach]] + delay[redd.Index]
        if not len(own := own[own >= redd.built]):
            continue
        seen = scenario.seen[redd.code]
        if scenario.fading:  # as on the Yuba, and alike for every species
            seen = np.interp(own[0], (0, DAYS), (0.57, 0.16))
        if scenario.shifting:  # the water clouds as winter goes on, and fish roam
            seen *= 1.5 - own[0] / DAYS
        if count := random.poisson(scenario.live[redd.code]):
            fish.append((redd.Index, own[0], count))
        if own[0] < redd.gone:
            flagged, known = random.random_sample(2) < (scenario.flagged, seen)
            sightings.append((redd.Index, own[0], 1, known, flagged))
            for day in own[1:] if flagged else ():
                age = 5 if random.random_sample() < 0.03 else 4 if day >= redd.gone else 3
                sightings.append((redd.Index, day, age, False, True))
                if age == 4:
                    break

    def points(index, day, roaming, **columns):
        reach = true.reach.to_numpy()[index]
        along = true.along.to_numpy()[index] + random.normal(0, 1, len(index)) * roaming
        xy = sample.parts[0].point_at(reach, along) + random.normal(0, 6, (len(index), 2))
        columns |= dict(reach_id=sample.ids[reach], date=(DAY_ZERO + day).astype(str))
        return pd.DataFrame(columns | dict(geometry=write_points(xy)))

    index, day, age, known, flagged = np.array(sightings, dtype=int).T
    truth = SPECIES[true.code.to_numpy()]
    columns = dict(redd_id=np.where(flagged, index.astype(str), ""), age=age, truth=truth[index])
    redds = points(index, day, 0, species=np.where(known, truth[index], "unknown"), **columns)
    index, day, count = np.array(fish, dtype=int).T
    live = points(index, day, 1500 if scenario.shifting else 150, species=truth[index], count=count)
    pairs = [
        (sample.ids[reach], str(DAY_ZERO + day + part))
        for reach in walked
        for day in days[sample.unit[reach]]
        for part in range(parts[reach])
    ]
    return drawn, redds, live, pd.DataFrame(pairs, columns=["reach_id", "date"]), true


def both_methods(name, seed):
    """One row a method and species."""
    sample, redds, fish, visits, true = simulate(SCENARIOS[name], seed)
    classified = {
        "published": classify_species(redds, fish, feedback=QUIET).redds,
        "full": classify_probabilistic(redds, fish, sample, seed=seed, feedback=QUIET).redds,
    }
    truth = pd.DataFrame({"species": SPECIES, "truth": true.groupby("code").size()})
    truth["truth_walked"], rows = true.groupby("code").walked.sum(), []
    for method, labelled in classified.items():
        found = estimate_season(
            sample,
            labelled,
            visits,
            replicates=200,
            seed=seed,
            feedback=QUIET,
            method=method,
            response_field="owner" if "owner" in sample and method == "full" else None,
        )
        guessed = labelled[(labelled.age == 1) & (labelled.sp_source == "predicted")]
        walked = found.reaches.groupby("species").estimate.sum().rename("walked").reset_index()
        own = truth.merge(found.totals, how="left").merge(walked, how="left")
        own[["estimate", "lower", "upper", "walked"]] = own[
            ["estimate", "lower", "upper", "walked"]
        ].fillna(0)
        wrong = (guessed.sp_final != guessed.truth).mean()
        rows.append(own.assign(method=method, scenario=name, seed=seed, wrong=wrong))
    return pd.concat(rows)


def summary(rows):
    """Of one method's rows."""
    coho, covered = rows[rows.species == "coho"], rows.truth.between(rows.lower, rows.upper)
    wide = rows[rows.species != "coho"]
    return {
        "covered %": 100 * covered.mean(),
        "coho covered %": 100 * covered[rows.species == "coho"].mean(),
        "negative %": 100 * (rows.lower < 0).mean(),
        "width": ((wide.upper - wide.lower) / wide.truth).mean(),
        "coho width": ((coho.upper - coho.lower) / coho.truth).mean(),
        **{
            f"{name} bias %": 100 * (own.walked.sum() / own.truth_walked.sum() - 1)
            for name, own in rows.groupby("species")
        },
        "total bias %": 100 * (wide.estimate.sum() / wide.truth.sum() - 1),
        "wrong %": 100 * rows.wrong.mean(),
    }
