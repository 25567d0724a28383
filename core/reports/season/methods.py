"""The report's account of what was run, written from the run itself."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted, listed
from ...redd_abundance.within import ALL_REACHES, ASSUMED
from ...sample_design.variance import SIMPLE
from ...season.run import FULL_PART, SeasonRun
from ...species import common_name, species_name, species_names


def methods_text(run: SeasonRun, reaches: pd.DataFrame) -> list[str]:
    """`reaches` are the published estimates of the season that is reported."""
    return [
        _design(run, reaches),
        _records(run),
        _species(run),
        _published(run, reaches),
        _full(run),
        *_options(run),
    ]


def _design(run: SeasonRun, reaches: pd.DataFrame) -> str:
    sample = run.sample
    walked = reaches[reaches[g.OBSERVED].notna()].drop_duplicates(g.REACH_ID)
    method, seed = (max(sample.records.texts(name)) for name in (g.DRAW_METHOD, g.SEED))
    if method:
        draw = f"The sample was drawn by the method '{method}'" + (
            f", with seed {seed}" if seed else ""
        )
    else:
        draw = "The layer has no record of how its sample was drawn"
    strata = len(sample.strata())
    in_strata = f", in {strata} strata" if strata > 1 else ""
    evidence = "its role in the draw" if run.visits is None else "the visits"
    how = f"Whether a unit was surveyed was decided by its status, or else by {evidence}."
    if run.options.all_surveyed:
        draw = "The reaches are a census or an index, so a total is their sum, with no expansion"
        if run.visits is None:
            how = "Every unit counts as surveyed, unless its status says otherwise."
    km, walked_km = np.nansum(sample.lengths()) / 1000, walked[g.LENGTH_M].sum() / 1000
    subreaches = len(sample) - len(sample.primary)
    return (
        f"The {'survey' if run.options.all_surveyed else 'frame'} has "
        f"{counted(len(sample.primary), 'unit')}"
        + (f" and {counted(subreaches, 'sub-reach')}" if subreaches else "")
        + (f", {km:,.1f} km in all" if km else "")
        + f"{in_strata}. {draw}. {how} That gives {counted(walked[g.UNIT_ID].nunique(), 'unit')}"
        + (f" and {walked_km:,.1f} km." if km else ".")
    )


def _records(run: SeasonRun) -> str:
    words = {
        g.REDDS: "redd sightings",
        g.LIVE: "rows of live fish",
        g.CARCASSES: "rows of carcasses",
    }
    tallies = (
        f"{len(run.attached.get(name, ())):,} of "
        f"{len(run.attached.get(name, ())) + len(rejected):,} {words[name]}"
        for name, rejected in run.rejected.items()
    )
    uncounted = len(run.published.estimates.rejected)
    how = f"Points were attached to a reach within {run.options.max_distance:g} m."
    if not run.sample.drawn_lengths.any():
        how = "Each record was assigned to the reach that it names."
    return (
        f"{how} Over all seasons, this placed {', '.join(tallies)}."
        + (f" Of the placed sightings, {uncounted:,} do not count." if uncounted else "")
        + " The GeoPackage has each row that was left out, with its reason."
    )


def _species(run: SeasonRun) -> str:
    o = run.options
    if o.species.strip():
        return f"Every redd was taken to be {common_name(species_name(o.species.strip()))}."
    ignored = [name for name in species_names(o.ignore_species) if name != "none"]
    and_fish = " and live fish" if g.LIVE in run.attached else ""
    return (
        "For the published method, a redd of unknown species was classified by a majority vote "
        f"of its {o.neighbours} nearest neighbours in space and time, among known "
        f"redds{and_fish}. Test digs do not count"
        + (f", nor do redds of {listed(map(common_name, ignored))}" if ignored else "")
        + "."
    )


def _published(run: SeasonRun, reaches: pd.DataFrame) -> str:
    o, sources = run.options, set(reaches[g.S_SOURCE].dropna())
    if ASSUMED in sources:
        survival = (
            "Survival could not be estimated from the flags, so it was assumed to be "
            f"{o.survival:g}."
        )
    else:
        lost = "was not reported again" if o.silent_is_lost else "was reported gone"
        survival = (
            f"A flagged redd counted as lost when it {lost}. "
            + (
                "Reaches with no survival estimate of their own used the pooled survival of all "
                "reaches. "
                if ALL_REACHES in sources
                else ""
            )
            + f"Its variance is from {o.replicates:,} bootstrap replicates."
        )
    formula = "simple random sampling" if o.variance == SIMPLE else "the local neighbourhood"
    expansion = (
        "The reaches' estimates were summed."
        if o.all_surveyed
        else f"Units were expanded to the frame by their weights, with the variance of {formula} "
        "and a 95% confidence interval from Student's t distribution."
    )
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
        f" (SE {100 * se:g}%)" if se else ""
    )
    return (
        "The full method gave each redd a probability for every species, and summed those. Where "
        "flags were followed, it modelled the loss of redds day by day. Where the visits missed "
        "part of a run, it added the redds of that part. Its confidence intervals include the "
        f"errors of sampling, species, loss, coverage and observers. {crews}. The random seed was "
        f"{run.seed}."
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
            f"Totals are generalised regression estimates on {source}. By both methods, their "
            "confidence intervals are lognormal above the redds that were seen."
        )
    return [" ".join(said)] if said else []
