"""Reading the fields of a frame that a design uses."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..prediction.nontarget import as_modelled
from ..sample_frame.frame import Frame
from ..tables import values
from ..tables.records import Records
from ..tables.values import repeated

VALUE = "value"
"""The item under which `Records` holds the field that is to be totalled."""


def read_values(records: Records) -> np.ndarray:
    """The value of each row, NaN where it is empty."""
    if not records.chosen.get(VALUE):
        raise UserError(
            f"Choose the field of {records} that holds the values in {label_of('VALUE_FIELD')}."
        )
    values = records.numbers(VALUE)
    records.refuse_missing_codes(VALUE, values)
    return values


def read_groups(frame: Frame, field: str, noun: str) -> np.ndarray:
    """The stratum or category of each reach's unit. Without a field there is one, named all."""
    if not field:
        return repeated(g.ALL, len(frame))
    records = frame.records.with_fields({noun: field})
    names, is_unit = records.ids(noun), frame.by_row(frame.is_unit)
    records.refuse(noun, is_unit & (names == ""), f"Give every reach its {noun}.")
    cells = np.array(records.cells(noun), dtype=object)
    stray = is_unit & values.map_distinct(_has_stray_spaces, cells, bool)
    if stray.any():
        found = listed(f"'{cell}'" for cell in cells[stray])
        raise UserError(
            f"Field '{field}' of {records} has stray spaces in {found}, in "
            f"{records.features(stray)}. Take them out, with trim() in the field calculator."
        )
    distinct = pd.unique(names[is_unit])
    alike = distinct[pd.Series([name.casefold() for name in distinct]).duplicated(keep=False)]
    if len(alike):
        raise UserError(
            f"Field '{field}' of {records} has values that differ only in letter case: "
            f"{listed(sorted(alike))}. Spell each {noun} one way."
        )
    own = names[frame.rows]
    astray = (own != "") & (own != own[frame.unit])
    if astray.any():
        records.feedback.info(
            f"A sub-reach takes the {noun} of its primary reach. That changes the {noun} of "
            f"{counted(astray.sum(), 'sub-reach')} ({frame.identified(astray)})."
        )
    return own[frame.unit]


def _has_stray_spaces(cell: object) -> bool:
    return isinstance(cell, str) and cell != " ".join(cell.split())


def group_names(groups: np.ndarray) -> list[str]:
    names = pd.unique(groups)
    return list(names[values.id_order(names)])


def read_sizes(frame: Frame, field: str, needed: np.ndarray) -> np.ndarray:
    """Each unit's size, with its sub-reaches'. The units marked as `needed` must have one."""
    if not field:
        return np.ones(len(frame))
    records = frame.records.with_fields({"size": field})
    size = as_modelled(frame, field, records.numbers("size"))
    wrong = np.where(frame.by_row(frame.is_unit), ~(size > 0), size < 0) & frame.by_row(needed)
    advice = "A reach with no size could never be drawn: give each a size above zero."
    records.refuse("size", wrong, advice)
    return frame.unit_sums(np.nan_to_num(size[frame.rows]))


def marked_units(frame: Frame, rows: np.ndarray | None, noun: str) -> np.ndarray:
    """Whether each reach is in a unit of which some row is marked."""
    if rows is None:
        return np.zeros(len(frame), dtype=bool)
    own, feedback = np.asarray(rows, dtype=bool)[frame.rows], frame.records.feedback
    marked = (frame.unit_sums(own) > 0)[frame.unit]
    if not marked.any():
        feedback.warn(f"No reach of {frame.records} meets the condition for {noun} units.")
    elif (through := marked & ~own & frame.is_unit).any():
        feedback.warn(
            f"A sub-reach is surveyed with its unit, so these are {noun} units too: "
            f"{frame.named(through)}."
        )
    return marked
