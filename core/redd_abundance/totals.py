"""The table of totals: Tables 7 and 8 of Walkley and Garwood (2015)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Optional

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import listed
from ..feedback import Feedback
from ..sample_design.surveyed import Sample
from ..species import species_heading
from ..tables.outputs import table_of_rows
from ..tables.values import id_order
from .expansion import NONE, PARTIAL, SAMPLE, Expansion, Total
from .total_estimator import TotalEstimator, report_gain
from .uncertainty import Counted
from .within import ReachEstimates

BySpecies = Optional[Mapping[str, np.ndarray]]
"""For some of the species, an array with one value a reach."""


def read_domains(sample: Sample, field: str | None) -> dict[str, np.ndarray]:
    """Which reaches lie in each domain. A sub-reach with no value takes its unit's."""
    domains = {g.ALL: np.ones(len(sample), dtype=bool)}
    if not field:
        return domains
    own = sample.records.with_fields({g.DOMAIN: field}).ids(g.DOMAIN)[sample.rows]
    own = np.where(own == "", own[sample.unit], own)
    names = pd.unique(own)
    if list(names) != [g.ALL]:
        for name in names[id_order(names)]:
            domains[{"": g.NO_VALUE, g.ALL: f"{g.ALL} ({field})"}.get(name, name)] = own == name
    alike = pd.Series([name.casefold() for name in names]).duplicated(keep=False).to_numpy()
    if alike.any():
        sample.records.feedback.warn(
            f"Field '{field}' of {sample.records} has values that differ only in letter case: "
            f"{listed(sorted(names[alike]))}. Each is a domain of its own."
        )
    return domains


def estimators(
    expansion: Expansion,
    by_species: Mapping[str, ReachEstimates | Counted],
    *,
    outside: BySpecies,
    nonresponse: BySpecies,
    auxiliary: BySpecies,
    seasons_surveyed: BySpecies,
) -> dict[str, TotalEstimator]:
    """A `TotalEstimator` for each species' estimates by reach, on `Expansion.for_species`."""

    def own(arrays: BySpecies, species: str) -> np.ndarray | None:
        return None if arrays is None else arrays.get(species)

    return {
        species: TotalEstimator(
            expansion.for_species(
                outside=own(outside, species), nonresponse=own(nonresponse, species)
            ),
            found.estimate,
            name=f"{species} redds",
            auxiliary=own(auxiliary, species),
            seasons_surveyed=own(seasons_surveyed, species),
            observed=found.observed,
        )
        for species, found in by_species.items()
    }


def totals_table(
    sample: Sample,
    expansion: Expansion,
    by_species: dict[str, ReachEstimates],
    domains: dict[str, np.ndarray],
    *,
    outside: BySpecies = None,
    nonresponse: BySpecies = None,
    auxiliary: BySpecies = None,
    seasons_surveyed: BySpecies = None,
) -> pd.DataFrame:
    """A row for each domain and species. For the keywords, see `estimators`.

    A species of which the expansion holds no redd at all has `most_unseen` as its upper bound.
    Unless `auxiliary` is None, each row also has the plain estimate and the gain.
    """
    expansion.report_domains(domains)
    by_name = estimators(
        expansion,
        by_species,
        outside=outside,
        nonresponse=nonresponse,
        auxiliary=auxiliary,
        seasons_surveyed=seasons_surveyed,
    )
    rows = []
    for domain, inside in domains.items():
        member = sample.unit_sums(inside) > 0
        for species, found in by_species.items():
            estimator, observed = by_name[species], sample.unit_sums(found.observed * inside)
            own, total = (
                estimator.expansion,
                estimator.total(found.estimate, found.variance, inside),
            )
            row = domain_row(species, domain, total, observed, own.extent(inside))
            row[g.LOWER], row[g.UPPER] = estimator.interval(
                total, observed[own.counted(member)].sum()
            )
            if total.estimate == 0 and (
                estimator.was_given_auxiliary or not found.estimate[own.expanded].any()
            ):
                row[g.LOWER], row[g.UPPER] = 0.0, np.fmax(row[g.UPPER], 0) + own.most_unseen(member)
            if auxiliary is not None:
                plain = estimator.plain(found.estimate, found.variance, inside)
                row |= estimator.comparison(total, plain)
            rows.append(row)
    return table_of_rows(rows)


def domain_row(
    species: str, domain: str, total: Total, observed: np.ndarray, extent: tuple[int, float]
) -> dict[str, Any]:
    variance, (lower, upper) = total.within + total.between, total.limits
    return {
        g.SPECIES: species,
        g.DOMAIN: domain,
        g.ESTIMATE: total.estimate,
        g.SE: total.se,
        g.LOWER: lower,
        g.UPPER: upper,
        g.OBSERVED: int(observed[total.units].sum()),
        g.N: len(total.units),
        g.N_FRAME: extent[0],
        g.VAR_WITHIN: total.within,
        g.VAR_BETW: total.between,
        g.PCT_WITHIN: 100 * total.within / variance if variance > 0 else np.nan,
        g.BASIS: total.basis,
        g.FRAME_KM: extent[1],
    }


def report_totals(totals: pd.DataFrame, feedback: Feedback) -> None:
    frame_wide = totals[(totals[g.DOMAIN] == g.ALL) & (totals[g.BASIS] != NONE)]
    for row in frame_wide.itertuples():
        limits = (
            f" (SE {row.se:,.1f}; 95% confidence interval {row.lower:,.0f} to {row.upper:,.0f})"
        )
        feedback.info(
            f"{species_heading(row.species)}: {row.estimate:,.0f} "
            f"redds{limits if row.se >= 0 else ''}, from {row.observed:,} observed."
        )
        if g.PCT_SAMPLE in totals and row.se > 0:
            feedback.info(
                f"Of its variance, {row.pct_sample:.0f}% is from sampling, {row.pct_spp:.0f}% from "
                f"species, {row.pct_loss:.0f}% from loss, {row.pct_obs:.0f}% from observers and "
                f"{getattr(row, g.PCT_COVERAGE):.0f}% from the parts of the run that were missed."
            )
    for whole in frame_wide.to_dict("records"):
        report_gain(whole, f"{whole[g.SPECIES]} redds", feedback)
    shaky = totals[totals[g.LOWER] < 0]
    if len(shaky):
        feedback.warn(
            f"The lower 95% confidence limit is below zero for {_named(shaky)}. With so few or "
            "such patchy redds the published method's confidence interval is unreliable."
        )
    unseen = totals[(totals[g.ESTIMATE] == 0) & totals[g.BASIS].isin([SAMPLE, PARTIAL])]
    if len(unseen):
        feedback.warn(
            f"The sample found no redd of {_named(unseen)}. The estimate and its standard error "
            "are zero, which does not show that the reaches not surveyed had none."
        )
    empty = totals[totals[g.BASIS] == NONE]
    if len(empty):
        feedback.warn(
            f"The surveyed units cannot give a total for: {listed(empty[g.DOMAIN])}. Those rows "
            "are left empty. That does not mean that the total is zero."
        )


def _named(totals: pd.DataFrame) -> str:
    rows = zip(totals[g.SPECIES].replace(g.ALL, "any species"), totals[g.DOMAIN])
    return listed(
        species if domain == g.ALL else f"{species} in {domain}" for species, domain in rows
    )
