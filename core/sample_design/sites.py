"""A draw of sites made elsewhere, whose weights may be lengths of stream."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted
from ..sample_frame.draw_fields import LEGACY, draw_orders, draw_roles
from ..tables.records import Records
from .attributes import read_values
from .response import response_classes
from .site_fields import REACHES, site_weights, surveyed_km
from .statuses import read_statuses
from .surveyed import LOST, MISSED, Sample

_OWN = {name: f"site {name}" for name in (g.ROLE, g.STATUS, g.IP)}
_POINT_KM = 1e-9


class Sites(Sample):
    """The sites of a draw, with no frame. The sample is every site that was evaluated.

    A draw on lines is treated as one of short pieces of stream, each `piece_km` long: a site's
    probability is that over its weight, and its value counts for `scale` = piece/surveyed length.
    The pieces are points, so that the variance has no finite population correction, unless
    `finite`. `stream_km` is the length that each site stands for before nonresponse.
    """

    def __init__(
        self,
        records: Records,
        unit: str,
        *,
        length_field: str | None = None,
        response_field: str | None = None,
        empty_is_zero: bool = False,
        finite: bool = False,
    ) -> None:
        records.require_rows()
        status, has_value = read_statuses(records), ~np.isnan(read_values(records))
        weight, role = site_weights(records, unit), draw_roles(records)
        if not (role != "").any():
            records.choices(g.ROLE, (g.BASE, LEGACY, "over"))
            role = np.where(np.isnan(weight) & ~has_value, "", g.BASE)
        base = np.isin(role, (g.BASE, LEGACY))
        is_marked = (status[base] == g.SURVEYED).any()
        walked = (status == g.SURVEYED) | ((status == "") & has_value & ~is_marked)
        walked |= base & (status == "") & empty_is_zero & ~is_marked
        over = (role != "") & ~base & (role != g.CENSUS)
        used = base | (role == g.CENSUS) | (over & (walked | (status != "")))
        _check_oversample(records, over & walked & (status == ""), lost=used & ~walked)
        records.refuse(
            g.WEIGHT if records.find(g.WEIGHT) else g.IP,
            used & walked & np.isnan(weight),
            "Give every surveyed site its design weight.",
        )
        weight = _for_oversample(records, weight, base, over, used, lost=used & ~walked)
        used &= ~np.isnan(weight)
        if not (used & walked).any():
            raise UserError(f"No drawn site of {records} is marked as surveyed or has a value.")

        self.piece_km, km = 1.0, np.ones(len(records))
        if unit != REACHES:
            km = surveyed_km(records, length_field)
            _require_lengths(records, used & walked & np.isnan(km))
            most = 0.999 * weight[used].min()
            self.piece_km = min(km[used & walked].mean(), most) if finite else _POINT_KM
        columns = {
            g.ROLE: np.where(used, g.BASE, g.SPARE),
            g.STATUS: status,
            g.IP: np.where(used, self.piece_km / weight, np.nan),
        }
        super().__init__(_restated(records, columns), weights_suffice=True)
        self.whole, self._is_checked = False, True
        self.added, self.order = over[self.rows] & used[self.rows], np.full(len(self), np.nan)
        self.ip = columns[g.IP][self.rows][self.unit]
        if (self.ip > 1 + 1e-6).any():
            raise UserError(
                f"Sites {self.named(self.ip > 1 + 1e-06)} of {records} have weights below 1, but a "
                "site represents at least itself. Check the weights and their unit."
            )
        self.is_on_lines, self.scale = unit != REACHES, np.nan_to_num(self.piece_km / km[self.rows])
        self.stream_km = np.where(used, weight, 0)[self.rows] if self.is_on_lines else None
        self._share_out_by_weight(walked[self.rows], response_classes(self, response_field))
        self._report(role[self.rows])

    def _share_out_by_weight(self, walked: np.ndarray, classes: np.ndarray) -> None:
        """spsurvey's nonresponse factor is a ratio of weights, and `Weights` takes one of counts.
        Scaling the surveyed sites' probabilities by the quotient makes the two the same."""
        self.classes = classes
        drawn = self.role == g.BASE
        walked, cells = walked & drawn, self.stratum + "\x1f" + classes
        target = walked | (drawn & (np.isin(self.status, MISSED) | (self.status == "")))
        weights = pd.DataFrame(
            {name: np.where(own, 1 / self.ip, np.nan) for name, own in enumerate((walked, target))}
        )
        means = weights.groupby(cells).transform("mean").to_numpy()
        self.ip = np.where(walked, np.minimum(self.ip * means[:, 0] / means[:, 1], 1), self.ip)

    def _report(self, role: np.ndarray) -> None:
        feedback, drawn = self.records.feedback, self.role == g.BASE
        size = (
            f"{np.nansum(1 / self.ip):,.1f} reaches"
            if self.stream_km is None
            else f"{self.stream_km.sum():,.1f} km of stream"
        )
        feedback.info(
            f"{self.records}: the {counted(drawn.sum(), 'evaluated site')} represent {size}. "
            f"{self.added.sum():,} are from the oversample, and "
            f"{(drawn & np.isin(self.status, LOST)).sum():,} are refused, inaccessible or "
            "nontarget."
        )
        if (legacy := role == LEGACY).any():
            feedback.info(
                f"Legacy sites {self.named(legacy)} are expanded by their weights, which is valid "
                "only if they were first chosen at random."
            )


def _restated(records: Records, columns: dict[str, np.ndarray]) -> Records:
    """The table with our own roles, statuses and probabilities, and with ids if it has none."""
    rows = records.rows.assign(**{_OWN[name]: column for name, column in columns.items()})
    fields: dict[str, str | None] = dict(_OWN)
    ids = records.ids(g.REACH_ID)
    if (ids == "").all() or len(set(ids)) < len(ids):  # two points can fall on one reach
        sites = next((f for f in rows.columns if g.normalised(f) == "siteid"), None)
        if sites is None and (ids == "").all():
            sites, rows = "site number", rows.assign(**{"site number": np.arange(len(rows)) + 1})
        fields.update({g.REACH_ID: sites} if sites else {})
    return records.with_rows(rows).with_fields({**fields, g.UNIT_ID: None, g.KIND: None})


def _check_oversample(records: Records, unmarked: np.ndarray, lost: np.ndarray) -> None:
    if unmarked.sum() > lost.sum() and (zero := unmarked & (read_values(records) == 0)).any():
        raise UserError(
            f"Oversample sites of {records} have a value of 0 and no status "
            f"({records.features(zero)}), so they may not have been surveyed. Give every site that "
            "was surveyed the status surveyed, or empty the values of the unused ones."
        )


def _require_lengths(records: Records, missing: np.ndarray) -> None:
    if missing.any():
        raise UserError(
            f"{records} does not give the length of stream that was surveyed in "
            f"{records.features(missing)}. Weights in lengths of stream need it: fill in a field "
            f"such as length_m, or choose one in {label_of('LENGTH_FIELD')}."
        )


def _for_oversample(
    records: Records,
    weight: np.ndarray,
    base: np.ndarray,
    over: np.ndarray,
    used: np.ndarray,
    lost: np.ndarray,
) -> np.ndarray:
    """Scale the evaluated sites' weights to add up to the base's, as spsurvey's adjwgt does.

    That is done in each stratum, and in each category if all have base sites. Weights that were
    adjusted already, which shows in zeros for the sites not used, stay as they are.
    """
    if not (over & used).any():
        return weight
    order, strata = draw_orders(records), records.ids(g.STRATUM)
    if np.isnan(weight[(over & ~used) | lost]).any():
        records.feedback.info(
            f"Sites of {records} that were not used have no weight, so the weights are assumed to "
            "be adjusted for the oversample already."
        )
        return weight
    if not lost.any() and (over <= used).all():
        numbers = order[base & ~np.isnan(order)]
        if len(numbers) and numbers.max() > len(numbers) + (order[over] < numbers.max()).sum():
            records.feedback.warn(
                f"{records} lacks some of its base sites, so its weights are assumed to be "
                "adjusted already. If they are the original design weights, put back the refused "
                "and nontarget sites."
            )
            return weight
        records.feedback.warn(
            f"{records} has surveyed oversample sites, and no site that they replace. They are "
            "assumed to enlarge the sample. If lost sites were deleted, put them back with their "
            "status."
        )
    weight, categories = weight.copy(), records.ids("caty")
    for stratum in set(strata[over & used]):
        own = (strata == stratum) & (base | over)
        if not (own & base).any():
            raise UserError(
                f"Stratum '{stratum}' of {records} has no base site. Add its base sites."
            )
        by_category = set(categories[own & used]) <= set(categories[own & base])
        for name in set(categories[own & used]) if by_category else [None]:
            cell = own if name is None else own & (categories == name)
            weight[cell] *= weight[cell & base].sum() / weight[cell & used].sum()
            last = np.nanmax([*order[cell & over & used], 0])
            if (skipped := cell & over & ~used & (order < last)).any():
                records.feedback.warn(
                    f"Oversample sites of {records} were passed over with no status "
                    f"({records.features(skipped)}). The totals are valid only if sites were "
                    "taken in order, so give those a status."
                )
    return weight
