"""The core's modules import one another in one direction only."""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from kit.released import imports, package_of
from kit.shared import ROOT


def import_graph(root):
    """What each module imports, wherever in it: inside functions and for type checking too."""
    files = {
        f"{package_of(file, root)}.{file.stem}".removesuffix(".__init__"): file
        for file in root.glob("core/**/*.py")
    }
    graph = {}
    for importer, file in files.items():
        found = imports(ast.parse(file.read_bytes()), package_of(file, root))
        named = {f"{m}.{name}" if f"{m}.{name}" in files else m for m, name, _ in found}
        # A module's packages are imported before it, unless the importer is inside them already.
        packages = {p for p in files for module in named if module.startswith(f"{p}.")}
        named |= {p for p in packages if not f"{importer}.".startswith(f"{p}.")}
        graph[importer] = sorted(named & files.keys())
    return graph


def cycle(graph):
    """One cycle, in which each module imports the next, or an empty list."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_the_core_has_no_import_cycle():
    graph = import_graph(ROOT)
    assert "reddframe.core.errors" in graph["reddframe.core.tables.records"]
    found = cycle(graph)
    assert not found, " imports ".join(found)


@pytest.mark.parametrize(
    "source",
    [
        "from .a import name",
        "from . import a",
        "import reddframe.core.a",
        "def work():\n    from .a import name",
        "if TYPE_CHECKING:\n    from .a import Name",
    ],
)
def test_each_kind_of_cycle_is_noticed(source, tmp_path):
    (tmp_path / "core").mkdir()
    (tmp_path / "core/a.py").write_text("from .b import name")
    (tmp_path / "core/b.py").write_text(source)
    assert set(cycle(import_graph(tmp_path))) == {"reddframe.core.a", "reddframe.core.b"}
