"""No message may send the user to a parameter that the running tool lacks.

Each tool's source is followed, name by name, to every function and class that it can reach.
"""

import ast
from functools import cache
from pathlib import Path

import pytest

from kit.running import algorithm
from reddframe.core.advice import PARAMETER_ID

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
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            named += PARAMETER_ID.findall(node.value)
        elif isinstance(node, ast.Name):
            used.append((path, node.id))
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in imported:
            used.append((imported[node.value.id][0], node.attr))
    return named, used


def suggested(tool):
    """Each parameter that the tool's messages can name, with where they do."""
    module = ROOT.joinpath(*type(tool).__module__.split(".")[1:]).with_suffix(".py")
    waiting, seen = [(module, type(tool).__name__)], set()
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
