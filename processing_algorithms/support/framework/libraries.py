"""Saying what to install when a library is missing or too old. The plugin never installs one."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from functools import cache
from importlib import metadata
from importlib.util import find_spec

LIBRARIES = {
    "numpy": "1.20",
    "pandas": "1.3",
    "scipy": "1.5",
    "shapely": "1.7",
    "matplotlib": "3.3",
    "jinja2": "2.11",
}
"""The oldest versions that will do, which are those of the macOS bundles up to QGIS 3.40."""


def library_problem() -> str:
    """What to tell the user if a library is missing or too old, or else nothing."""
    missing = [name for name in LIBRARIES if sys.modules.get(name) is None and not find_spec(name)]
    return _missing(missing) if missing else version_problem()


def version_problem() -> str:
    old = [
        name for name, least in LIBRARIES.items() if () < _numbers(_version(name)) < _numbers(least)
    ]
    if not old:
        return ""
    needed = ", ".join(f"{name} {LIBRARIES[name]}" for name in old)
    found = ", ".join(f"{name} {_version(name)}" for name in old)
    return f"ReddFrame needs at least {needed}, and this QGIS has {found}. {_remedy(old)}"


def import_problem(error: ImportError) -> str:
    """The same for a failed import. Nothing if it is not of one of these libraries."""
    name = (error.name or "").partition(".")[0]
    if name not in LIBRARIES:
        return ""
    if sys.modules.get(name) is None and not find_spec(name):
        return _missing([name])
    library = f"{name} {_version(name)}".strip()
    return f"This QGIS has {library}, but ReddFrame cannot use it: {error}. {_remedy([name])}"


def _missing(names: Sequence[str]) -> str:
    return f"ReddFrame needs {', '.join(names)}, which this QGIS lacks. {_remedy(names)}"


def _remedy(names: Sequence[str]) -> str:
    packages = " ".join(f"python3-{name}" for name in names)
    how = {
        "win32": f"Run the OSGeo4W Setup that came with QGIS, and add or update {packages}",
        "darwin": "Install QGIS 4 from qgis.org, whose bundle has all that is needed",
    }.get(sys.platform, f"Install with your package manager, as in: sudo apt install {packages}")
    return f"{how}. Then restart QGIS."


def _version(name: str) -> str:
    """Without importing the library, which would slow the start of QGIS. Empty if unknown."""
    return getattr(sys.modules.get(name), "__version__", "") or _installed_version(name)


@cache
def _installed_version(name: str) -> str:
    try:
        return metadata.version(name) or ""
    except metadata.PackageNotFoundError:
        return ""


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))
