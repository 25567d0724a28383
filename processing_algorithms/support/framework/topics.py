"""The topics under which a dialog lists its advanced parameters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

METHOD, COLUMNS = "Method", "Fields and codes, if they are not recognised automatically"
_NAMED = {
    "Barriers and the end of habitat": "BARRIER_ID_FIELD BARRIER_STREAM_FIELD UPPER_LIMITS "
    "MAX_GRADIENT GRADIENT_FIELD GRADIENT_UNIT DEM DEM_UNIT GRADIENT_DISTANCE POINT_DISTANCE",
    "Streams to leave out": "buildframe.FLOW_FIELD MIN_FLOW buildframe.AREA_FIELD MIN_AREA "
    "EXCLUSIONS SIDE_CHANNELS KEEP_CANALS",
    "Reaches and their fields": "BREAKS BREAK_AT_CONFLUENCES KEEP_FIELDS MEAN_FIELDS "
    "SOURCE_ID_FIELD ZONES ZONE_FIELD",
    "Results of other tools": "makemap.PREDICTION makemap.OCCUPANCY",
    "Report": "runseason.SEASON DISCHARGE runseason.FLOW_UNIT EARLIER",
    "Adults from redds": "ADULTS_METHOD ADULTS_PER_REDD MALES_PER_FEMALE FACTOR_SE STATIONS "
    "runseason.UNIT reddstoadults.UNIT reddstoadults.REDDS reddstoadults.AREA_FIELD",
    "Checks and attaching to reaches": "MAX_DISTANCE MAX_GAP MAX_MOVE CONFLUENCE_DISTANCE",
    METHOD: "SIZE_FIELD CATEGORY_FIELD NEIGHBOR_FIELD",
    "Expansion to the frame": "MIN_COVERAGE RESPONSE_FIELD AUXILIARY_FIELD HISTORY VARIANCE",
    "Detection": "EFFICIENCY EFFICIENCY_SE SURVIVAL ONLY_GONE",
    "Species": "NEIGHBORS LIMITS FIRST_DAYS LAST_DAYS FAR_DISTANCE FAR_DAYS SPECIES_FIELD "
    "SPECIES_MAP SPECIES IGNORE_SPECIES",
    "Dates and seasons": "SEASON_START SEASON_END TIME_ZONE importobservations.YEAR",
    COLUMNS: "IGNORE_IDS AGE_MAP REDD_CLASSES",
    "Reading the files": "LAYOUT ENCODING UNITS CRS PROFILE",
    "Random numbers": "REPLICATES SEED",
    "Outputs": "BIN_LENGTH PAPER LOAD OWNERS makemap.TITLE CREDITS makemap.LAYOUT",
}
"""In the order in which they are shown. An id may be limited to one tool."""
_TOPIC_OF = {name: topic for topic, names in _NAMED.items() for name in names.split()}


def topic_of(tool: str, name: str) -> str:
    usual = COLUMNS if name.endswith("_FIELD") else METHOD
    return _TOPIC_OF.get(f"{tool}.{name}", _TOPIC_OF.get(name, usual))


def by_topic(tool: str, parameters: Sequence[Any]) -> list[Any]:
    """Within a topic they stay in the order in which they were declared."""
    order = list(_NAMED)
    return sorted(parameters, key=lambda parameter: order.index(topic_of(tool, parameter.name())))
