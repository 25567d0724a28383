"""Advice that fits the tool that is running. Many tools share a reader but not its parameters."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PARAMETER_ID = re.compile(r"\(([A-Z][A-Z_]{2,})\)")
"""How a message names a parameter."""
_parameters: ContextVar[Collection[str] | None] = ContextVar("parameters", default=None)


@contextmanager
def tool_parameters(names: Collection[str]) -> Iterator[None]:
    """Within the block, and in this thread alone, advice is for a tool with these parameters."""
    token = _parameters.set(names)
    try:
        yield
    finally:
        _parameters.reset(token)


def in_dialog() -> bool:
    """Whether a Processing tool is running, as against a Python function."""
    return _parameters.get() is not None


def advice(text: str, otherwise: str = "") -> str:
    """The text if the tool has every parameter that it names, and else the other.

    >>> with tool_parameters(["SHEET"]):
    ...     advice("Give the sheet (SHEET)."), advice("Give the year (YEAR).", "Add a date.")
    ('Give the sheet (SHEET).', 'Add a date.')
    """
    names = _parameters.get()
    return text if names is None or set(PARAMETER_ID.findall(text)) <= set(names) else otherwise
