"""The total, mean and density of any field of a sample."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..sample_design.attributes import VALUE, group_names, read_values
from ..sample_design.site_fields import (
    REACHES,
    WEIGHT_UNITS,
    is_list_of_sites,
    refuse_weights_that_are_lengths,
    with_site_fields,
)
from ..sample_design.sites import Sites
from ..sample_design.statuses import read_statuses
from ..sample_design.surveyed import Sample, stated_probabilities
from ..sample_design.variance import LOCAL_FINITE, SIMPLE
from ..statistics.intervals import half_width
from ..tables.outputs import table_of_rows
from ..tables.records import Records, Table, as_records
from .expansion import NONE, PARTIAL, SAMPLE, Expansion, surveyed_units
from .total_estimator import TotalEstimator, read_auxiliary, refuse_own_prediction, report_gain
from .totals import read_domains

_MEAN = (g.MEAN, g.MEAN_SE, g.MEAN_LOWER, g.MEAN_UPPER)
_DENSITY = (g.DENSITY, g.DENS_SE, g.DENS_LOWER, g.DENS_UPPER)


@in_one_crs
def estimate_total(
    sample: Table,
    value_field: str,
    variance: str = SIMPLE,
    domain_field: str | None = None,
    empty_is_zero: bool = False,
    feedback: Feedback = LOGGING,
    *,
    response_field: str | None = None,
    auxiliary_field: str | None = None,
    weight_unit: str | None = None,
    length_field: str | None = None,
) -> pd.DataFrame:
    """One row for the frame, each stratum and each domain, with the total in `estimate`.

    A sub-reach's value adds to its unit's. The total is Horvitz and Thompson's, or with an
    `auxiliary_field` that of `TotalEstimator`. The mean for a unit and the density for a km are
    ratios of two totals, so they leave nontarget units out.

    `weight_unit` is one of `WEIGHT_UNITS`. With a unit of length the rows are `Sites` on lines, and
    `length_field` holds what was surveyed at each.
    """
    records = as_records(sample, "sample", feedback).with_fields({VALUE: value_field})
    records = with_site_fields(records)
    if weight_unit is None:
        refuse_weights_that_are_lengths(records)
    elif weight_unit not in WEIGHT_UNITS:
        raise UserError(f"The unit '{weight_unit}' is not one of: {', '.join(WEIGHT_UNITS)}.")
    design: Sample
    if weight_unit not in (None, REACHES) or is_list_of_sites(records):
        design = Sites(
            records,
            weight_unit or REACHES,
            length_field=length_field,
            response_field=response_field,
            empty_is_zero=empty_is_zero,
            finite=variance == LOCAL_FINITE,
        )
    else:
        design = Sample(_with_roles(records), weights_suffice=True)
    strata, value = design.strata(), read_values(design.records)[design.rows]
    surveyed = _surveyed(design, value, empty_is_zero)
    counts = surveyed & np.isin(design.own_status, ("", g.SURVEYED))
    if not empty_is_zero and (blank := counts & np.isnan(value)).any():
        feedback.warn(
            f"Sub-reaches {design.named(blank)} have no value, and add nothing to their units."
        )
        counts &= ~blank
    value = np.nan_to_num(value) * counts
    expansion = Expansion(
        design, strata, surveyed, feedback, variance, response_field=response_field
    )
    estimator = _estimator(expansion, value, value_field, auxiliary_field)

    rows, groups = [], _groups(design, domain_field)
    expansion.report_domains({domain: inside for _, domain, inside in groups})
    for number, (grouping, domain, inside) in enumerate(groups):
        feedback.progress(number / len(groups))
        rows.append({g.DOMAIN: domain} | _row(estimator, value, counts, inside, grouping))
    _report(value_field, rows, feedback)
    design.records.feedback.info(
        f"{design.records}: {counted(len(design), 'row')}; {counts.sum():,} surveyed, "
        f"{(~counts).sum():,} not."
    )
    return table_of_rows(rows)


def _estimator(
    expansion: Expansion, value: np.ndarray, value_field: str, auxiliary_field: str | None
) -> TotalEstimator:
    design, name = expansion.sample, f"values of '{value_field}'"
    if not auxiliary_field:
        return TotalEstimator(expansion, value, name)
    if g.normalised(auxiliary_field) == g.normalised(value_field):
        raise UserError(
            f"Field '{value_field}' is both the value and the auxiliary variable. Choose an "
            "auxiliary field from another season or source."
        )
    if not design.whole:
        raise UserError(
            f"An auxiliary variable must be known for the whole frame, and {design.records} holds "
            "only the drawn sites. Use a sample with every reach of its frame, or leave "
            f"{label_of('AUXILIARY_FIELD')} empty."
        )
    refuse_own_prediction(design, auxiliary_field, np.where(expansion.surveyed, value, np.nan))
    return TotalEstimator(expansion, value, name, *read_auxiliary(design, auxiliary_field))


def _row(
    estimator: TotalEstimator,
    value: np.ndarray,
    counts: np.ndarray,
    inside: np.ndarray,
    grouping: str,
) -> dict[str, Any]:
    expansion, design = estimator.expansion, estimator.expansion.sample
    member, y = design.unit_sums(inside) > 0, design.unit_sums(value * inside)
    if isinstance(design, Sites) and design.stream_km is not None:
        scale, km = design.scale, design.piece_km * counts
        frame_km = design.stream_km[inside].sum()
    else:
        scale, km = np.ones(len(design)), np.where(counts, design.lengths() / 1000, 0)
        frame_km = expansion.extent(inside)[1] if design.whole else np.nan
    total = estimator.total(value * scale, 0 * value, inside)
    interval = total.limits
    if (value >= 0).all():
        interval = estimator.interval(total, y[expansion.counted(member)].sum())
    figures = (total.estimate, total.se, *interval)
    mean = _ratio(expansion, y, 1.0 * (member & expansion.surveyed), member)
    density = _ratio(expansion, y * scale, design.unit_sums(km * inside), member)
    if estimator.is_assisted and total.basis == SAMPLE and expansion.target[member].all():
        # With no nontarget unit the frame's own size serves, and passes on the total's precision.
        mean, density = (tuple(np.divide(figures, size)) for size in (member.sum(), frame_km))
    row = (
        dict(zip((g.ESTIMATE, g.SE, g.LOWER, g.UPPER), figures))
        | dict(zip(_MEAN, mean))
        | dict(zip(_DENSITY, density))
        | {g.OBSERVED: y[total.units].sum(), g.N: len(total.units)}
        | {g.N_FRAME: member.sum() if design.whole else np.nan}
        | {g.BASIS: total.basis, g.GROUPING: grouping, g.FRAME_KM: frame_km}
    )
    if estimator.was_given_auxiliary:
        row |= estimator.comparison(total, estimator.plain(value, 0 * value, inside))
    return row


def _with_roles(records: Records) -> Records:
    """A layer with weights and no roles: the base is the rows that have a weight."""
    if (records.texts(g.ROLE) != "").any():
        return records
    base = ~np.isnan(stated_probabilities(records))
    if not base.any():
        return records
    status = read_statuses(records)
    if not base.all() and (base | (status != "")).all():
        field = g.IP if records.find(g.WEIGHT) is None else g.WEIGHT
        advice = "Give every surveyed unit its weight or probability."
        records.refuse(field, ~base & (status == g.SURVEYED), advice)
    if base.all():  # the whole frame may have them
        base = status != "" if (status == g.SURVEYED).any() else records.texts(VALUE) != ""
        base |= status != ""
    records.feedback.info(
        f"{records} has no roles. The base sample is taken to be {counted(base.sum(), 'row')} "
        "with a probability or weight."
    )
    rows = records.rows.assign(**{g.ROLE: np.where(base, g.BASE, g.SPARE)})
    return records.with_rows(rows).with_fields({g.ROLE: g.ROLE})


def _surveyed(design: Sample, value: np.ndarray, empty_is_zero: bool) -> np.ndarray:
    records, blank = design.records, np.isnan(value)[design.unit]
    by_value = not design.has_roles and not (design.status == g.SURVEYED).any()
    valued = np.flatnonzero(~blank | empty_is_zero) if by_value else None
    surveyed = surveyed_units(design, valued, records.feedback)
    advice = f"If an empty value means none, turn on {label_of('EMPTY_IS_ZERO')}."
    if not empty_is_zero:
        marked = design.is_unit & blank & (design.status == g.SURVEYED)
        records.refuse(VALUE, design.by_row(marked), f"They are marked as surveyed. {advice}")
        if (unknown := design.is_unit & surveyed & blank).any():
            records.feedback.warn(
                f"Units {design.named(unknown)} have no value, so they count as not surveyed. "
                f"{advice}"
            )
        surveyed = surveyed & ~blank
    if not surveyed.any():
        raise UserError(f"Field '{records.find(VALUE)}' of {records} is empty on every drawn unit.")
    unused = design.is_unit & ~blank & ~surveyed & (design.status == "")
    if unused.any():
        records.feedback.warn(
            f"The values of {counted(unused.sum(), 'unit')} ({design.identified(unused)}) are left "
            "out: nothing says that they were surveyed. If they were, set their status to "
            f"{g.SURVEYED}."
        )
    return surveyed


def _groups(design: Sample, domain_field: str | None) -> list[tuple[str, str, np.ndarray]]:
    """What each row is grouped by, its name, and its reaches."""
    fields = (
        {g.STRATUM: design.records.find(g.STRATUM)} if len(group_names(design.stratum)) > 1 else {}
    )
    if domain_field and domain_field not in fields.values():
        fields[domain_field if domain_field not in fields else g.DOMAIN] = domain_field
    return [(g.ALL, g.ALL, np.ones(len(design), dtype=bool))] + [
        (grouping, name, inside)
        for grouping, field in fields.items()
        for name, inside in read_domains(design, field).items()
        if name != g.ALL
    ]


def _ratio(
    expansion: Expansion, y: np.ndarray, x: np.ndarray, member: np.ndarray
) -> tuple[float, ...]:
    """The ratio R = Y/X of two estimated totals, with its SE and t confidence limits.

    By Taylor linearisation, the SE is that of the estimated total of (y − Rx)/X.
    """
    above, below = (expansion.total(column, 0 * y, member) for column in (y, x))
    if not below.estimate > 0:
        return (np.nan,) * 4
    ratio = above.estimate / below.estimate
    residual = expansion.total((y - ratio * x) / below.estimate, 0 * y, member)
    # One unit always lies on its own ratio, which would pass for an error of zero.
    se = np.nan if above.basis in (SAMPLE, PARTIAL) and len(above.units) < 2 else residual.se
    half = half_width(se, residual.freedom)
    return ratio, se, ratio - half, ratio + half


def _report(field: str, rows: list[dict[str, Any]], feedback: Feedback) -> None:
    whole = rows[0]
    if whole[g.BASIS] != NONE:
        limits = (
            f" (SE {whole[g.SE]:,.6g}; 95% confidence interval {whole[g.LOWER]:,.6g} to "
            f"{whole[g.UPPER]:,.6g})"
        )
        feedback.info(
            f"Total of {field}: {whole[g.ESTIMATE]:,.6g}{limits if whole[g.SE] >= 0 else ''}."
        )
    report_gain(whole, field, feedback)
    if empty := [row[g.DOMAIN] for row in rows if row[g.BASIS] == NONE]:
        feedback.warn(
            f"The surveyed units cannot give a total for: {listed(empty)}. Those rows are left "
            "empty. That does not mean that the total is zero."
        )
    if flat := [row[g.DOMAIN] for row in rows if row[g.BASIS] == SAMPLE and row[g.SE] < 1e-9]:
        feedback.warn(
            f"The surveyed units do not vary in: {listed(flat)}. The standard error is zero, which "
            "does not show that the reaches not surveyed are the same."
        )
