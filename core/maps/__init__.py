"""What each kind of map shows, and how it fits a page. QGIS does the drawing."""

REDDS, FRAME, DENSITY, HATCHERY, PREDICTED, OCCUPANCY, SEASONS = KINDS = (
    "Redds and live fish",
    "Frame and sample",
    "Redd density along the stream",
    "Hatchery fish",
    "Predicted distribution",
    "Juvenile occupancy",
    "Seasons side by side",
)
PAPERS = {"Letter": (279.4, 215.9), "A4": (297.0, 210.0)}
"""Landscape, in millimetres."""
