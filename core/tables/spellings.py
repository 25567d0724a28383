"""Names that differ only in letter case, spaces or a last full stop."""

from __future__ import annotations

from collections import Counter

import numpy as np

from .values import map_distinct


def spelling_key(text: str) -> str:
    """What the spellings of one name have in common."""
    return "".join(text.casefold().split()).rstrip(".,")


def commonest_spelling(names: np.ndarray) -> np.ndarray:
    """Each name in its commonest spelling, or of equally common ones the first in order.

    >>> commonest_spelling(np.array(["ANN", "Ann", "Bo", "Ann.", "Ann"], object)).tolist()
    ['Ann', 'Ann', 'Bo', 'Ann', 'Ann']
    """
    uses, usual = Counter(names.tolist()), dict[str, str]()
    for name in sorted(uses, key=lambda name: (-uses[name], name)):
        usual.setdefault(spelling_key(name), name)
    return map_distinct(lambda name: usual[spelling_key(name)], names)
