"""Names in frames, samples, observations and redd estimates."""

from .fields import field

GEOMETRY = "geometry"

# Frame
REACH_ID = field(
    "reach_id", "Reach", synonyms="reach reach_no reach_number reach_num location_code reach_code"
)
UNIT_ID = field("unit_id", "Sample unit", synonyms="parent_id parent parent_reach")
KIND = field("kind", "Kind")
STREAM = field(
    "stream", "Stream", synonyms="gnis_name stream_name strm_name stream_nam name river river_name"
)
LENGTH_M = field("length_m", "Length", unit="m", decimals=0)
DOWN_ID = field("down_id", "Next reach downstream")
MOUTH_M = field("mouth_m", "Distance from outlet", unit="m")
ISSUE = field("issue", "Issue")
ACTION = field("action", "What was done")
SIZE_M = field("size_m", "Size", unit="m")
SOURCE_IDS = field("source_ids", "Ids of the source lines")

# Sample
STRATUM = field("stratum", "Stratum")
DRAW_ORDER = field("draw_order", "Draw order", synonyms="grts_order grts_draw draw_number")
ROLE = field("role", "Role", synonyms="siteuse")
IP = field("ip", "Inclusion probability")
WEIGHT = field("weight", "Weight", synonyms="wgt design_weight")
STATUS = field("status", "Status")
PANEL = field("panel", "Panel")
N_FRAME = field("n_frame", "Units in frame", decimals=0)
SEED = field("seed", "Random seed")
DRAW_LEGACY = field("drw_legacy", "Legacy unit")
DRAW_METHOD = field("drw_method", "Draw method")
DRAW_DESIGN = field("drw_design", "Settings of the draw")
DRAW_FORMAT = field("drw_format", "Format version of the draw")
DRAW_FRAME = field("drw_frame", "Frame fingerprint")
DRAW_IP = field("drw_ip", "Inclusion probability as first drawn")
REPLACES = field("replaces", "Unit that this one replaces")
PANEL_YEAR = field("panel_year", "Panel year")
OTHER_ID = field("other_id", "Other unit of the pair")
DISTANCE_M = field("distance_m", "Distance", unit="m")

# Observations
REDD_ID = field(
    "redd_id",
    "Redd id",
    heading="Redd",
    synonyms="redd_no redd_number redd_num redd_code flag_id flag_no flag_number flag_num "
    "flag_code nest_id nest_no nest_number",
)
DATE = field(
    "date",
    "Date",
    synonyms="survey_date date_of_survey obs_date observation_date visit_date "
    "sample_date date_time date_surveyed date_observed",
)
SPECIES = field(
    "species",
    "Species",
    synonyms="species_code species_name spp sp common_name scientific_name fish_species",
)
AGE = field("age", "Age", synonyms="redd_age age_code")
COUNT = field("count", "Count", synonyms="fish_count live_count number_of_fish num_fish")
SEASON = field("season", "Season")
REDD_CLASS = field(
    "redd_class",
    "Class of record",
    synonyms="redd_type redd_status obj_class object_class feature_type record_type",
)
VISIT_STATUS = field("visit_stat", "Status of the visit", synonyms="visit_status survey_status")
ON_REDD = field("on_redd", "On a redd", synonyms="fish_on_redd")
LATITUDE = field(
    "latitude",
    "Latitude",
    synonyms="lat lat_dd latitude_dd decimal_latitude redd_latitude redd_lat gps_lat",
)
LONGITUDE = field(
    "longitude",
    "Longitude",
    synonyms="lon long lng lon_dd long_dd longitude_dd decimal_longitude redd_longitude "
    "redd_long redd_lon gps_long gps_lon",
)
EASTING = field("easting", "Easting", synonyms="utm_e utm_x utm_easting x x_coord point_x utm_east")
NORTHING = field(
    "northing", "Northing", synonyms="utm_n utm_y utm_northing y y_coord point_y utm_north"
)
LINE = field("line", "Line")
MEASURE_M = field("measure_m", "Distance up reach", unit="m")
OFFSET_M = field("offset_m", "Distance from the stream line", unit="m")
ATTACH_BY = field("attach_by", "How the reach was chosen")
REACH_REC = field("reach_rec", "Reach as recorded")
SP_FINAL = field("sp_final", "Final species")
SP_SOURCE = field("sp_source", "Source of species")
SP_PROB = field("sp_prob", "Probability or vote share of the species")
SP_FLAG = field("sp_flag", "Warning about the species")
SP_LIST = field("sp_list", "Species considered")
SP_DRAWS = field("sp_draws", "Simulated species assignments")
POOL_ID = field("pool_id", "Pool", synonyms="pool pool_no pool_number")
PASS = field("pass", "Pass", synonyms="pass_no pass_number")
WEEK = field("week", "Week")
VISIT = field("visit", "Visit")
SHEET = field("sheet", "Sheet")
MENDED = field("mended", "Coordinate correction")

# Measurements of a redd
POT_LENGTH = field(
    "pot_length", "Pot length", synonyms="pot_len pit_length pot_length_m pot_length_cm"
)
POT_WIDTH = field("pot_width", "Pot width", synonyms="pot_wid pit_width pot_width_m pot_width_cm")
TAIL_LENGTH = field(
    "tail_len", "Tailspill length", synonyms="tail_length tailspill_length ts_length tail_length_m"
)
TAIL_WIDTH = field(
    "tail_w1",
    "Tailspill width 1",
    synonyms="tail_width tail_width_1 tailspill_width tailspill_width_1 ts_width_1",
)
TAIL_WIDTH_2 = field(
    "tail_w2", "Tailspill width 2", synonyms="tail_width_2 tailspill_width_2 ts_width_2"
)
POT_SUBSTRATE = field("substrate", "Substrate", synonyms="pot_substrate pot_substrate_cm pot_sub")
AREA_M2 = field("area_m2", "Area", unit="m²", synonyms="redd_area redd_area_m2 area")

# Observers
OBSERVER = field("observer", "Observer", synonyms="surveyor crew")
BLOCK = field("block", "Block", synonyms="test trial section")
KNOWN = field("known", "Known redds", synonyms="known_redds true_redds true")
DETECTED = field("detected", "Detected", synonyms="found redds_detected")
FALSE = field("false", "False redds", synonyms="false_redds false_ids false_count")
FLAGS = field("flags", "Flags", synonyms="flagged flags_present")
REFOUND = field("refound", "Flags found again", synonyms="flags_found resighted")
FLOW = field("flow", "Flow", synonyms="discharge streamflow")
VISIBILITY = field("visibility", "Visibility", synonyms="visibility_m water_visibility")
EFFICIENCY = field("efficiency", "Efficiency")
GROUP = field("group", "Group")
P_VALUE = field("p_value", "P-value", decimals=3, heading="P")
FIXED_LOWER = field("fix_lower", "Lower 95% confidence limit, with the rates treated as exact")
FIXED_UPPER = field("fix_upper", "Upper 95% confidence limit, with the rates treated as exact")
BREAK_EVEN = field(
    "break_even", "Density at which missed and false redds cancel", unit="redds per km"
)

# Checks
SEVERITY = field("severity", "Severity")
DETAIL = field("detail", "Detail")
LAYER = field("layer", "Layer")
FEATURE = field("feature", "Feature id", heading="Feature")
FIRST_DATE = field("first_date", "First date", heading="First")
LAST_DATE = field("last_date", "Last date", heading="Last")
MEAN_DAYS = field("mean_days", "Mean days between visits", decimals=0, heading="Mean days between")
SD_DAYS = field(
    "sd_days",
    "Standard deviation of days between visits",
    decimals=1,
    heading="SD, days",
)
MAX_DAYS = field("max_days", "Maximum days between visits", decimals=0, heading="Longest gap")

# Results
PARAMETER = field("parameter", "Parameter")
PREDICTED = field("predicted", "Predicted species", heading="Predicted as")
DOMAIN = field("domain", "Domain")
OBSERVED = field("observed", "Observed", decimals=0, heading="Redds seen")
ESTIMATE = field(
    "estimate",
    "Estimate",
    decimals=0,
    yearly_synonyms="abundance escapement est adults spawners redds total",
)
SE = field(
    "se",
    "Standard error",
    decimals=1,
    heading="SE",
    yearly_synonyms="std_error standard_error std_err estimate_se",
)
LOWER = field("lower", "Lower 95% confidence limit", decimals=0)
UPPER = field("upper", "Upper 95% confidence limit", decimals=0)
N = field("n", "Sample size", decimals=0, heading="Number")
REDDS_KM = field("redds_km", "Redds seen per km", decimals=1, heading="Per km")
ALL_KM = field("all_km", "Number per km, all species")
SURVIVAL = field("survival", "Survival")
S_SOURCE = field("s_source", "Source of the survival estimate")
COVERAGE = field(
    "coverage", "Share of the run that the visits covered", decimals=2, heading="Coverage"
)
IMPORT_NOTE = field("imp_note", "What the import left out")
ROUND = field(
    "round",
    "Survey round",
    synonyms="survey_round round_no round_number survey_period cycle",
)
VISITS = field("visits", "Visits", decimals=0)
EXPANDED = field("expanded", "Used in the expansion")
BASIS = field("basis", "Basis")
VAR_WITHIN = field("var_within", "Variance within units", decimals=0, heading="Within reaches")
VAR_BETW = field("var_betw", "Variance between units", decimals=0, heading="Between reaches")
PCT_WITHIN = field("pct_within", "Variance within units", unit="%", decimals=1, heading="Within, %")
REDDS = field("redds", "Redds", decimals=0)
EXPECTED = field("expected", "Expected")
VERIFIED = field("verified", "Verified")
PCT_SAMPLE = field(
    "pct_sample", "Variance from sampling", unit="%", decimals=0, heading="Sampling, %"
)
PCT_SPECIES = field("pct_spp", "Variance from species", unit="%", decimals=0, heading="Species, %")
PCT_LOSS = field("pct_loss", "Variance from redd loss", unit="%", decimals=0, heading="Loss, %")
PCT_COVERAGE = field(
    "pct_cover",
    "Variance from missed parts of the run",
    unit="%",
    decimals=0,
    heading="Coverage, %",
)
PCT_OBSERVER = field(
    "pct_obs", "Variance from observers", unit="%", decimals=0, heading="Observers, %"
)
GROUPING = field("grouping", "Grouping")
MEAN = field("mean", "Mean")
MEAN_SE = field("mean_se", "Standard error of mean")
MEAN_LOWER = field("mean_lower", "Lower 95% confidence limit of the mean")
MEAN_UPPER = field("mean_upper", "Upper 95% confidence limit of the mean")
DENSITY = field("density", "Density", decimals=2, heading="Per km")
DENS_SE = field("dens_se", "Standard error of density")
DENS_LOWER = field("dens_lower", "Lower 95% confidence limit of the density")
DENS_UPPER = field("dens_upper", "Upper 95% confidence limit of the density")
PLANNED = field("planned", "Planned sample size")
REACHED = field("reached", "Units evaluated")
N_SURVEY = field("to_survey", "Units to survey")
N_MISSED = field("missed", "Units refused or inaccessible")
N_NONTARGET = field("nontarget", "Nontarget units")
N_TARGET = field("n_target", "Target units in frame")
FACTOR = field("factor", "Factor")
WORKING = field("working", "Calculation")
YEAR = field(
    "year",
    "Year",
    yearly_synonyms="brood_year brood_yr spawn_year return_year run_year survey_year yr",
)
CYCLE = field("cycle", "Cycle")
RANDOM_MEAN = field("rand_mean", "Mean of random samples")
RANDOM_LOW = field("rand_lower", "Lower end of the central 95% of random samples")
RANDOM_HIGH = field("rand_upper", "Upper end of the central 95% of random samples")
PCT_BETTER = field("pct_better", "Random samples that are less spatially balanced", unit="%")
DESIGN = field("design", "Design")
KM = field("km", "Kilometres", decimals=1, heading="km")
BIAS_PCT = field("bias_pct", "Bias", unit="%")
CV_PCT = field("cv_pct", "Coefficient of variation", unit="%")
ERROR_PCT = field(
    "error_pct",
    "Error not exceeded by 95% of estimates",
    unit="%",
    decimals=1,
    heading="95% fall within ±%",
)
LIMITS_PCT = field(
    "limits_pct",
    "Half-width of the 95% confidence interval",
    unit="%",
    decimals=1,
    heading="Confidence interval, ±%",
)
COVER_PCT = field(
    "cover_pct",
    "Confidence intervals that contain the true total",
    unit="%",
    decimals=1,
    heading="Interval coverage, %",
)
MEETS = field("meets", "Meets the target", heading="Meets target")
SMALLEST = field("smallest", "Smallest size that meets the target")
REASON = field("reason", "Reason")
SIMULATED = field("simulated", "Simulated")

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
LINE_TYPE = field("ftype", synonyms="fcode")
FROM_NODE = field("fromnode")
TO_NODE = field("tonode")
DIVERGENCE = field("divergence")
EDGE_TYPE = field("edge_type")
ROUTE = field("levelpathi", synonyms="levelpathid levelpath blue_line_key blue_line_ blline_key")
