"""Names in the layers made for maps and for crews."""

from .fields import field

FROM_M = field("from_m", "From", unit="m up reach")
TO_M = field("to_m", "To", unit="m up reach")
END = field("end", "End")
PAGE = field("page", "Page")
NOTES = field("notes", "Notes")

# Values
LOWER_END, UPPER_END = "lower", "upper"
