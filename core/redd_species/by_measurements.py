"""Species from a redd's date, area and gravel, after Gallagher and Gallagher (2005)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import glossary as g
from ..errors import counted, listed
from ..feedback import LOGGING, Feedback
from ..field_data.redds import Sightings, read_sightings
from ..geometry.working_crs import in_one_crs
from ..seeds import settle_seed
from ..species import CHINOOK, COHO, NOT_COUNTED, STEELHEAD, not_counted
from ..statistics.logistic import Logistic, can_fit, firth
from ..tables.dates import nearest_day
from ..tables.outputs import extend, table_of_rows
from ..tables.records import Table, as_records
from ..tables.seasons import require_seasons
from .accuracy import assessment
from .chances import DRAWS, Chances, check_species, classified, pick
from .evidence import report_result
from .habitat import read_habitat, warn_of_ruled_out
from .measurements import read_areas, read_substrate
from .strays import usable_days

SPECIES = [CHINOOK, COHO, STEELHEAD]
PUBLISHED = {
    STEELHEAD: Logistic(np.array([-4.074, 0.13, -0.918]), np.zeros((3, 3))),
    CHINOOK: Logistic(np.array([-5.962, 0.441, 0.253]), np.zeros((3, 3))),
}
"""Steelhead or salmon, by day and area; and Chinook or coho, by pot substrate and area."""

_DAY, _AREA, _SUBSTRATE = range(3)
_READS = {STEELHEAD: [_DAY, _AREA], CHINOOK: [_SUBSTRATE, _AREA]}
_TERMS = ("day", g.AREA_M2, g.POT_SUBSTRATE)
_LEAST_KNOWN, _FOLDS, _LENDERS = 3, 10, 15
Models = dict[str, Logistic]


class Measured(NamedTuple):
    redds: pd.DataFrame
    accuracy: pd.DataFrame
    coefficients: pd.DataFrame


@in_one_crs
def classify_by_measurements(
    redds: Table,
    refit: bool = False,
    day_one: str = "1 December",
    metres_per_unit: float = 1.0,
    chinook: bool = True,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    frame: Table | None = None,
) -> Measured:
    """Classify unknown redds by the logistic models of Gallagher and Gallagher (2005).

        logit P(steelhead) = −4.074 + 0.13·day − 0.918·area
        logit P(Chinook | salmon) = −5.962 + 0.441·substrate + 0.253·area

    A redd is steelhead if the first gives 0.5 or more; otherwise Chinook if the second does;
    otherwise coho. With `refit`, they are fitted to all seasons' known redds.

    A redd that lacks a measurement is judged with those of the redds nearest to it in date, and
    flagged. No redd is given a species outside the habitat that the `frame` marks for it. The seed
    decides only `sp_draws`.
    """
    records = as_records(redds, "redds", feedback)
    records.require_rows()
    records.require(g.DATE)
    seen = read_sightings(records)
    require_seasons(records, seen.seasons)
    recorded = _recorded(seen)
    substrate = read_substrate(seen) if chinook else np.zeros(len(recorded))
    x = np.column_stack([_days(seen, day_one), read_areas(seen, metres_per_unit), substrate])
    code, whole = pd.Index(SPECIES).get_indexer(recorded), ~np.isnan(x).any(axis=1)
    code[seen.absent] = -1
    known = np.flatnonzero((code >= 0) & whole)
    names = [name for name in PUBLISHED if chinook or name != CHINOOK]
    models = _fit(x[known], code[known], names) if refit else {n: PUBLISHED[n] for n in names}
    if kept := [name for name in names if refit and models[name] is PUBLISHED[name]]:
        feedback.warn(
            f"The published model is kept for {listed(kept)}. Refitting needs {_LEAST_KNOWN} "
            f"measured redds of that species and {_LEAST_KNOWN} of the species that it is "
            "compared with, and they must vary in size and date."
        )
    feedback.progress(0.3)
    accuracy = _accuracy(x[known], code[known], models, refit, feedback)

    ignored = not_counted(NOT_COUNTED)
    species = sorted(set(recorded) - {g.UNKNOWN, *ignored} | set(SPECIES))
    check_species(records, species)
    chances, final = Chances.certain(recorded, species), recorded.copy()
    allowed = _allowed(seen, recorded, frame, feedback) & [chinook, True, True]
    unknown, lends = (recorded == g.UNKNOWN) & ~seen.absent, whole & ~seen.absent
    lends &= ~np.isin(recorded, ignored)
    ruled_out = unknown & ~allowed.any(axis=1)
    warn_of_ruled_out(seen, ruled_out)
    asked = np.flatnonzero(unknown & ~np.isnan(x[:, _DAY]) & lends.any() & ~ruled_out)
    cases, allowed = _with_lenders(x[asked], x[lends]), allowed[asked]
    probability = _among(_chances(models, cases), allowed)
    columns = np.array([species.index(name) for name in SPECIES])
    chances.probability[asked[:, None], columns] = probability
    final[asked] = np.array(SPECIES, dtype=object)[_decide(probability)]
    random = np.random.RandomState([settle_seed(seed, feedback), 7])
    for number in range(DRAWS):
        feedback.progress(0.5 + number / DRAWS / 2)
        drawn = {name: model.draw(random) for name, model in models.items()}
        chances.draws[asked, number] = columns[
            pick(_among(_chances(drawn, cases), allowed), random)
        ]

    share = np.where(final == g.UNKNOWN, np.nan, 1.0)
    share[asked] = probability[np.arange(len(asked)), _decide(probability)]
    flags = np.select([np.isnan(x[:, _DAY]), ~whole], ["no date", "not measured"], "").astype(
        object
    )
    flags[(recorded != g.UNKNOWN) | seen.absent] = ""
    if (flags != "").any():
        feedback.warn(
            "A date or a measurement is missing for "
            f"{counted((flags != '').sum(), 'unknown redd')}, marked in field {g.SP_FLAG}. A redd "
            "with no date stays unknown. One that lacks a measurement is classified with those "
            "of the redds nearest in date."
        )
    if len(asked) or not unknown.any():
        report_result(seen, recorded, final, ignored)
    table = classified(seen, recorded, final, share, chances, flags)
    area = {g.AREA_M2: x[seen.redd[seen.order], _AREA]}
    table = extend(records.with_rows(table), area, replace=[g.AREA_M2])
    return Measured(table, accuracy, _coefficients(models))


def _recorded(seen: Sightings) -> np.ndarray:
    """With no species field, every redd is unknown."""
    if seen.records.find(g.SPECIES):
        return seen.species()
    return seen.species(every=g.UNKNOWN)


def _allowed(
    seen: Sightings, recorded: np.ndarray, frame: Table | None, feedback: Feedback
) -> np.ndarray:
    """Which of `SPECIES` each redd can be."""
    if not (habitat := read_habitat(frame, feedback)):
        return np.ones((len(recorded), len(SPECIES)), dtype=bool)
    habitat.warn_of_known(seen, recorded)
    return habitat.allowed(seen.records.ids(g.REACH_ID)[seen.first], seen.positions, SPECIES)


def _among(probability: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """The probabilities, given that the species is one of those allowed."""
    kept = np.maximum(probability, 1e-300) * allowed
    return kept / kept.sum(axis=1, keepdims=True)


def _days(seen: Sightings, day_one: str) -> np.ndarray:
    """Each redd's day when first seen, counted from 1 in its own season."""
    dates, seasons = seen.dates[seen.first], seen.seasons[seen.first]
    days = usable_days(seen.records, seen.first, dates, seasons)
    for season in set(seasons[~np.isnan(days)]):
        own = seasons == season
        days[own] -= nearest_day(day_one, np.nanmedian(days[own]) - 45, "Day 1 of the season") - 1
    if (np.abs(days) > 300).any():
        seen.records.feedback.warn(
            f"Some redds of {seen.records} are over 300 days from day 1, {day_one}. Give that day "
            "with no year, so that it applies to every season."
        )
    return days


def _fit(x: np.ndarray, code: np.ndarray, names: list[str]) -> Models:
    models = {}
    for name in names:
        rows = (code != SPECIES.index(STEELHEAD)) | (name == STEELHEAD)
        own, y = x[rows][:, _READS[name]], code[rows] == SPECIES.index(name)
        models[name] = firth(own, y) if can_fit(own, y, _LEAST_KNOWN) else PUBLISHED[name]
    return models


def _chances(models: Models, cases: np.ndarray) -> np.ndarray:
    """In the order of `SPECIES`. Each redd has several cases, which are averaged.

    They are (1 − s)c, (1 − s)(1 − c) and s, where s = P(steelhead) and c = P(Chinook | salmon).
    """
    steelhead = models[STEELHEAD].chance(cases[..., _READS[STEELHEAD]])
    chinook = models[CHINOOK].chance(cases[..., _READS[CHINOOK]]) if CHINOOK in models else 0
    salmon = 1 - steelhead
    return np.stack([salmon * chinook, salmon * (1 - chinook), steelhead], axis=2).mean(axis=1)


def _decide(probability: np.ndarray) -> np.ndarray:
    """Steelhead at P ≥ 0.5, else the likelier salmon (Gallagher and Gallagher 2005)."""
    chinook, coho, steelhead = probability.T
    return np.where(steelhead >= 0.5, 2, np.where(chinook >= coho, 0, 1))


def _with_lenders(asked: np.ndarray, lenders: np.ndarray) -> np.ndarray:
    """For each redd, its own measurements with the gaps filled from each of several others.

    Those are the nearest in date. Many redds share a day, so they are spread over the sizes of all
    that are as near as the last.
    """
    lacking = np.isnan(asked).any(axis=1)
    count = min(_LENDERS, len(lenders)) if lacking.any() else 1
    cases = np.repeat(asked[:, None], count, axis=1)
    lenders = lenders[np.lexsort(lenders[:, [_DAY, _SUBSTRATE, _AREA]].T)]
    for day in np.unique(asked[lacking, _DAY]):
        apart, own = np.abs(lenders[:, _DAY] - day), lacking & (asked[:, _DAY] == day)
        near = lenders[apart <= np.partition(apart, count - 1)[count - 1]]
        near = near[((np.arange(count) + 0.5) * len(near) / count).astype(np.int64)]
        cases[own] = np.where(np.isnan(cases[own]), near, cases[own])
    return cases


def _accuracy(
    x: np.ndarray, code: np.ndarray, models: Models, refit: bool, feedback: Feedback
) -> pd.DataFrame:
    """Refitted models are judged on tenths of the known redds that they did not see."""
    probability = _chances(models, x[:, None])
    fold = np.argsort(np.lexsort((*x.T, code))) % _FOLDS
    for own in (fold == number for number in np.unique(fold)) if refit else ():
        probability[own] = _chances(_fit(x[~own], code[~own], list(models)), x[own, None])
    kind = "Cross-validated" if refit else "The published models'"
    return assessment(
        probability,
        truth=code,
        species=SPECIES,
        feedback=feedback,
        kind=kind,
        guess=_decide(probability),
    )


def _coefficients(models: Models) -> pd.DataFrame:
    """The coefficients, with Wald confidence limits b ± 1.96·se for those that were refitted."""
    rows, z = [], stats.norm.ppf(0.975)
    for name, (values, covariance) in models.items():
        errors = np.sqrt(np.diag(covariance)) if covariance.any() else values * np.nan
        terms = ["intercept", *(_TERMS[column] for column in _READS[name])]
        rows += [
            {g.SPECIES: name, g.PARAMETER: term, g.ESTIMATE: value, g.SE: se}
            | {g.LOWER: value - z * se, g.UPPER: value + z * se}
            for term, value, se in zip(terms, values, errors)
        ]
    return table_of_rows(rows)
