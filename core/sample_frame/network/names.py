"""The names of streams."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...geometry.lines import Lines
from ...geometry.nearest import SegmentIndex
from ...tables import values
from ...tables.records import Records
from .attributes import fields_named
from .edges import Edges, components

_NO_NAME = {"", "unnamed", "noname", "unknown", "0"}
_NEARLY_ALL, _TOUCHING_M = 0.9, 20.0
_BASIN_WORDS = ("basin", "watershed", "catchment", "drainage")


def stream_names(records: Records, lines: Lines, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A code a row, -1 for none, and each code's spelling.

    They come from the chosen field, or else from the first likely one that holds streams' names.
    """
    for field in _likely_fields(records):
        code, spellings = _coded(records.with_fields({g.STREAM: field}))
        if (code < 0).all():
            continue
        commonest = np.bincount(code[code >= 0]).argmax()
        bears = code[rows] == commonest
        if bears.mean() < _NEARLY_ALL or not _is_basin(lines, bears, spellings[commonest]):
            return code, spellings
        say = records.feedback.warn if g.STREAM in records.chosen else records.feedback.info
        say(
            f"Field '{field}' of {records} says '{spellings[commonest]}' on nearly every line, "
            "tributaries included, so it is not used as the streams' names."
        )
    records.feedback.info(
        f"{records} has no name field, so the longest branch is taken as each stream's main stem."
    )
    return np.full(len(records), -1), np.array([""], dtype=object)


def _likely_fields(records: Records) -> list[str]:
    own = records.field_of(g.STREAM)
    if g.STREAM in records.chosen:
        return [own] if own else []
    usual = [*map(g.normalised, (g.STREAM, *g.SYNONYMS[g.STREAM]))]
    others = [f for name in usual for f in records.rows.columns if g.normalised(f) == name]
    official = list(fields_named(records, "gnis_name gnisidlabel"))
    is_vague = own is None or g.normalised(own) == "name"
    return list(dict.fromkeys(filter(None, [*(official * is_vague), own, *official, *others])))


def _coded(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Case, spaces and punctuation make no new name."""
    texts, words = records.texts(g.STREAM), records.words(g.STREAM)
    code = values.codes(np.where([word in _NO_NAME for word in words], "", words))
    spellings = pd.DataFrame({"code": code, "text": texts})[code >= 0].value_counts(sort=False)
    best = spellings.sort_index().sort_values(ascending=False, kind="stable").index.to_frame(False)
    return code, np.append(
        best.drop_duplicates("code").sort_values("code").text.to_numpy(object), ""
    )


def _is_basin(lines: Lines, bears: np.ndarray, name: str) -> bool:
    """Whether the lines that bear a name branch. One stream has two ends, however it braids."""
    part = np.flatnonzero(bears)
    edges = Edges(lines.take(part), part, np.zeros(len(part), dtype=bool))
    ends, xy, degree = edges.nodes
    network, loose = edges.networks, np.flatnonzero(degree == 1)
    hits = SegmentIndex(edges.lines).within(xy[loose], _TOUCHING_M)
    hits = hits.where((ends[hits.line] != loose[hits.point, None]).all(axis=1))
    touches = np.column_stack([network[loose[hits.point]], network[ends[hits.line, 0]]])
    pieces = components(touches, network.max() + 1).max() + 1
    branches = len(loose) - len(np.unique(hits.point)) - 2 * pieces
    return branches >= (1 if any(word in name.casefold() for word in _BASIN_WORDS) else 2)
