"""The units that measurements may be given in."""

METRES_PER = {"m": 1.0, "cm": 0.01, "ft": 0.3048, "in": 0.0254}
CUBIC_METRES_PER = {"m3/s": 1.0, "cfs": 0.3048**3}

LENGTHS = {**METRES_PER, "mm": 0.001, "km": 1000.0, "yd": 0.9144, "mi": 1609.344}
AREAS = {"m2": 1.0, "ft2": 0.3048**2, "cm2": 0.0001}

SPELLINGS = {
    "m": "m metre metres meter meters",
    "cm": "cm centimetres centimeters",
    "mm": "mm millimetres millimeters",
    "km": "km kilometre kilometres kilometer kilometers",
    "in": "in inch inches",
    "ft": "ft foot feet",
    "yd": "yd yds yards",
    "mi": "mi mile miles",
    "m2": "m2 sqm",
    "ft2": "ft2 sqft",
    "cm2": "cm2 sqcm",
    "m3/s": "m3s m3sec cms cumecs",
    "cfs": "cfs ft3s ft3sec",
}
"""As they stand in headers, without punctuation."""
UNIT_NAMED = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}
