"""Replaying the designs that use history, on a season that they did not learn from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import Feedback
from ..redd_abundance.model_assisted import assisted_total
from ..sample_design.ordering import draw_order
from ..sample_design.plan import Stratum
from ..sample_design.replay import Population
from ..sample_design.surveyed import Sample
from ..tables.records import Records
from ..tables.values import as_species, map_distinct
from .history import History
from .learning import expected_redds
from .seasons import are_same_counts, season_key, season_times
from .sizes import unit_sizes

_LENDERS, _MOST_CLASSES = 4, 5


class Foresight(NamedTuple):
    """What the history says of each unit. Arrays are by reach, with a unit's on its primary."""

    expected: np.ndarray
    sizes: np.ndarray
    known: np.ndarray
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
            f"{history} holds {listed(earlier.species)}. Give the species to plan for (SPECIES)."
        )
    else:
        species = earlier.species[0]
    values, own = population.value[past.primary], earlier.of(species)
    # A census that is replayed may stand in the history under any name.
    copies = [
        name
        for number, name in enumerate(own.seasons)
        if are_same_counts(past.unit_sums(own.counts(number))[past.primary], values)
    ]
    found = expected_redds(earlier, species, season, without=copies, feedback=records.feedback)
    if found.redds is None or found.seasons_surveyed is None:
        records.feedback.warn(f"The designs that use history are left out. {found.reason}")
        return None
    expected, sizes = past.unit_sums(found.redds), np.zeros(len(past))
    sizes[past.primary] = unit_sizes(expected[past.primary])
    note = (
        f"The designs with history did not learn from the season that is replayed. {found.reason}"
    )
    records.feedback.info(note)
    return Foresight(expected, sizes, past.unit_sums(found.seasons_surveyed) > 0, note)


def borrowing_alike(population: Population, foreseen: Foresight) -> Population:
    """A pilot in which a unit with no value borrows from units that were expected to be like it.

    History predicts the units that it surveyed better than the rest, so the two kinds do not lend
    to each other. A kind with too few lenders borrows from all, and history gains nothing there.
    """
    gaps = []
    for empty, lenders, chance in population.gaps:
        for known in (False, True):
            wanting, able = empty[foreseen.known[empty] == known], foreseen.known[lenders] == known
            if able.sum() < _LENDERS:
                gaps.append((wanting, lenders, chance))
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
    return population._replace(gaps=[gap for gap in gaps if len(gap[0])])


def replay_assisted(
    population: Population,
    method: str,
    stratum: Stratum,
    expected: np.ndarray,
    *,
    replicates: int,
    seed: int,
    feedback: Feedback,
) -> dict[str, float]:
    """Like `replay`, and on the same random numbers, for the model-assisted total of one stratum.

    Its confidence interval is skewed, so the half-width is half of the whole width.
    """
    _, units, size, ip = stratum
    random, found = np.random.RandomState(), []
    for number in range(replicates):
        feedback.progress(number / replicates)
        random.seed([seed, 5, number])
        value = population.filled(random)[units]
        drawn = draw_order(method, population.xy[units], ip, random)[:size]
        if truth := value.sum():
            total = assisted_total(value[drawn], expected[units], drawn, ip[drawn])
            errors = 100 * (np.array([total.estimate, total.lower, total.upper]) / truth - 1)
            found.append([*errors, population.km[units[drawn]].sum()])
    error, low, high, km = np.array(found).T
    return {
        g.KM: km.mean(),
        g.ERROR_PCT: np.quantile(np.abs(error), 0.95),
        g.LIMITS_PCT: (high - low).mean() / 2,
        g.COVER_PCT: 100 * ((low <= 1e-9) & (high >= -1e-9)).mean(),
        g.CV_PCT: error.std(),
        g.BIAS_PCT: error.mean(),
    }
