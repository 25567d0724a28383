"""Finding which tables of a file refer to the rows of which others."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import Feedback
from .values import as_id, map_distinct

_OWN_KEY = re.compile(r"globalid\d?|uniquerowid|guid|uuid|key|id|index|objectid")
_PARENT_KEY = re.compile(r"(parent|rel)(global|row|object)?(id|guid|uuid|key|index)")
_NAMED_KEY = re.compile(r"(?:parent|fk)?(.+?)(?:globalid|guid|uuid|key|fk|id)")
_SURVEY_KEY = re.compile(r"(survey|visit|event|walk|trip|header)(id|key|no|number)")
_GUID = re.compile(r"(uuid:)?[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}")


class Link(NamedTuple):
    child: str
    field: str
    parent: str
    key: str
    rows: np.ndarray
    """For each row of the child, the position of its parent, or -1."""


def is_key_name(field: str) -> bool:
    return any(p.fullmatch(g.normalised(field)) for p in (_OWN_KEY, _PARENT_KEY, _SURVEY_KEY))


def find_links(tables: dict[str, pd.DataFrame], name: str, feedback: Feedback) -> list[Link]:
    """A link needs a column that is named as a reference or holds GUIDs, and values that match."""
    links: list[Link] = []
    for child, table in tables.items():
        for field in table.columns:
            found = [
                link
                for parent in tables
                if child not in _lineage(parent, links)
                and not any((x.child, x.parent) == (child, parent) for x in links)
                and (link := _link(tables, child, field, parent, name))
            ]
            if len(found) > 1:
                feedback.warn(
                    f"'{field}' of '{child}' in {name} could refer to any of "
                    f"{listed(x.parent for x in found)}, so it is not used to join them."
                )
            else:
                links += found
    return links


def _lineage(title: str, links: list[Link]) -> set[str]:
    return {title}.union(*(_lineage(link.parent, links) for link in links if link.child == title))


def _key_text(cell: object) -> str:
    """ArcGIS writes one GUID with or without braces, and in either case."""
    return as_id(cell).strip("{}").casefold()


def _keys(cells: pd.Series) -> pd.Index:
    return pd.Index(map_distinct(_key_text, cells.to_numpy(object)), dtype=object)


def _link(
    tables: dict[str, pd.DataFrame], child: str, field: str, parent: str, name: str
) -> Link | None:
    for key in _possible_keys(tables[child], field, tables[parent], parent):
        keys, wanted = _keys(tables[parent][key]), _keys(tables[child][field])
        filled = np.flatnonzero(keys != "")
        keys = keys[filled]
        if not wanted.isin(keys).any():
            continue
        if keys.is_unique:
            return Link(child, field, parent, key, np.append(filled, -1)[keys.get_indexer(wanted)])
        if g.normalised(key) in ("globalid", "uniquerowid") or (
            _SURVEY_KEY.fullmatch(g.normalised(key)) and _is_named_for(key, parent)
        ):
            raise UserError(
                f"'{parent}' in {name} has the same {key} on several rows "
                f"({listed(keys[keys.duplicated()], 3)}), so '{child}' cannot be joined to it. "
                "Delete the repeated rows."
            )
    return None


def _is_named_for(field: str, title: str) -> bool:
    """As survey_id is for Surveys."""
    found = _SURVEY_KEY.fullmatch(g.normalised(field)) or _NAMED_KEY.fullmatch(g.normalised(field))
    return bool(found and found[1] in g.normalised(title))


def _possible_keys(child: pd.DataFrame, field: str, parent: pd.DataFrame, title: str) -> list[str]:
    word = g.normalised(field)
    if _OWN_KEY.fullmatch(word) and word != "guid":
        return []
    own = [key for key in parent.columns if _OWN_KEY.fullmatch(g.normalised(key))]
    own.sort(key=lambda key: g.normalised(key) == "objectid")
    alike = [key for key in parent.columns if g.normalised(key) == word]
    if _PARENT_KEY.fullmatch(word):
        return own
    is_named = _is_named_for(field, title)
    if _SURVEY_KEY.fullmatch(word):
        # Two sheets of one layout continue each other, whatever they are called.
        is_sibling = set(map(g.normalised, child.columns)) == set(map(g.normalised, parent.columns))
        return (alike or own) if is_named and not is_sibling else []
    if _GUID.fullmatch(_key_text(next(filter(None, child[field]), ""))):
        return [key for key in own if key not in alike] + (alike if is_named else [])
    if is_named and not alike:  # a row's number is no redd's or reach's id
        return [key for key in own if g.normalised(key) in ("id", "key", "globalid")]
    return []
