"""ReddFrame: salmon spawning surveys, from hydrography to redd estimates."""

from __future__ import annotations


def classFactory(iface: object) -> object:
    """The entry point that QGIS calls. Importing the package alone needs no QGIS."""
    from .plugin.plugin import ReddFramePlugin

    return ReddFramePlugin(iface)
