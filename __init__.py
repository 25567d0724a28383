"""ReddFrame: salmon spawning surveys, from hydrography to redd estimates.

It is a QGIS plugin, and also a Python library with one function for each tool:

    import reddframe as rf
    frame = rf.build_frame("streams.gpkg").frame
    sample = rf.draw_sample(frame, size=20).sample
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core.api import *  # noqa: F403

__version__ = "0.2.0"

_API = """
Conventions Records UserError adopt_frame area_under_curve assign_panels attach_observations
build_frame calibrate_observers check_surveys classify_by_measurements classify_species
compare_designs compare_estimates correct_observer_error crew_package describe_reaches draw_sample
estimate_occupancy estimate_redds estimate_total estimate_trend fit_spawner_recruit
import_observations index_supplemental mark_habitat mark_recapture predict_reaches redds_to_adults
replace_reaches run_season sample_data spatial_balance stratified_index update_frame
""".split()
"""These load when one is first used. QGIS never asks for them."""


def classFactory(iface: object) -> object:
    """The entry point that QGIS calls. Importing the package alone needs no QGIS."""
    from .plugin.plugin import ReddFramePlugin

    return ReddFramePlugin(iface)


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return list(_API)
    if name not in _API:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".core.api", __name__), name)


def __dir__() -> list[str]:
    return [*globals(), *_API]
