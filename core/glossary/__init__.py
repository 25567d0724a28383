"""Field names and their fixed values. No name is over 10 characters, so shapefiles keep them."""

from __future__ import annotations

import re

from .escapement import *  # noqa: F403
from .escapement import ESCAPEMENT_SYNONYMS
from .maps import *  # noqa: F403
from .maps import MAP_SYNONYMS
from .population import *  # noqa: F403
from .population import POPULATION_SYNONYMS
from .season import *  # noqa: F403
from .surveys import *  # noqa: F403
from .surveys import SURVEY_SYNONYMS

SYNONYMS = {**MAP_SYNONYMS, **POPULATION_SYNONYMS, **ESCAPEMENT_SYNONYMS, **SURVEY_SYNONYMS}


def squeezed(text: object) -> str:
    """Text without case, spaces or punctuation, which is how names and codes are compared.

    >>> squeezed(" Survey Date") == squeezed("SURVEY_DATE")
    True
    """
    return re.sub(r"[\W_]+", "", str(text).casefold())
