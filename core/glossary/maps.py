"""Names in the layers made for maps and for crews."""

FROM_M = "from_m"
TO_M = "to_m"
END = "end"
PAGE = "page"
NOTES = "notes"

# Values
LOWER_END, UPPER_END = "lower", "upper"

MAP_SYNONYMS: dict[str, tuple[str, ...]] = {}
