"""The fields of observer calibrations and corrected counts."""

from .fields import field

FOUND_BY = field(
    "found_by", "Found by", synonyms="finder detected_by first_seen_by seen_by spotted_by"
)
PRIMARY_OBSERVER = field(
    "primary", "Primary observer", synonyms="primary_observer primary_surveyor primary_obs"
)
SECONDARY_OBSERVER = field(
    "secondary",
    "Secondary observer",
    synonyms="secondary_observer secondary_surveyor secondary_obs",
)
ROW_DETECTION = field("p_detect", "Detection probability", decimals=3)
ROW_FALSE_RATE = field("false_km", "False redds per km", decimals=2)
