"""Redd species: giving a species to unattended redds."""

from .classify_by_measurements import ClassifyByMeasurements
from .classify_species import ClassifySpecies

ALGORITHMS = (ClassifySpecies, ClassifyByMeasurements)
