"""Detection from a primary observer, and a secondary one who records only what the first missed.

This is the protocol of Walkley and Garwood (2015), a dependent double-observer survey.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from ... import glossary as g
from ...errors import UserError, counted
from ...feedback import LOGGING, Feedback
from ...field_data.redds import read_sightings
from ...statistics.results import Row, calibration_row
from ...tables import values
from ...tables.outputs import table_of_rows
from ...tables.records import Records, Table, as_records
from ...tables.spellings import commonest_spelling
from .rates import Trials, fit_rate, pooled_rate
from .results import DETECTION

PRIMARY_SHARE, ONE_OBSERVER = "primary_share", "detection_one_observer"
_ROLES = {
    start + word + end: is_primary
    for is_primary, words in (
        (True, ("primary", "prim", "pri", "p", "first", "1st", "1", "lead", "front")),
        (False, ("secondary", "sec", "s", "second", "2nd", "2", "rear")),
    )
    for word in words
    for start, end in (("", ""), ("observer", ""), ("obs", ""), ("", "observer"), ("", "obs"))
}


def calibrate_by_double_observer(redds: Table, feedback: Feedback = LOGGING) -> pd.DataFrame:
    """From the redds, with who found each: a role, or a name beside that of the `primary` observer.

    The primary finds a redd with probability p₁, and the secondary with (1 − p₁)p₂. If they are
    equally good, and found x₁ and x₂ redds, p = 1 − x₂/x₁ and the crew's detection is 1 − (x₂/x₁)².
    Two who swapped roles also get estimates of their own. A redd counts when it is first seen.
    """
    records = as_records(redds, "redds", feedback)
    records.require(g.FOUND_BY)
    seen = read_sightings(records)
    new = np.zeros(len(records), dtype=bool)
    new[seen.first[~seen.only_gone]] = True
    new &= ~records.test_digs()
    by_primary, primary, secondary = _read_roles(records, new)
    use = new & (records.ids(g.FOUND_BY) != "")
    found = pd.DataFrame(
        {
            g.SEASON: pd.Series(seen.seasons, dtype=object).fillna(""),
            g.REACH_ID: records.ids(g.REACH_ID),
            g.DATE: seen.dates.astype(np.int64),
            g.PRIMARY_OBSERVER: primary,
            g.SECONDARY_OBSERVER: secondary,
        }
    )
    keys, counts = list(found), np.zeros(len(records))
    counts[seen.first] = seen.counts
    found = found.assign(first=counts * by_primary, both=counts)[use & (counts > 0)]
    surveys = found.groupby(keys, as_index=False).sum()
    first, both = surveys["first"].sum(), surveys["both"].sum()
    if first <= both - first:
        raise UserError(
            f"In {records}, primary observers found {counted(first, 'redd')} and secondary ones "
            f"{both - first:,.0f}. Detection can be estimated only if the primary found more. "
            "Credit the secondary observer only with redds that the primary missed."
        )
    rows = _alike(surveys, g.ALL)
    feedback.info(
        f"The primary observer found {first:,.0f} of {counted(both, 'redd')} ({first / both:.1%}). "
        f"One observer detects {rows[1][g.ESTIMATE]:.3f} of the redds, and the two together "
        f"{rows[0][g.ESTIMATE]:.3f}. Redds that neither could have seen are not allowed for."
    )
    fitted, share = fit_rate(_trials(surveys)), first / both
    among = np.sqrt(fitted.dispersion * share * (1 - share)) if fitted else 0.0
    rows.append(
        calibration_row(f"{DETECTION}_sd", [among * 2 * (1 - share) / share**3], len(surveys))
    )
    if surveys[g.SEASON].nunique() > 1:
        for season, own in surveys.groupby(g.SEASON):
            rows += _alike(own, f"{g.SEASON} {season}") if season else []
    rows += _swapped(surveys)
    say = feedback.warn if (new & ~use).any() else feedback.info
    say(
        f"{records}: {counted(len(records), 'row')}; {use.sum():,} used, {(~new).sum():,} that "
        f"are revisits or test digs, and {(new & ~use).sum():,} left out because they do not say "
        "who found it."
    )
    return table_of_rows(rows)


def _read_roles(records: Records, new: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Whether the primary observer found each redd, and the two observers' names where known."""
    fields = (g.FOUND_BY, g.PRIMARY_OBSERVER, g.SECONDARY_OBSERVER)
    names = commonest_spelling(np.concatenate([records.ids(field) for field in fields]))
    finder, primary, secondary = names.reshape(3, -1)
    role = values.map_distinct(
        lambda name: float(_ROLES.get(g.normalised(name), np.nan)), finder, float
    )
    # Where the names include a 1 or a P, the finder's is a name too.
    crews = set(primary) | set(secondary)
    by_name = np.isnan(role) | values.map_distinct(crews.__contains__, finder, bool)
    by_primary = np.where(by_name, finder == primary, role == 1)
    by_name &= new & (finder != "")
    records.refuse(
        g.FOUND_BY,
        by_name & (primary == ""),
        "Write primary or secondary, or name that survey's primary observer in another field.",
    )
    records.refuse(
        g.FOUND_BY,
        by_name & ~by_primary & (secondary != "") & (finder != secondary),
        "That is neither the primary nor the secondary observer.",
    )
    people = sorted((crews | set(finder[by_name])) - {""})
    if len(people) == 2:
        secondary = np.select([primary == name for name in people], people[::-1], "").astype(object)
    return by_primary, primary, secondary


def _trials(surveys: pd.DataFrame) -> Trials:
    first, both = surveys[["first", "both"]].to_numpy(float).T
    return Trials(first, both, True, np.arange(len(both)))


def _alike(surveys: pd.DataFrame, group: str) -> list[Row]:
    """For equally good observers. All follows from the primary's share s, as x₂/x₁ = 1/s − 1."""
    share, se, lower, upper = map(float, pooled_rate(_trials(surveys)))
    redds = surveys["both"].sum()
    rows = [calibration_row(PRIMARY_SHARE, [share, se, lower, upper], redds, group)]
    if share > 0.5:
        missed = np.minimum(1 / np.array([share, lower, upper]) - 1, 1)
        for name, power in ((ONE_OBSERVER, 1), (DETECTION, 2)):
            estimate, *interval = 1 - missed**power
            error = power * missed[0] ** (power - 1) * se / share**2
            rows.insert(0, calibration_row(name, [estimate, error, *interval], redds, group))
    return rows


def _swapped(surveys: pd.DataFrame) -> list[Row]:
    """For each pair who took both roles. With xᵢⱼ the redds that i found when j was primary,

        p₁ = (x₁₁x₂₂ − x₁₂x₂₁)/(x₁₁x₂₂ + x₂₂x₂₁)        crew = 1 − x₁₂x₂₁/(x₁₁x₂₂)

    SEs are by the delta method. The intervals come from the two primary shares' beta distributions.
    """
    pairs = dict(list(surveys.groupby([g.PRIMARY_OBSERVER, g.SECONDARY_OBSERVER])))
    rows, levels = [], (np.arange(200) + 0.5) / 200
    for (one, other), own in pairs.items():
        if not "" < one < other or (other, one) not in pairs:
            continue
        turns = [own, pairs[other, one]]
        first, both = np.array([turn[["first", "both"]].sum() for turn in turns], float).T
        if not first.all() or np.prod(both / first - 1) >= 1:
            continue
        shares = first / both
        spread = stats.beta.ppf(levels[:, None], first + 0.5, both - first + 0.5)
        draws = _pair_detection(spread[:, :1], spread[:, 1]).reshape(3, -1)
        estimates = _pair_detection(*shares)
        slopes = [(_pair_detection(*(shares + 1e-7 * d)) - estimates) / 1e-7 for d in np.eye(2)]
        errors = np.sqrt((shares * (1 - shares) / both) @ np.square(slopes))
        lowers, uppers = np.clip(np.quantile(draws, [0.025, 0.975], axis=1), 0, 1)
        labels = [
            (DETECTION, f"{one} and {other}"),
            (ONE_OBSERVER, f"{g.OBSERVER} {one}, with {other}"),
            (ONE_OBSERVER, f"{g.OBSERVER} {other}, with {one}"),
        ]
        for (name, group), *figures in zip(
            labels, estimates, errors, lowers, np.maximum(uppers, estimates)
        ):
            rows.append(calibration_row(name, figures, both.sum(), group))
    return rows


def _pair_detection(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The crew's detection and each observer's, from the share that each found when primary."""
    crew = 1 - (1 / one - 1) * (1 / other - 1)
    return np.array([crew, crew * one, crew * other])
