"""Names in the tables of adult fish."""

SEX = "sex"
CLIP = "clip"
LENGTH_CM = "length_cm"

ESCAPEMENT_SYNONYMS: dict[str, tuple[str, ...]] = {}
