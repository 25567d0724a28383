"""The fields of totals."""

from .fields import field

FRAME_KM = field(
    "frame_km", "Stream length that the total is for", unit="km", decimals=1, heading="Stream, km"
)
