"""Putting a season's records on their reaches."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import Feedback
from ..field_data.attach import attach_observations
from ..field_data.ids import one_spelling
from ..field_data.placing import unknown_reaches
from ..sample_design.surveyed import Sample
from ..tables.records import Records
from ..tables.values import id_column, id_order


def named_reaches(tables: Iterable[Records | None]) -> Records:
    """A frame with no lines, of every reach that these tables name. The first holds the redds."""
    given = [records for records in tables if records is not None]
    if len(redds := given[0]):
        redds.require(g.REACH_ID, "Without one, choose a sample or a frame.")
    ids = pd.unique(one_spelling(np.concatenate([records.ids(g.REACH_ID) for records in given])))
    ids = ids[ids != ""]
    if not len(ids):
        raise UserError(f"{redds} names no reach. Choose a sample or a frame.")
    return Records(
        pd.DataFrame({g.REACH_ID: id_column(ids[id_order(ids)])}), "reaches of the records"
    )


def attach_all(
    inputs: Mapping[str, Records | None],
    sample: Sample,
    visits: Records | None,
    max_distance: float,
    feedback: Feedback,
) -> tuple[dict[str, Records], dict[str, pd.DataFrame]]:
    """The rows that were attached and those that were not, by input. Redds are always in both."""
    on_reach, rejected = {}, {}
    for name, records in inputs.items():
        if records is None:
            continue
        if not len(records):
            on_reach[name], rejected[name] = records, records.rows
            continue
        kept, rejected[name] = attach_observations(
            records, sample.records, max_distance, visits=visits, feedback=feedback
        )
        if len(kept):
            on_reach[name] = records.with_rows(kept).with_fields({g.REACH_ID: g.REACH_ID})
        elif name == g.REDDS:
            raise UserError(_why_none(records, rejected[name], sample, max_distance))
    return on_reach, rejected


def _why_none(redds: Records, rejected: pd.DataFrame, sample: Sample, max_distance: float) -> str:
    if rejected[g.OFFSET_M].isna().all():
        return (
            f"No redd of {redds} can be placed on {sample.records}: "
            f"{listed(rejected[g.REASON], 3)}. Give each a point, a reach, or a stream and river "
            f"mile.{unknown_reaches(redds.ids(g.REACH_ID), sample)}"
        )
    return (
        f"No redd of {redds} lies within {max_distance:g} m of {sample.records}. Check their CRS."
    )
