"""Keeping text from being run as a formula when a spreadsheet opens a CSV file."""

from __future__ import annotations

import re

_FORMULA = re.compile(r"'*(?![+-][\d.,]*$)[=+\-@\t\r]")


def guarded(text: str) -> str:
    """The text, behind an apostrophe if it could pass for a formula.

    >>> [guarded(text) for text in ("=1+1", "-12.5", "Mill Creek")]
    ["'=1+1", '-12.5', 'Mill Creek']
    """
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
