"""What the results of all the API's functions share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from .files import PathLike

result = dataclass(frozen=True, eq=False, repr=False)
"""Declares a class of results."""


@result
class Result:
    """Results are named, and later releases may add to them."""

    warnings: list[str]
    """What the run warned of. These also go to the `reddframe` logger."""

    def __repr__(self) -> str:
        fields = (name for name in vars(self) if not name.startswith("_") and name != "report")
        return f"{type(self).__name__}({', '.join(f'{n}={_brief(self, n)}' for n in fields)})"


@result
class ResultWithReport(Result):
    _make_report: Callable[[], str]

    @cached_property
    def report(self) -> str:
        """One self-contained HTML page, which is made when it is first asked for."""
        return self._make_report()

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds the page, since what makes it cannot be pickled."""
        return {**vars(self), "report": self.report, "_make_report": None}

    def save_report(self, path: PathLike) -> None:
        Path(path).write_text(self.report, encoding="utf-8")


def _brief(owner: Result, name: str) -> str:
    value = getattr(owner, name)
    if isinstance(value, pd.DataFrame):
        return f"<{len(value):,} rows>"
    return f"<{len(value):,}>" if isinstance(value, (list, dict, bytes)) else repr(value)
