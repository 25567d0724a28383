"""Names in the tables of a season's report."""

from .fields import field

LIVE = field("live", "Live fish")
CARCASSES = field("carcasses", "Carcasses")
MEAN_DATE = field("mean_date", "Mean date")
N_LENGTHS = field("n_lengths", "Fish measured", decimals=0, heading="Measured")
MEAN_CM = field("mean_cm", "Mean length", unit="cm", decimals=0, heading="Mean fork length, cm")
SD_CM = field("sd_cm", "SD of length", unit="cm", decimals=1, heading="SD")
MIN_CM = field("min_cm", "Minimum length", unit="cm", decimals=0, heading="Minimum")
MAX_CM = field("max_cm", "Maximum length", unit="cm", decimals=0, heading="Maximum")
RIVER_MILE = field(
    "river_mile", "River mile", synonyms="rm river_miles river_mi riv_mile rmile stream_mile"
)
RIVER_KM = field(
    "river_km", "River km", synonyms="rkm river_kilometer river_kilometre riv_km stream_km"
)
SP_REC = field("sp_rec", "Species as recorded")
SECTION = field("section", "Section")
ITEM = field("item", "Item")
VALUE = field("value", "Value")
