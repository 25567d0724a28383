"""The fields of totals."""

from .fields import field

FRAME_KM = field(
    "frame_km", "Stream length that the total is for", unit="km", decimals=1, heading="Stream, km"
)
ASSISTED = field("assisted", "Auxiliary was used", heading="Assisted")
PLAIN_ESTIMATE = field(
    "plain_est", "Estimate without the auxiliary", decimals=0, heading="Plain estimate"
)
PLAIN_SE = field("plain_se", "Standard error without the auxiliary", decimals=1, heading="Plain SE")
GAIN_PCT = field(
    "gain_pct", "Reduction in standard error", unit="%", decimals=0, heading="SE cut by, %"
)
