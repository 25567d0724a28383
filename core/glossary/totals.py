"""The fields of totals."""

from .fields import field

FRAME_KM = field(
    "frame_km", "Stream length that the total is for", unit="km", decimals=1, heading="Stream, km"
)
ASSISTED = field("assisted", "Auxiliary variable was used", heading="Model-assisted")
PLAIN_ESTIMATE = field(
    "plain_est",
    "Estimate without the auxiliary variable",
    decimals=0,
    heading="Unassisted estimate",
)
PLAIN_SE = field(
    "plain_se", "Standard error without the auxiliary variable", decimals=1, heading="Unassisted SE"
)
GAIN_PCT = field(
    "gain_pct", "Reduction in standard error", unit="%", decimals=0, heading="SE reduction, %"
)
