"""Names in the tables of occupancy, trend and recruitment."""

# Occupancy
POOLS = "pools"
POOLS_OCCUPIED = "pools_occ"
POOLS_TWICE = "pools_two"
FISH_SEEN = "fish"
MEAN_COUNT = "mean_count"
MEDIAN_COUNT = "med_count"
CHANCE = "chance"

# Trend
POPULATION = "population"
FITTED = "fitted"
PCT_PREVIOUS = "pct_prev"
PCT_EARLIER = "pct_mean"
BASE_YEAR = "base_year"
N_YEARS = "years"
DECLINE = "decline"
POWER = "power"

# Recruitment
SPAWNERS = "spawners"
RECRUITS = "recruits"
RETURNS = "returns"
HATCHERY_SPAWNERS = "hos"
HATCHERY_SHARE = "phos"
FITNESS = "fitness"
EDT_ALPHA, EDT_BETA = "edt_alpha", "edt_beta"
INSIDE = "inside"
CURVE = "model"
NLL = "nll"
AICC, DELTA_AICC, AICC_WEIGHT = "aicc", "delta_aicc", "aicc_wt"

# Values
PSI, THETA, P_PASS, PAO = "psi", "theta", "p", "pao"
FISH_WERE_SEEN, NONE_SEEN, NOT_DIVED = "seen", "none seen", "not surveyed"

POPULATION_SYNONYMS: dict[str, tuple[str, ...]] = {
    POPULATION: ("population_name", "pop_name", "pop", "stock", "group", "stream", "river"),
    SPAWNERS: ("spawner", "natural_spawners", "wild_spawners", "total_spawners", "escapement"),
    RECRUITS: ("recruit", "recruitment", "adult_recruits", "smolts", "parr"),
    RETURNS: ("natural_returns", "wild_returns", "total_returns", "run_size"),
    HATCHERY_SPAWNERS: ("hatchery_spawners", "hatchery"),
    HATCHERY_SHARE: ("hatchery_share", "hatchery_fraction"),
    FITNESS: ("relative_fitness", "rrs"),
    EDT_ALPHA: ("edt_productivity",),
    EDT_BETA: ("edt_capacity",),
}

# These hold only in a table of years. Elsewhere an estimate of adults must not pass for redds.
YEARLY_SYNONYMS = {
    "year": (
        "brood_year",
        "brood_yr",
        "spawn_year",
        "return_year",
        "run_year",
        "survey_year",
        "yr",
    ),
    "estimate": ("abundance", "escapement", "est", "adults", "spawners", "redds", "total"),
    "se": ("std_error", "standard_error", "std_err", "estimate_se"),
}
