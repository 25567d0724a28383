"""Reading the redds and live fish that species are predicted from."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..arrays import run_starts
from ..errors import UserError, counted, listed
from ..feedback import Feedback
from ..field_data.ids import id_keys
from ..field_data.redds import Sightings, read_sightings
from ..tables import values
from ..tables.records import Records, Table, as_records
from ..tables.seasons import match_seasons, require_seasons
from .strays import fish_positions, redd_positions, usable_days


@dataclass(frozen=True)
class Evidence:
    """Redds or fish: easting, northing and day; species; how many; and season."""

    features: np.ndarray
    species: np.ndarray
    counts: np.ndarray
    seasons: np.ndarray
    reaches: np.ndarray
    exact: np.ndarray
    """Whether it has a GPS fix. One with none stands amid its reach's fixes, if there are any."""
    measures: np.ndarray
    """Metres up the reach, where those are all that is known of its position."""


def read_evidence(
    redds: Table, fish: Table | None, species: str, ignored: list[str], feedback: Feedback
) -> tuple[Sightings, Evidence, Evidence | None]:
    """The sightings, their redds and the live fish. `species` declares every redd to be of one."""
    records = as_records(redds, "redds", feedback)
    records.require_rows()
    seen = read_sightings(records)
    require_seasons(records, seen.seasons)
    recorded, first = seen.species(every=species, ignored=ignored), seen.first
    days = usable_days(records, first, seen.dates[first], seen.seasons[first])
    features = np.column_stack([redd_positions(seen), days])
    nests = _evidence(records, first, features, recorded, seen.counts, seen.seasons[first])
    live = None
    if fish is not None:
        nests, live = _read_fish(as_records(fish, "fish", feedback), seen, nests)
    _check_features(seen, nests, ignored)
    parts = [nests] if live is None else [nests, live]
    return seen, _amid_fixes(nests, parts), None if live is None else _amid_fixes(live, parts)


def report_result(
    seen: Sightings,
    recorded: np.ndarray,
    final: np.ndarray,
    ignored: list[str],
    ruled_out: np.ndarray | None = None,
) -> None:
    """`ruled_out` marks the redds that stay unknown because no species is possible there."""
    records, feedback = seen.records, seen.records.feedback
    askable = ~np.isnat(seen.dates[seen.first]) | ~np.isnan(seen.positions[:, 0])
    if ruled_out is not None:
        askable &= ~ruled_out
    known = ~np.isin(final, [g.UNKNOWN, *ignored]) & ~seen.absent
    if ((recorded == g.UNKNOWN) & askable & ~seen.absent).any() and not known.any():
        raise UserError(
            f"{records} has no redd of known species, and there are no usable live fish, so "
            "species cannot be predicted. "
            + advice(
                f"Add live fish in {label_of('FISH')}, or name one species for every redd in "
                f"{label_of('SPECIES')}.",
                "Give some redds their species.",
            )
        )
    silent = np.isin(recorded, ignored)
    feedback.info(
        f"{records}: all {counted(len(records), 'row')} are in the result, as "
        f"{counted(len(final), 'redd')}. {(final != recorded).sum():,} were predicted, and "
        f"{silent.sum():,} are test digs or of species that are left out."
    )


def _evidence(
    records: Records,
    rows: np.ndarray,
    features: np.ndarray,
    species: np.ndarray,
    counts: np.ndarray,
    seasons: np.ndarray,
) -> Evidence:
    exact, measures = ~np.isnan(features[:, 0]), np.full(len(rows), np.nan)
    if not exact.all():
        measures = values.numbers(records.cells(g.MEASURE_M))[rows]
    reaches = records.ids(g.REACH_ID)[rows]
    return Evidence(features, species, counts, seasons, reaches, exact, measures)


def _amid_fixes(own: Evidence, parts: list[Evidence]) -> Evidence:
    """Those with no fix take the median of their reach's fixes."""
    if own.exact.all():
        return own
    fixes = pd.DataFrame(np.vstack([part.features[part.exact, :2] for part in parts]))
    reaches = np.concatenate([part.reaches[part.exact] for part in parts])
    if not (named := reaches != "").any():
        return own
    middles, features = fixes[named].groupby(reaches[named]).median(), own.features.copy()
    features[~own.exact, :2] = middles.reindex(own.reaches[~own.exact]).to_numpy()
    return replace(own, features=features)


def _check_features(seen: Sightings, nests: Evidence, ignored: list[str]) -> None:
    records, active = seen.records, ~np.isin(nests.species, ignored) & ~seen.absent
    if not (active & (nests.species == g.UNKNOWN)).any():
        return
    records.require(g.DATE)
    if (undated := np.isnat(seen.dates[seen.first]) & active).any():
        records.feedback.warn(
            f"{records} lacks a date for {records.features(seen.first[undated])}. Those redds are "
            "not used to classify others. An unknown one is classified by its position, or stays "
            "unknown if it has none."
        )
    if (unplaced := ~nests.exact & active).any():
        say = (
            records.feedback.warn
            if (nests.reaches[unplaced] == "").any()
            else records.feedback.info
        )
        say(
            f"{records} has no position for {counted(unplaced.sum(), 'redd')}. They are classified "
            "by date and reach, or by date alone where they have no reach."
        )


def _read_fish(fish: Records, seen: Sightings, nests: Evidence) -> tuple[Evidence, Evidence | None]:
    """The redds, with the species of the fish that were on them, and the fish."""
    if not len(fish):
        fish.feedback.warn(
            f"{fish} has no features, so species are predicted from the known redds alone."
        )
        return nests, None
    fish.require(g.SPECIES)
    fish.require(g.DATE)
    dates, species, ids = fish.dates(), fish.species(), fish.ids(g.REDD_ID)
    seasons, counts = match_seasons(fish, dates, seen.seasons, seen.dates), fish.counts()
    redd = _redds_named(seen, seasons, ids)
    recorded = _with_fish(seen, nests.species, redd, species, counts)
    on_known = (redd >= 0) & (recorded[redd] != g.UNKNOWN)
    on_known |= fish.flags(g.ON_REDD) & (ids == "")
    if (undated := np.isnat(dates)).any():
        fish.feedback.warn(f"{fish} lacks a date for {fish.features(undated)}.")
    days = usable_days(fish, np.arange(len(fish)), dates, seasons)
    counts = np.where(on_known | np.isnan(days) | (species == g.UNKNOWN), 0, counts)
    fish.feedback.info(
        f"{fish}: {counted(len(fish), 'row')}; {on_known.sum():,} are on a redd of known species "
        f"and add no evidence, and {(species == g.UNKNOWN).sum():,} are of unknown species."
    )
    features = np.column_stack([fish_positions(fish, nests.features[:, :2]), days])
    live = _evidence(fish, np.arange(len(fish)), features, species, counts, seasons)
    if (lost := ~live.exact & (live.reaches == "") & (counts > 0)).any():
        fish.feedback.warn(
            f"{fish} has no position or reach for {fish.features(lost)}. Only their dates are used."
        )
    return replace(nests, species=recorded), live


def _redds_named(seen: Sightings, seasons: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """The redd that has each id in each season, or -1."""
    redd, rows = np.full(len(ids), -1), np.flatnonzero((ids != "") & ~pd.isna(seasons))
    flagged = np.flatnonzero((seen.ids[seen.first] != "") & ~seen.absent)
    if len(rows) and len(flagged):
        first = seen.first[flagged]
        known = pd.MultiIndex.from_arrays([seen.seasons[first], id_keys(seen.ids[first])])
        found = known.get_indexer(pd.MultiIndex.from_arrays([seasons[rows], id_keys(ids[rows])]))
        redd[rows] = np.where(found < 0, -1, flagged[found])
    return redd


def _with_fish(
    seen: Sightings, recorded: np.ndarray, redd: np.ndarray, species: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """An unknown redd takes the species of most of the fish on it. A tie leaves it unknown."""
    use = (redd >= 0) & (recorded[redd] == g.UNKNOWN) & (species != g.UNKNOWN) & (counts > 0)
    if not use.any():
        return recorded
    said = pd.DataFrame({"redd": redd[use], "species": species[use], "fish": counts[use]})
    tally = said.groupby(["redd", "species"], as_index=False)["fish"].sum()
    best = tally[tally["fish"] == tally.groupby("redd")["fish"].transform("max")]
    best = best.drop_duplicates("redd", keep=False)
    recorded, feedback = recorded.copy(), seen.records.feedback
    recorded[best["redd"].to_numpy(np.int64)] = best["species"].to_numpy(object)
    feedback.info(
        f"The species of {counted(len(best), 'unknown redd')} is taken from live fish that were "
        "recorded with the same redd id."
    )
    redds = tally["redd"].to_numpy(np.int64)
    if len(mixed := redds[~run_starts(redds)]):
        ids = listed(seen.ids[seen.first[mixed]])
        feedback.warn(
            f"Live fish of more than one species were on redds {ids}. Each takes the species of "
            "most of them, and is predicted if they tie."
        )
    return recorded
