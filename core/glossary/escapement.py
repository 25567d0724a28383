"""Names in the tables of adult fish."""

from .fields import field

# Fish
SEX = field("sex", "Sex", synonyms="gender")
CLIP = field("clip", "Fin clip", synonyms="ad_clip adipose_clip fin_clip ad_clipped clip_status")
LENGTH_CM = field("length_cm", "Length", unit="cm", synonyms="fork_length_cm fl_cm fork_length")
MALES = field("males", "Males", decimals=0)
FEMALES = field("females", "Females", decimals=0)
CLIPPED = field("clipped", "Clipped", decimals=0)
UNCLIPPED = field("unclipped", "Not clipped", decimals=0, synonyms="no_clip")
UNCHECKED = field("unchecked", "Not checked", decimals=0)
SOURCE = field("source", "Live fish or carcasses", heading="Record type")
ADULTS = field("adults", synonyms="escapement spawners")
REDDS_SE = field("redds_se", "Standard error of redds")
FACTOR_SE = field("factor_se", "Standard error of factor")

# Counts
NEW_REDDS = field("new_redds")
SURVEY = field("survey", "Kind of survey", synonyms="survey_type reach_type")
NEIGHBOUR = field("neighbour", "Reach whose density was used", synonyms="neighbor")
RESIDENCE = field(
    "residence", synonyms="residence_days residence_time stream_life survey_life redd_life"
)
FISH_DAYS = field(
    "fish_days", "Area under the curve", unit="days", decimals=0, heading="Area under curve"
)
PEAK = field("peak", "Peak count")
PEAK_DATE = field("peak_date", "Date of peak")
RATIO = field("ratio", "Ratio", decimals=2)
SE_FULL = field("se_full", "Standard error including variation among reaches")
IN_INDEX = field("in_index", "Estimate in index reaches")
IN_SUPPLEMENTAL = field("in_supp", "Estimate in supplemental reaches")
IN_UNSURVEYED = field("in_unsurv", "Estimate in unsurveyed reaches")
HABITAT_KM = field("habitat_km", "Habitat", unit="km", decimals=1, heading="km of habitat")
LEVELS_OFF = field("levels_off", "Performance curve levels off")
field("surveyed", "Surveyed")  # also a status, under whose constant it goes

# Tags
TAG_ID = field("tag_id", "Tag", synonyms="tag tag_no tag_number tag_code tag_num disc_tag disk_tag")
MARKED = field("marked", "Newly marked", synonyms="tagged marks newly_marked")
CAUGHT = field("caught", "Caught", synonyms="examined captured catch inspected")
RECAPTURED = field("recaptured", "Recaptured", synonyms="recaptures recaps recovered recoveries")
REMOVED = field("removed", "Removed", synonyms="chopped")
RETURNED = field("returned", "Released tags later recovered")
PRESENT = field("present", "Number present")
ARRIVALS = field("arrivals", "Arrivals")

# Results
METHOD = field("method", "Method")
QUANTITY = field("quantity", "Quantity")
OMITS = field("omits", "Sources of error not included")
PER_KM = field("per_km", "Estimate per km")
REFERENCE = field("reference", "Estimate by the reference method")
OVERLAPS = field("overlaps", "Confidence intervals overlap")
RESIDUAL = field("residual", "Residual")

# Values
MALE, FEMALE, JACK = "male", "female", "jack"
YES, NO = "yes", "no"
INDEX, SUPPLEMENTAL, UNSURVEYED = "index", "supplemental", "unsurveyed"
