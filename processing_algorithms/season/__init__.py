"""Season: whole seasons, real and simulated, and their maps."""

from .make_map import MakeMap
from .run_season import RunSeason
from .sample_data import SampleData

ALGORITHMS = (RunSeason, MakeMap, SampleData)
