"""Tools that judge a population's status."""

from .occupancy import Occupancy
from .spawner_recruit import SpawnerRecruit
from .trend import Trend

ALGORITHMS = (Occupancy, Trend, SpawnerRecruit)
