"""One season's redds, from its reaches to its totals, by either method."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted
from ..feedback import Feedback
from ..redd_species.chances import Chances, read_chances
from ..redd_species.final import is_predicted
from ..sample_frame.species_habitat import in_habitat, warn_outside_habitat
from ..survey.survey import Season, Survey
from ..survey.surveyed import Surveyed
from .auxiliaries import Auxiliaries
from .coverage import Watch, coverage_of, read_watch, report_coverage, report_early_end
from .expansion import Expansion
from .full_totals import full_totals
from .reach_table import SpeciesReaches, reach_table
from .season_log import report_survival
from .settings import FULL, Settings
from .totals import read_domains, totals_table
from .uncertainty import Counted, count_reaches, reach_estimates
from .within import Bootstrap, ReachEstimates, estimate_reaches

_Found = dict[str, tuple[ReachEstimates, np.ndarray]]
"""Each species' estimates and coverage."""


class SeasonEstimator:
    """What all seasons of a run share. Every season has a row for each of the `species`."""

    def __init__(self, survey: Survey, settings: Settings, species: list[str], seed: int) -> None:
        self._survey, self._settings, self._seed = survey, settings, seed
        self._sample, self._is_full = survey.sample, settings.method == FULL
        self._domains = read_domains(survey.sample, settings.domain_field)
        self._auxiliaries = Auxiliaries(survey.sample, settings.auxiliary_field, settings.history)
        self._has_ids = bool((survey.seen.ids != "").any())
        if self._is_full:
            self._chances = _chances(survey, species)
            self._verified = ~is_predicted(survey.seen, survey.species)
            self._verified |= bool(survey.declared_species)

    def has_counted_share(self) -> np.ndarray:
        """The redds that may be of a species that is counted, whichever is their likeliest."""
        survey = self._survey
        if not self._is_full:
            return ~survey.ignored
        return ~survey.ignored | self._chances.probability.any(axis=1)

    def tables(
        self,
        name: str,
        season: Season,
        surveyed: Surveyed,
        kinds: list[str],
        by_reach: bool,
        feedback: Feedback,
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Of the reaches and of the totals."""
        settings, sample = self._settings, surveyed.sample
        expansion = Expansion(
            sample,
            sample.strata(),
            surveyed.units,
            feedback,
            settings.variance,
            response_field=settings.response_field,
            all_surveyed=settings.all_surveyed,
        )
        outcome = "They are counted once, but are not expanded to unsurveyed reaches."
        real = season.redds.counts > 0
        warn_outside_habitat(
            sample, season.redds.reach[real], season.species[real], feedback, outcome
        )
        watch = read_watch(season, settings.survival, always=self._is_full)
        if self._is_full:
            counts, found = self._full(season, kinds, watch, feedback)
        else:
            found = self._published(season, kinds, watch, feedback)

        by_species = {}
        for kind, (own, coverage) in found.items():
            outside = self._habitat_km(kind) == 0
            coverage = np.where(outside, np.nan, coverage)
            too_little = self._too_little(kind, coverage, feedback)
            by_species[kind] = SpeciesReaches(own, coverage, outside, too_little)
            if own.observed.any() and kind != g.UNKNOWN:
                in_total = np.where(too_little, np.nan, coverage)
                report_coverage(sample, kind, in_total, self._is_full, feedback)
                report_early_end(watch, season, kind, season.species == kind, feedback)
        estimates = {kind: own.found for kind, own in by_species.items()}
        has_visits = self._survey.has_visits
        report_survival(
            sample, season, estimates, settings.survival, has_visits, feedback, self._has_ids
        )

        current = {
            k: np.where(surveyed.reaches, own.estimate, np.nan) for k, own in estimates.items()
        }
        options = {
            "outside": {kind: own.outside for kind, own in by_species.items()},
            "nonresponse": {kind: own.too_little for kind, own in by_species.items()},
            **self._auxiliaries.of_season(name, current, feedback),
        }
        if self._is_full:
            totals = full_totals(
                sample, expansion, counts, self._domains, settings.efficiency, **options
            )
        else:
            totals = totals_table(sample, expansion, estimates, self._domains, **options)
        listed = np.arange(len(sample) if by_reach else 0)
        return reach_table(surveyed, listed, expansion, season, by_species), totals

    def _published(
        self, season: Season, kinds: list[str], watch: Watch | None, feedback: Feedback
    ) -> _Found:
        bootstrap = Bootstrap(self._settings.replicates, np.random.RandomState(self._seed))
        found = {}
        for number, kind in enumerate(kinds):
            wanted = season.species == kind
            estimates = estimate_reaches(
                season.redds,
                wanted=wanted,
                trials=season.trials,
                reaches=len(self._sample),
                assumed_survival=self._settings.survival,
                bootstrap=bootstrap,
                feedback=feedback.part(number / len(kinds), (number + 1) / len(kinds)),
            )
            found[kind] = estimates, coverage_of(watch, season, wanted)
        return found

    def _full(
        self, season: Season, kinds: list[str], watch: Watch | None, feedback: Feedback
    ) -> tuple[dict[str, Counted], _Found]:
        efficiency = self._settings.efficiency
        counts, source = count_reaches(
            season,
            self._chances,
            kinds,
            verified=self._verified,
            assumed_survival=self._settings.survival,
            efficiency=efficiency,
            random=np.random.RandomState(self._seed),
            feedback=feedback,
            watch=watch,
            habitat_km=self._habitat_km,
        )
        return counts, {
            kind: (reach_estimates(own, efficiency, source), own.coverage)
            for kind, own in counts.items()
        }

    def _habitat_km(self, species: str) -> np.ndarray:
        """Each reach's length, or zero outside the habitat. Unknown lengths are taken as equal."""
        km, inside = self._sample.lengths() / 1000, in_habitat(self._sample, species)
        km = np.nan_to_num(km, nan=1.0 if np.isnan(km).all() else np.nanmean(km))
        return km if inside is None else km * inside

    def _too_little(self, species: str, coverage: np.ndarray, feedback: Feedback) -> np.ndarray:
        """The reaches of the units whose coverage, as a mean by length, is under the minimum."""
        sample, least = self._sample, self._settings.min_coverage
        km = self._habitat_km(species) * ~np.isnan(coverage)
        short = sample.unit_sums(km * np.nan_to_num(coverage)) < (least - 1e-9) * sample.unit_sums(
            km
        )
        if short.any():
            feedback.warn(
                f"The visits to {counted(short.sum(), 'unit')} ({sample.identified(short)}) "
                f"covered under {least:.0%} of the run of {species}. For that species they count "
                "as not surveyed, and other units represent them."
            )
        return short[sample.unit]


def _chances(survey: Survey, species: list[str]) -> Chances:
    """With a column for each of the `species`, and none of those that are not counted."""
    if survey.declared_species or not set(species) <= set(survey.species):
        chances = Chances.certain(survey.species, sorted({*survey.species, *species}))
    else:
        chances = read_chances(survey.seen, survey.species)
    chances.probability[:, np.isin(chances.species, survey.ignore_species)] = 0
    return chances
