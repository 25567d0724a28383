"""The layers of a season's GeoPackage, and the maps of its report."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np
import pandas as pd
from qgis.core import QgsRectangle

from ...core import glossary as g
from ...core.escapement.counts import DAY
from ...core.feedback import QUIET
from ...core.maps import FRAME, REDDS
from ...core.maps.compose import compose_map
from ...core.maps.locations import locations
from ...core.maps.page import REPORT_FIGURE, Sheet
from ...core.maps.season_data import LOCATIONS, REPORTED, ROLES, SeasonData, rows_of
from ...core.season.roles import changed_roles
from ...core.season.run import SeasonRun
from ...core.season.tallies import as_dates
from ...core.tables.outputs import new_table
from ...core.tables.records import as_records
from ...core.tables.seasons import match_seasons, read_seasons
from ..support.framework.job import Job
from ..support.framework.parameters import LINES, POINTS
from ..support.layout.export import as_png
from ..support.layout.locator import regions_around
from ..support.layout.map_output import export_map, package_layout
from ..support.layout.thematic_map import ThematicMap
from ..support.style import density_styles, point_styles, reach_styles
from ..support.style.qml import Style
from ..support.write.loading import Layout
from ..support.write.output_layer import Layer
from . import styles

_INPUTS = {
    g.REDDS: ("REDDS", "redds", "Redds"),
    g.LIVE: ("FISH", "fish", "Live fish"),
    g.CARCASSES: ("CARCASSES", "carcasses", "Carcasses"),
}
_SHOWN = ("redds", "reaches")
_MOST_MAPS, _REPORT_DPI = 8, 180


def package(job: Job, run: SeasonRun, record: pd.DataFrame, maps: SeasonMaps) -> dict[str, Layer]:
    """From the top of the map down, and then the tables. One with no rows is left out.

    Each holds every season, and its style shows the one that is reported.
    """
    published, full, layers, season = run.published, run.full, {}, maps.season
    has_several = len(maps.data.seasons) > 1
    by_reach = partial(density_styles.reach_estimates, season=season)

    def in_season(style: Style, field: str) -> Style:
        return partial(styles.by_season, style, field, season) if has_several else style

    def rows(name: str, title: str, table: pd.DataFrame, of: str, style: Style) -> None:
        if len(table):
            is_given = of in job.inputs
            if has_several and of != "SAMPLE":
                table = table.assign(**{g.MAP_SEASON: _seasons_of_rows(job, run, table, of)})
                style = in_season(style, g.MAP_SEASON)
            layers[name] = (
                job.rows(title, table, of, style) if is_given else job.table(title, table)
            )

    layers["findings"] = job.shapes(
        "Survey findings",
        run.checked.findings,
        POINTS,
        "REDDS",
        in_season(point_styles.findings, g.SEASON),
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
        "Redd density",
        run.density,
        LINES,
        "SAMPLE",
        partial(density_styles.redd_density, season=season),
    )
    rows(
        "reaches",
        "Reach estimates, published method",
        published.estimates.reaches,
        "SAMPLE",
        by_reach,
    )
    if full is not None:
        title = "Reach estimates, full method"
        rows("reaches_full", title, full.estimates.reaches, "SAMPLE", by_reach)
    sample = run.sample.records
    drawn = sample.has(g.ROLE) and sample.has(g.STATUS)
    rows(
        "sample",
        "Sample as used",
        sample.rows,
        "SAMPLE",
        reach_styles.sample if drawn else styles.streams,
    )
    if len(points := maps.data.locations):
        like = job.first_mapped("REDDS", *job.inputs)
        style = in_season(styles.locations, g.SEASON)
        layers[LOCATIONS] = job.shapes("Redds and fish, once each", points, POINTS, like, style)
        layers[LOCATIONS] = layers[LOCATIONS].unloaded()
    if has_several:
        reported = {g.SECTION: ["run"], g.ITEM: [REPORTED], g.VALUE: [season]}
        record = pd.concat([record, pd.DataFrame(reported)], ignore_index=True)
    warnings = new_table({g.DETAIL: pd.Series(run.warnings, dtype=object).to_numpy()})
    tables = {
        "totals": ("Redd totals, published method", published.estimates.totals),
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
        ROLES: ("Roles and statuses by season", maps.data.roles),
        "warnings": ("Warnings", warnings),
        "record": ("Record of the run", record),
    }
    layers |= {
        name: job.table(title, table)
        for name, (title, table) in tables.items()
        if table is not None and len(table)
    }
    return {name: layer if name in _SHOWN else layer.hidden() for name, layer in layers.items()}


def _seasons_of_rows(job: Job, run: SeasonRun, table: pd.DataFrame, of: str) -> np.ndarray:
    """The season that the run put each record in, or None."""
    records = as_records(job.inputs[of], of, QUIET).with_new_fields(table)
    dates, redds = records.dates(strict=False), run.seen[run.seen[g.SOURCE] == g.REDDS]
    known = pd.concat([redds, run.walked])
    if table is run.attached[g.REDDS]:
        own = read_seasons(records, dates)
        if set(own) <= set(known[g.SEASON]):
            return own
    days = as_dates(known[DAY]).astype("datetime64[D]")
    return match_seasons(records, dates, known[g.SEASON].to_numpy(object), days)


class SeasonMaps:
    """The maps of the season that is reported, as Make map would draw them."""

    def __init__(self, job: Job, run: SeasonRun, season: str) -> None:
        self._job, self.season = job, season
        sources = {**run.attached, g.REDDS: run.counted}
        points = locations(
            run.seen,
            {
                source: job.inputs[_INPUTS[source][0]].with_new_fields(rows)
                for source, rows in sources.items()
            },
        )
        self.data = SeasonData(
            name="The season",
            frame=run.sample,
            reaches=run.published.estimates.reaches,
            density=run.density,
            locations=points,
            title=job.text("TITLE").strip(),
            reported=season,
            simulated=job.simulated,
            roles=changed_roles(run.sample, run.surveyed),
        )
        self._has_lines = bool(run.sample.drawn_lengths.any())

    def layouts(self) -> list[Layout]:
        """The redds of all species, if they or the reaches have a place."""
        if not (self._has_lines or self.data.locations[g.GEOMETRY].notna().any()):
            return []
        return [partial(package_layout, self._drawing(REDDS, Sheet()))]

    def for_report(self) -> dict[str, bytes]:
        """PNGs by their captions: the frame, and the redds of each of the commonest species."""
        if not self._has_lines:
            return {}
        counts = rows_of(self.data.reaches, self.season).groupby(g.SPECIES)[g.OBSERVED].sum()
        names = sorted(counts.astype(float).nlargest(_MOST_MAPS).index)
        wanted, maps = [(FRAME, ""), *((REDDS, name) for name in names)], {}
        for number, (kind, species) in enumerate(wanted):
            drawing, share = self._drawing(kind, REPORT_FIGURE, species), 0.25 / len(wanted)
            step = self._job.feedback.part(0.7 + number * share, 0.7 + (number + 1) * share)
            caption = f"{drawing.title}. {drawing.content.subtitle}. {drawing.content.note}"
            write, transforms = partial(as_png, dpi=_REPORT_DPI), self._job.setting.transforms
            maps[caption.rstrip(". ")] = export_map(drawing, write, transforms, step)
        return maps

    def _drawing(self, kind: str, sheet: Sheet, species: str = "") -> ThematicMap:
        content = compose_map(self.data, kind, sheet, species=species, feedback=QUIET)
        return ThematicMap(content, sheet, self._job.setting.crs, self._regions)

    @cached_property
    def _regions(self) -> pd.DataFrame:
        setting = self._job.setting
        return regions_around(QgsRectangle(*self.data.bounds), setting.crs, setting.transforms)
