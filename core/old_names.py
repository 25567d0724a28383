"""The paths and names of earlier releases, which keep working for users' scripts.

The project's own code never uses them. They are set up as their modules are imported, so nothing is
loaded early. A function whose arguments have changed leads to its adapter in `old_calls`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import reduce
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

OLD_NAMES = {
    "cancel:aside": "cancel:run_cancellable",
    "cancel:listening": "cancel:cancel_check",
    "cancel:paced": "cancel:iter_cancellable",
    "escapement.auc:Stay": "escapement.auc:ResidenceTime",
    "escapement.auc:with_stay": "escapement.auc:with_residence",
    "escapement.curves:Hump": "escapement.curves:GaussianCurve",
    "escapement.neighbours:lenders": "escapement.neighbours:donor_reaches",
    "escapement.pages": "reports.escapement",
    "escapement.results:Figure": "statistics.estimate:Estimate",
    "escapement.results:freedom_of": "statistics.intervals:satterthwaite_df",
    "escapement.results:result": "old_calls:result",
    "exact": "statistics.intervals",
    "field_data.checks.cells:check_cells": "old_calls:check_cells",
    "field_data.checks.effort:check_sightings": "old_calls:check_sightings",
    "field_data.checks.effort:check_visits": "old_calls:check_visits",
    "field_data.checks.effort:effort_table": "old_calls:effort_table",
    "field_data.checks.effort:visit_days": "old_calls:visit_days",
    "field_data.checks.inputs:Reaches": "old_calls:Reaches",
    "field_data.checks.inputs:read_reaches": "old_calls:read_reaches",
    "field_data.checks.page": "reports.checks",
    "field_data.delimited": "tables.delimited",
    "field_data.gpx": "tables.gpx",
    "field_data.limits": "tables.size_limits",
    "field_data.sheets": "tables.sheets",
    "field_data.sheets:read_sheets": "tables.workbooks:read_sheets",
    "field_data.visits": "survey.effort",
    "field_data.visits:calendar": "old_calls:calendar",
    "geometry.lines:Lines.lean": "geometry.lines:Lines.without_cache",
    "geometry.lines:blocks": "arrays:blocks",
    "geometry.lines:distinct_rows": "arrays:distinct_rows",
    "geometry.lines:first_by": "arrays:first_by",
    "geometry.lines:lexsort": "arrays:lexsort",
    "geometry.lines:run_starts": "arrays:run_starts",
    "geometry.lines:spans": "arrays:spans",
    "glossary:squeezed": "glossary:normalised",
    "pages": "reports",
    "pages.page": "reports.page",
    "pages.plots": "reports.plots",
    "penalised": "statistics.penalised",
    "population.occupancy:Survey": "population.occupancy_fit:OccupancyFit",
    "population.occupancy_page": "reports.occupancy",
    "population.recruitment_page": "reports.recruitment",
    "population.results:Row": "statistics.results:Row",
    "population.results:caution_parts": "reports.population:caution_parts",
    "population.results:figure": "population.results:format_number",
    "population.results:input_parts": "reports.population:input_parts",
    "population.results:result": "statistics.results:parameter_row",
    "population.results:results_listing": "reports.population:results_listing",
    "population.series:read_years": "tables.years:read_years",
    "population.series:with_synonyms": "tables.seasons:with_synonyms",
    "population.series:year_item": "tables.years:year_item",
    "population.trend:Course": "population.trend:SeriesTrend",
    "population.trend_page": "reports.trend",
    "redd_abundance.flags": "survey.flags",
    "redd_abundance.loss:Finding": "redd_abundance.detection:DetectionProbability",
    "redd_abundance.loss:Loss": "redd_abundance.loss:LossModel",
    "redd_abundance.observers.results:read_counts": "tables.counts:read_counts",
    "redd_abundance.observers.results:result": "statistics.results:calibration_row",
    "redd_abundance.survey": "survey.survey",
    "redd_abundance.totals:total_row": "old_calls:total_row",
    "redd_abundance.uncertainty:full_totals": "redd_abundance.full_totals:full_totals",
    "redd_abundance.uncertainty:skewed_limits": "statistics.intervals:lognormal_interval",
    "redd_species.logistic": "statistics.logistic",
    "sample_design.compare_page": "reports.designs",
    "sample_design.variance:half_width": "statistics.intervals:half_width",
    "sample_frame.habitat:place_points": "old_calls:place_points",
    "sample_frame.network.assemble:CULVERT_M": "sample_frame.network.conduits:CULVERT_M",
    "sample_frame.network.direction:node_heights": "old_calls:node_heights",
    "sample_frame.network.flowlines:CANAL": "sample_frame.network.attributes:CANAL",
    "sample_frame.network.flowlines:COASTLINE": "sample_frame.network.attributes:COASTLINE",
    "sample_frame.network.flowlines:PIPELINE": "sample_frame.network.attributes:PIPELINE",
    "sample_frame.network.tree:Tree.dropping": "sample_frame.network.tree:Tree.excluding",
    "season.basin": "simulation.basin",
    "season.crews": "simulation.crews",
    "season.methods": "reports.season.methods",
    "season.methods:methods_text": "old_calls:methods_text",
    "season.plots": "reports.season.plots",
    "season.report": "reports.season.report",
    "season.report_tables": "reports.season.tables",
    "season.sample_data": "simulation.sample_data",
    "season.sample_extras": "simulation.sample_extras",
    "season.spawning": "simulation.spawning",
    "season.tallies:observations": "old_calls:observations",
    "tables.amounts": "tables.counts",
    "tables.amounts:amounts": "old_calls:amounts",
    "tables.outputs:typed": "tables.outputs:output_column",
    "tables.outputs:whole": "tables.outputs:integer_column",
    "tables.records:Records.account": "tables.records:Records.report_row_counts",
    "tables.records:Records.holding": "tables.records:Records.with_rows",
    "tables.records:Records.near_miss": "tables.records:Records.suggest_field",
    "tables.records:Records.reading": "tables.records:Records.with_fields",
    "tables.records:is_geodataframe": "geometry.working_crs:is_geodataframe",
    "tables.spreadsheets:guarded": "tables.spreadsheets:escape_formula",
    "tables.spreadsheets:unguarded": "tables.spreadsheets:unescape_formula",
    "tables.values:each": "tables.values:map_distinct",
}
"""Old to new, below `core`. Each is a whole module, a module:name, or a module:Class.method."""

OLD_TOOLBOX_NAMES = {
    "escapement.common:read_stay": "escapement.common:read_residence",
    "support.algorithm": "support.framework.algorithm",
    "support.aliases": "support.style.aliases",
    "support.closing": "support.compat.long_calls",
    "support.closing:seen_through": "support.compat.long_calls:run_to_completion",
    "support.collector": "support.compat.collector",
    "support.crew_styles": "field_data.crew_styles",
    "support.crs": "support.read.crs",
    "support.files": "support.write.staging",
    "support.files:Target": "support.write.targets:Target",
    "support.geopackage": "support.write.database",
    "support.given": "support.framework.parameter_values",
    "support.given:Given": "support.framework.parameter_values:ParameterValues",
    "support.job": "support.framework.job",
    "support.layouts": "support.layout.map_page",
    "support.libraries": "support.framework.libraries",
    "support.loading": "support.write.loading",
    "support.loading:dress": "support.write.loading:style_loaded_layer",
    "support.main_thread": "support.compat.main_thread",
    "support.map_book": "support.layout.map_book",
    "support.map_book:Background": "support.layout.background:Background",
    "support.map_picture": "support.layout.picture",
    "support.map_tips": "support.style.map_tips",
    "support.old_batch": "support.compat.old_batch",
    "support.outputs": "support.write.outputs",
    "support.package": "support.write.result_package",
    "support.parameters": "support.framework.parameters",
    "support.printing": "support.layout.export",
    "support.raster": "support.read.rasters",
    "support.reading": "support.read.layers",
    "support.record": "season.run_record",
    "support.run_styles": "population.styles",
    "support.run_styles:ratios": "escapement.styles:ratios",
    "support.settings": "support.framework.settings",
    "support.shapes": "support.read.shapes",
    "support.styles": "support.style.reach_styles",
    "support.styles:close_pairs": "sample_design.styles:close_pairs",
    "support.styles:excluded": "sample_frame.styles:excluded",
    "support.styles:findings": "support.style.point_styles:findings",
    "support.styles:frame": "sample_frame.styles:frame",
    "support.styles:issues": "sample_frame.styles:issues",
    "support.styles:observations": "support.style.point_styles:observations",
    "support.styles:panels": "sample_design.styles:panels",
    "support.styles:reach_estimates": "support.style.density_styles:reach_estimates",
    "support.styles:redd_density": "support.style.density_styles:redd_density",
    "support.styles:rejected": "support.style.point_styles:rejected",
    "support.styles:streams": "season.styles:streams",
    "support.styling": "support.style.symbols",
    "support.styling:Style": "support.style.qml:Style",
    "support.styling:apply_style": "support.style.qml:apply_style",
    "support.styling:for_shapefile": "support.style.qml:for_shapefile",
    "support.styling:inert": "support.style.labels:escape_layout_text",
    "support.styling:set_labels": "support.style.labels:set_labels",
    "support.styling:style_as_qml": "support.style.qml:style_as_qml",
    "support.styling:text_format": "support.style.labels:text_format",
    "support.temporal": "support.style.temporal",
    "support.writing": "support.write.output_layer",
}
"""The same below `processing_algorithms`. These can be imported only in QGIS."""

_ROOT = __name__.rsplit(".", 2)[0]
_NEW = {
    f"{_ROOT}.{package}.{old}": f"{_ROOT}.{package}.{new}"
    for package, names in (("core", OLD_NAMES), ("processing_algorithms", OLD_TOOLBOX_NAMES))
    for old, new in names.items()
}
_CHANGED = {old.partition(":")[0] for old in _NEW}


def install() -> None:
    """In place of the finder of an earlier load, since QGIS can reload a plugin."""
    others = [finder for finder in sys.meta_path if getattr(finder, "serves", "") != _ROOT]
    sys.meta_path[:] = [_Finder(), *others]


class _Finder:
    serves = _ROOT

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _CHANGED:
            return None
        if name in _NEW:
            has_children = any(other.startswith(f"{name}.") for other in _CHANGED)
            return ModuleSpec(name, _Moved(name, ""), is_package=has_children)
        spec = PathFinder.find_spec(name, path)
        if spec is not None and spec.origin:
            spec.loader = _Changed(name, spec.origin)
        return spec


class _MovedModule(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        """A constant that a script sets here, such as a size limit, is also set in the new one."""
        super().__setattr__(name, value)
        if name.isupper():
            setattr(_resolve(_NEW[self.__name__]), name, value)


class _Moved(SourceFileLoader):
    """Loads a module that is no longer there, with all that the new one holds."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _MovedModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        new = _resolve(_NEW[module.__name__])
        vars(module).update({k: v for k, v in vars(new).items() if not k.startswith("__")})
        _add_old_names(module)


class _Changed(SourceFileLoader):
    """Loads a module that is still there, but has lost or renamed something."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_names(module)


def _add_old_names(module: ModuleType) -> None:
    prefix = f"{module.__name__}:"
    own = {k.removeprefix(prefix): new for k, new in _NEW.items() if k.startswith(prefix)}
    for old, new in own.items():
        if "." in old:
            class_name, method = old.split(".")
            owner = getattr(module, class_name)
            setattr(owner, method, getattr(owner, new.rpartition(".")[2]))
        elif isinstance(module, _MovedModule):
            vars(module).pop(old, None)  # the new module may use the name for something else
    vars(module)["__getattr__"] = _lookup(module.__name__, own)


def _lookup(module: str, names: dict[str, str]) -> Callable[[str], Any]:
    def look_up(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _resolve(names[name])

    return look_up


def _resolve(path: str) -> Any:
    module, *names = path.split(":")
    return reduce(getattr, names, import_module(module))
