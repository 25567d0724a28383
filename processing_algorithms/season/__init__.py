"""Season: whole seasons, real and simulated."""

from .run_season import RunSeason
from .sample_data import SampleData

ALGORITHMS = (RunSeason, SampleData)
