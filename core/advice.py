"""Advice that fits the tool that is running. Many tools share a reader but not its parameters.

A message never spells out a label. It calls `label_of` with the parameter's id, and so names the
parameter as its reader knows it: by its label in a Processing tool, and by its keyword in Python.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

_UNKNOWN = re.compile(r"<[A-Z][A-Z_0-9]+>")
"""What `label_of` gives for a parameter that the running tool lacks."""


@dataclass(frozen=True)
class Vocabulary:
    """What one run calls its parameters, and which of them its messages have named."""

    look_up: Callable[[str], str | None]
    is_dialog: bool
    named: dict[str, str] = field(default_factory=dict)

    def with_ids(self, message: str) -> str:
        """The message with each parameter's id after its label, for those who write scripts."""
        for name, label in self.named.items():
            message = message.replace(label, f"{label} ({name})", 1)
        return message


_vocabulary: ContextVar[Vocabulary | None] = ContextVar("vocabulary", default=None)


def tool_vocabulary(labels: Mapping[str, str]) -> Vocabulary:
    """That of a Processing tool, from the label of each parameter id."""
    return Vocabulary({name: f"'{label}'" for name, label in labels.items()}.get, is_dialog=True)


@contextmanager
def using_vocabulary(vocabulary: Vocabulary) -> Iterator[None]:
    """Within the block, and in this thread alone, messages name parameters in this way."""
    token = _vocabulary.set(vocabulary)
    try:
        yield
    finally:
        _vocabulary.reset(token)


def in_dialog() -> bool:
    """Whether a Processing tool is running, as against a Python function."""
    vocabulary = _vocabulary.get()
    return vocabulary is not None and vocabulary.is_dialog


def label_of(name: str) -> str:
    """What the running tool or function calls the parameter with this id.

    Call it when the message is made, not on import.

    >>> with using_vocabulary(tool_vocabulary({"SHEET": "Sheet of a workbook"})):
    ...     print(f"Fill in {label_of('SHEET')}.")
    Fill in 'Sheet of a workbook'.
    """
    vocabulary = _vocabulary.get()
    if vocabulary is None or (label := vocabulary.look_up(name)) is None:
        return f"<{name}>"
    vocabulary.named[name] = label
    return label


def advice(text: str, otherwise: str = "") -> str:
    """The text if the tool has every parameter that it names, and else the other.

    >>> with using_vocabulary(tool_vocabulary({"SHEET": "Sheet"})):
    ...     print(advice(f"Fill in {label_of('SHEET')}."))
    ...     print(advice(f"Fill in {label_of('YEAR')}.", "Add a date."))
    Fill in 'Sheet'.
    Add a date.
    """
    return otherwise if _UNKNOWN.search(text) else text


def issues_output() -> str:
    """The layer of issues, which each tool that makes one has its own label for."""
    usual = "the table of issues"
    return advice(f"the output {label_of('ISSUES')}", usual) if in_dialog() else usual
