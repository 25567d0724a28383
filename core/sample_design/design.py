"""What a user asks of a draw."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

METHODS = GRTS, PIVOTAL, RANDOM, SPSURVEY = "grts", "pivotal", "random", "spsurvey"
ALLOCATIONS = PROPORTIONAL, EQUAL = "proportional", "equal"
METHOD_NAMES = {
    GRTS: "GRTS",
    PIVOTAL: "Local pivotal",
    RANDOM: "Simple random",
    SPSURVEY: "GRTS by spsurvey",
}


@dataclass(frozen=True)
class Design:
    """The size of the base sample is given by one of `size`, `percent` and `stratum_sizes`.

    The first two are shared among strata by the `allocation`. A stratum's own size is a count, or
    text such as "25%". Probabilities within a stratum are equal, or follow the `size_field`, or
    give each category its share of `category_sizes`.

    `census` and `legacy` have a truth value for each row of the frame. Census units come on top of
    the size, and legacy units count towards it. `spares` is the length of spsurvey's oversample in
    each stratum, by default that of the base; our own methods order the whole frame.
    """

    size: int | None = None
    percent: float | None = None
    method: str = GRTS
    stratum_field: str = ""
    allocation: str = PROPORTIONAL
    stratum_sizes: Mapping[str, object] = field(default_factory=dict)
    size_field: str = ""
    category_field: str = ""
    category_sizes: Mapping[str, object] = field(default_factory=dict)
    census: np.ndarray | None = None
    legacy: np.ndarray | None = None
    min_distance: float = 0.0
    spares: int | None = None
