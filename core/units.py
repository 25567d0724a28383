"""The units that measurements may be given in."""

METRES_PER = {"m": 1.0, "cm": 0.01, "ft": 0.3048, "in": 0.0254}
CUBIC_METRES_PER = {"m3/s": 1.0, "cfs": 0.3048**3}
