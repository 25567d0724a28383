"""The tables of a season's report, each with its caption. Each function takes one season's rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import pandas as pd

from ... import glossary as g
from ...redd_abundance.expansion import INDEX
from ...redd_abundance.settings import FULL, PUBLISHED
from ...redd_species.accuracy import ACCURACY, CONFUSION, SENSITIVITY, SPECIFICITY
from ...redd_species.probabilistic import KNN_ACCURACY
from ...species import common_name, species_heading
from ..page import Columns, Heading, Listing, column, columns_of
from ..wording import WHICH_METHOD

Maker = Callable[[pd.DataFrame], "list[object]"]
_FIGURES = columns_of(g.ESTIMATE, g.SE, g.LOWER, g.UPPER)
_WELL_COVERED = 0.95
_DATE = "%d %b %Y"
_PUBLISHED_METHOD = (
    "The published method (Walkley and Garwood 2015) classifies each redd of "
    "unknown species by its nearest neighbours, corrects the counts for redds that were built and "
    "lost between visits, and expands them to any reaches that were not sampled."
)
_BASES = {
    "one redd per female": "the sex ratio, with one redd for each female",
    "redd area": "the areas of redds and the sex ratio",
    "life-cycle stations": "the ratio of adults to redds at life-cycle stations",
}
_SOURCES = {g.LIVE: "Live fish", g.REDDS: "Known redds", g.CARCASSES: "Carcasses"}


def _listing(table: pd.DataFrame, columns: Columns, name: str) -> Listing:
    """Without columns that are empty throughout. Rows of the whole frame are stressed."""
    columns = {n: c for n, c in columns.items() if n in table and table[n].count()}
    parts = table[[n for n in (g.DOMAIN, g.STRATUM) if n in columns]]
    whole = (parts == g.ALL).any(axis=1)
    return Listing(table, columns, () if whole.all() else whole.tolist(), name)


def _methods_across(totals: pd.DataFrame, keys: list[str]) -> tuple[pd.DataFrame, Columns]:
    figures = [g.ESTIMATE, g.LOWER, g.UPPER]
    wide = totals.set_index([*keys, g.METHOD])[figures].unstack()
    methods = [name for name in (PUBLISHED, FULL) if name in set(totals[g.METHOD])]
    columns = {
        f"{method}_{name}": (
            f"{method.capitalize()} method" if i == 0 else _FIGURES[name][0],
            ",.0f",
        )
        for method in methods
        for i, name in enumerate(figures)
    }
    wide.columns = [f"{method}_{name}" for name, method in wide.columns]
    return wide.reset_index(), columns


def headline(totals: pd.DataFrame, has_frame: bool = True) -> list[object]:
    wide, columns = _methods_across(totals, [g.SPECIES])
    observed = totals[totals[g.METHOD] == PUBLISHED].set_index(g.SPECIES)[g.OBSERVED]
    wide[g.OBSERVED] = wide[g.SPECIES].map(observed)
    is_expanded = has_frame and not (totals[g.BASIS] == INDEX).any()
    where = "the whole sample frame" if is_expanded else "the reaches that were surveyed"
    methods = [_PUBLISHED_METHOD]
    if FULL in set(totals[g.METHOD]):
        methods = [f"Redds are estimated by two methods. {_PUBLISHED_METHOD}", WHICH_METHOD]
    parts: list[object] = [
        *methods,
        f"Estimated number of redds (not fish) in {where}, with 95% confidence intervals.",
        Listing(wide, column(g.SPECIES) | column(g.OBSERVED) | columns, (), "estimates"),
    ]
    if not wide[g.OBSERVED].sum():
        return [
            *parts,
            "No redd was seen on any visit, so the estimate is zero. There may still have been "
            "redds in reaches or weeks that were not surveyed.",
        ]
    notes = []
    if g.ASSISTED in totals and totals[g.ASSISTED].any():
        notes.append(
            "These totals are model-assisted, which is not part of the method as it was published. "
            "The section 'Model-assisted totals' also gives them without that adjustment."
        )
    if (totals[g.ESTIMATE] < totals[g.SPECIES].map(observed) - 0.5).any():
        notes.append(
            "An estimate can be lower than the number of redds seen. That number counts each redd "
            "of unknown species wholly under its most likely species, whereas the full method "
            "divides such a redd among the species that it could be."
        )
    if (totals[g.LOWER] < totals[g.SPECIES].map(observed) - 0.5).any():
        notes.append(
            "A confidence interval can extend below the number seen if the species of some redds "
            "is uncertain, or if the interval is symmetric, as the published method's usually is."
        )
    if (totals[g.SE] == 0).any():
        notes.append(
            "A confidence interval of no width means that no error could be measured, not that "
            "there is none."
        )
    return [*parts, " ".join(notes)] if notes else parts


def adults(by_method: Mapping[str, pd.DataFrame]) -> list[object]:
    """The frame-wide totals. `by_method` is by the method that estimated the redds."""
    table = pd.concat(own.assign(**{g.BASIS: name}) for name, own in by_method.items())
    table = table[table[g.STRATUM] == g.ALL].sort_values(g.SPECIES, kind="stable")
    if not len(table):
        return ["Not reported. This season has no estimate of redds."]
    columns = columns_of(g.SPECIES, column(g.BASIS, "Method"), g.REDDS)
    columns |= column(g.FACTOR, "Adults per redd", ".2f") | column(g.ESTIMATE, "Adults")
    rule = table[g.METHOD].iloc[0]
    omits = dict.fromkeys(x for text in table[g.OMITS].dropna() for x in text.split("; ") if x)
    parts: list[object] = [
        "Estimated number of adults, with its 95% confidence interval. The "
        f"conversion from redds is based on {_BASES.get(rule, rule)}.",
        Listing(table, columns | columns_of(g.LOWER, g.UPPER), (), "adults"),
    ]
    return (
        [*parts, "The intervals leave out these sources of error:", list(omits)] if omits else parts
    )


def by_season(totals: pd.DataFrame) -> Listing:
    wide, columns = _methods_across(totals, [g.SPECIES, g.SEASON])
    return Listing(wide, column(g.SPECIES) | column(g.SEASON) | columns, (), "seasons")


def _species_across(table: pd.DataFrame, labels: Mapping[str, str]) -> tuple[pd.DataFrame, Columns]:
    """A row a reach and a last row of totals, with columns for each species that has any."""
    reaches = table.drop_duplicates(g.REACH_ID).set_index(g.REACH_ID)
    wide = reaches[[g.STREAM]].astype(object).assign(**{g.KM: reaches[g.LENGTH_M] / 1000})
    columns: Columns = columns_of(g.REACH_ID, g.STREAM, g.KM)
    for name, label in labels.items():
        for species, own in table.groupby(g.SPECIES) if name in table else ():
            wide[f"{species}_{name}"] = own.set_index(g.REACH_ID)[name].astype(float)
            columns[f"{species}_{name}"] = (f"{species_heading(species)}{label}", ",.0f")
    total = pd.DataFrame([wide.drop(columns=g.STREAM).sum(min_count=1)]).assign(
        **{g.REACH_ID: "Total"}
    )
    return pd.concat([wide.reset_index().astype({g.REACH_ID: object}), total]), columns


def _with_total(wide: pd.DataFrame, columns: Columns, name: str) -> Listing:
    columns = {field: shown for field, shown in columns.items() if wide[field].count()}
    return Listing(wide, columns, [False] * (len(wide) - 1) + [True], name)


def fish(table: pd.DataFrame) -> list[object]:
    wide, columns = _species_across(table, {g.LIVE: ", live", g.CARCASSES: ", carcasses"})
    caption = "Table 2. Live fish and carcasses by reach. A fish counts each time that it was seen."
    return [caption, _with_total(wide, columns, "table 2 fish")]


def redds(table: pd.DataFrame) -> list[object]:
    wide, columns = _species_across(table, {g.OBSERVED: "", g.VERIFIED: ", known"})
    every = wide[[name for name in wide if name.endswith(g.OBSERVED)]].sum(axis=1)
    wide = wide.assign(**{g.REDDS: every, g.REDDS_KM: every / wide[g.KM]})
    columns |= columns_of(column(g.REDDS, "All redds"), column(g.REDDS_KM, "Redds per km"))
    caption = (
        "Table 5. Redds counted in each reach, by species after classification. Known redds are "
        "those among them whose species the crew recorded."
    )
    return [caption, _with_total(wide, columns, "table 5 redds")]


def _by_source(table: pd.DataFrame) -> pd.DataFrame:
    own = (table[table[g.SOURCE] == name].assign(**{g.SOURCE: n}) for name, n in _SOURCES.items())
    return pd.concat(own)


def timing(table: pd.DataFrame) -> list[object]:
    table = _by_source(table)
    keys = columns_of(g.SOURCE, g.SPECIES)
    dates = columns_of(
        g.N,
        column(g.MEAN_DATE, form=_DATE),
        g.SD_DAYS,
        column(g.FIRST_DATE, form=_DATE),
        column(g.LAST_DATE, form=_DATE),
    )
    bodies = columns_of(
        g.FEMALES,
        g.MALES,
        column(g.RATIO, "Males per female"),
        column(g.N_LENGTHS, "Number measured"),
        g.MEAN_CM,
        column(g.SD_CM, "SD, cm"),
        column(g.MIN_CM, "Minimum, cm"),
        column(g.MAX_CM, "Maximum, cm"),
    )
    parts = [
        "Table 3a. Dates on which live fish, redds of known species and carcasses were seen.",
        _listing(table, keys | dates, "table 3a timing"),
    ]
    if not len(told := table[table[[g.FEMALES, g.N_LENGTHS]].notna().any(axis=1)]):
        return [*parts, "Sex ratios and lengths are left out. No fish has a sex or a length."]
    caption = "Table 3b. Sex ratios, without jacks, and the fork lengths of carcasses."
    return [*parts, caption, _listing(told, keys | bodies, "table 3b sex and length")]


def hatchery(table: pd.DataFrame) -> list[object]:
    table = table.assign(**{name: 100 * table[name] for name in (g.ESTIMATE, g.LOWER, g.UPPER)})
    columns = columns_of(g.SOURCE, g.SPECIES, column(g.STRATUM, "Domain"))
    columns |= columns_of(g.UNCLIPPED, g.CLIPPED, g.UNCHECKED)
    columns |= columns_of(column(g.ESTIMATE, "Hatchery, %", ".1f"), g.LOWER, g.UPPER, form=".1f")
    caption = (
        "Table 4. The percentage of checked fish that had a fin clip, with its exact 95% "
        "confidence interval."
    )
    return [caption, _listing(_by_source(table), columns, "table 4 hatchery")]


def classification(table: pd.DataFrame, other: pd.DataFrame | None) -> list[object]:
    cells = table[table[g.PARAMETER] == CONFUSION]
    matrix = cells.pivot(index=g.PREDICTED, columns=g.SPECIES, values=g.ESTIMATE).add_prefix(
        "known_"
    )
    columns: Columns = column(g.PREDICTED)
    columns |= {
        name: (f"Known {common_name(name.removeprefix('known_'))}", ",.0f") for name in matrix
    }
    shares = table[table[g.PARAMETER].isin([ACCURACY, SENSITIVITY, SPECIFICITY])]
    figures = columns_of(g.ESTIMATE, g.LOWER, g.UPPER, form=".3f")
    figures = columns_of(column(g.PARAMETER, "Measure"), g.SPECIES, figures, column(g.N, "Redds"))
    parts: list[object] = [
        "Table 6a. Leave-one-out cross-validation of the published method, in which each redd of "
        "known species is classified by its nearest neighbours.",
        Listing(matrix.reset_index(), columns, (), "table 6a confusion"),
        "Table 6b. Accuracy of that classification, with 95% confidence intervals. Sensitivity is "
        "the proportion of a species' redds that were classified correctly. Specificity is "
        "the proportion of other species' redds that were not assigned to it.",
        Listing(shares, figures, (), "table 6b accuracy"),
    ]
    rates = {} if other is None else dict(zip(other[g.PARAMETER], other[g.ESTIMATE].astype(float)))
    if rates.get(ACCURACY, -1) >= 0 and rates.get(KNN_ACCURACY, -1) >= 0:
        parts.append(
            "A stricter, five-fold cross-validation also withholds the other redds and fish that "
            "were seen nearby on the same day. By that test, the "
            f"published method's accuracy is {rates[KNN_ACCURACY]:.3f}, and the full method's is "
            f"{rates[ACCURACY]:.3f}."
        )
    return parts


def totals(table: pd.DataFrame) -> list[object]:
    keys = columns_of(g.DOMAIN, g.SPECIES)
    sizes = columns_of(g.OBSERVED, column(g.N, "Units surveyed"), g.N_FRAME, g.FRAME_KM)
    variances = columns_of(
        g.VAR_WITHIN,
        g.VAR_BETW,
        column(g.PCT_WITHIN, "Within reaches, %"),
        column(g.BASIS, "Basis of the total"),
    )
    return [
        "Table 7. Totals by the published method, with standard errors (SE) and 95% confidence "
        "intervals. An empty total could not be estimated, and is not zero.",
        _listing(table, keys | sizes | _FIGURES, "table 7 totals"),
        "Table 8. The variance of those totals. The part within reaches comes from estimating the "
        "redds that were lost between visits, and the part between reaches from sampling.",
        _listing(table, keys | variances, "table 8 variance"),
    ]


def full_totals(table: pd.DataFrame) -> list[object]:
    sources = columns_of(g.PCT_SAMPLE, g.PCT_SPECIES, g.PCT_LOSS, g.PCT_COVERAGE, g.PCT_OBSERVER)
    columns = columns_of(g.DOMAIN, g.SPECIES, _FIGURES, sources)
    caption = (
        "Totals with standard errors (SE) and 95% confidence intervals. The last columns give the "
        "percentage of the variance that comes from sampling reaches, uncertain species, redds "
        "lost between visits, incomplete coverage of the run, and observer efficiency."
    )
    return [caption, _listing(table, columns, "full totals")]


def coverage(reaches: pd.DataFrame) -> list[object]:
    """The reaches whose visits missed some of a species' run."""
    short = reaches[g.REACH_ID].isin(reaches[g.REACH_ID][reaches[g.COVERAGE] < _WELL_COVERED])
    if not short.any():
        return []
    wide = reaches[short].set_index([g.REACH_ID, g.SPECIES])[g.COVERAGE].astype(float).unstack()
    columns = column(g.REACH_ID) | {f"of_{n}": (f"{species_heading(n)}, %", ".0f") for n in wide}
    caption = (
        "The percentage of each species' run that the visits covered, in the reaches where any was "
        "under 95%."
    )
    return [caption, Listing((100 * wide).add_prefix("of_").reset_index(), columns, (), "coverage")]


def assisted(totals: pd.DataFrame) -> list[object]:
    """The frame-wide totals with and without the auxiliary, if there was one."""
    if g.ASSISTED not in totals:
        return []
    columns = columns_of(g.SPECIES, g.METHOD, g.ESTIMATE, g.SE)
    columns |= columns_of(g.PLAIN_ESTIMATE, g.PLAIN_SE, g.GAIN_PCT)
    return [
        Heading("Model-assisted totals"),
        "The totals with and without the auxiliary information about each reach. Where the two "
        "are the same, the warnings say why it could not be used.",
        Listing(totals, columns, (), "model-assisted totals"),
    ]
