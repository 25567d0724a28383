"""From the surveyed units to the frame and its domains."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..cancel import checkpoint
from ..errors import UserError, counted
from ..feedback import Feedback
from ..sample_design import record
from ..sample_design.surveyed import Sample
from ..sample_design.variance import SIMPLE, Variance, simple_variance
from ..sample_design.weights import Weights
from ..statistics.intervals import half_width

SAMPLE, CENSUS, NONE = "sample", "census", "none"


class Total(NamedTuple):
    estimate: float
    within: float
    between: float
    freedom: int
    units: np.ndarray
    """The surveyed units that it rests on."""
    basis: str

    @property
    def se(self) -> float:
        return float(np.sqrt(self.within + self.between))

    @property
    def limits(self) -> tuple[float, float]:
        """95% limits: estimate ± t·√(within + between), as in Walkley and Garwood (2015)."""
        half = half_width(self.se, self.freedom)
        return self.estimate - half, self.estimate + half


def expand(t: np.ndarray, v: np.ndarray, frame_size: int) -> tuple[float, float, float]:
    """The total, and its variance within and between units, from a simple random sample.

    T = N mean(t), and Var = (N / n) sum(v) + N^2 (1 - n / N) s^2 / n, where unit j has the estimate
    t[j] with variance v[j] (Walkley and Garwood 2015). One unit out of several gives no s.

    >>> expand(np.array([2.0, 6.0]), np.array([1.0, 0.0]), 10)
    (40.0, 5.0, 320.0)
    """
    ip = np.full(len(t), len(t) / frame_size)
    return float(frame_size * t.mean()), float((v / ip).sum()), simple_variance(t / ip, ip)


def surveyed_units(design: Sample, visited: np.ndarray | None, feedback: Feedback) -> np.ndarray:
    """`Sample.surveyed`, with a word in the log on what it had to assume."""
    surveyed = design.surveyed(visited)
    if surveyed is None:
        raise UserError(
            f"{design.records} does not say which units were surveyed. Use the output of Draw "
            "sample, give it a status field, or add a table of visits (VISITS)."
        )
    if not design.has_roles and not surveyed.all():
        feedback.warn(
            f"{design.records} holds no draw. The surveyed units are taken for a simple random "
            "sample: if they were hand-picked, the totals are biased."
        )
    if visited is None and not (design.status == g.SURVEYED).any():
        feedback.info(
            "No status or visits say what was surveyed, so the base units are taken to be."
        )
    return surveyed


class Expansion:
    """One season's realised design. `expanded` marks the reaches that speak for the frame."""

    def __init__(
        self,
        sample: Sample,
        strata: list[np.ndarray],
        surveyed: np.ndarray,
        feedback: Feedback,
        variance: str = SIMPLE,
    ) -> None:
        self._surveyed, self._whole = surveyed, sample.whole
        self._settled = surveyed | (sample.status == g.NONTARGET)
        self._strata = [Weights(sample, units, surveyed) for units in strata]
        picked = sample.primary[sample.role[sample.primary] == g.CENSUS]
        self._census = np.concatenate([picked, *(stratum.certain for stratum in self._strata)])
        reached = np.concatenate([picked, *(stratum.reached for stratum in self._strata)])
        self.expanded = surveyed & np.isin(sample.unit, reached)
        self._report(sample, reached, feedback)
        xy = np.zeros((len(sample), 2)) if variance == SIMPLE else sample.unit_locations()
        self._variances = [
            Variance(variance, xy[s.answered], s.ip, sample.named_stratum(s.units), feedback.warn)
            for s in self._strata
        ]

    def total(self, t: np.ndarray, v: np.ndarray, member: np.ndarray) -> Total:
        """The Horvitz-Thompson total of a domain, Σw·t, with variance Σπw²v + `Variance` of w·t.

        w and π are from `Weights`. With equal probabilities this is `expand` (Walkley and Garwood
        2015). Strata add. Arrays are by reach, and only the units' entries are read.

        `t` and `v` are each unit's estimate and variance inside the domain, and `member` says
        whether any of the unit lies there.
        """
        checkpoint()
        if self._whole and self._settled[member].all():
            units = np.flatnonzero(member & self._surveyed)
            return Total(
                estimate=t[units].sum(),
                within=v[units].sum(),
                between=0.0,
                freedom=max(len(units) - 1, 0),
                units=units,
                basis=CENSUS,
            )
        units = np.flatnonzero(member & self.expanded)
        unknown = Total(
            estimate=np.nan, within=np.nan, between=np.nan, freedom=0, units=units, basis=NONE
        )
        census = self._census[member[self._census]]
        sampled = np.setdiff1d(np.flatnonzero(member), census).size
        if not self._settled[census].all() or (sampled and not np.setdiff1d(units, census).size):
            return unknown
        sums, freedom = np.array([t[census].sum(), v[census].sum(), 0.0]), 0
        for stratum, variance in zip(self._strata, self._variances):
            if not member[np.setdiff1d(stratum.units, stratum.certain)].any():
                continue
            if stratum.missed and not stratum.walked:
                return unknown
            weight, answered = stratum.weight, stratum.answered
            z = weight * t[answered]
            sums += z.sum(), (stratum.ip * weight**2 * v[answered]).sum(), variance(z)
            freedom += len(answered) - 1
        return Total(
            estimate=sums[0],
            within=sums[1],
            between=sums[2],
            freedom=freedom,
            units=units,
            basis=SAMPLE,
        )

    def weights(self, member: np.ndarray) -> np.ndarray:
        """What each unit's value is multiplied by in `total`."""
        if self._whole and self._settled[member].all():
            return self._surveyed.astype(float)
        weight = np.zeros(len(member))
        weight[self._census] = 1
        for stratum in self._strata:
            weight[stratum.answered] = stratum.weight
        return weight

    def _report(self, sample: Sample, reached: np.ndarray, feedback: Feedback) -> None:
        units = sample.primary
        feedback.info(
            f"{self.expanded[units].sum():,} surveyed units speak for a frame of {len(units):,}."
        )
        silent = reached[~self._surveyed[reached] & (sample.status[reached] == "")]
        if len(silent):
            feedback.warn(
                f"No survey is on record for {counted(len(silent), 'drawn unit')} "
                f"({sample.named(silent)}). They count as not surveyed, not as zero."
            )
        extra = units[self._surveyed[units] & ~self.expanded[units]]
        if len(extra):
            feedback.warn(
                f"The draw never reached {counted(len(extra), 'surveyed spare unit')} "
                f"({sample.named(extra)}). Their redds stay out of the expansion, and count only "
                "in a domain that was surveyed whole. If they were taken in their turn, give a "
                "status to the spares that were passed over."
            )
        missed = self._census[~self._settled[self._census]]
        if len(missed):
            feedback.warn(
                f"No other unit can stand in for census units that were not surveyed "
                f"({sample.named(missed)}), so totals that include them are empty. Set their "
                "status to nontarget to leave them out."
            )
        for stratum in self._strata:
            _report_stratum(sample, stratum, self._settled, feedback)
        if record.min_distance(sample.records):
            feedback.warn(
                f"{sample.records} was drawn with a minimum distance, so its weights are "
                "approximate. Totals lean towards reaches that lie apart from others."
            )


def _report_stratum(
    sample: Sample, stratum: Weights, settled: np.ndarray, feedback: Feedback
) -> None:
    units = stratum.units
    if stratum.walked < 2 and not (sample.whole and settled[units].all()):
        besides = " besides those that were certain" if len(stratum.certain) else ""
        feedback.warn(
            f"Only {stratum.walked} of the {len(units):,} units in {sample.named_stratum(units)} "
            f"counts as surveyed{besides}. A total needs one, and its standard error two; what "
            "cannot be had is left empty."
        )
    large = units[sample.certain(units) & ~settled[units]]
    if len(large):
        feedback.warn(
            f"Units {sample.named(large)} were certain to be drawn, and were not surveyed. "
            "Smaller units stand in for them, so the totals may be too low."
        )
