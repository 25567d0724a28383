"""Which units of a sample were surveyed, and which of those may speak for the frame."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..errors import UserError, counted
from ..sample_frame.frame import Frame
from ..tables.records import Records


class Sample(Frame):
    """A frame with its draw. Every array has one value a reach, taken from the reach's unit."""

    def __init__(self, records: Records) -> None:
        super().__init__(records)
        self.own_status = records.choices(g.STATUS, g.STATUSES)[self.rows]
        self.status = self.own_status[self.unit]
        self.role = self.of_unit(records.choices(g.ROLE, g.ROLES))
        self.order = self.of_unit(records.numbers(g.DRAW_ORDER))
        self.has_roles = bool((self.role != "").any())
        if self.has_roles:
            advice = f"Use one of: {', '.join(g.ROLES)}."
            records.refuse(g.ROLE, self.by_row(self.role == ""), advice)

    def of_unit(self, by_row: np.ndarray) -> np.ndarray:
        return by_row[self.rows][self.unit]

    def surveyed(self, visited: np.ndarray | None) -> np.ndarray | None:
        """Whether each reach's unit was surveyed: by status, else by visits, else by role.

        `visited` lists the reaches that had a visit. The answer is None where nothing tells.
        """
        marked = self.status == g.SURVEYED
        if visited is not None:
            otherwise = np.isin(self.unit, self.unit[visited])
        elif (marked & (self.role != g.SPARE)).any():
            # Someone is marking the surveyed units, so a base unit with no mark was not walked.
            otherwise = np.zeros(len(self), dtype=bool)
        elif self.has_roles:
            otherwise = self.role != g.SPARE
        else:
            return None
        return np.where(self.status == "", otherwise, marked)

    def strata(self) -> list[np.ndarray]:
        """The units of each stratum in drawn order, without the census units."""
        records = self.records
        stratum = self.of_unit(records.ids(g.STRATUM) if self.has_roles else np.full(len(self), ""))
        order, ip = self.order, self.of_unit(records.numbers(g.IP))
        stated = self.of_unit(records.numbers(g.N_FRAME))
        units = self.primary[self.role[self.primary] != g.CENSUS]
        units = units[np.lexsort((order[units], self.role[units] == g.SPARE))]
        strata = [units[stratum[units] == name] for name in sorted(set(stratum[units]))]
        for members in strata:
            self._check_design(members, ip[members], stated[members], order[members])
        return strata

    def reached(self, stratum: np.ndarray, surveyed: np.ndarray) -> np.ndarray:
        """The units that the draw got to: the base, and the spares that were taken in their turn.

        A spare's turn comes once every spare before it is surveyed or has a status. Where crews
        also walked spares out of turn, the run stops as soon as it has made up the base's number.
        A spare with no place in the order has no turn.
        """
        base, spares = (stratum[(self.role[stratum] == g.SPARE) == spare] for spare in (0, 1))
        spares = spares[~np.isnan(self.order[spares])]
        run = np.logical_and.accumulate(surveyed[spares] | (self.status[spares] != ""))
        taken = run & surveyed[spares]
        if (surveyed[spares] & ~run).any():
            taken &= np.cumsum(taken) <= (~surveyed[base]).sum()
        last = len(spares) if run.all() else np.flatnonzero(taken).max(initial=-1) + 1
        return np.concatenate([base, spares[:last]])

    def _check_design(
        self, units: np.ndarray, ip: np.ndarray, stated: np.ndarray, order: np.ndarray
    ) -> None:
        base = self.role[units] == g.BASE
        ip = ip[base & (ip > 0)]
        if len(ip) and np.ptp(ip) > 1e-3 * ip.max():
            raise UserError(
                f"{self.records} has unequal inclusion probabilities (ip) within a stratum. The "
                "published estimator needs an equal-probability draw."
            )
        drawn_from = np.nanmax([*stated, 0]) or (base.sum() / ip[0] if len(ip) else 0)
        if drawn_from - len(units) < max(0.5, 0.002 * drawn_from * np.isnan(stated).all()):
            return
        found = (
            f"{self.records} has {counted(len(units), 'unit')}, but was drawn from "
            f"{drawn_from:,.0f}."
        )
        cut_by_draw = (self.role[units] != g.SPARE).all() or (self.status[units] != "").all()
        if cut_by_draw or np.nanmax([*order, 0]) < drawn_from / 2 + len(units) / 2:
            raise UserError(
                f"{found} The expansion needs the whole frame, spares too: clear the layer's "
                "selection or filter, and use a domain field for totals of its parts."
            )
        self.records.feedback.warn(f"{found} The totals cover only the units that are there.")
