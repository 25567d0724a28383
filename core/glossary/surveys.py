"""Names in frames, samples, observations and redd estimates."""

GEOMETRY = "geometry"

# Frame
REACH_ID = "reach_id"
UNIT_ID = "unit_id"
KIND = "kind"
STREAM = "stream"
LENGTH_M = "length_m"
DOWN_ID = "down_id"
MOUTH_M = "mouth_m"
ISSUE = "issue"
ACTION = "action"
SIZE_M = "size_m"
SOURCE_IDS = "source_ids"

# Sample
STRATUM = "stratum"
DRAW_ORDER = "draw_order"
ROLE = "role"
IP = "ip"
WEIGHT = "weight"
STATUS = "status"
PANEL = "panel"
N_FRAME = "n_frame"
SEED = "seed"
DRAW_LEGACY = "drw_legacy"
DRAW_METHOD = "drw_method"
DRAW_DESIGN = "drw_design"
DRAW_FORMAT = "drw_format"
DRAW_FRAME = "drw_frame"
DRAW_IP = "drw_ip"
REPLACES = "replaces"
PANEL_YEAR = "panel_year"
OTHER_ID = "other_id"
DISTANCE_M = "distance_m"

# Observations
REDD_ID = "redd_id"
DATE = "date"
SPECIES = "species"
AGE = "age"
COUNT = "count"
SEASON = "season"
ON_REDD = "on_redd"
LATITUDE = "latitude"
LONGITUDE = "longitude"
EASTING = "easting"
NORTHING = "northing"
LINE = "line"
MEASURE_M = "measure_m"
OFFSET_M = "offset_m"
ATTACH_BY = "attach_by"
REACH_REC = "reach_rec"
SP_FINAL = "sp_final"
SP_SOURCE = "sp_source"
SP_PROB = "sp_prob"
SP_FLAG = "sp_flag"
SP_LIST = "sp_list"
SP_DRAWS = "sp_draws"
POOL_ID = "pool_id"
PASS = "pass"  # nosec B105
WEEK = "week"
VISIT = "visit"
SHEET = "sheet"
MENDED = "mended"

# Measurements of a redd
POT_LENGTH = "pot_length"
POT_WIDTH = "pot_width"
TAIL_LENGTH = "tail_len"
TAIL_WIDTH = "tail_w1"
TAIL_WIDTH_2 = "tail_w2"
POT_SUBSTRATE = "substrate"
AREA_M2 = "area_m2"

# Observers
OBSERVER = "observer"
BLOCK = "block"
KNOWN = "known"
DETECTED = "detected"
FALSE = "false"
FLAGS = "flags"
REFOUND = "refound"
FLOW = "flow"
VISIBILITY = "visibility"
EFFICIENCY = "efficiency"
GROUP = "group"
P_VALUE = "p_value"
FIXED_LOWER = "fix_lower"
FIXED_UPPER = "fix_upper"
BREAK_EVEN = "break_even"

# Checks
SEVERITY = "severity"
DETAIL = "detail"
LAYER = "layer"
FEATURE = "feature"
FIRST_DATE, LAST_DATE = "first_date", "last_date"
MEAN_DAYS, SD_DAYS, MAX_DAYS = "mean_days", "sd_days", "max_days"

# Results
PARAMETER = "parameter"
PREDICTED = "predicted"
DOMAIN = "domain"
OBSERVED = "observed"
ESTIMATE = "estimate"
SE = "se"
LOWER = "lower"
UPPER = "upper"
N = "n"
REDDS_KM = "redds_km"
ALL_KM = "all_km"
SURVIVAL = "survival"
S_SOURCE = "s_source"
VISITS = "visits"
EXPANDED = "expanded"
BASIS = "basis"
VAR_WITHIN = "var_within"
VAR_BETW = "var_betw"
PCT_WITHIN = "pct_within"
REDDS = "redds"
EXPECTED = "expected"
VERIFIED = "verified"
PCT_SAMPLE = "pct_sample"
PCT_SPECIES = "pct_spp"
PCT_LOSS = "pct_loss"
PCT_OBSERVER = "pct_obs"
GROUPING = "grouping"
MEAN, MEAN_SE, MEAN_LOWER, MEAN_UPPER = "mean", "mean_se", "mean_lower", "mean_upper"
DENSITY, DENS_SE, DENS_LOWER, DENS_UPPER = "density", "dens_se", "dens_lower", "dens_upper"
PLANNED = "planned"
REACHED = "reached"
N_SURVEY = "to_survey"
N_MISSED = "missed"
N_NONTARGET = "nontarget"
N_TARGET = "n_target"
FACTOR = "factor"
WORKING = "working"
YEAR = "year"
CYCLE = "cycle"
RANDOM_MEAN, RANDOM_LOW, RANDOM_HIGH = "rand_mean", "rand_lower", "rand_upper"
PCT_BETTER = "pct_better"
DESIGN = "design"
KM = "km"
BIAS_PCT = "bias_pct"
CV_PCT = "cv_pct"
ERROR_PCT = "error_pct"
LIMITS_PCT = "limits_pct"
COVER_PCT = "cover_pct"
MEETS = "meets"
SMALLEST = "smallest"
REASON = "reason"
SIMULATED = "simulated"

# Values
ALL = "all"
NO_VALUE = "(no value)"
UNKNOWN = "unknown"
REACH, SUBREACH = "reach", "subreach"
ROLES = BASE, SPARE, CENSUS = "base", "spare", "census"
STATUSES = SURVEYED, REFUSED, INACCESSIBLE, NONTARGET = (
    "surveyed",
    "refused",
    "inaccessible",
    "nontarget",
)
ANNUAL = "annual"
ERROR, WARNING = "error", "warning"
FROM_FIELD, FROM_PREDICTION = "field", "predicted"
NEW, MEASURABLE, VISIBLE, GONE, UNSEEN = 1, 2, 3, 4, 5
NO_AGE = 0

# What NHD, NHDPlus and the Freshwater Atlas say of a line
LINE_TYPE = "ftype"
FROM_NODE, TO_NODE = "fromnode", "tonode"
DIVERGENCE = "divergence"
EDGE_TYPE = "edge_type"
ROUTE = "levelpathi"

# In order of preference. A name that is often something else ("id", "name" for a redd) is not here.
SURVEY_SYNONYMS = {
    STREAM: ("gnis_name", "stream_name", "strm_name", "stream_nam", "name", "river", "river_name"),
    LINE_TYPE: ("fcode",),
    ROUTE: ("levelpathid", "levelpath", "blue_line_key", "blue_line_", "blline_key"),
    REACH_ID: ("reach", "reach_no", "reach_number", "reach_num", "location_code", "reach_code"),
    UNIT_ID: ("parent_id", "parent", "parent_reach"),
    DRAW_ORDER: ("grts_order", "grts_draw", "draw_number"),
    WEIGHT: ("wgt", "design_weight"),
    ROLE: ("siteuse",),
    REDD_ID: (
        "redd_no",
        "redd_number",
        "redd_num",
        "redd_code",
        "flag_id",
        "flag_no",
        "flag_number",
    ),
    DATE: (
        "survey_date",
        "date_of_survey",
        "obs_date",
        "observation_date",
        "visit_date",
        "sample_date",
        "date_time",
        "date_surveyed",
        "date_observed",
    ),
    SPECIES: (
        "species_code",
        "species_name",
        "spp",
        "sp",
        "common_name",
        "scientific_name",
        "fish_species",
    ),
    AGE: ("redd_age", "age_code"),
    COUNT: ("fish_count", "live_count", "number_of_fish", "num_fish"),
    POOL_ID: ("pool", "pool_no", "pool_number"),
    PASS: ("pass_no", "pass_number"),
    POT_LENGTH: ("pot_len", "pit_length", "pot_length_m", "pot_length_cm"),
    POT_WIDTH: ("pot_wid", "pit_width", "pot_width_m", "pot_width_cm"),
    TAIL_LENGTH: ("tail_length", "tailspill_length", "ts_length", "tail_length_m"),
    TAIL_WIDTH: (
        "tail_width",
        "tail_width_1",
        "tailspill_width",
        "tailspill_width_1",
        "ts_width_1",
    ),
    TAIL_WIDTH_2: ("tail_width_2", "tailspill_width_2", "ts_width_2"),
    POT_SUBSTRATE: ("pot_substrate", "pot_substrate_cm", "pot_sub"),
    AREA_M2: ("redd_area", "redd_area_m2", "area"),
    OBSERVER: ("surveyor", "crew"),
    BLOCK: ("test", "trial", "section"),
    KNOWN: ("known_redds", "true_redds", "true"),
    DETECTED: ("found", "redds_detected"),
    FALSE: ("false_redds", "false_ids", "false_count"),
    FLAGS: ("flagged", "flags_present"),
    REFOUND: ("flags_found", "resighted"),
    FLOW: ("discharge", "streamflow"),
    VISIBILITY: ("visibility_m", "water_visibility"),
    ON_REDD: ("fish_on_redd",),
    LATITUDE: (
        "lat",
        "lat_dd",
        "latitude_dd",
        "decimal_latitude",
        "redd_latitude",
        "redd_lat",
        "gps_lat",
    ),
    LONGITUDE: (
        "lon",
        "long",
        "lng",
        "lon_dd",
        "long_dd",
        "longitude_dd",
        "decimal_longitude",
        "redd_longitude",
        "redd_long",
        "redd_lon",
        "gps_long",
        "gps_lon",
    ),
    EASTING: ("utm_e", "utm_x", "utm_easting", "x", "x_coord", "point_x", "utm_east"),
    NORTHING: ("utm_n", "utm_y", "utm_northing", "y", "y_coord", "point_y", "utm_north"),
}
