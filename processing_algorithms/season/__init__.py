"""Season: whole seasons, real and simulated."""

from .sample_data import SampleData

ALGORITHMS = (SampleData,)
