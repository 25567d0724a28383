"""The fields of Build frame's reports."""

from .fields import field

BARRIER_ID = field("barrier_id", "Barrier")
POINT_TYPE = field("point_type", "Type of point")
EFFECT = field("effect", "Effect of the barrier")
SNAP_DISTANCE = field("snap_m", "Distance from the stream", unit="m", decimals=0)
CUT_OFF_KM = field("cutoff_km", "Stream cut off", unit="km", decimals=2)
OPENS_KM = field(
    "opens_km", "Stream between it and the next barriers upstream", unit="km", decimals=2
)
TO_CHECK = field("to_check", "What to check")

# Values of `effect`
ENDS_HABITAT, ABOVE_ANOTHER = "ends habitat", "above another barrier"
WAY_ROUND, NOTHING_ABOVE = "a way round is open", "no habitat above it"
PASSABLE, NOT_ON_STREAM = "passable by the filter", "not on a stream"
