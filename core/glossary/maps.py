"""Names in the layers made for maps and for crews."""

MAP_SYNONYMS: dict[str, tuple[str, ...]] = {}
