"""A season's report, laid out as that of Walkley and Garwood (2015)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted
from ...field_data.checks.findings import KINDS
from ...log import split_season
from ...redd_abundance.settings import FULL, PUBLISHED
from ...season.run import ADULTS_PART, FISH_PART, FULL_PART, HATCHERY_PART, TIMING_PART, SeasonRun
from ...season.tallies import DAY
from ...species import species_heading
from ...tables.outputs import new_table
from ...tables.records import Records
from ..checks import EFFORT_COLUMNS
from ..page import (
    Alert,
    Heading,
    Listing,
    Picture,
    column,
    columns_of,
    page,
    simulated_suffix,
)
from . import plots, tables
from .inputs import read_earlier, read_flow
from .methods import methods_text

_MOST_WARNINGS = 25


@dataclass(frozen=True)
class Extras:
    """What a report shows besides the run. `earlier` holds the totals of other seasons."""

    title: str = ""
    maps: Mapping[str, bytes] = field(default_factory=dict)
    """Each map as a PNG, by its caption."""
    discharge: Records | None = None
    flow_unit: str = "m³/s"
    earlier: Records | None = None
    record: pd.DataFrame | None = None
    simulated: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)
    """What the dialog calls each parameter id of the record."""

    def check(self) -> None:
        """Stop at a fault in these tables, which the report would find only at its end."""
        for records in (self.discharge, self.earlier):
            if records is not None and not len(records):
                records.feedback.warn(f"{records} has no rows, and is left out.")
        if self.discharge:
            read_flow(self.discharge, self.flow_unit)
        if self.earlier:
            read_earlier(self.earlier)


def of_season(table: pd.DataFrame, season: str) -> pd.DataFrame:
    return table[(table[g.SEASON].fillna("") == season).to_numpy(bool)]


def report_parts(run: SeasonRun, season: str, extras: Extras) -> list[object]:
    """A part with no data is replaced by a line that says why."""
    suffix = simulated_suffix(extras.simulated)
    flow = read_flow(extras.discharge, extras.flow_unit) if extras.discharge else None
    seen, reaches = of_season(run.seen, season), of_season(run.published.estimates.reaches, season)

    def part(title: str, table: pd.DataFrame | None, name: str, make: tables.Maker) -> list[object]:
        own = None if table is None else of_season(table, season)
        if own is None or not len(own):
            return [
                Heading(title),
                f"Not reported. {run.missing.get(name, 'This season has none.')}",
            ]
        return [Heading(title), *make(own)]

    timing: object = "The plot of run timing is left out. No record has a date."
    if seen[DAY].notna().any():
        timing = plots.run_timing(seen, flow, extras.flow_unit, suffix)
    full = None if run.full is None else run.full.estimates.totals
    no_maps = (
        "No maps were made." if run.sample.drawn_lengths.any() else "The reaches have no lines."
    )
    parts = [
        *_headline(run, season),
        *_adults(run, season),
        *_warnings(run, season),
        *_effort(run, season, flow, extras.flow_unit, suffix),
        *part("Live fish and carcasses", run.fish_by_reach, FISH_PART, tables.fish),
        *part("Timing, sex and length", run.timing, TIMING_PART, tables.timing),
        timing,
        *_no_flow(extras.discharge, flow, seen),
        *part("Hatchery fish", run.hatchery, HATCHERY_PART, tables.hatchery),
        *part("Redds by reach", run.redds_by_reach, "", tables.redds),
        Heading("Classification of species"),
        *_classification(run, season),
        *part("Totals by the published method", run.published.estimates.totals, "", tables.totals),
        *part("Totals by the full method", full, FULL_PART, tables.full_totals),
        *tables.assisted(of_season(_frame_wide(run), season)),
        *_across_seasons(run, extras),
        Heading("Maps"),
        *(Picture(png, caption) for caption, png in extras.maps.items()),
        *([] if extras.maps else [f"Not reported. {no_maps}"]),
        Heading("Methods"),
        *methods_text(run, reaches, of_season(run.published.estimates.totals, season)),
    ]
    if extras.record is not None:
        parts += [Heading("Record of the run"), *_record(extras.record, extras.labels)]
    return parts


def _record(record: pd.DataFrame, labels: Mapping[str, str]) -> list[object]:
    table = record.assign(**{g.LABEL: [labels.get(item, item) for item in record[g.ITEM]]})
    columns = columns_of(g.SECTION, column(g.LABEL, "Item"), g.VALUE, column(g.ITEM, "Id"))
    return [
        "The inputs, settings and software of this run, so that it can be repeated. An input's "
        "fingerprint changes if any of its values or positions does.",
        Listing(table, columns, (), "record"),
    ]


def report_page(parts: Sequence[object], season: str, extras: Extras) -> str:
    title = extras.title.strip() or "Spawning survey"
    return page(f"{title}, {season}" if season else title, parts, extras.simulated, contents=True)


def summary(run: SeasonRun, season: str) -> list[str]:
    """The headline estimates, as lines for a log."""
    totals = [("redds", _frame_wide(run))]
    if run.adults:
        adults = pd.concat(own.assign(**{g.METHOD: name}) for name, own in run.adults.items())
        totals.append(("adults", adults[adults[g.STRATUM] == g.ALL]))
    return [
        (what.capitalize() if row.species == g.ALL else f"{species_heading(row.species)} {what}")
        + f", {row.method} method: {row.estimate:,.0f}"
        + (
            f" (95% confidence interval {row.lower:,.0f} to {row.upper:,.0f})"
            if row.upper > row.lower
            else ""
        )
        for what, table in totals
        for row in of_season(table, season)
        .dropna(subset=[g.ESTIMATE])
        .sort_values(g.SPECIES, kind="stable")
        .itertuples()
    ]


def _adults(run: SeasonRun, season: str) -> list[object]:
    if not run.options.adults.name:
        return []
    if not run.adults:
        return [Heading("Adults"), f"Not reported. {run.missing[ADULTS_PART]}"]
    own = {method: of_season(table, season) for method, table in run.adults.items()}
    return [Heading("Adults"), *tables.adults(own)]


def _frame_wide(run: SeasonRun) -> pd.DataFrame:
    methods = {PUBLISHED: run.published, FULL: run.full}
    totals = [m.estimates.totals.assign(**{g.METHOD: name}) for name, m in methods.items() if m]
    table = pd.concat([own[own[g.DOMAIN] == g.ALL] for own in totals], ignore_index=True)
    return table.fillna({g.SEASON: ""})


def _headline(run: SeasonRun, season: str) -> list[object]:
    findings = _findings(run, season)
    errors, parts = (findings[g.SEVERITY] == g.ERROR).sum(), []
    said = [f"The checks found {counted(errors, 'error')} in the records."] if errors else []
    if warnings := _run_warnings(run, season):
        said.append(f"The analysis gave {counted(len(warnings), 'warning')}.")
    if said:
        advice = "Read the section 'Checks and warnings' before you use these numbers."
        parts.append(Alert(" ".join([*said, advice])))
    totals = of_season(_frame_wide(run), season)
    if not totals[g.N].any():
        return [
            Heading("Estimates"),
            *parts,
            "There is no estimate, since no unit counts as surveyed.",
        ]
    return [Heading("Estimates"), *parts, *tables.headline(totals, not run.options.all_surveyed)]


def _findings(run: SeasonRun, season: str) -> pd.DataFrame:
    """With those of no season, and those that are out of season."""
    findings = run.checked.findings
    known = set(run.published.estimates.totals[g.SEASON].dropna()) - {season}
    return findings[~findings[g.SEASON].isin(known).to_numpy(bool)]


def _run_warnings(run: SeasonRun, season: str) -> list[str]:
    """Without those that are of another season."""
    return [text for text in run.warnings if split_season(text)[0] in ("", season)]


def _warnings(run: SeasonRun, season: str) -> list[object]:
    tally = _findings(run, season)[g.ISSUE].value_counts()
    kinds = [kind for kind in KINDS if kind.name in tally]
    parts: list[object] = [Heading("Checks and warnings")]
    if kinds:
        cells = dict(zip((g.ISSUE, g.SEVERITY, g.ACTION), map(np.array, zip(*kinds))))
        table = new_table({**cells, g.N: tally[[kind.name for kind in kinds]].to_numpy(np.int64)})
        columns = columns_of(
            column(g.ISSUE, "Finding"), g.SEVERITY, g.N, column(g.ACTION, "Advice")
        )
        caption = (
            "An error would change the estimates, and a warning might. The layer of survey "
            "findings shows each one on the map."
        )
        parts += [caption, Listing(table, columns, (), "checks")]
    else:
        parts.append("The checks found nothing.")
    if run.checked.skipped:
        parts += ["Some checks could not be made.", run.checked.skipped]
    own = _run_warnings(run, season)
    if own:
        shown = own[:_MOST_WARNINGS]
        if len(own) > _MOST_WARNINGS:
            shown.append(f"{len(own) - _MOST_WARNINGS:,} more are in the GeoPackage.")
        parts += ["Warnings from the analysis:", shown]
    return parts


def _effort(
    run: SeasonRun, season: str, flow: pd.Series | None, unit: str, suffix: str
) -> list[object]:
    table, walked = of_season(run.checked.effort, season), of_season(run.walked, season)
    if not len(walked):
        return [
            Heading("Survey effort"),
            "Not reported. No dated visit of this season is on record.",
        ]
    km = (table[g.VISITS] * table[g.LENGTH_M]).sum() / 1000
    visits = counted(table[g.VISITS].sum(), "reach visit")
    text = f"Table 1. Visits to each reach. Crews made {visits}"
    text += f", and walked {km:,.0f} km." if km > 0 else "."
    if km > 0 and table[g.LENGTH_M].isna().any():
        text += " That distance leaves out the reaches that have no length."
    if run.visits is None:
        text += (
            " No table of visits was given, so only the days on which something was recorded are "
            "counted, and this is a minimum."
        )
    columns = {name: shown for name, shown in EFFORT_COLUMNS.items() if name != g.SEASON}
    if not km > 0:
        del columns[g.LENGTH_M]
    return [
        Heading("Survey effort"),
        plots.effort(run.sample, walked, flow, unit, suffix),
        text,
        Listing(table, columns, (), "table 1 effort"),
        *tables.coverage(of_season(run.published.estimates.reaches, season)),
    ]


def _no_flow(records: Records | None, flow: pd.Series | None, seen: pd.DataFrame) -> list[object]:
    if flow is None:
        return ["Discharge is left out of the plots. None was given."]
    if not ((flow.index >= seen[DAY].min()) & (flow.index <= seen[DAY].max())).any():
        return [f"Discharge is left out of the plots. {records} has none for this season."]
    return []


def _classification(run: SeasonRun, season: str) -> list[object]:
    if not of_season(run.published.estimates.reaches, season)[g.OBSERVED].sum():
        return ["Not reported. No redd was found."]
    if run.options.species.strip():
        return ["Not reported. Every redd was assumed to be of one species."]
    accuracy = of_season(run.published.classified.accuracy, season)
    if not accuracy[g.N].sum():
        return ["Not reported. No redd of known species could be tested against the others."]
    other = None if run.full is None else of_season(run.full.classified.accuracy, season)
    return tables.classification(accuracy, other)


def _across_seasons(run: SeasonRun, extras: Extras) -> list[object]:
    columns = [g.SPECIES, g.SEASON, g.METHOD, g.ESTIMATE, g.SE, g.LOWER, g.UPPER]
    totals = _frame_wide(run)[columns]
    if extras.earlier:
        keys = read_earlier(extras.earlier)
        keys = keys[~keys[g.SEASON].isin(totals[g.SEASON])]
        totals = pd.concat([totals, keys[columns]], ignore_index=True).astype({g.SEASON: object})
    if totals[g.SEASON].nunique() < 2:
        return [
            Heading("Across seasons"),
            "Not reported. The records cover one season, and no earlier totals were given.",
        ]
    return [
        Heading("Across seasons"),
        *plots.across_seasons(totals, extras.simulated),
        "Estimated redds in each season, with their 95% confidence intervals. A zero "
        "means that no redd of the species was seen, perhaps because surveys ended before its run.",
        tables.by_season(totals),
    ]
