"""What models and scripts hold of the toolbox, as a flat table of names and meanings.

Run it as `make interface` to add new names to the record. It never changes one that is there.
"""

import dataclasses
import importlib
import inspect
import json
import tempfile
from pathlib import Path

import reddframe

from .cases import case_for
from .running import outputs, packages, run
from .shared import ROOT

RECORD = ROOT / "tests/compatibility/interface.json"
FUNCTIONS = """
escapement.adults.redds_to_adults escapement.auc.area_under_curve
escapement.compare.compare_estimates escapement.recapture.mark_recapture
escapement.stratified.stratified_index escapement.supplemental.index_supplemental
field_data.attach.attach_observations field_data.checks.check.check_surveys
field_data.importing.import_observations population.occupancy.estimate_occupancy
population.recruitment.fit_recruitment population.trend.estimate_trends
redd_abundance.estimate.estimate_redds redd_abundance.estimate.estimate_season
redd_abundance.field_total.estimate_total redd_species.classify.classify_species
redd_species.probabilistic.classify_probabilistic sample_design.draw.draw_sample
sample_design.panels.assign_panels sample_design.replace.replace_reaches
sample_frame.adopt.adopt_frame sample_frame.build.build_frame season.run.run_season
season.sample_data.sample_data
""".split()
API = [f"rf.{name}" for name in reddframe.__all__ if name != "UserError"]
OPTIONS = """
escapement.auc.ResidenceTime escapement.weekly.Rules population.broods.Hatchery
population.power.Target redd_species.limits.Limits sample_design.design.Design
sample_frame.breaks.Lengths sample_frame.build.Carry sample_frame.habitat.Habitat season.run.Options
""".split()
FUNCTIONS += [*OPTIONS, *API]
REQUIRED = "required"


def _default(value):
    return f"{value:g}" if isinstance(value, (int, float)) else str(value or "")


def of_tool(tool, folder):
    """Its parameters, choices and results, and the fields that a run gives."""
    found = {}
    for p in tool.parameterDefinitions():
        optional = p.flags() & p.Flag.FlagOptional or _default(p.defaultValue())
        found[p.name()] = f"{p.type()} = {_default(p.defaultValue())}".removesuffix(" = ")
        if not optional:
            found[f"{p.name()} is"] = REQUIRED
        for number, option in enumerate(p.options() if p.type() == "enum" else ()):
            found[f"{p.name()} choice {number}"] = option
    found["results"] = [output.name() for output in tool.outputDefinitions()]
    result = run(tool.name(), **case_for(tool.name(), folder).parameters)
    layers = {name: result[name] for name in outputs(tool.name())}
    for name in packages(tool.name()):
        layers |= {f"{name} {key}": layer for key, layer in result.layers(name).items()}
    return found | {f"{name} fields": layer.fields().names() for name, layer in layers.items()}


def of_function(path):
    """Its arguments, and for one of the API the fields of its result. A class counts as one."""
    module, _, name = path.rpartition(".")
    module = "reddframe" if module == "rf" else f"reddframe.core.{module}"
    function = getattr(importlib.import_module(module), name)
    found = {}
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        default = tuple(p.default) if isinstance(p.default, tuple) else p.default
        is_plain = isinstance(default, (int, float, str, tuple, type(None)))
        kind = "keyword" if path in API and p.kind is p.KEYWORD_ONLY else f"argument {place}"
        found[p.name] = f"{kind} = {default!r}" if is_plain else kind
        if p.default is p.empty and p.kind is not p.VAR_KEYWORD:
            found[f"{p.name} is"] = REQUIRED
    if path in API and inspect.isfunction(function):
        result = getattr(inspect.getmodule(function), function.__annotations__["return"])
        names = {*dir(result), *(field.name for field in dataclasses.fields(result))}
        found["result fields"] = sorted(name for name in names if not name.startswith("_"))
    return found


def breaks(recorded, now):
    """What was removed, changed its meaning, or is new and required."""
    gone = [
        f"{name}: was {old}, is {now.get(name)}"
        for name, old in recorded.items()
        if old != REQUIRED
        and not (
            set(old) <= set(now.get(name, ())) if isinstance(old, list) else old == now.get(name)
        )
    ]
    return gone + [f"{name} required" for name in now.keys() - recorded if now[name] == REQUIRED]


def extended(recorded, now):
    lists = {
        k: list(dict.fromkeys([*v, *now[k]])) for k, v in recorded.items() if isinstance(v, list)
    }
    return now | recorded | lists


if __name__ == "__main__":
    from in_process import plugin_loaded, qgis_running

    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    with qgis_running(), plugin_loaded() as provider, tempfile.TemporaryDirectory() as scratch:
        today = {tool.id(): of_tool(tool, Path(scratch)) for tool in provider.in_order()}
    today |= {path: of_function(path) for path in FUNCTIONS}
    record |= {name: extended(record.get(name, {}), now) for name, now in today.items()}
    parts = (
        f" {json.dumps(name)}: {{\n"
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in own.items())
        + "\n }"
        for name, own in record.items()
    )
    RECORD.write_text("{\n" + ",\n".join(parts) + "\n}\n")
