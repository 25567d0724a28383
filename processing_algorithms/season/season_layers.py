"""The layers of a season's GeoPackage, and the maps of its report."""

from __future__ import annotations

import pandas as pd

from ...core import glossary as g
from ...core.reports.season.report import of_season
from ...core.season.run import SeasonRun
from ...core.season.tallies import ROW
from ...core.tables.outputs import new_table
from ..support.framework.job import Job
from ..support.framework.parameters import LINES, POINTS
from ..support.layout.map_page import MapPage
from ..support.style import density_styles, point_styles, reach_styles
from ..support.style.qml import Style
from ..support.write.output_layer import Layer
from . import styles
from .styles import known_redds, not_surveyed

_INPUTS = {
    g.REDDS: ("REDDS", "redds", "Redds"),
    g.LIVE: ("FISH", "fish", "Live fish"),
    g.CARCASSES: ("CARCASSES", "carcasses", "Carcasses"),
}
_SHOWN = ("redds", "reaches")
_MOST_MAPS = 8


def package(job: Job, run: SeasonRun, record: pd.DataFrame) -> dict[str, Layer]:
    """From the top of the map down, and then the tables. One with no rows is left out."""
    published, full, layers = run.published, run.full, {}

    def rows(name: str, title: str, table: pd.DataFrame, of: str, style: Style) -> None:
        if len(table):
            is_given = of in job.inputs
            layers[name] = (
                job.rows(title, table, of, style) if is_given else job.table(title, table)
            )

    layers["findings"] = job.shapes(
        "Survey findings", run.checked.findings, POINTS, "REDDS", point_styles.findings
    )
    for source, (of, name, title) in _INPUTS.items():
        done = "Classified" if source == g.REDDS else "Attached"
        rows(
            name,
            f"{done} {title.lower()}",
            run.attached.get(source, ()),
            of,
            point_styles.observations,
        )
        if source == g.REDDS and full is not None:
            title_full = "Classified redds, full method"
            rows("redds_full", title_full, full.classified.redds, of, point_styles.observations)
    for source, table in run.rejected.items():
        of, name, title = _INPUTS[source]
        rows(f"{name}_rejected", f"{title} not attached", table, of, point_styles.rejected)
    rows(
        "redds_uncounted",
        "Redds not counted",
        published.estimates.rejected,
        "REDDS",
        point_styles.rejected,
    )
    layers["density"] = job.shapes(
        "Redd density", run.density, LINES, "SAMPLE", density_styles.redd_density
    )
    rows(
        "reaches",
        "Reach estimates",
        published.estimates.reaches,
        "SAMPLE",
        density_styles.reach_estimates,
    )
    if full is not None:
        title = "Reach estimates, full method"
        rows(
            "reaches_full", title, full.estimates.reaches, "SAMPLE", density_styles.reach_estimates
        )
    sample = run.sample.records
    drawn = sample.has(g.ROLE) and sample.has(g.STATUS)
    rows(
        "sample",
        "Sample as used",
        sample.rows,
        "SAMPLE",
        reach_styles.sample if drawn else styles.streams,
    )
    warnings = new_table({g.DETAIL: pd.Series(run.warnings, dtype=object).to_numpy()})
    tables = {
        "totals": ("Redd totals", published.estimates.totals),
        "totals_full": ("Redd totals, full method", full and full.estimates.totals),
        "effort": ("Survey effort", run.checked.effort),
        "fish_by_reach": ("Fish by reach", run.fish_by_reach),
        "timing": ("Timing, sex and length", run.timing),
        "hatchery": ("Hatchery share", run.hatchery),
        "redds_by_reach": ("Redds by reach", run.redds_by_reach),
        "accuracy": ("Classification accuracy", published.classified.accuracy),
        "accuracy_full": (
            "Classification accuracy, full method",
            full and full.classified.accuracy,
        ),
        "life": ("Redd life", published.estimates.life),
        "visits": ("Visits as used", run.visits),
        "warnings": ("Warnings", warnings),
        "record": ("Record of the run", record),
    }
    layers |= {
        name: job.table(title, table)
        for name, (title, table) in tables.items()
        if table is not None and len(table)
    }
    return {name: layer if name in _SHOWN else layer.hidden() for name, layer in layers.items()}


def page(job: Job, title: str) -> MapPage:
    return MapPage(title + job.suffix, _SHOWN)


def species_maps(job: Job, run: SeasonRun, season: str) -> dict[str, bytes]:
    """For each species, its density in the surveyed reaches and the redds that were known."""
    if not run.sample.drawn_lengths.any():
        return {}
    reaches, seen = of_season(run.published.estimates.reaches, season), of_season(run.seen, season)
    walked = reaches[g.OBSERVED].notna().to_numpy()
    names = reaches.groupby(g.SPECIES)[g.OBSERVED].sum().astype(float).nlargest(_MOST_MAPS)
    idle = reaches[~walked].drop_duplicates(g.REACH_ID)[[g.REACH_ID]]
    others = job.rows("Frame", idle, "SAMPLE", not_surveyed) if len(idle) else None
    maps = {}
    for number, name in enumerate(sorted(names.index)):
        own = seen[(seen[g.SOURCE] == g.REDDS) & seen[g.VERIFIED] & (seen[g.SPECIES] == name)]
        known = (
            run.counted.iloc[own[ROW]].filter([g.ATTACH_BY, g.GEOMETRY]).assign(**{g.SPECIES: name})
        )
        style = density_styles.of_species(density_styles.reach_estimates, name)
        lines = reaches[walked & (reaches[g.SPECIES] == name).to_numpy(bool)]
        layers = {
            "known": job.rows("Redds of known species", known, "REDDS", known_redds)
            if len(own)
            else None,
            "others": others,
            "reaches": job.rows("Surveyed reaches", lines, "SAMPLE", style) if len(lines) else None,
        }
        given = {
            key: layer
            for key, layer in layers.items()
            if layer is not None and layer.geometries is not None
        }
        sheet = MapPage(f"{name.capitalize()} redds {season}".strip() + job.suffix, list(given))
        share = 0.25 / len(names)
        step = job.feedback.part(0.7 + number * share, 0.7 + (number + 1) * share)
        maps[name] = job.png(sheet, given, step)
    return maps
