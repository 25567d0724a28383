"""Names in the tables of occupancy, trend and recruitment."""

from .fields import field

# Occupancy
POOLS = field("pools", "Pools", decimals=0, heading="Pools surveyed")
POOLS_OCCUPIED = field("pools_occ", "Pools with fish", decimals=0)
POOLS_TWICE = field("pools_two", "Pools with a second pass")
FISH_SEEN = field("fish", "Fish", decimals=0, heading="Fish seen")
MEAN_COUNT = field("mean_count", "Mean count in a pool", decimals=1, heading="Mean pool count")
MEDIAN_COUNT = field("med_count", "Median count in a pool")
CHANCE = field("chance", "Probability of occupancy", decimals=3, heading="Probability occupied")

# Trend
POPULATION = field(
    "population", "Population", synonyms="population_name pop_name pop stock group stream river"
)
FITTED = field("fitted", "Fitted value", decimals=0, heading="Fitted")
PCT_PREVIOUS = field(
    "pct_prev", "Relative to the previous year", unit="%", decimals=0, heading="% of year before"
)
PCT_EARLIER = field(
    "pct_mean",
    "Relative to the mean of earlier years",
    unit="%",
    decimals=0,
    heading="% of earlier years' mean",
)
SCALE = field("scale", "Scale of the estimates")
BASE_YEAR = field("base_year", "Earlier year")
N_YEARS = field("years", "Years")
DECLINE = field("decline", "Decline", unit="%")
POWER = field("power", "Power", unit="%")

# Recruitment
SPAWNERS = field(
    "spawners",
    "Spawners",
    decimals=0,
    synonyms="spawner natural_spawners wild_spawners total_spawners escapement",
)
RECRUITS = field(
    "recruits", "Recruits", decimals=0, synonyms="recruit recruitment adult_recruits smolts parr"
)
RETURNS = field("returns", synonyms="natural_returns wild_returns total_returns run_size")
HATCHERY_SPAWNERS = field("hos", synonyms="hatchery_spawners hatchery")
HATCHERY_SHARE = field("phos", synonyms="hatchery_share hatchery_fraction")
FITNESS = field("fitness", synonyms="relative_fitness rrs")
EDT_ALPHA = field("edt_alpha", synonyms="edt_productivity")
EDT_BETA = field("edt_beta", synonyms="edt_capacity")
INSIDE = field("inside", "Inside the joint confidence region")
CURVE = field("model", "Model", heading="Curve")
NLL = field("nll", "Negative log-likelihood", decimals=2)
AICC = field("aicc", "AICc", decimals=2)
DELTA_AICC = field("delta_aicc", "AICc difference from the best model", decimals=2, heading="ΔAICc")
AICC_WEIGHT = field("aicc_wt", "AICc weight", decimals=2, heading="Weight")

# Values
PSI, THETA, P_PASS, PAO = "psi", "theta", "p", "pao"
FISH_WERE_SEEN, NONE_SEEN, NOT_DIVED = "seen", "none seen", "not surveyed"
