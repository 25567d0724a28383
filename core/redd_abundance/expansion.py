"""From the surveyed units to the frame and its domains."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import stats

from .. import glossary as g
from ..errors import counted
from ..feedback import Feedback
from ..sample_design.surveyed import Sample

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
        """95% limits by Student's t. One unit surveyed whole has no t, and takes the normal."""
        half = self.se * (stats.t(self.freedom) if self.freedom else stats.norm).ppf(0.975)
        return self.estimate - half, self.estimate + half


def expand(t: np.ndarray, v: np.ndarray, frame_size: int) -> tuple[float, float, float]:
    """The total, and its variance within and between units, from a simple random sample.

    T = N mean(t), and Var = (N / n) sum(v) + N^2 (1 - n / N) s^2 / n, where unit j has the estimate
    t[j] with variance v[j] (Walkley and Garwood 2015). One unit out of several gives no s.

    >>> expand(np.array([2.0, 6.0]), np.array([1.0, 0.0]), 10)
    (40.0, 5.0, 320.0)
    """
    n = len(t)
    spread = 0.0 if n == frame_size else t.var(ddof=1) if n > 1 else np.nan
    between = frame_size * (frame_size - n) * spread / n
    return float(frame_size * t.mean()), float(frame_size / n * v.sum()), float(between)


class Expansion:
    """One season's realised design. `expanded` marks the reaches that speak for the frame."""

    def __init__(
        self, sample: Sample, strata: list[np.ndarray], surveyed: np.ndarray, feedback: Feedback
    ) -> None:
        self._surveyed = surveyed
        self._settled = surveyed | (sample.status == g.NONTARGET)
        self._census = sample.primary[sample.role[sample.primary] == g.CENSUS]
        self._strata = [(units, sample.reached(units, surveyed)) for units in strata]
        reached = np.concatenate([self._census, *(reached for _, reached in self._strata)])
        self.expanded = surveyed & np.isin(sample.unit, reached)
        self._report(sample, reached, feedback)

    def total(self, t: np.ndarray, v: np.ndarray, member: np.ndarray) -> Total:
        """The total of a domain. Arrays are by reach, and only the units' entries are read.

        `t` and `v` are each unit's estimate and variance inside the domain, and `member` says
        whether any of the unit lies there.
        """
        if self._settled[member].all():
            units = np.flatnonzero(member & self._surveyed)
            return Total(t[units].sum(), v[units].sum(), 0.0, max(len(units) - 1, 0), units, CENSUS)
        units = np.flatnonzero(member & self.expanded)
        unknown = Total(np.nan, np.nan, np.nan, 0, units, NONE)
        census = self._census[member[self._census]]
        if not self._settled[census].all() or not np.setdiff1d(units, census).size:
            return unknown
        sums, freedom = np.array([t[census].sum(), v[census].sum(), 0.0]), 0
        for stratum, reached in self._strata:
            if not member[stratum].any():
                continue
            answered = reached[self._settled[reached]]
            walked = self._surveyed[reached].sum()
            missed = len(reached) - len(answered)
            if missed and not walked:
                return unknown
            # Nontarget units are true zeros. Units that were missed are habitat, so the surveyed
            # ones alone stand in for them.
            weight = (walked + missed) / max(walked, 1) * len(answered) / len(reached)
            sums += expand(weight * t[answered], weight**2 * v[answered], len(stratum))
            freedom += len(answered) - 1
        return Total(sums[0], sums[1], sums[2], freedom, units, SAMPLE)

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
        for stratum, own in self._strata:
            if self._surveyed[own].sum() < 2 and not self._settled[stratum].all():
                feedback.warn(
                    f"Only {self._surveyed[own].sum()} of the {len(stratum):,} units in the "
                    f"stratum of {sample.named(stratum[:1])} counts as surveyed. A total needs "
                    "one, and its standard error two; what cannot be had is left empty."
                )
