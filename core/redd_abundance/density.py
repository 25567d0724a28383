"""Redds along the stream, in bins of equal length."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..arrays import spans
from ..errors import UserError, counted
from ..feedback import LOGGING, QUIET, Feedback
from ..field_data.redds import SAME_REDD_M
from ..geometry import wkb
from ..geometry.working_crs import in_one_crs
from ..sample_design.surveyed import Sample
from ..species import NOT_COUNTED
from ..survey.survey import Survey
from ..tables.outputs import integer_column, new_table, stack_seasons, with_geometry
from ..tables.records import Records, Table, as_records
from ..tables.values import id_column

SHORTEST_BIN_M = 10.0


@in_one_crs
def redd_density(
    sample: Table,
    redds: Table,
    estimates: pd.DataFrame,
    bin_length: float = 100.0,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    feedback: Feedback = LOGGING,
    *,
    visits: Table | None = None,
) -> pd.DataFrame:
    """One line for each bin, species and season, with the redds that were seen in it.

    `estimates` are the reach estimates of the same inputs. They say which reaches were surveyed,
    and each reach's bins add up to its `observed`. A redd counts once, where it was first seen.

    Bins run up from each reach's lower end. A remainder of under half a bin joins the one below, so
    that no sliver gets a huge density. A reach that was not surveyed is one line with no value. One
    with a redd that has no place is one bin, since any of its zeros could be false.
    """
    if not bin_length >= SHORTEST_BIN_M:
        raise UserError(
            f"{label_of('BIN_LENGTH')} is {bin_length:g} m. Give {SHORTEST_BIN_M:g} m or more."
        )
    design = Sample(as_records(sample, "sample", QUIET))
    records = as_records(redds, "redds", QUIET)
    survey = Survey(
        sample=design,
        redds=records,
        visits=None if visits is None else as_records(visits, "visits", QUIET),
        fish=None,
        species=species,
        ignore_species=ignore_species,
    )
    return density_of(survey, estimates, bin_length=bin_length, feedback=feedback)


def density_of(
    survey: Survey, estimates: pd.DataFrame, *, bin_length: float = 100.0, feedback: Feedback
) -> pd.DataFrame:
    """`redd_density`, of a survey that has been read already."""
    design, records = survey.sample, survey.redds
    seen, reaches = survey.seen, Records(estimates, feedback=QUIET)
    reach, measure = survey.reach[seen.first], _measures(design, survey)
    listed, seasons = design.index_of(reaches.ids(g.REACH_ID)), reaches.texts(g.SEASON)
    has_value = estimates[g.OBSERVED].notna().to_numpy()
    names, tables, total = sorted(set(seasons)), {}, 0
    for number, name in enumerate(names):
        feedback.progress(number / len(names))
        walked = np.isin(np.arange(len(design)), listed[(seasons == name) & has_value])
        own = (seen.seasons[seen.first] == name) & walked[reach] & ~survey.ignored
        own = np.flatnonzero(own & (seen.counts > 0))
        vague = np.isin(np.arange(len(design)), reach[own][np.isnan(measure[own])])
        if vague.any() and design.drawn_lengths.any():
            unplaced = seen.counts[own][np.isnan(measure[own])].sum()
            feedback.in_season(name).warn(
                f"{records} has {counted(unplaced, 'redd')} with no position, so density is "
                f"mapped by whole reach there ({design.identified(vague)}). The totals are not "
                "affected."
            )
        sizes = np.maximum(np.floor(_highest_measures(design) / bin_length + 0.5), 1).astype(
            np.int64
        )
        sizes[vague | ~walked] = 1
        place = np.minimum(np.nan_to_num(measure[own]) // bin_length, sizes[reach[own]] - 1)
        bins = (np.cumsum(sizes) - sizes)[reach[own]] + place.astype(np.int64)
        kinds = np.array(sorted(set(estimates[g.SPECIES][seasons == name])), dtype=object)
        counts = np.zeros((sizes.sum(), len(kinds)))
        np.add.at(counts, (bins, np.searchsorted(kinds, survey.species[own])), seen.counts[own])
        total += counts.sum()
        counts[np.repeat(~walked, sizes)] = np.nan
        tables[name] = _table(design, sizes, bin_length, kinds, counts)
    feedback.info(f"Redd density: {counted(total, 'redd')} in segments of {bin_length:g} m.")
    table = stack_seasons(tables).reset_index(drop=True)
    return with_geometry(table, table[g.GEOMETRY].tolist(), design.records)


def _highest_measures(design: Sample) -> np.ndarray:
    """Each reach's drawn length, or for a forked one that of its longest way up."""
    highest = np.zeros(len(design))
    np.maximum.at(highest, design.shapes.reach, design.shapes.head)
    return highest


def _measures(design: Sample, survey: Survey) -> np.ndarray:
    """Each redd's metres up its reach, or NaN. A fix far from the stream is the last resort."""
    seen, lengths = survey.seen, design.drawn_lengths[survey.reach]
    offset, along = design.project(seen.xy, survey.reach)
    stated = seen.records.numbers(g.MEASURE_M)
    measure = np.round(np.maximum(np.where(np.isnan(along), stated, lengths - along), 0), 2)
    known = ~np.isnan(measure)
    near, any_fix = seen.first_where(known & ~(offset > SAME_REDD_M)), seen.first_where(known)
    row = np.where(near >= 0, near, any_fix)
    return np.where(row >= 0, measure[row], np.nan)


def _table(
    design: Sample, sizes: np.ndarray, bin_length: float, kinds: np.ndarray, counts: np.ndarray
) -> pd.DataFrame:
    number, reach = spans(np.zeros_like(sizes), sizes)
    lengths = np.where(design.drawn_lengths > 0, _highest_measures(design), design.lengths())
    low = number * float(bin_length)
    high = np.where(number == sizes[reach] - 1, lengths[reach], low + bin_length)
    shapes, drawn = _stretches(design, reach, low, high)
    per_km = 1000 / np.where(drawn > 0, drawn, high - low)
    row = np.repeat(np.arange(len(reach)), len(kinds))
    columns = {
        g.REACH_ID: id_column(design.ids)[reach[row]],
        g.SPECIES: np.tile(kinds, len(reach)),
        g.FROM_M: low[row],
        g.TO_M: np.round(high, 2)[row],
        g.OBSERVED: integer_column(counts.ravel()),
        g.REDDS_KM: counts.ravel() * per_km[row],
        g.ALL_KM: (counts.sum(axis=1) * per_km)[row],
    }
    return new_table(columns).assign(**{g.GEOMETRY: shapes[row]})


def _stretches(
    design: Sample, reach: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The WKB and the metres of each bin, which may span several parts of its reach."""
    lines, owner = design.parts
    first = np.searchsorted(owner, reach)
    part, stretch = spans(first, np.searchsorted(owner, reach, "right") - first)
    to_mouth = design.drawn_lengths[owner[part]] - design.part_starts[part]
    start = np.maximum(to_mouth - high[stretch], 0)
    end = np.minimum(to_mouth - low[stretch], lines.lengths[part])
    inside = end - start > 1e-6
    drawn, row = np.unique(stretch[inside], return_inverse=True)
    shapes = np.full(len(reach), None, object)
    if inside.any():
        pieces = lines.cut(part[inside], start[inside], end[inside])
        shapes[drawn] = np.array(wkb.write_multilines(pieces, row), dtype=object)
    return shapes, np.bincount(stretch[inside], (end - start)[inside], len(reach))
