"""What a history foresees of a season that it did not learn from, for comparing designs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..sample_design.replay import Population
from ..sample_design.surveyed import Sample
from ..tables.records import Records
from ..tables.values import as_species, map_distinct
from .history import History
from .learning import expected_redds
from .seasons import is_copy, season_key, season_times
from .sizes import unit_sizes

_LENDERS, _MOST_CLASSES, _LEAST_LEVEL = 4, 5, 0.1


class Foresight(NamedTuple):
    """What the history says of each unit. Arrays are by reach, with a unit's on its primary."""

    expected: np.ndarray
    sizes: np.ndarray
    seasons: np.ndarray
    """In how many it was surveyed."""
    note: str


def judged_season(records: Records, season: str, has_history: bool) -> tuple[Records, str]:
    """The rows of the season to replay, and its name. With a history it is by default the last."""
    held = records.ids(g.SEASON) if season or has_history else np.zeros(0, object)
    if not (names := sorted(set(held) - {""})):
        return records, season
    if len(names) > 1 and len(set(records.ids(g.REACH_ID))) == len(records):
        return records, season  # one row a reach, with the season in which it was last walked
    season = season or names[season_times(names).argmax()]
    own = map_distinct(season_key, held) == season_key(season)
    if not own.any():
        raise UserError(f"{records} has no rows of season '{season}'. It has: {listed(names)}.")
    own |= (held == "") & (len(names) == 1)
    return records.with_rows(records.rows[own]), held[own & (held != "")][0]


def foresight(
    past: Sample, population: Population, history: Records, species: str, season: str
) -> Foresight | None:
    """None, with a warning, if the history's other seasons hold too little."""
    records, earlier = past.records, History(past, history)
    held = set(records.texts(g.SPECIES)) - {""}
    if species.strip() or (len(held) == 1 and earlier.species != [g.UNKNOWN]):
        species = as_species(species.strip() or records.species()[0])
    elif len(earlier.species) > 1:
        raise UserError(
            f"{history} holds {listed(earlier.species)}. Give the species to plan for in "
            f"{label_of('SPECIES')}."
        )
    else:
        species = earlier.species[0]
    values, own = population.value[past.primary], earlier.of(species)
    # A census that is replayed may stand in the history under any name.
    copies = [
        name
        for number, name in enumerate(own.seasons)
        if is_copy(
            name, past.unit_sums(own.counts(number))[past.primary], season, values, own.seasons
        )
    ]
    found = expected_redds(earlier, species, season, without=copies, feedback=records.feedback)
    if found.redds is None or found.seasons_surveyed is None:
        records.feedback.warn(f"The designs that use history are left out. {found.reason}")
        return None
    expected, sizes = past.unit_sums(found.redds), np.zeros(len(past))
    sizes[past.primary] = unit_sizes(expected[past.primary])
    note = f"The season that is simulated was left out of the history. {found.reason}"
    if population.gaps:
        note += (
            " With a history, units with no count are given the counts of units with similar "
            "predictions, so the saving is only a rough guide."
        )
    records.feedback.info(note)
    return Foresight(expected, sizes, found.seasons_surveyed, note)


class _ScaledPilot(Population):
    """In the gaps that are `alike`, a value is scaled by the borrower's level over the lender's."""

    alike: list[tuple[np.ndarray, np.ndarray, np.ndarray]]
    level: np.ndarray

    def filled(self, random: np.random.RandomState) -> np.ndarray:
        value = super().filled(random)
        relative = Population(self.xy, self.km, self.value / self.level, self.alike).filled(random)
        return np.where(np.isnan(value), self.level * relative, value)


def borrowing_alike(population: Population, foreseen: Foresight) -> Population:
    """A pilot in which a unit with no value borrows from units that were expected to be like it.

    History predicts the units that it surveyed better than the rest, so the two kinds do not lend
    to each other. A kind with too few lenders borrows from all, and history gains nothing there.
    """
    if not population.gaps:
        return population
    unlike, gaps = [], []
    for empty, lenders, chance in population.gaps:
        for kind in (foreseen.seasons == 0, foreseen.seasons > 0):
            wanting, able = empty[kind[empty]], kind[lenders]
            if able.sum() < _LENDERS:
                unlike.append((wanting, lenders, chance))
                continue
            levels = foreseen.expected[lenders]
            classes = min(able.sum() // _LENDERS, _MOST_CLASSES)
            cuts = np.quantile(levels[able], np.arange(1, classes) / classes)
            wanted = np.searchsorted(cuts, foreseen.expected[wanting])
            for number in np.unique(wanted):
                alike = able & (np.searchsorted(cuts, levels) == number)
                alike = alike if alike.any() else able
                gaps.append(
                    (wanting[wanted == number], lenders[alike], chance[alike] / chance[alike].sum())
                )
    pilot = _ScaledPilot(*population._replace(gaps=unlike))
    pilot.alike, pilot.level = gaps, foreseen.expected + _LEAST_LEVEL * foreseen.expected.mean()
    return pilot
