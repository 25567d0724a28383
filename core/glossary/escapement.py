"""Names in the tables of adult fish."""

# Fish
SEX = "sex"
CLIP = "clip"
LENGTH_CM = "length_cm"
MALES = "males"
FEMALES = "females"
CLIPPED = "clipped"
UNCLIPPED = "unclipped"
UNCHECKED = "unchecked"
SOURCE = "source"
ADULTS = "adults"
REDDS_SE = "redds_se"
FACTOR_SE = "factor_se"

# Counts
NEW_REDDS = "new_redds"
SURVEY = "survey"
NEIGHBOUR = "neighbour"
RESIDENCE = "residence"
FISH_DAYS = "fish_days"
PEAK = "peak"
PEAK_DATE = "peak_date"
RATIO = "ratio"
SE_FULL = "se_full"
IN_INDEX = "in_index"
IN_SUPPLEMENTAL = "in_supp"
IN_UNSURVEYED = "in_unsurv"
HABITAT_KM = "habitat_km"
LEVELS_OFF = "levels_off"

# Tags
TAG_ID = "tag_id"
MARKED = "marked"
CAUGHT = "caught"
RECAPTURED = "recaptured"
REMOVED = "removed"
RETURNED = "returned"
PRESENT = "present"
ARRIVALS = "arrivals"

# Results
METHOD = "method"
QUANTITY = "quantity"
OMITS = "omits"
PER_KM = "per_km"
REFERENCE = "reference"
OVERLAPS = "overlaps"
RESIDUAL = "residual"

# Values
MALE, FEMALE, JACK = "male", "female", "jack"
YES, NO = "yes", "no"
INDEX, SUPPLEMENTAL, UNSURVEYED = "index", "supplemental", "unsurveyed"

ESCAPEMENT_SYNONYMS: dict[str, tuple[str, ...]] = {
    SEX: ("gender",),
    CLIP: ("ad_clip", "adipose_clip", "fin_clip", "ad_clipped", "clip_status"),
    LENGTH_CM: ("fork_length_cm", "fl_cm", "fork_length"),
    UNCLIPPED: ("no_clip",),
    ADULTS: ("escapement", "spawners"),
    SURVEY: ("survey_type", "reach_type"),
    NEIGHBOUR: ("neighbor",),
    RESIDENCE: ("residence_days", "residence_time", "stream_life", "survey_life", "redd_life"),
    TAG_ID: ("tag", "tag_no", "tag_number", "tag_code"),
    MARKED: ("tagged", "marks", "newly_marked"),
    CAUGHT: ("examined", "captured", "catch", "inspected"),
    RECAPTURED: ("recaptures", "recaps", "recovered", "recoveries"),
    REMOVED: ("chopped",),
}
