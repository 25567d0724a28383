"""Reading the redds and live fish that species are predicted from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import glossary as g
from ..errors import UserError, counted
from ..feedback import Feedback
from ..field_data.redds import Sightings, read_sightings
from ..tables.records import Records, Table, as_records
from ..tables.seasons import match_seasons, require_seasons


@dataclass(frozen=True)
class Evidence:
    """Redds or fish: easting, northing and day; species; how many; and season."""

    features: np.ndarray
    species: np.ndarray
    counts: np.ndarray
    seasons: np.ndarray


def read_evidence(
    redds: Table, fish: Table | None, species: str, ignored: list[str], feedback: Feedback
) -> tuple[Sightings, Evidence, Evidence | None]:
    """The sightings, their redds and the live fish. `species` declares every redd to be of one."""
    records = as_records(redds, "redds", feedback)
    records.require_rows()
    seen = read_sightings(records)
    require_seasons(records, seen.seasons)
    recorded = seen.species(every=species)
    features = _features(seen.positions, seen.dates[seen.first])
    nests = Evidence(features, recorded, seen.counts, seen.seasons[seen.first])
    _check_features(seen, nests, ignored)
    if fish is None:
        return seen, nests, None
    return seen, nests, _read_fish(as_records(fish, "fish", feedback), seen, recorded)


def report_result(
    seen: Sightings, recorded: np.ndarray, final: np.ndarray, ignored: list[str]
) -> None:
    records, feedback = seen.records, seen.records.feedback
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


def _features(xy: np.ndarray, dates: np.ndarray) -> np.ndarray:
    return np.column_stack([xy, np.where(np.isnat(dates), np.nan, dates.astype(np.int64))])


def _check_features(seen: Sightings, nests: Evidence, ignored: list[str]) -> None:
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


def _read_fish(fish: Records, seen: Sightings, recorded: np.ndarray) -> Evidence | None:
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
    return Evidence(features, species, counts, seasons)
