"""Giving a species to the redds that had no fish on them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted
from ..feedback import LOGGING, Feedback
from ..field_data.redds import Sightings, read_sightings
from ..species import NOT_COUNTED, not_counted
from ..tables.outputs import extend, stack_seasons
from ..tables.records import Records, Table, as_records
from ..tables.seasons import match_seasons, require_seasons
from .accuracy import accuracy_table, describe
from .knn import vote, z_scores


class Classified(NamedTuple):
    redds: pd.DataFrame
    accuracy: pd.DataFrame


@dataclass(frozen=True)
class _Evidence:
    """Redds or fish: easting, northing and day; species; how many; and season."""

    features: np.ndarray
    species: np.ndarray
    counts: np.ndarray
    seasons: np.ndarray


def classify_species(
    redds: Table,
    fish: Table | None = None,
    neighbours: int = 3,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    feedback: Feedback = LOGGING,
) -> Classified:
    """Predict each unknown redd's species from its nearest neighbours in place and time.

    This is the method of Walkley and Garwood (2015). Easting, northing and date become z-scores
    over the season's redds and fish. Redds of known species vote once each, at the date first seen,
    and so does each live fish that was not on a known redd. `ignore_species` have no vote, and keep
    their names. Accuracy is leave-one-out over the known redds. Seasons are classified apart.
    `species` declares every redd to be of one species.
    """
    if neighbours < 1:
        raise UserError(f"The number of neighbours is {neighbours}. Give 1 or more.")
    records = as_records(redds, "redds", feedback)
    records.require_rows()
    seen = read_sightings(records)
    require_seasons(records, seen.seasons)
    ignored = not_counted(ignore_species)
    recorded = seen.species(every=species)
    features = _features(seen.positions, seen.dates[seen.first])
    nests = _Evidence(features, recorded, seen.counts, seen.seasons[seen.first])
    _check_features(seen, nests, ignored)
    live = (
        _read_fish(as_records(fish, "fish", feedback), seen, recorded) if fish is not None else None
    )

    final, share = recorded.copy(), np.ones(len(recorded))
    tables = {}
    names = sorted(set(nests.seasons))
    for done, season in enumerate(names):
        feedback.progress((done + 0.5) / len(names))
        own = np.flatnonzero((nests.seasons == season) & ~np.isin(recorded, ignored))
        about = feedback.in_season(season)
        final[own], share[own], tables[season] = _classify_season(
            season, nests, own, live, ignored, neighbours, about
        )
    if (recorded == g.UNKNOWN).any() and (final == recorded).all():
        raise UserError(
            f"{records} has no redd of known species to learn from, and no live fish votes. Add "
            "live fish (FISH), or name one species for every redd (SPECIES)."
        )
    silent = np.isin(recorded, ignored)
    feedback.info(
        f"{records}: all {counted(len(records), 'row')} are in the result, as "
        f"{counted(len(final), 'redd')}. {(final != recorded).sum():,} were predicted, and "
        f"{silent.sum():,} are of species that do not vote."
    )
    source = np.select(
        [final != recorded, final != g.UNKNOWN], [g.FROM_PREDICTION, g.FROM_FIELD], ""
    )
    redd = seen.redd[seen.order]
    columns = {g.SP_FINAL: final[redd], g.SP_SOURCE: source[redd], g.SP_PROB: share[redd]}
    return Classified(
        extend(records, columns, seen.order), stack_seasons(tables).reset_index(drop=True)
    )


def _features(xy: np.ndarray, dates: np.ndarray) -> np.ndarray:
    return np.column_stack([xy, np.where(np.isnat(dates), np.nan, dates.astype(np.int64))])


def _check_features(seen: Sightings, nests: _Evidence, ignored: list[str]) -> None:
    records, unknown = seen.records, nests.species == g.UNKNOWN
    if not unknown.any():
        return
    records.require(g.DATE)
    unplaced, undated = np.isnan(nests.features[:, 1:]).T & ~np.isin(nests.species, ignored)
    if (unplaced & unknown).any():
        raise UserError(
            f"{records} has no position for {records.features(seen.first[unplaced & unknown])}, so "
            "no species can be predicted. Use the output of Attach observations."
        )
    if (unplaced | undated).any():
        records.feedback.warn(
            f"{records} lacks a date or position for "
            f"{records.features(seen.first[unplaced | undated])}. Those redds do not vote, and "
            "the unknown among them are predicted from position alone."
        )


def _read_fish(fish: Records, seen: Sightings, recorded: np.ndarray) -> _Evidence | None:
    if not len(fish):
        fish.feedback.warn(f"{fish} has no features, so only redds vote.")
        return None
    fish.require(g.SPECIES)
    fish.require(g.DATE)
    dates, species, ids = fish.dates(), fish.species(), fish.ids(g.REDD_ID)
    features = _features(fish.points(), dates)
    seasons = match_seasons(fish, dates, seen.seasons, seen.dates)
    known = seen.first[(recorded != g.UNKNOWN) & (seen.ids[seen.first] != "")]
    spoken_for = set(zip(seen.seasons[known], seen.ids[known]))
    on_known = np.array([key in spoken_for for key in zip(seasons, ids)])
    on_known |= fish.flags(g.ON_REDD) & (ids == "")
    lacking = np.isnan(features).any(axis=1)
    if lacking.any():
        fish.feedback.warn(f"{fish} lacks a date or position for {fish.features(lacking)}.")
    counts = np.where(on_known | lacking | (species == g.UNKNOWN), 0, fish.counts())
    fish.feedback.info(
        f"{fish}: {counted(len(fish), 'row')}; {on_known.sum():,} are on a known redd, which votes "
        f"for them, and {(species == g.UNKNOWN).sum():,} are of unknown species."
    )
    return _Evidence(features, species, counts, seasons)


def _classify_season(
    season: str,
    nests: _Evidence,
    own: np.ndarray,
    fish: _Evidence | None,
    ignored: list[str],
    neighbours: int,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """The species and vote share of the given redds, and the season's accuracy table."""
    features, species = nests.features[own], nests.species[own]
    if fish is not None:
        use = np.flatnonzero((fish.seasons == season) & ~np.isin(fish.species, ignored))
        use = np.repeat(use, fish.counts[use])
        features = np.concatenate([features, fish.features[use]])
        species = np.concatenate([species, fish.species[use]])
    scores = z_scores(features)
    voters = np.flatnonzero((species != g.UNKNOWN) & ~np.isnan(scores).any(axis=1))
    code, names = pd.factorize(species[voters], sort=True)
    # A fixed order, so that voters at the same distance are met alike whatever the rows' order.
    order = np.lexsort((voters >= len(own), code, *features[voters].T))
    voters, code = voters[order], code[order]

    final, share = species[: len(own)].copy(), np.ones(len(own))
    unknown = np.flatnonzero(final == g.UNKNOWN)
    share[unknown] = np.nan
    known = np.flatnonzero(voters < len(own))
    feedback.info(
        f"{counted(len(known), 'known redd')} and {len(voters) - len(known):,} live fish "
        f"vote on {counted(len(unknown), 'unknown redd')}."
    )
    if len(unknown) and (len(voters) < neighbours or len(names) == 1):
        feedback.warn(_weakness(len(voters), list(names), neighbours))
    undated = np.isnan(scores[unknown, 2])
    for rows, width in ((unknown[~undated], 3), (unknown[undated], 2)):
        if len(rows) and len(voters):
            winner, share[rows] = vote(
                scores[voters, :width], code, scores[rows, :width], neighbours
            )
            final[rows] = names[winner]

    matrix = np.zeros((len(names), len(names)), dtype=np.int64)
    if len(known) and len(voters) > 1:
        guess, _ = vote(scores[voters], code, scores[voters[known]], neighbours, known)
        np.add.at(matrix, (guess, code[known]), 1)
    table = accuracy_table(matrix, list(names))
    if matrix.any():
        for line in describe(table, matrix, list(names)):
            feedback.info(line)
    return final, share, table


def _weakness(voters: int, names: list[str], neighbours: int) -> str:
    if not voters:
        return "Nothing of known species can vote, so the unknown redds stay unknown."
    if len(names) == 1:
        return f"Every voter is {names[0]}, so every unknown redd becomes {names[0]}."
    return f"There are only {voters} voters for {neighbours} neighbours, so all of them vote."
