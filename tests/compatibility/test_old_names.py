"""Scripts written against an earlier release's core keep working. `kit/released.py` records one."""

import json
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest

from kit.released import CORE, core_names, describe, package_of, resolve
from kit.shared import ROOT
from reddframe.core.old_names import OLD_NAMES, OLD_TOOLBOX_NAMES

RELEASED = json.loads(Path(__file__).with_name("names_0.1.0.json").read_text())
SOURCE = ["core", "plugin", "processing_algorithms", "scripts"]


def split(arguments):
    """The names that can be given by position, all the names, and the required ones."""
    end = next((n for n, name in enumerate(arguments) if name.startswith("*")), len(arguments))
    names = [name.rstrip("=") for name in arguments]
    required = {name for name in arguments if not name.startswith("*") and not name.endswith("=")}
    return names[:end], set(names) - {"*"}, required


def breaks(old, new):
    """The ways in which code that was written for the old description fails on the new."""
    found = [
        f"lost {name}" for name in old.get("members", ()) if name not in new.get("members", ())
    ]
    if "unpacks" in old and old["unpacks"] != new.get("unpacks"):
        found.append(f"unpacks as {new.get('unpacks')}, not {old['unpacks']}")
    if "arguments" in old:
        old_places, old_names, old_required = split(old["arguments"])
        places, names, required = split(new.get("arguments", []))
        if places[: len(old_places)] != old_places:
            found.append(f"takes {places} by position, not {old_places}")
        found += [f"lost the argument {name}" for name in sorted(old_names - names)]
        found += [f"requires {name}" for name in sorted(required - old_required)]
    return found


@pytest.mark.parametrize("module", sorted({path.partition(":")[0] for path in RELEASED}))
def test_released_names_resolve_and_are_called_as_before(module):
    found = []
    for path in (path for path in RELEASED if path.partition(":")[0] == module):
        try:
            found += [f"{path} {b}" for b in breaks(RELEASED[path], describe(resolve(path)))]
        except AttributeError as error:
            found.append(f"{path} is gone: {error}")
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"arguments": ["a", "b=", "d=", "*", "c="], "members": ["a", "b", "d"]}, 0),
        ({"arguments": ["a=", "b=", "c="]}, 0),
        ({"arguments": ["a", "d=", "b=", "*", "c="]}, 1),
        ({"arguments": ["a", "*", "b=", "c="]}, 1),
        ({"arguments": ["a", "b=", "*", "d="]}, 1),
        ({"arguments": ["a", "b", "*", "c="]}, 1),
        ({"arguments": ["a", "b=", "*", "c=", "d"]}, 1),
        ({"members": ["a"]}, 1),
        ({"unpacks": ["a", "b", "d"]}, 1),
    ],
)
def test_a_break_is_told_from_an_addition(change, expected):
    old = {"arguments": ["a", "b=", "*", "c="], "unpacks": ["a", "b"], "members": ["a", "b"]}
    assert len(breaks(old, old | change)) == expected


@pytest.mark.parametrize(("old", "new"), OLD_NAMES.items())
def test_an_old_name_leads_to_the_new_one(old, new):
    if ":" in old:
        assert resolve(old) == resolve(new)
    else:
        held = {name: x for name, x in vars(resolve(new)).items() if not name.startswith("_")}
        module = import_module(f"{CORE}.{old}")
        # A package also holds those of its modules that have been imported.
        own = [name for name, x in held.items() if not isinstance(x, ModuleType)]
        own = [name for name in own if f"{old}:{name}" not in OLD_NAMES]
        assert module.__name__ == f"{CORE}.{old}"
        assert [name for name in own if getattr(module, name) is not held[name]] == []


@pytest.mark.parametrize(("old", "new"), OLD_TOOLBOX_NAMES.items())
def test_an_old_name_in_the_toolbox_leads_to_the_new_one(old, new):
    def found(path):
        module, *names = path.split(":")
        return reduce(getattr, names, import_module(f"reddframe.processing_algorithms.{module}"))

    if ":" in old:
        assert found(old) is found(new)
    else:
        held = {name: x for name, x in vars(found(new)).items() if not name.startswith("_")}
        assert [name for name in held if getattr(found(old), name) is not held[name]] == []


def test_a_limit_that_a_script_sets_through_an_old_path_takes_effect(monkeypatch):
    monkeypatch.setattr(resolve("field_data.limits"), "MOST_ROWS", 2)
    assert resolve("tables.size_limits:MOST_ROWS") == 2


def old_names_in(source, package):
    old = tuple(f"{name.replace(':', '.')}." for name in OLD_NAMES)
    return sorted(path for path in core_names(source, package) if f"{path}.".startswith(old))


def test_the_source_imports_no_old_name():
    files = [file for folder in SOURCE for file in ROOT.glob(f"{folder}/**/*.py")]
    found = {file: old_names_in(file.read_bytes(), package_of(file, ROOT)) for file in files}
    assert len(found) > 100
    assert {file: names for file, names in found.items() if names} == {}


def test_the_source_calls_no_old_method():
    """The source does not say an object's class, so names still defined elsewhere pass."""
    files = [file for folder in SOURCE for file in ROOT.glob(f"{folder}/**/*.py")]
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    methods = {old.rpartition(".")[2] for old in OLD_NAMES if "." in old.partition(":")[2]}
    retired = [name for name in methods if f"def {name}(" not in text]
    assert retired
    assert [name for name in retired if f".{name}(" in text] == []


@pytest.mark.parametrize(
    "source",
    [
        "from ..cancel import paced",
        "from .. import exact",
        "import reddframe.core.pages.plots",
        "def work():\n    from .. import cancel as c\n    c.aside(print)",
    ],
)
def test_each_way_to_import_an_old_name_is_noticed(source):
    assert len(old_names_in(source, f"{CORE}.tables")) == 1
