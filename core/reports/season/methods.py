"""The report's account of what was run, written from the run itself."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted, joined
from ...redd_abundance.expansion import CENSUS
from ...redd_abundance.within import ALL_REACHES, ASSUMED
from ...sample_design.design import GRTS, PIVOTAL, RANDOM, SPSURVEY
from ...sample_design.variance import SIMPLE
from ...season.run import FULL_PART, SeasonRun
from ...species import common_name, species_name, species_names
from .unsurveyed import unsurveyed_text

_GRTS = "generalised random tessellation stratified (GRTS) sampling"
_DRAWS = {
    GRTS: _GRTS,
    SPSURVEY: f"{_GRTS} in spsurvey",
    PIVOTAL: "the local pivotal method",
    RANDOM: "simple random sampling",
}


def methods_text(run: SeasonRun, reaches: pd.DataFrame, totals: pd.DataFrame) -> list[str]:
    """`reaches` and `totals` are the published estimates of the season that is reported."""
    return [
        _design(run, reaches),
        *unsurveyed_text(run, reaches),
        _records(run),
        _species(run),
        _published(run, reaches, totals),
        _full(run),
        *_options(run),
    ]


def _design(run: SeasonRun, reaches: pd.DataFrame) -> str:
    sample = run.sample
    walked = reaches[reaches[g.OBSERVED].notna()].drop_duplicates(g.REACH_ID)
    method, seed = (max(sample.records.texts(name)) for name in (g.DRAW_METHOD, g.SEED))
    if method:
        draw = f"The sample was drawn by {_DRAWS.get(method, repr(method))}"
        draw += f", with random seed {seed}" if seed else ""
    elif sample.has_roles and not seed:
        draw = "The sample was drawn elsewhere, and that draw was adopted"
    else:
        draw = "There is no record of how the sample was drawn"
    strata = len(sample.strata())
    in_strata = f", in {strata} strata" if strata > 1 else ""
    evidence = "its role in the draw" if run.visits is None else "the visits"
    how = f"Whether a unit was surveyed was decided by its status, or else by {evidence}."
    if run.options.all_surveyed:
        draw = "The reaches are a census or an index, so a total is their sum, with no expansion"
        if run.visits is None:
            how = "Every unit counts as surveyed, unless its status says otherwise."
    km, walked_km = np.nansum(sample.lengths()) / 1000, walked[g.LENGTH_M].sum() / 1000
    size = counted(len(sample.primary), "sample unit")
    size += f" and {km:,.1f} km of stream" if km else ""
    subreaches, units = len(sample) - len(sample.primary), ""
    if subreaches:
        units = (
            " A sample unit is a reach together with its sub-reaches, of which there are "
            f"{subreaches:,} in all."
        )
    surveyed = counted(walked[g.UNIT_ID].nunique(), "unit")
    return (
        f"The {'survey' if run.options.all_surveyed else 'frame'} has {size}{in_strata}.{units} "
        f"{draw}. {how} The surveys covered {surveyed}"
        + (f" and {walked_km:,.1f} km." if km else ".")
    )


def _records(run: SeasonRun) -> str:
    words = {
        g.REDDS: "redd sightings",
        g.LIVE: "live fish records",
        g.CARCASSES: "carcass records",
    }
    tallies = (
        f"{len(run.attached.get(name, ())):,} of "
        f"{len(run.attached.get(name, ())) + len(rejected):,} {words[name]}"
        for name, rejected in run.rejected.items()
    )
    uncounted = len(run.published.estimates.rejected)
    how = f"Each observation was attached to a reach within {run.options.max_distance:g} m of it."
    if not run.sample.drawn_lengths.any():
        how = "Each record was assigned to the reach that it names."
    return (
        f"{how} Over all seasons, {joined(list(tallies))} were assigned to reaches."
        + (f" Of those redd sightings, {uncounted:,} could not be counted." if uncounted else "")
        + " The GeoPackage has each row that was left out, with its reason."
    )


def _species(run: SeasonRun) -> str:
    o = run.options
    if o.species.strip():
        return f"Every redd was assumed to be {common_name(species_name(o.species.strip()))}."
    ignored = [common_name(name) for name in species_names(o.ignore_species) if name != "none"]
    and_fish = " and live fish" if g.LIVE in run.attached else ""
    return (
        "For the published method, a redd of unknown species was classified by a majority vote "
        f"of its {o.neighbours} nearest neighbours in space and time, among known "
        f"redds{and_fish}. Test digs were not counted"
        + (f", nor were redds of {joined(ignored, 'or')}" if ignored else "")
        + "."
    )


def _published(run: SeasonRun, reaches: pd.DataFrame, totals: pd.DataFrame) -> str:
    o, sources = run.options, set(reaches[g.S_SOURCE].dropna())
    if ASSUMED in sources:
        survival = (
            "Survival could not be estimated from the flags, so it was assumed to be "
            f"{o.survival:g}."
        )
    else:
        lost = "was reported gone" + (" or was never seen again" if o.silent_is_lost else "")
        survival = (
            f"A flagged redd counted as lost when it {lost}. "
            + (
                "Reaches with no survival estimate of their own used the pooled survival of all "
                "reaches. "
                if ALL_REACHES in sources
                else ""
            )
            + f"The variance within reaches came from {o.replicates:,} bootstrap replicates."
        )
    formula = "simple random sampling" if o.variance == SIMPLE else "local neighbourhood"
    expansion = "The reaches' estimates were summed."
    if not o.all_surveyed and set(totals[g.BASIS]) != {CENSUS}:
        expansion = (
            "The estimates were expanded to the frame by their design weights, with the "
            f"{formula} variance estimator."
        )
        if not (g.ASSISTED in totals and totals[g.ASSISTED].any()):
            expansion += " The 95% confidence intervals use Student's t distribution."
    return (
        "The published method is that of Walkley and Garwood (2015). In each reach, redds found "
        "after the first visit were divided by the square root of the survival of flagged redds. "
        f"{survival} {expansion}"
    )


def _full(run: SeasonRun) -> str:
    if run.full is None:
        return f"The full method could not be run. {run.missing[FULL_PART]}"
    seen, se = run.options.efficiency
    crews = f"Crews were assumed to find {100 * seen:g}% of visible redds" + (
        f", with a standard error of {100 * se:g}% that the intervals also include" if se else ""
    )
    return (
        "The full method gave each redd a probability for every species, and summed those. Where "
        "flagged redds were revisited, it modelled the loss of redds day by day. Where a table of "
        "visits showed that part of a run was missed, it added the redds of that part. Its "
        "confidence intervals include the errors of sampling and of each of those steps. "
        f"{crews}. The random seed was {run.seed}."
    )


def _options(run: SeasonRun) -> list[str]:
    """A paragraph on the choices that changed the expansion, if any did."""
    o, said = run.options, []
    if o.min_coverage:
        said.append(
            f"A unit whose visits covered under {o.min_coverage:.0%} of a species' run counted as "
            "not surveyed for that species."
        )
    if o.response_field:
        said.append(
            f"Weights were adjusted for refusals within each value of '{o.response_field}'."
        )
    if o.auxiliary_field or o.history is not None:
        source = (
            f"'{o.auxiliary_field}'" if o.auxiliary_field else "redds predicted from other seasons"
        )
        said.append(
            "Where the data allowed, totals were model-assisted, by generalised regression on "
            f"{source}. "
            "By both methods, the confidence interval of such a total is lognormal above the "
            "number of redds that were counted."
        )
    return [" ".join(said)] if said else []
