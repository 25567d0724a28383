"""The tables of a season's report, each with its caption. Each function takes one season's rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import pandas as pd

from .. import glossary as g
from ..pages.page import Listing
from ..redd_abundance.estimate import FULL, PUBLISHED
from ..redd_species.accuracy import ACCURACY, CONFUSION, SENSITIVITY, SPECIFICITY
from ..redd_species.probabilistic import KNN_ACCURACY

Maker = Callable[[pd.DataFrame], "list[object]"]
Columns = dict[str, tuple[str, str]]
_SPECIES = {g.SPECIES: ("Species", "")}
_FIGURES = {
    g.ESTIMATE: ("Estimate", ",.0f"),
    g.SE: ("SE", ",.1f"),
    g.LOWER: ("Lower 95%", ",.0f"),
    g.UPPER: ("Upper 95%", ",.0f"),
}
_DATE = "%d %b %Y"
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


def headline(totals: pd.DataFrame) -> list[object]:
    wide, columns = _methods_across(totals, [g.SPECIES])
    observed = totals[totals[g.METHOD] == PUBLISHED].set_index(g.SPECIES)[g.OBSERVED]
    wide[g.OBSERVED] = wide[g.SPECIES].map(observed)
    return [
        "Redds in the whole frame. The published method is the one to compare with past reports. "
        "The full method also carries the errors of species and of long gaps between visits, and "
        "its limits are the more reliable. These are redds, not fish."
        + " Limits of no width mean that no error could be measured, not that there is none."
        * bool((totals[g.SE] == 0).any()),
        Listing(wide, _SPECIES | {g.OBSERVED: ("Redds seen", ",.0f")} | columns, (), "estimates"),
    ]


def by_season(totals: pd.DataFrame) -> Listing:
    wide, columns = _methods_across(totals, [g.SPECIES, g.SEASON])
    return Listing(wide, _SPECIES | {g.SEASON: ("Season", "")} | columns, (), "seasons")


def _species_across(table: pd.DataFrame, labels: Mapping[str, str]) -> tuple[pd.DataFrame, Columns]:
    """A row a reach and a last row of totals, with columns for each species that has any."""
    reaches = table.drop_duplicates(g.REACH_ID).set_index(g.REACH_ID)
    wide = reaches[[g.STREAM]].astype(object).assign(**{g.KM: reaches[g.LENGTH_M] / 1000})
    columns: Columns = {g.REACH_ID: ("Reach", ""), g.STREAM: ("Stream", ""), g.KM: ("km", ",.1f")}
    for name, label in labels.items():
        for species, own in table.groupby(g.SPECIES) if name in table else ():
            wide[f"{species}_{name}"] = own.set_index(g.REACH_ID)[name].astype(float)
            columns[f"{species}_{name}"] = (f"{species.capitalize()}{label}", ",.0f")
    total = pd.DataFrame([wide.drop(columns=g.STREAM).sum()]).assign(**{g.REACH_ID: "Total"})
    return pd.concat([wide.reset_index().astype({g.REACH_ID: object}), total]), columns


def _with_total(wide: pd.DataFrame, columns: Columns, name: str) -> Listing:
    columns = {field: column for field, column in columns.items() if wide[field].count()}
    return Listing(wide, columns, [False] * (len(wide) - 1) + [True], name)


def fish(table: pd.DataFrame) -> list[object]:
    wide, columns = _species_across(table, {g.LIVE: ", live", g.CARCASSES: ", dead"})
    caption = "Table 2. Live fish and carcasses by reach. A fish counts each time that it was seen."
    return [caption, _with_total(wide, columns, "table 2 fish")]


def redds(table: pd.DataFrame) -> list[object]:
    wide, columns = _species_across(table, {g.OBSERVED: "", g.VERIFIED: ", known"})
    every = wide[[name for name in wide if name.endswith(g.OBSERVED)]].sum(axis=1)
    wide = wide.assign(**{g.REDDS: every, g.REDDS_KM: every / wide[g.KM]})
    columns |= {g.REDDS: ("All redds", ",.0f"), g.REDDS_KM: ("Per km", ",.1f")}
    caption = (
        "Table 5. The redds that were flagged, by their species after the vote. The known ones are "
        "those among them whose species the crew recorded."
    )
    return [caption, _with_total(wide, columns, "table 5 redds")]


def _by_source(table: pd.DataFrame) -> pd.DataFrame:
    own = (table[table[g.SOURCE] == name].assign(**{g.SOURCE: n}) for name, n in _SOURCES.items())
    return pd.concat(own)


def timing(table: pd.DataFrame) -> list[object]:
    table = _by_source(table)
    keys = {g.SOURCE: ("Of", ""), **_SPECIES}
    dates = {
        g.N: ("Number", ",d"),
        g.MEAN_DATE: ("Mean date", _DATE),
        g.SD_DAYS: ("SD, days", ".1f"),
        g.FIRST_DATE: ("First", _DATE),
        g.LAST_DATE: ("Last", _DATE),
    }
    bodies = {
        g.FEMALES: ("Females", ",d"),
        g.MALES: ("Males", ",d"),
        g.RATIO: ("Males per female", ".2f"),
        g.N_LENGTHS: ("Measured", ",d"),
        g.MEAN_CM: ("Mean fork length, cm", ".0f"),
        g.SD_CM: ("SD", ".1f"),
        g.MIN_CM: ("Least", ".0f"),
        g.MAX_CM: ("Most", ".0f"),
    }
    parts = ["Table 3a. When they were seen.", _listing(table, keys | dates, "table 3a timing")]
    if not len(told := table[table[[g.FEMALES, g.N_LENGTHS]].notna().any(axis=1)]):
        return [*parts, "Sex ratios and lengths are left out. No fish has a sex or a length."]
    caption = "Table 3b. Sexes, without jacks, and the lengths of carcasses."
    return [*parts, caption, _listing(told, keys | bodies, "table 3b sex and length")]


def hatchery(table: pd.DataFrame) -> list[object]:
    shares = {g.ESTIMATE: "Hatchery, %", g.LOWER: "Lower 95%", g.UPPER: "Upper 95%"}
    table = table.assign(**{name: 100 * table[name] for name in shares})
    tallies = {g.UNCLIPPED: "No clip", g.CLIPPED: "Clip", g.UNCHECKED: "Not checked"}
    columns = {g.SOURCE: ("Of", ""), **_SPECIES, g.STRATUM: ("Domain", "")}
    columns |= {name: (text, ",d") for name, text in tallies.items()}
    columns |= {name: (text, ".1f") for name, text in shares.items()}
    caption = "Table 4. The share with a fin clip, among fish that were checked, with exact limits."
    return [caption, _listing(_by_source(table), columns, "table 4 hatchery")]


def classification(table: pd.DataFrame, other: pd.DataFrame | None) -> list[object]:
    cells = table[table[g.PARAMETER] == CONFUSION]
    matrix = cells.pivot(index=g.PREDICTED, columns=g.SPECIES, values=g.ESTIMATE).add_prefix(
        "known_"
    )
    columns: Columns = {g.PREDICTED: ("Predicted as", "")}
    columns |= {name: (name.replace("known_", "Known ", 1), ",.0f") for name in matrix}
    shares = table[table[g.PARAMETER].isin([ACCURACY, SENSITIVITY, SPECIFICITY])]
    figures = {n: (_FIGURES[n][0], ".3f") for n in (g.ESTIMATE, g.LOWER, g.UPPER)}
    figures = {g.PARAMETER: ("Measure", ""), **_SPECIES, **figures, g.N: ("Of", ",d")}
    parts: list[object] = [
        "Table 6. Each known redd, predicted by the vote of the others. Sensitivity is the share "
        "of a species' redds that were predicted rightly.",
        Listing(matrix.reset_index(), columns, (), "table 6a confusion"),
        Listing(shares, figures, (), "table 6b accuracy"),
    ]
    rates = {} if other is None else dict(zip(other[g.PARAMETER], other[g.ESTIMATE].astype(float)))
    if rates.get(ACCURACY, -1) >= 0 and rates.get(KNN_ACCURACY, -1) >= 0:
        parts.append(
            "A harder test holds back each redd's neighbours too. In that, the vote's accuracy is "
            f"{rates[KNN_ACCURACY]:.3f}, and the full method's {rates[ACCURACY]:.3f}."
        )
    return parts


def totals(table: pd.DataFrame) -> list[object]:
    keys = {g.DOMAIN: ("Domain", ""), **_SPECIES}
    sizes = {
        g.OBSERVED: ("Redds seen", ",d"),
        g.N: ("Units surveyed", ",d"),
        g.N_FRAME: ("Of", ",d"),
    }
    variances = {
        g.VAR_WITHIN: ("Within reaches", ",.0f"),
        g.VAR_BETW: ("Between reaches", ",.0f"),
        g.PCT_WITHIN: ("Within, %", ".1f"),
        g.BASIS: ("Basis", ""),
    }
    return [
        "Table 7. Totals by the published method. An empty total could not be estimated, and is "
        "not zero.",
        _listing(table, keys | sizes | _FIGURES, "table 7 totals"),
        "Table 8. The variance of those totals.",
        _listing(table, keys | variances, "table 8 variance"),
    ]


def full_totals(table: pd.DataFrame) -> list[object]:
    sources = {
        g.PCT_SAMPLE: "Sampling",
        g.PCT_SPECIES: "Species",
        g.PCT_LOSS: "Loss",
        g.PCT_OBSERVER: "Observers",
    }
    columns = {g.DOMAIN: ("Domain", ""), **_SPECIES, **_FIGURES}
    columns |= {name: (f"{text}, %", ".0f") for name, text in sources.items()}
    caption = "The last columns give each source's share of the variance."
    return [caption, _listing(table, columns, "full totals")]
