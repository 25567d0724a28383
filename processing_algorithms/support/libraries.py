"""Saying what to install when QGIS lacks a library. The plugin never installs one itself."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.util import find_spec

LIBRARIES = ("numpy", "pandas", "scipy", "shapely", "matplotlib", "jinja2")


def missing_libraries() -> list[str]:
    return [name for name in LIBRARIES if sys.modules.get(name) is None and not find_spec(name)]


def install_advice(names: Sequence[str]) -> str:
    packages = " ".join(f"python3-{name}" for name in names)
    how = {
        "win32": f"Run the OSGeo4W Setup that came with QGIS, and add {packages}",
        "darwin": "Install a newer QGIS from qgis.org, whose bundle has what is missing",
    }.get(sys.platform, f"Install with your package manager, as in: sudo apt install {packages}")
    return f"ReddFrame needs {', '.join(names)}, which this QGIS lacks. {how}. Then restart QGIS."
