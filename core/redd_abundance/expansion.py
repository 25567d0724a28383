"""From the surveyed units to the frame and its domains."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..advice import advice, label_of
from ..cancel import checkpoint
from ..errors import UserError, counted
from ..feedback import QUIET, Feedback
from ..sample_design.response import Adjustment
from ..sample_design.surveyed import Sample
from ..sample_design.variance import SIMPLE, Variance, simple_variance
from ..sample_design.weights import Weights
from ..statistics.intervals import half_width, satterthwaite_df
from . import expansion_log
from .realised_design import RealisedDesign

SAMPLE, CENSUS, PARTIAL, INDEX, NONE = "sample", "census", "partial census", "index", "none"
_MOST_OF_A_DOMAIN, _MOST_OF_A_FRAME = 2 / 3, 0.9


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
        """95% confidence limits: estimate ± t·√(within + between), as in Walkley and Garwood
        (2015)."""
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


def surveyed_units(
    design: Sample, visited: np.ndarray | None, feedback: Feedback, all_surveyed: bool = False
) -> np.ndarray:
    """`Sample.surveyed`, with a word in the log on what it had to assume.

    If `all_surveyed` and there are no visits, so is every unit whose status does not deny it.
    """
    if all_surveyed and visited is None:
        visited = design.primary
        if (design.role == g.SPARE).any():
            option = advice(label_of("ALL_SURVEYED"), "that option")
            feedback.warn(
                f"{design.records} is a drawn sample, yet all its reaches are treated as "
                "surveyed, including the spares. If only the drawn reaches were surveyed, turn "
                f"off {option}."
            )
    surveyed = design.surveyed(visited)
    if surveyed is None:
        raise UserError(
            f"{design.records} does not say which units were surveyed. Use the output of Draw "
            "sample, give it a status field, or add a table of visits."
        )
    if not design.has_roles and not surveyed.all() and not all_surveyed:
        text = (
            f"{design.records} does not come from a random draw. The surveyed units are treated "
            "as a simple random sample: if they were hand-picked, the totals are biased."
        )
        if nontarget := (design.status[design.primary] == g.NONTARGET).sum():
            text += (
                f" The frame is reduced by exactly {counted(nontarget, 'nontarget unit')}. A unit "
                "that was drawn and then proved nontarget represents others too, which lowers the "
                "totals. To allow for that, add a field named role, with base for every drawn unit "
                "and spare for the rest."
            )
        feedback.warn(text)
    if visited is None and not (design.status == g.SURVEYED).any():
        feedback.info(
            "No status or visits say what was surveyed, so the base units are assumed to have "
            "been surveyed."
        )
    return surveyed


class _Counted:
    """Units that were all meant to be surveyed: their sum, plus an estimate for the missed ones."""

    def __init__(self, units: np.ndarray, surveyed: np.ndarray, classes: np.ndarray) -> None:
        self._all, walked = units, surveyed[units]
        self.answered, self.is_complete = units[walked], bool(walked.all())
        self.weight = np.ones(len(self.answered))
        if not self.is_complete:
            self._adjustment = Adjustment(np.ones(len(units)), walked, ~walked, classes[units])
            self.weight = self._adjustment.factor[walked]
        self.ip = 1 / self.weight

    def between(self, t: np.ndarray) -> tuple[float, int]:
        if self.is_complete:
            return 0.0, 0
        return _sum_of_variances(*self._adjustment.variances(t[self._all]))


class _Drawn:
    """The units that the draw reached in one stratum."""

    def __init__(self, weights: Weights, kind: str, xy: np.ndarray, where: str, say: Feedback):
        self.answered, self.weight, self.ip = weights.answered, weights.weight, weights.ip
        self._drawn, self._adjustment = weights.drawn, weights.adjustment
        if self._adjustment.has_classes:
            units, ip = self._drawn, self._adjustment.chance
        else:
            units, ip = self.answered, self.ip
        self._variance = Variance(kind, xy[units], ip, where, say.warn)

    def between(self, t: np.ndarray) -> tuple[float, int]:
        freedom = len(self.answered) - 1
        if not self._adjustment.has_classes:
            return self._variance(self.weight * t[self.answered]), freedom
        parts, freedoms = self._adjustment.variances(t[self._drawn])
        sampling = self._variance(self._adjustment.filled(t[self._drawn]))
        variance, effective = _sum_of_variances([sampling, *parts], [freedom, *freedoms])
        return variance, min(effective or freedom, freedom)


def _sum_of_variances(
    parts: np.ndarray | list[float], freedoms: np.ndarray | list[int]
) -> tuple[float, int]:
    return float(np.sum(parts)), math.ceil(satterthwaite_df(parts, freedoms) - 1e-9)


class Domain(NamedTuple):
    """How a domain is estimated: on what basis, from which surveyed units, and in which parts."""

    basis: str
    units: np.ndarray
    parts: list[_Counted | _Drawn]


class Expansion(RealisedDesign):
    """The totals that one season's realised design gives.

    Surveyed units stand in for missed ones within each value of the `response_field`, or else
    within the draw's categories. If `all_surveyed`, a total is the sum of the surveyed units.
    """

    def __init__(
        self,
        sample: Sample,
        strata: list[np.ndarray],
        surveyed: np.ndarray,
        feedback: Feedback,
        variance: str = SIMPLE,
        *,
        response_field: str | None = None,
        all_surveyed: bool = False,
    ) -> None:
        super().__init__(sample, strata, surveyed, feedback, response_field, all_surveyed)
        self._kind = variance
        self._xy = np.zeros((len(sample), 2)) if variance == SIMPLE else sample.unit_locations()
        self._prepare(feedback)
        expansion_log.report_design(self)

    def for_species(
        self, *, outside: np.ndarray | None = None, nonresponse: np.ndarray | None = None
    ) -> Expansion:
        """The expansion for one species. Both arrays have a truth value for each reach.

        Reaches `outside` its habitat are known zeros, so it is estimated on its own frame. Any
        redds that were found there count once. Units whose primary reach is marked as `nonresponse`
        were walked too little to tell, and count as missed.
        """
        nowhere = np.zeros(len(self.sample), dtype=bool)
        outside = nowhere if outside is None else np.asarray(outside, dtype=bool)
        nonresponse = nowhere if nonresponse is None else np.asarray(nonresponse, dtype=bool)
        if not outside.any() and not (nonresponse & self._visited).any():
            return self
        other = copy.copy(self)
        other._mark(outside=outside, nonresponse=nonresponse[self.sample.unit])
        other._prepare(QUIET)
        return other

    def _prepare(self, feedback: Feedback) -> None:
        sample = self.sample
        self._drawn = [
            _Drawn(stratum, self._kind, self._xy, sample.named_stratum(stratum.units), feedback)
            for stratum in self.strata
        ]
        self._domains: dict[bytes, Domain] = {}

    def domain(self, member: np.ndarray) -> Domain:
        """How the total of the units marked as `member` is made."""
        key = np.packbits(member).tobytes()
        if key not in self._domains:
            self._domains = {key: self._domain(member)}
        return self._domains[key]

    def _domain(self, member: np.ndarray) -> Domain:
        target = np.flatnonzero(member & self.target)
        walked = target[self.surveyed[target]]
        if self.all_surveyed and len(walked) < len(target):
            parts = [_Counted(walked, self.surveyed, self.cells)]
            return Domain(INDEX, walked, [*parts]) if len(walked) else Domain(NONE, walked, [])
        if self.sample.whole and (len(walked) == len(target) or self._is_partial_census(target)):
            part = _Counted(target, self.surveyed, self.cells)
            return Domain(CENSUS if part.is_complete else PARTIAL, walked, [part])

        units = walked[self.expanded[walked]]
        picked = self.picked[(member & self.target)[self.picked]]
        certain = self._certain[(member & self.target)[self._certain]]
        sampled = member & ~self.outside
        sampled[self.picked] = sampled[self._certain] = False
        unknown = Domain(NONE, units, [])
        if 2 * self.surveyed[picked].sum() < len(picked):
            return unknown
        if sampled.any() and not sampled[units].any():
            return unknown
        found: list[_Counted | _Drawn] = [
            _Counted(some, self.surveyed, self.cells) for some in (picked, certain)
        ]
        for stratum, drawn in zip(self.strata, self._drawn):
            if sampled[stratum.units].any():
                if not stratum.walked and (stratum.missed or not len(stratum.answered)):
                    return unknown
                found.append(drawn)
        return Domain(SAMPLE, units, found)

    def _is_partial_census(self, target: np.ndarray) -> bool:
        """Whether crews set out to survey all these units, and missed only some.

        They did if each missed unit has a reason, or if they went beyond the draw to walk most of
        them. A whole frame that was surveyed as drawn is left to the expansion.
        """
        walked = self.surveyed[target]
        beyond_draw = bool((walked & ~self.expanded[target]).any())
        is_frame = len(target) == self.target.sum()
        if (is_frame or walked.sum() < 2) and not beyond_draw:
            return False
        intended = self._denied[target] | np.isin(target, self.picked)
        if (walked | intended).all():
            return bool(walked.mean() >= 0.5)
        most = _MOST_OF_A_FRAME if is_frame else _MOST_OF_A_DOMAIN
        return beyond_draw and bool(walked.mean() >= most - 1e-9)

    def total(self, t: np.ndarray, v: np.ndarray, member: np.ndarray) -> Total:
        """The Horvitz-Thompson total of a domain, Σw·t, with variance Σπw²v + `Variance` of w·t.

        w and π are from `Weights`. With equal probabilities this is `expand` (Walkley and Garwood
        2015). Strata add. Arrays are by reach, and only the units' entries are read.

        `t` and `v` are each unit's estimate and variance inside the domain, and `member` says
        whether any of the unit lies there.
        """
        checkpoint()
        basis, units, parts = self.domain(member)
        if basis == NONE:
            return Total(np.nan, np.nan, np.nan, freedom=0, units=units, basis=NONE)
        beyond = self._beyond[member[self._beyond] & (t[self._beyond] != 0)]
        sums, freedom = np.array([t[beyond].sum(), v[beyond].sum(), 0.0]), 0
        for part in parts:
            weight, answered, (between, df) = part.weight, part.answered, part.between(t)
            within = (part.ip * weight**2 * v[answered]).sum()
            sums += (weight * t[answered]).sum(), within, between
            freedom += df
        return Total(
            estimate=sums[0],
            within=sums[1],
            between=sums[2],
            freedom=freedom if basis == SAMPLE or sums[2] > 0 else max(len(units) - 1, 0),
            units=np.concatenate([units, beyond]),
            basis=basis,
        )

    def weights(self, member: np.ndarray) -> np.ndarray:
        """What each unit's value is multiplied by in `total`."""
        weight = np.zeros(len(member))
        weight[self._beyond] = 1
        for part in self.domain(member).parts:
            weight[part.answered] = part.weight
        return weight

    def counted(self, member: np.ndarray) -> np.ndarray:
        """Marks the units whose redds a domain's total must hold, in the expansion or not."""
        walked = self.surveyed | self.outside if self.all_surveyed else True
        return member & self._visited & walked

    def most_unseen(self, member: np.ndarray) -> float:
        """The upper 95% confidence bound of a total when no redd was found in n of its N units.

        Of k redds that lie independently and at random, all escape with the chance (1 − n/N)ᵏ. That
        is 2.5% at k = ln(0.025)/ln(1 − n/N).
        """
        basis, units, _ = self.domain(member)
        share = len(units) / max((member & ~self.outside).sum(), 1)
        if basis not in (SAMPLE, PARTIAL) or not 0 < share < 1:
            return 0.0
        return float(np.log(0.025) / np.log1p(-share))

    def report_domains(self, domains: Mapping[str, np.ndarray]) -> None:
        """Tell the log of the domains in which missed units matter. Each array marks reaches."""
        members = {name: self.sample.unit_sums(inside) > 0 for name, inside in domains.items()}
        for name, member in members.items():
            if self.domain(member).basis == PARTIAL:
                expansion_log.report_partial_census(self, name, member)
        expansion_log.report_clusters(self, members)
