"""Redd estimates by reach, and totals for the frame and its domains."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..cancel import iter_cancellable
from ..errors import UserError, counted
from ..feedback import LOGGING, QUIET, Feedback
from ..field_data.redds import ONLY_GONE
from ..geometry.working_crs import in_one_crs
from ..option_limits import check_replicates
from ..redd_species.chances import Chances, read_chances
from ..redd_species.final import is_predicted
from ..sample_design.surveyed import Sample
from ..sample_design.variance import SIMPLE
from ..seeds import settle_seed
from ..species import NO_REDD, NOT_COUNTED, not_counted
from ..tables.outputs import integer_column, left_out, new_table, on_rows, stack_seasons
from ..tables.records import Table, as_records
from ..tables.seasons import in_lone_future
from ..tables.values import id_column
from .expansion import Expansion, surveyed_units
from .full_totals import full_totals
from .life import life_table
from .survey import Season, Survey
from .totals import read_domains, report_totals, totals_table
from .uncertainty import Efficiency, count_reaches, reach_estimates
from .within import ALL_REACHES, ASSUMED, Bootstrap, ReachEstimates, estimate_reaches

METHODS = PUBLISHED, FULL = "published", "full"


class Estimates(NamedTuple):
    reaches: pd.DataFrame
    totals: pd.DataFrame
    rejected: pd.DataFrame


class FullEstimates(NamedTuple):
    reaches: pd.DataFrame
    totals: pd.DataFrame
    rejected: pd.DataFrame
    life: pd.DataFrame


@in_one_crs
def estimate_redds(
    sample: Table,
    redds: Table,
    visits: Table | None = None,
    fish: Table | None = None,
    domain_field: str | None = None,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    survival: float = 1.0,
    replicates: int = 2000,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    variance: str = SIMPLE,
) -> Estimates:
    """The first three results of `estimate_season`, by the published method."""
    found = estimate_season(
        sample,
        redds,
        visits,
        fish,
        domain_field=domain_field,
        species=species,
        ignore_species=ignore_species,
        survival=survival,
        replicates=replicates,
        seed=seed,
        feedback=feedback,
        variance=variance,
    )
    return Estimates(found.reaches, found.totals, found.rejected)


@in_one_crs
def estimate_season(
    sample: Table,
    redds: Table,
    visits: Table | None = None,
    fish: Table | None = None,
    domain_field: str | None = None,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    survival: float = 1.0,
    replicates: int = 2000,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    variance: str = SIMPLE,
    method: str = PUBLISHED,
    efficiency: tuple[float, float] = (1.0, 0.0),
    silent_is_lost: bool = True,
    by_reach: bool = True,
) -> FullEstimates:
    """Estimate each species' redds, and their life, season by season.

    Counts in each reach are raised for the redds that came and went between visits. Sub-reaches add
    to their unit, and the units that the draw reached are expanded to the frame. The `published`
    method is that of Walkley and Garwood (2015). The `full` one sums species probabilities, models
    loss by the day, and takes an observer `efficiency` with its SE.

    `fish` only adds days on which a reach was walked. `survival` is used where the flags cannot
    give one. `species` declares every redd to be of one species. `variance` is the formula for the
    variance between units, one of `sample_design.variance.VARIANCES`. Unless `silent_is_lost`, a
    flag that is never reported again is taken to have been passed by. Unless `by_reach`, the
    table of reaches, which is large for a large frame, has no rows.
    """
    observers = Efficiency(*efficiency)
    observers.check()
    if method not in METHODS:
        raise UserError(f"The method '{method}' is not one of: {', '.join(METHODS)}.")
    if method == PUBLISHED and observers != Efficiency():
        raise UserError(
            "The published method has no observer efficiency. Choose the other (METHOD)."
        )
    if not 0 < survival <= 1:
        raise UserError(f"The assumed survival is {survival:g}. Give a share above 0, up to 1.")
    check_replicates(replicates, least=2)
    design = Sample(as_records(sample, "sample", feedback))
    strata, lengths = design.strata(), design.lengths()
    listed = np.arange(len(design) if by_reach else 0)
    domains = read_domains(design, domain_field)
    records = as_records(redds, "redds", feedback)
    others = [
        None if table is None else as_records(table, name, feedback)
        for name, table in (("visits", visits), ("fish", fish))
    ]
    survey = Survey(
        sample=design,
        redds=records,
        visits=others[0],
        fish=others[1],
        species=species,
        ignore_species=ignore_species,
        silent_is_lost=silent_is_lost,
    )
    seed = settle_seed(seed, feedback)

    reasons = np.where(survey.ignored[survey.seen.redd], "species is not counted", "").astype(
        object
    )
    reasons[survey.seen.only_gone[survey.seen.redd]] = ONLY_GONE
    reasons[survey.seen.digs] = NO_REDD
    reasons[in_lone_future(survey.seen.dates, survey.seen.seasons)] = "its date is in the future"
    names = sorted(set(survey.seen.seasons[reasons == ""]))
    if not names and survey.seen.only_gone.all():
        raise UserError(f"{records} holds only flags that are gone (age 4). Check its age codes.")
    if not names:
        raise UserError(f"{records} holds only species that are not counted (IGNORE_SPECIES).")
    if len(names) > 1 and (visits is None or (design.status == g.SURVEYED).any()):
        feedback.warn(
            f"{records} holds {len(names)} seasons, and the sample's status or role is taken to "
            "hold for each. If different units were surveyed, run one season at a time."
        )
    chances = _chances(survey, species, ignore_species) if method == FULL else None
    verified = ~is_predicted(survey.seen, survey.species)
    verified |= bool(species.strip())
    # A species that one season lacks has a zero there, or a decline would pass for a gap.
    everywhere = set(survey.species[survey.seen.redd[reasons == ""]]) - {g.UNKNOWN}
    reaches, totals, lives = {}, {}, {}
    for number, name in enumerate(names):
        step = feedback.part(number / len(names), (number + 1) / len(names)).in_season(name)
        surveyed = surveyed_units(design, survey.visited(name), step)
        if not surveyed.any():
            step.warn(
                "No unit counts as surveyed, so this season has no totals. Add its visits to the "
                "table of visits, or check the dates and the sample's statuses."
            )
            step = replace(step, warn=QUIET.warn)  # all other warnings would only follow from that
        walked = surveyed & np.isin(design.own_status, ("", g.SURVEYED))
        own = (survey.seen.seasons == name) & (reasons == "")
        stray = own & ~walked[survey.reach]
        reasons[stray] = "its reach does not count as surveyed"
        _report_strays(design, survey.reach[stray], surveyed & ~walked, step)

        season = survey.season(name, np.flatnonzero(own & ~stray))
        kinds = sorted({*survey.species[survey.seen.redd[own]], *everywhere})
        expansion = Expansion(design, strata, surveyed, step, variance)
        random = np.random.RandomState(seed)
        if chances is None:
            by_species = _published(
                design,
                season,
                kinds,
                survival,
                bootstrap=Bootstrap(replicates, random),
                feedback=step,
            )
            table = totals_table(design, expansion, by_species, domains)
        else:
            found, source = count_reaches(
                season,
                chances,
                kinds,
                verified,
                assumed_survival=survival,
                efficiency=observers,
                random=random,
                feedback=step,
            )
            by_species = {kind: reach_estimates(found[kind], observers, source) for kind in found}
            table = full_totals(design, expansion, found, domains, observers)
        _report_survival(
            design, season, by_species, survival, has_visits=visits is not None, feedback=step
        )
        reaches[name] = _reach_table(design, listed, lengths, walked, expansion, season, by_species)
        totals[name], lives[name] = table.assign(**{g.SEED: seed}), life_table(design, season)
        report_totals(totals[name], step)
    records.report_row_counts((reasons == "").sum(), "counted", "left out")
    table = stack_seasons(reaches)
    return FullEstimates(
        on_rows(table, design.records, design.rows[table.index]),
        stack_seasons(totals).reset_index(drop=True),
        left_out(records, reasons),
        stack_seasons(lives).reset_index(drop=True),
    )


def _chances(survey: Survey, species: str, ignore_species: Collection[str]) -> Chances:
    """Without the probabilities of species that are not counted."""
    if species.strip():
        return Chances.certain(survey.species, sorted(set(survey.species)))
    chances = read_chances(survey.seen, survey.species)
    chances.probability[:, np.isin(chances.species, not_counted(ignore_species))] = 0
    return chances


def _published(
    design: Sample,
    season: Season,
    kinds: list[str],
    survival: float,
    bootstrap: Bootstrap,
    feedback: Feedback,
) -> dict[str, ReachEstimates]:
    return {
        kind: estimate_reaches(
            season.redds,
            wanted=season.species == kind,
            trials=season.trials,
            reaches=len(design),
            assumed_survival=survival,
            bootstrap=bootstrap,
            feedback=feedback.part(i / len(kinds), (i + 1) / len(kinds)),
        )
        for i, kind in enumerate(kinds)
    }


def _report_strays(
    design: Sample, reaches: np.ndarray, skipped: np.ndarray, feedback: Feedback
) -> None:
    if len(reaches):
        spares = (design.role[reaches] == g.SPARE).sum()
        feedback.warn(
            f"{counted(len(reaches), 'redd sighting')} on reaches that do not count as surveyed "
            f"({design.named(np.unique(reaches))}) stay out of the expansion; {spares:,} of them "
            "are in spare units that the draw never reached. If a unit was surveyed, say so in "
            "its status or in the visits."
        )
    if skipped.any():
        feedback.warn(
            f"By their own status, sub-reaches {design.named(skipped)} were not surveyed with "
            "their units. They add nothing to those units' totals."
        )


def _report_survival(
    design: Sample,
    season: Season,
    by_species: dict[str, ReachEstimates],
    survival: float,
    has_visits: bool,
    feedback: Feedback,
) -> None:
    survived = season.trials.survived
    if not survived.any():
        cause = "No flag survived an interval" if len(survived) else "No redd was ever revisited"
        result = "the result is a minimum" if survival == 1 else "its uncertainty is left out"
        feedback.warn(
            f"{cause}, so survival cannot be known. It is {ASSUMED} to be {survival:g}, and "
            f"{result}."
        )
        return
    feedback.info(f"Flags survived {survived.sum():,} of {len(survived):,} intervals at risk.")
    if not has_visits:
        feedback.warn(
            "There is no table of visits, so a visit that recorded nothing is unknown. A reach's "
            "first record passes for its first visit, which lowers the estimates."
        )
    for kind, found in by_species.items():
        borrowed = found.source == ALL_REACHES
        if borrowed.any():
            feedback.info(
                f"For {kind}, reaches with no flag at risk or none surviving use the survival of "
                f"all reaches, {found.survival[borrowed][0]:.3f}: {design.named(borrowed)}."
            )


def _reach_table(
    design: Sample,
    listed: np.ndarray,
    lengths: np.ndarray,
    walked: np.ndarray,
    expansion: Expansion,
    season: Season,
    by_species: dict[str, ReachEstimates],
) -> pd.DataFrame:
    """One row a listed reach and species, indexed by reach. One that was not walked has NULLs."""
    reach = np.repeat(listed, len(by_species))
    by_field = iter_cancellable(zip(*by_species.values()), 1)
    found = ReachEstimates(*(np.column_stack(c)[listed].ravel() for c in by_field))
    known = np.where(walked[reach], 1.0, np.nan)
    per_km = 1000 / lengths[reach] * known
    ids = id_column(design.ids)
    columns: dict[str, Any] = {
        g.REACH_ID: ids[reach],
        g.UNIT_ID: ids[design.unit[reach]],
        g.SPECIES: np.tile(np.array(list(by_species), dtype=object), len(listed)),
        g.OBSERVED: integer_column(found.observed * known),
        g.ESTIMATE: found.estimate * known,
        g.SE: np.sqrt(found.variance) * known,
        g.REDDS_KM: found.observed * per_km,
        g.ALL_KM: np.bincount(reach, found.observed)[reach] * per_km,
        g.LENGTH_M: lengths[reach],
        g.VISITS: integer_column(season.visits[reach] * known),
        g.SURVIVAL: found.survival,
        g.S_SOURCE: found.source,
        g.EXPANDED: (expansion.expanded & walked)[reach],
    }
    table = new_table(columns)
    table.index = reach
    return table
