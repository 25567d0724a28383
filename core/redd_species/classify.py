"""Giving a species to the redds that had no fish on them."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..species import NOT_COUNTED, not_counted
from ..tables import values
from ..tables.outputs import stack_seasons
from ..tables.records import Table
from .accuracy import accuracy_table, describe
from .chances import classified
from .evidence import Evidence, read_evidence, report_result
from .habitat import Habitat, read_habitat, warn_of_ruled_out
from .voting import Electorate


class Classified(NamedTuple):
    redds: pd.DataFrame
    accuracy: pd.DataFrame


@in_one_crs
def classify_species(
    redds: Table,
    fish: Table | None = None,
    neighbours: int = 3,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    feedback: Feedback = LOGGING,
    frame: Table | None = None,
) -> Classified:
    """Predict each unknown redd's species from its nearest neighbours in place and time.

    This is the method of Walkley and Garwood (2015). Easting, northing and date become z-scores
    over the season's redds and fish. Redds of known species vote once each, at the date first seen,
    and so does each live fish that was not on a known redd. A row with a count has that many votes.
    `ignore_species` have no vote, and keep their names. Accuracy is leave-one-out over the known
    redds. Seasons are classified apart.
    `species` declares every redd to be of one species. A live fish that names an unknown redd's
    id gives it its species. A redd with no position goes by date and reach. Where the `frame`
    marks species' habitat, only the species that can be in a redd's reach vote on it.
    """
    if neighbours < 1:
        raise UserError(f"The number of neighbours is {neighbours}. Give 1 or more.")
    ignored = not_counted(ignore_species)
    seen, nests, live = read_evidence(redds, fish, species, ignored, feedback)
    recorded = nests.species
    final, share = recorded.copy(), np.where(recorded == g.UNKNOWN, np.nan, 1.0)
    habitat = read_habitat(frame, feedback)
    habitat.warn_of_known(seen, nests.species)
    tables, ruled_out = {}, np.zeros(len(final), dtype=bool)
    names = sorted(set(nests.seasons))
    for done, season in enumerate(names):
        feedback.progress((done + 0.5) / len(names))
        own = np.flatnonzero((nests.seasons == season) & ~np.isin(recorded, ignored) & ~seen.absent)
        own, about = np.repeat(own, nests.counts[own].astype(np.int64)), feedback.in_season(season)
        final[own], share[own], ruled_out[own], tables[season] = _classify_season(
            season,
            nests,
            own,
            fish=live,
            ignored=ignored,
            neighbours=neighbours,
            habitat=habitat,
            feedback=about,
        )
    report_result(seen, recorded, final, ignored, ruled_out)
    warn_of_ruled_out(seen, ruled_out)
    table = classified(seen, recorded, final, share)
    return Classified(table, stack_seasons(tables).reset_index(drop=True))


def _classify_season(
    season: str,
    nests: Evidence,
    own: np.ndarray,
    fish: Evidence | None,
    ignored: list[str],
    neighbours: int,
    habitat: Habitat,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, pd.DataFrame]:
    """The given redds' species and vote share, which of them lie outside the habitat of every
    species that votes, and the season's accuracy table."""
    parts = [(nests, own)]
    if fish is not None:
        use = np.flatnonzero((fish.seasons == season) & ~np.isin(fish.species, ignored))
        parts.append((fish, np.repeat(use, fish.counts[use])))
    features, species, exact, reaches = (
        np.concatenate([getattr(part, column)[rows] for part, rows in parts])
        for column in ("features", "species", "exact", "reaches")
    )
    voting, code = (species != g.UNKNOWN) & ~np.isnan(features[:, 2]), np.full(len(species), -1)
    code[voting], names = pd.factorize(species[voting], sort=True)
    is_redd = np.arange(len(code)) < len(own)
    allowed = habitat.allowed(reaches, features[:, :2], list(names))
    electorate = Electorate(features, exact, values.codes(reaches), code, is_redd, allowed)
    voters = electorate.voters

    final, share = species[: len(own)].copy(), np.ones(len(own))
    unknown = np.flatnonzero(final == g.UNKNOWN)
    known = voters[voters < len(own)]
    feedback.info(
        f"{counted(len(known), 'known redd')} and {len(voters) - len(known):,} live fish "
        f"vote on {counted(len(unknown), 'unknown redd')}."
    )
    if len(unknown) and (len(voters) < neighbours or len(names) == 1):
        feedback.warn(_weakness(len(voters), list(names), neighbours))
    winner, share[unknown] = electorate.predict(unknown, voters, neighbours)
    final[unknown[winner >= 0]] = names[winner[winner >= 0]]

    matrix = np.zeros((len(names), len(names)), dtype=np.int64)
    if len(known) and len(voters) > 1:
        guess, _ = electorate.predict(known, voters, neighbours, leave_out=True)
        np.add.at(matrix, (guess[guess >= 0], code[known[guess >= 0]]), 1)
    table = accuracy_table(matrix, list(names))
    if matrix.any():
        for line in describe(table, matrix, list(names)):
            feedback.info(line)
    ruled_out = (final == g.UNKNOWN) & ~allowed[: len(own)].any(axis=1) & bool(len(names))
    return final, share, ruled_out, table


def _weakness(voters: int, names: list[str], neighbours: int) -> str:
    if not voters:
        return (
            "There is no redd or live fish of known species to vote, so the unknown redds stay "
            "unknown."
        )
    if len(names) == 1:
        return (
            f"All the known redds and live fish are {names[0]}, so every unknown redd is "
            "classified as that species."
        )
    return (
        f"There are only {voters} known redds and live fish, which is fewer than the {neighbours} "
        "nearest neighbours that were asked for. All of them are used."
    )
