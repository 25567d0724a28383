"""Names in the tables of adult fish."""

ESCAPEMENT_SYNONYMS: dict[str, tuple[str, ...]] = {}
