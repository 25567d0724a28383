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


def reach_ids(ids: Iterable[object], most: int = 8) -> str:
    """Like `listed`, for brackets in which a bare number would read as a count.

    >>> reach_ids([1]), reach_ids(["1", "4"]), reach_ids(["NF-05"])
    ('reach 1', 'reaches 1, 4', 'NF-05')
    """
    texts = list(dict.fromkeys(map(str, ids)))
    if not any(text.replace(".", "").isdigit() for text in texts[:most]):
        return listed(texts, most)
    return f"{'reach' if len(texts) == 1 else 'reaches'} {listed(texts, most)}"


def counted(number: float, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "redd"), counted(1200, "reach")
    ('1 redd', '1,200 reaches')
    """
    ending = "" if number == 1 else "es" if noun.endswith("ch") else "s"
    return f"{number:,.0f} {noun}{ending}"


def joined(names: list[str], last: str = "and") -> str:
    """
    >>> joined(["redds"]), joined(["redds", "fish", "carcasses"], "or")
    ('redds', 'redds, fish or carcasses')
    """
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
