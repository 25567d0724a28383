"""Keeping text from being run as a formula when a spreadsheet opens a CSV file."""

from __future__ import annotations

import re

_FORMULA = re.compile(r"'*(?![+-][\d.,]*$)[=+\-@\t\r]")


def escape_formula(text: str) -> str:
    """The text, behind an apostrophe if it could pass for a formula.

    >>> [escape_formula(text) for text in ("=1+1", "-12.5", "Mill Creek")]
    ["'=1+1", '-12.5', 'Mill Creek']
    """
    return "'" + text if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    """The inverse of `escape_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
