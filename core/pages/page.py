"""A self-contained HTML page. Whatever goes into it is escaped."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

_RESOURCES = Path(__file__).parents[2] / "resources"


class Heading(NamedTuple):
    text: str


class Picture(NamedTuple):
    png: bytes
    description: str


class Listing(NamedTuple):
    """A table. `columns` gives the heading and number format of each field that is shown."""

    table: pd.DataFrame
    columns: Mapping[str, tuple[str, str]]
    stressed: Sequence[bool] = ()


def page(title: str, parts: Sequence[object], simulated: bool = False) -> str:
    """Each part is a paragraph's text, a list of texts, a `Heading`, a `Picture` or a `Listing`."""
    loader = jinja2.FileSystemLoader(_RESOURCES)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template("page.html").render(
        title=title, parts=list(map(_shown, parts)), simulated=simulated
    )


def _shown(part: object) -> dict[str, Any]:
    if isinstance(part, Heading):
        return {"heading": part.text}
    if isinstance(part, Picture):
        return {"picture": b64encode(part.png).decode(), "description": part.description}
    if not isinstance(part, Listing):
        return {"text": part} if isinstance(part, str) else {"points": part}
    columns = [
        [_cell(value, form) for value in part.table[field].tolist()]
        for field, (_, form) in part.columns.items()
    ]
    headings = [
        (text, form.endswith(("d", "f")) and "%" not in form)
        for text, form in part.columns.values()
    ]
    return {"headings": headings, "rows": list(zip(*columns)), "stressed": part.stressed}


def _cell(value: object, form: str) -> str:
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    return "" if pd.isna(value) else format(value, form)
