"""Names in the layers made for maps and for crews."""

from .fields import field

FROM_M = field("from_m", "Start of the segment", unit="m upstream")
TO_M = field("to_m", "End of the segment", unit="m upstream")
END = field("end", "End of the reach")
PAGE = field("page", "Page")
NOTES = field("notes", "Notes")
UTM_ZONE = field("utm_zone", "UTM zone", synonyms="zone_utm utm_zn utm_zone_number grid_zone")
DATUM = field("datum", "Datum", synonyms="utm_datum gps_datum map_datum geodetic_datum horiz_datum")
SYMBOL = field("symbol", "Symbol")
SIZE_MM = field("size_mm", "Size on paper", unit="mm")
LABEL = field("label", "Label")
IS_APPROXIMATE = field("is_approx", "Position is approximate")
MAP_SEASON = field("map_season", "Season on the map")

# Values
LOWER_END, UPPER_END = "lower", "upper"
