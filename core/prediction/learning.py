"""From a frame and a species' history to the fitted model, and to expected redds."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..errors import counted, listed
from ..feedback import QUIET, Feedback
from ..sample_frame.frame import Frame
from ..sample_frame.species_habitat import habitat_shares
from .covariates import read_covariates
from .history import History, SpeciesHistory
from .model import Counts, forecast
from .network import reach_tree
from .seasons import are_same_counts, is_copy, may_be_same, season_key, season_times, years_of
from .tuning import tuned_fit

FEWEST_REACHES, FEWEST_REDDS = 5, 10
SPECIES_PREFIX = "exp_"
_LEAST_HABITAT = 0.05


class Reaches:
    """What the model knows of a frame's reaches, whatever the species."""

    def __init__(self, frame: Frame, covariates: Sequence[str] = ()) -> None:
        self.frame, self.stated_lengths = frame, frame.lengths()
        known = self.stated_lengths[~np.isnan(self.stated_lengths)]
        self.lengths = np.nan_to_num(self.stated_lengths, nan=np.median(known) if len(known) else 1)
        self.tree = reach_tree(frame, self.lengths)
        self._covariates = read_covariates(frame, covariates)[self.tree.order]

    def habitat(self, species: str) -> np.ndarray:
        """Each reach's length of the species' marked habitat."""
        shares = habitat_shares(self.frame, species)
        if shares is None:
            return self.lengths
        shares = np.nan_to_num(shares, nan=1)
        return self.lengths * np.where(shares > 0, np.maximum(shares, _LEAST_HABITAT), 0)

    def within_habitat(self, past: SpeciesHistory, species: str) -> SpeciesHistory:
        inside = (self.habitat(species) > 0)[:, None]
        past = SpeciesHistory(past.seasons, past.redds * inside, past.effort * inside)
        return past.only(np.ones(len(past.seasons), dtype=bool))

    def counts(self, past: SpeciesHistory, species: str, season: str) -> Counts:
        """For the model, of a history that is `within_habitat`. No season means the next."""
        years, keys = season_times(past.seasons), list(map(season_key, past.seasons))
        target = years.max() + 1
        if season and season_key(season) in keys:
            target = years[keys.index(season_key(season))]
        elif years_of(season) and all(map(years_of, past.seasons)):
            target = years_of(season)[0] + 1e-3  # not the time of another run of that year
        order = self.tree.order
        return Counts(
            tree=self.tree,
            redds=past.redds[order],
            effort=past.effort[order],
            years=years,
            target=target,
            habitat=self.habitat(species)[order],
            covariates=self._covariates,
        )

    def in_frame_order(self, in_tree_order: np.ndarray) -> np.ndarray:
        return in_tree_order[np.argsort(self.tree.order)]


class Expected(NamedTuple):
    redds: np.ndarray | None
    """For each reach in the frame's order, or None if there is too little to learn from."""
    reason: str
    """A sentence that says why there are none, or else what they were learnt from."""
    seasons: list[str]
    seasons_surveyed: np.ndarray | None = None
    """In how many of those seasons each reach was surveyed."""


def expected_redds(
    history: History,
    species: str,
    season: str,
    *,
    current: np.ndarray | None = None,
    without: Collection[str] = (),
    reaches: Reaches | None = None,
    feedback: Feedback = QUIET,
) -> Expected:
    """Each reach's expected redds in a season, learnt from the history's other seasons alone.

    `current` has that season's own counts by reach, NaN where it was not surveyed. They are never
    learnt from. They serve to recognise the season where the history has it under another name.
    `without` names any others that the caller knows to be that season.
    """
    records, reaches = history.records, reaches or Reaches(history.frame)
    past, of = history.of(species), "" if species == g.UNKNOWN else f"{species} "
    own = _own_seasons(past, season, current)
    own |= np.array([name in without for name in past.seasons], dtype=bool)
    if own.any():
        names = listed(name or "unnamed" for name in past.only(own).seasons)
        feedback.info(
            f"{records}: the {of}counts of season {names} are not used, since their name or their "
            "numbers show them to be of the season that is being estimated."
        )
    past = reaches.within_habitat(past.only(~own), species)
    if not past.seasons:
        other = " from another season" if own.any() else ""
        return Expected(None, f"{records} has no {of}counts{other}.", [])
    times, redds = np.count_nonzero(past.effort, axis=1), past.redds.sum()
    known = times > 0
    found = f"{counted(redds, f'{of}redd')} in {counted(known.sum(), 'reach')}"
    if known.sum() < FEWEST_REACHES or redds < FEWEST_REDDS:
        needed = f"at least {FEWEST_REDDS} redds and {FEWEST_REACHES} surveyed reaches"
        return Expected(
            None, f"{records} has only {found}, and a prediction needs {needed}.", past.seasons
        )
    counts = reaches.counts(past, species, season)
    mean = forecast(counts, tuned_fit(counts, feedback)).mean
    names = listed(filter(None, past.seasons), 12)
    basis = f"{records} has {found}, over {counted(len(past.seasons), 'season')}"
    basis += f" ({names})." if names else "."
    return Expected(reaches.in_frame_order(mean), basis, past.seasons, times)


def is_learnt_from(frame: Frame, field: str, current: np.ndarray) -> bool:
    """Whether a field of predicted redds was learnt from these very counts, which are by reach and
    NaN where not surveyed. The prediction's record of each reach's last count tells."""
    records, name = frame.records, field.casefold()
    is_prediction = name.startswith((g.EXPECTED, SPECIES_PREFIX))
    is_prediction |= name in (g.EXPECTED_KM, g.DRAW_SIZE, g.REDD_SHARE, g.LAST_REDDS)
    if not is_prediction or not records.has(g.LAST_REDDS):
        return False
    return are_same_counts(records.numbers(g.LAST_REDDS)[frame.rows], current)


def _own_seasons(past: SpeciesHistory, season: str, current: np.ndarray | None) -> np.ndarray:
    """Those that bear the season's name, or have its counts and could be its sample."""
    own = [bool(name) and season_key(name) == season_key(season) for name in past.seasons]
    for number, name in enumerate(past.seasons):
        if current is None:
            own[number] |= not name and not season
            continue
        counts = past.counts(number)
        is_its_sample = not (np.isnan(current) & ~np.isnan(counts)).any()
        if may_be_same(name, season) or is_its_sample:
            own[number] |= is_copy(name, counts, season, current, past.seasons)
    return np.array(own, dtype=bool)
