"""The error that users see, and the wording that messages share."""

from __future__ import annotations

from collections.abc import Iterable


class UserError(ValueError):
    """An input is wrong. The message names the layer, field or feature and says what to do."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the run."""


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few distinct items, for a message.

    >>> listed([1, 2, 2, 3, 4], most=2)
    '1, 2 and 2 more'
    """
    texts = list(dict.fromkeys(map(str, items)))
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(number: float, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "redd"), counted(1200, "reach")
    ('1 redd', '1,200 reaches')
    """
    ending = "" if number == 1 else "es" if noun.endswith("ch") else "s"
    return f"{number:,.0f} {noun}{ending}"
