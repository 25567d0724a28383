from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ...core import glossary as g
from ...core.option_limits import MAX_NEIGHBOURS
from ..redd_abundance.design_options import (
    declare_all_surveyed,
    declare_design_options,
    design_options,
)
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import FLOW_UNITS, LINES, POINTS, REDD_UNITS, TABLE, Parameters

if TYPE_CHECKING:
    from ...core.season.run import Options, SeasonRun
    from ..support.framework.job import Job
    from ..support.write.output_layer import Layer

_ONLY_IN_FILE = (
    *("redds_full", "reaches_full", "effort", "fish_by_reach", "timing", "hatchery"),
    *("redds_by_reach", "accuracy", "accuracy_full", "life", "visits", "warnings", "record"),
    "roles",
)
"""The report shows these, or they differ little from a layer that is loaded."""


class RunSeason(Algorithm):
    """Goes from a sample and the crews' records to the season's estimates, maps and report.

    It checks the records, attaches them to reaches, classifies the redds by species and estimates
    the totals. With the same inputs and random seed, the separate tools give the same numbers.

    The totals are given by two methods. The published method is that of Walkley and Garwood (2015).
    Report it if your results must be comparable with earlier years that used it, or if a protocol
    names it. Otherwise report the full method. It also allows for uncertain species, storms, long
    gaps between visits and missed parts of the run, so its 95% confidence intervals are more
    reliable.

    One GeoPackage holds every layer and table with its style, and a record of the inputs,
    parameters, seed and versions. The report is one HTML file, which also prints. A part of it that
    has no data is left out, with a line that says why.

    The records may span several seasons. The GeoPackage holds them all, and the report covers one.
    """

    ID = "runseason"
    TITLE = "Run a season"
    TAGS = "report, all steps, chain, estimates, maps, geopackage, html, annual, smith river"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "SAMPLE",
            "Sample",
            LINES,
            TABLE,
            optional=True,
            hint="The output of Draw sample, any frame, or a table of reaches. If this is "
            "empty, the reaches that the records name are treated as a census.",
        )
        add.layer(
            "REDDS",
            "Redds",
            POINTS,
            TABLE,
            hint="One row for each sighting. They need not be attached to reaches yet.",
        )
        hint = "They are used to classify redds of unknown species."
        add.layer("FISH", "Live fish", POINTS, TABLE, optional=True, hint=hint)
        hint = (
            "Fields named sex, length_cm and clip add sex ratios, lengths and hatchery fish "
            "to the report."
        )
        add.layer("CARCASSES", "Carcasses", POINTS, TABLE, optional=True, hint=hint)
        hint = (
            "One row for each reach and date that was surveyed. Without it, a survey that "
            "found nothing is not known to have taken place."
        )
        add.layer("VISITS", "Visits", TABLE, optional=True, hint=hint)
        add.field(
            "DOMAIN_FIELD",
            "Domain field for subtotals",
            "SAMPLE",
            hint="Totals are also given for each value of this field, such as each sub-basin.",
        )
        declare_all_surveyed(add)
        add.text(
            "TITLE",
            "Title of the report",
            hint="For example, the river's name. The season is added to it.",
        )
        more = add.advanced
        more.text(
            "SEASON",
            "Season to report",
            hint="For example, 2024-25. If this is empty, the latest season is reported.",
        )
        hint = (
            "A table with date and flow fields. It is drawn above the plots of effort and "
            "run timing."
        )
        more.layer("DISCHARGE", "Discharge", TABLE, optional=True, hint=hint)
        more.choice(
            "FLOW_UNIT",
            "Unit of discharge",
            list(FLOW_UNITS),
            "The plots use this unit. The flow field is assumed to be in it too, unless "
            "its name states another, as flow_cfs does.",
        )
        hint = (
            "A table with species, season and estimate fields, or the GeoPackage of an "
            "earlier run. The report plots them beside the new totals."
        )
        more.layer("EARLIER", "Totals of earlier seasons", TABLE, optional=True, hint=hint)
        _declare_adults(more)
        more.seed()
        hint = "An observation that is further than this from every reach is left out."
        more.search_distance("MAX_DISTANCE", "Maximum distance from a reach", 100, hint)
        more.integer(
            "NEIGHBORS",
            "Number of nearest neighbours (k)",
            3,
            1,
            "This many neighbours vote on a redd's species in the published method.",
            most=MAX_NEIGHBOURS,
        )
        declare_design_options(more)
        more.estimator()
        more.integer(
            "MAX_GAP",
            "Maximum number of days between visits",
            14,
            1,
            "The checks list longer gaps. This does not change the estimates.",
        )
        more.species("REDDS")
        more.redd_ids("REDDS")
        more.text(
            "SEASON_END",
            "Last day of a season",
            hint="For example, 31 March. The checks list any later date.",
        )
        more.field("AGE_FIELD", "Redd age field", "REDDS", g.AGE)
        more.age_codes()
        more.field("VISITS_REACH_FIELD", "Reach id field of the visits", "VISITS", g.REACH_ID)
        more.field("VISITS_DATE_FIELD", "Date field of the visits", "VISITS", g.DATE)
        for layer, title in (("FISH", "live fish"), ("CARCASSES", "carcasses")):
            for item in (g.SPECIES, g.DATE, g.COUNT):
                label = f"{item.capitalize()} field of the {title}"
                more.field(f"{layer}_{item.upper()}_FIELD", label, layer, item)
        more.field("FLOW_FIELD", "Flow field of the discharge table", "DISCHARGE", g.FLOW)
        add.advanced.table_crs()
        hint = (
            "The main layers are added as one group, with a print layout. The others stay in "
            "the GeoPackage."
        )
        more.flag("LOAD", "Open the results in the project", True, hint)
        hint = (
            "A GeoPackage of every layer and table. Any layers of your own in that file are kept."
        )
        add.document("GEOPACKAGE", "Season results", "GeoPackage files (*.gpkg)", False, hint=hint)
        add.page("REPORT", "Season report", "Open it in a browser to print it.")
        hint = "A CSV file for each table of the report."
        add.document("TABLES", "Tables of the report", "ZIP files (*.zip)", True, True, hint)
        add.result("ERRORS", "Number of errors")

    def work(self, job: Job) -> None:
        from ...core.reports.page import csv_archive
        from ...core.reports.season.report import Extras, report_page, report_parts, summary
        from ...core.reports.wording import WHICH_METHOD
        from ...core.season.run import run_season
        from ..support.read.season_package import as_totals
        from . import season_layers
        from .run_record import record_of

        sample, redds = job.optional_records("SAMPLE"), job.records("REDDS")
        fish, carcasses = job.optional_records("FISH"), job.optional_records("CARCASSES")
        visits, discharge, earlier = (
            job.optional_records(name, geometry=False)
            for name in ("VISITS", "DISCHARGE", "EARLIER")
        )
        if earlier is not None:
            earlier = as_totals(job, "EARLIER", earlier)
        unit = ("m³/s", "ft³/s")[job.choice("FLOW_UNIT")]
        extras = Extras(job.text("TITLE"), discharge=discharge, flow_unit=unit, earlier=earlier)
        extras.check()
        step, job.log.season = job.feedback.part(0, 0.7), job.text("SEASON").strip()
        run = run_season(
            sample,
            redds,
            fish,
            carcasses,
            visits=visits,
            options=_options(job),
            seed=job.seed(),
            feedback=step,
        )
        season, title, record = (
            run.season(job.text("SEASON")),
            job.text("TITLE"),
            record_of(self, job),
        )
        group = f"{title.strip() or 'Season'} {season}".strip()
        maps = season_layers.SeasonMaps(job, run, season)
        layers = season_layers.package(job, run, record, maps)
        job.write_package(
            "GEOPACKAGE",
            _with_adults(job, run, dict(layers)),
            group if job.flag("LOAD") else "",
            maps.layouts() if job.flag("LOAD") else [],
        )
        job.results["ERRORS"] = int((run.checked.findings[g.SEVERITY] == g.ERROR).sum())
        if job.wants("REPORT") or job.wants("TABLES"):
            pictures = maps.for_report() if job.wants("REPORT") else {}
            labels = {p.name(): p.description() for p in self.parameterDefinitions()}
            extras = replace(
                extras, maps=pictures, record=record, labels=labels, simulated=job.simulated
            )
            parts = report_parts(run, season, extras)
            job.write_file("REPORT", report_page(parts, season, extras).encode())
            job.write_file("TABLES", csv_archive(parts))
        job.summary += [f"{group}:", *summary(run, season)]
        if run.full is not None:
            job.summary.append(WHICH_METHOD)


def _declare_adults(add: Parameters) -> None:
    rules = ["A fixed number per redd", "The sex ratio", "Redd area and the sex ratio"]
    add.choice(
        "ADULTS_METHOD",
        "Method for estimating adults from redds",
        ["Do not estimate adults", *rules, "Life-cycle stations"],
        "This adds a table of adults to the report. The methods are those of Convert "
        "redds to adults.",
        optional=True,
    )
    hint = "It is used only if the adults are estimated by a fixed number."
    add.number("ADULTS_PER_REDD", "Fixed number of adults per redd", 2, hint, optional=True)
    hint = "If this is empty, the ratio is calculated from the live fish and carcasses."
    add.number("MALES_PER_FEMALE", "Males per female", hint=hint)
    label = "Standard error of the adults per redd or males per female"
    add.number("FACTOR_SE", label, hint="If this is empty, the number is treated as exact.")
    hint = (
        "A field whose name states its unit, as pot_length_ft does, is read in that unit. An "
        "area field is otherwise in square metres."
    )
    add.choice(
        "UNIT", "Unit of pot and tailspill measurements", list(REDD_UNITS), hint, optional=True
    )
    hint = "One row for each station, with the fields adults and redds."
    add.layer("STATIONS", "Life-cycle stations", TABLE, optional=True, hint=hint)


def _with_adults(job: Job, run: SeasonRun, layers: dict[str, Layer]) -> dict[str, Layer]:
    """The package's layers and its tables of adults. Only the main ones join the project."""
    names = {"published": "adults", "full": "adults_full"}
    for method, table in run.adults.items():
        layers[names[method]] = job.table(f"Adults, {method} method", table).hidden()
    return {name: x.unloaded() if name in _ONLY_IN_FILE else x for name, x in layers.items()}


def _options(job: Job) -> Options:
    from ...core.sample_design.variance import VARIANCES
    from ...core.season.adults import RULES, AdultRule
    from ...core.season.run import Options

    adults = AdultRule(
        name=RULES[job.choice("ADULTS_METHOD")],
        adults_per_redd=job.number("ADULTS_PER_REDD"),
        males_per_female=job.optional_number("MALES_PER_FEMALE"),
        se=job.optional_number("FACTOR_SE"),
        stations=job.optional_records("STATIONS", geometry=False),
        metres_per_unit=list(REDD_UNITS.values())[job.choice("UNIT")],
    )
    return Options(
        adults=adults,
        domain_field=job.text("DOMAIN_FIELD"),
        species=job.text("SPECIES"),
        ignore_species=job.words("IGNORE_SPECIES"),
        max_distance=job.number("MAX_DISTANCE"),
        neighbours=job.integer("NEIGHBORS"),
        variance=VARIANCES[job.choice("VARIANCE")],
        survival=job.number("SURVIVAL"),
        silent_is_lost=not job.flag("ONLY_GONE"),
        efficiency=(job.number("EFFICIENCY"), job.number("EFFICIENCY_SE")),
        replicates=job.integer("REPLICATES"),
        max_gap=job.integer("MAX_GAP"),
        season_end=job.text("SEASON_END"),
        season=job.text("SEASON"),
        **design_options(job),
    )
