"""Messages name a parameter as the running tool does, and never one that it lacks.

Each tool's source is followed, name by name, to every function and class that it can reach.
"""

import ast
import inspect
import re
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from qgis.core import QgsApplication

import reddframe
from kit.running import algorithm, refusal, run
from reddframe.core.api.keywords import function_vocabulary
from reddframe.core.errors import UserError

ROOT = Path(__file__).parents[2]
NEVER_SHOWN = {
    "sampledata": ("core/sample_design/", "core/sample_frame/"),  # it makes its own inputs
    "comparedesigns": ("core/sample_design/plan.py",),  # it gives each draw one size
    "runseason": ("core/redd_species/limits.py",),  # it takes no species' limits
}
"""Code that a tool reaches only with arguments for which those messages do not arise."""


@cache
def definitions(path):
    """A module's own top-level names with their nodes, and the names that it imports."""
    own, imported, tree = {}, {}, ast.parse(path.read_text(encoding="utf-8"))
    for node in tree.body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            own[node.name] = node
        elif isinstance(node, ast.Assign):
            own.update({t.id: node for t in node.targets if isinstance(t, ast.Name)})
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                module = (base / alias.name).with_suffix(".py")
                found = (module, "") if module.exists() else (base.with_suffix(".py"), alias.name)
                imported[alias.asname or alias.name] = found
    return own, imported


def inside(node):
    """All but type annotations, docstrings, and what `advice` says only to a tool that fits."""
    yield node
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "advice":
        children = [*node.args[1:], *node.keywords]
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        children = []
    else:
        notes = getattr(node, "annotation", None), getattr(node, "returns", None)
        children = [child for child in ast.iter_child_nodes(node) if child not in notes]
    for child in children:
        yield from inside(child)


@cache
def contents(path, name):
    """The parameters that a definition's texts name, and the definitions that it refers to."""
    own, imported = definitions(path) if path.exists() else ({}, {})
    if name not in own:
        return [], [imported[name]] if name in imported else []
    named, used = [], []
    for node in inside(own[name]):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "label_of":
            named.append(node.args[0].value)
        elif isinstance(node, ast.Name):
            used.append((path, node.id))
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in imported:
            used.append((imported[node.value.id][0], node.attr))
    return named, used


def suggested(tool):
    """Each parameter that the messages of a tool or API function can name, with where they do."""
    start = tool if inspect.isfunction(tool) else type(tool)
    module = ROOT.joinpath(*start.__module__.split(".")[1:]).with_suffix(".py")
    waiting, seen = [(module, start.__name__)], set()
    while waiting:
        if (place := waiting.pop()) not in seen:
            seen.add(place)
            named, used = contents(*place)
            waiting += used
            yield from (
                (name, f"{place[0].relative_to(ROOT).as_posix()}: {place[1]}") for name in named
            )


def test_no_message_names_a_parameter_that_its_tool_lacks(provider):
    lacking = {}
    for tool in provider.algorithms():
        for name, place in suggested(tool):
            is_shown = not place.startswith(NEVER_SHOWN.get(tool.name(), ()))
            if is_shown and tool.parameterDefinition(name) is None:
                lacking.setdefault(f"{name} in {place}", set()).add(tool.name())
    report = [f"{where} ({', '.join(sorted(tools))})" for where, tools in sorted(lacking.items())]
    assert not report, "Wrap these in advice():\n" + "\n".join(report)


@pytest.mark.parametrize(("tool", "name"), [("importobservations", "YEAR"), ("trend", "YEAR_CV")])
def test_the_search_reaches_messages_deep_in_the_core(tool, name):
    assert name in dict(suggested(algorithm(tool)))


def test_no_message_names_an_option_that_its_function_lacks():
    functions = [getattr(reddframe, name) for name in reddframe.__all__]
    functions = [function for function in functions if hasattr(function, "__wrapped__")]
    assert len(functions) > 25
    lacking = set()
    for function in functions:
        look_up = function_vocabulary(inspect.signature(function).parameters).look_up
        hidden = NEVER_SHOWN.get(function.__name__.replace("_", ""), ())
        lacking |= {
            f"{function.__name__}: {name} in {place}"
            for name, place in suggested(function)
            if not place.startswith(hidden) and look_up(name) is None
        }
    assert not lacking, "Add these to core/api/keywords.py:\n" + "\n".join(sorted(lacking))


def test_no_message_spells_out_an_id_or_a_label(provider):
    parameters = [p for tool in provider.algorithms() for p in tool.parameterDefinitions()]
    ids = "|".join({p.name() for p in parameters} - {"DEM"})
    labels = "|".join({re.escape(p.description()) for p in parameters if " " in p.description()})
    spelt = re.compile(rf"\(({ids})[,)]| (?=[A-Z]+_)({ids})\b.*[a-z]|'({labels})'")
    found = []
    for path in [*ROOT.glob("core/**/*.py"), *ROOT.glob("processing_algorithms/*/*.py")]:
        for node in inside(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and spelt.search(str(node.value)):
                found.append(f"{path.name}: {node.value}")
    assert not found, "Use label_of():\n" + "\n".join(found)


def test_one_refusal_is_worded_for_the_desktop_a_script_and_python(monkeypatch):
    frame = run("sampledata", SIZE=3, SEED=1)["SAMPLE"]
    given = {"INPUT": frame, "SIZE": 3, "PERCENT": 10}
    number, percent = "'Number of reaches to survey'", "'Percentage of reaches to survey'"
    assert f"in {number} (SIZE) and in {percent} (PERCENT)." in refusal("drawsample", **given)
    monkeypatch.setattr(QgsApplication, "platform", lambda: "desktop")
    assert f"in {number} and in {percent}." in refusal("drawsample", **given)
    with pytest.raises(UserError, match="in `size` and in `percent`"):
        reddframe.draw_sample(pd.DataFrame({"reach_id": range(1, 9)}), size=3, percent=10)
