"""Fields and their fixed values. No name is over 10 characters, so shapefiles keep them."""

from __future__ import annotations

import re
from functools import lru_cache

# Where two fields share a synonym, a header stands for the one that is entered later.
from .population import *  # noqa: F403

# isort: split
from .access import *  # noqa: F403
from .frames import *  # noqa: F403
from .observers import *  # noqa: F403
from .prediction import *  # noqa: F403
from .revision import *  # noqa: F403
from .totals import *  # noqa: F403

# isort: split
from .escapement import *  # noqa: F403
from .fields import FIELDS
from .maps import *  # noqa: F403
from .season import *  # noqa: F403
from .surveys import *  # noqa: F403

SYNONYMS = {name: record.synonyms for name, record in FIELDS.items() if record.synonyms}


def normalised(text: object) -> str:
    """Text without case, spaces or punctuation, which is how names and codes are compared.

    >>> normalised(" Survey Date") == normalised("SURVEY_DATE")
    True
    """
    return _normalised(str(text))


@lru_cache(maxsize=4096)  # a run compares the same few headers thousands of times
def _normalised(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
