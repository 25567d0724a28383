"""Names in the tables of occupancy, trend and recruitment."""

POPULATION_SYNONYMS: dict[str, tuple[str, ...]] = {}
