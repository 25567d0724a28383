"""The paths and names of earlier releases, which keep working for users' scripts.

The project's own code never uses them. They are set up as their modules are imported, so nothing is
loaded early.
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
    "escapement.results:result": "statistics.results:escapement_row",
    "exact": "statistics.intervals",
    "field_data.checks.page": "reports.checks",
    "field_data.delimited": "tables.delimited",
    "field_data.gpx": "tables.gpx",
    "field_data.limits": "tables.size_limits",
    "field_data.sheets": "tables.sheets",
    "field_data.sheets:read_sheets": "tables.workbooks:read_sheets",
    "field_data.visits": "survey.effort",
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
    "population.series:with_synonyms": "tables.seasons:with_synonyms",
    "population.trend:Course": "population.trend:SeriesTrend",
    "population.trend_page": "reports.trend",
    "redd_abundance.flags": "survey.flags",
    "redd_abundance.survey": "survey.survey",
    "redd_abundance.loss:Finding": "redd_abundance.detection:DetectionProbability",
    "redd_abundance.loss:Loss": "redd_abundance.loss:LossModel",
    "redd_abundance.observers.results:result": "statistics.results:calibration_row",
    "redd_abundance.uncertainty:full_totals": "redd_abundance.full_totals:full_totals",
    "redd_abundance.uncertainty:skewed_limits": "statistics.intervals:lognormal_interval",
    "redd_species.logistic": "statistics.logistic",
    "sample_design.compare_page": "reports.designs",
    "sample_design.variance:half_width": "statistics.intervals:half_width",
    "sample_frame.network.tree:Tree.dropping": "sample_frame.network.tree:Tree.excluding",
    "season.basin": "simulation.basin",
    "season.crews": "simulation.crews",
    "season.methods": "reports.season.methods",
    "season.plots": "reports.season.plots",
    "season.report": "reports.season.report",
    "season.report_tables": "reports.season.tables",
    "season.sample_data": "simulation.sample_data",
    "season.sample_extras": "simulation.sample_extras",
    "season.spawning": "simulation.spawning",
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

_CORE = f"{__package__}."
_CHANGED = {old.partition(":")[0] for old in OLD_NAMES}


def install() -> None:
    """In place of the finder of an earlier load, since QGIS can reload a plugin."""
    others = [finder for finder in sys.meta_path if getattr(finder, "serves", "") != _CORE]
    sys.meta_path[:] = [_Finder(), *others]


class _Finder:
    serves = _CORE

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = name.removeprefix(_CORE)
        if old == name or old not in _CHANGED:
            return None
        if old in OLD_NAMES:
            has_children = any(other.startswith(f"{old}.") for other in _CHANGED)
            return ModuleSpec(name, _Moved(name, ""), is_package=has_children)
        spec = PathFinder.find_spec(name, path)
        if spec is not None and spec.origin:
            spec.loader = _Changed(name, spec.origin)
        return spec


class _Moved(SourceFileLoader):
    """Loads a module that is no longer there, with all that the new one holds."""

    def exec_module(self, module: ModuleType) -> None:
        new = _resolve(OLD_NAMES[module.__name__.removeprefix(_CORE)])
        vars(module).update({k: v for k, v in vars(new).items() if not k.startswith("__")})
        _add_old_names(module)


class _Changed(SourceFileLoader):
    """Loads a module that is still there, but has lost or renamed something."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_names(module)


def _add_old_names(module: ModuleType) -> None:
    prefix = f"{module.__name__.removeprefix(_CORE)}:"
    own = {k.removeprefix(prefix): new for k, new in OLD_NAMES.items() if k.startswith(prefix)}
    for old, new in own.items():
        if "." in old:
            class_name, method = old.split(".")
            owner = getattr(module, class_name)
            setattr(owner, method, getattr(owner, new.rpartition(".")[2]))
    vars(module)["__getattr__"] = _lookup(module.__name__, own)


def _lookup(module: str, names: dict[str, str]) -> Callable[[str], Any]:
    def look_up(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _resolve(names[name])

    return look_up


def _resolve(path: str) -> Any:
    module, *names = path.split(":")
    return reduce(getattr, names, import_module(_CORE + module))
