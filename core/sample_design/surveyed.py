"""Which units of a sample were surveyed, and which of those are used in the expansion."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np

from .. import glossary as g
from ..errors import UserError, counted
from ..sample_frame.frame import AFTER_EDITS, Frame
from ..tables import values
from ..tables.records import Records
from . import record
from .past_seasons import other_panels, status_field
from .probabilities import is_certain, is_even, of_places
from .statuses import read_statuses

MISSED = (g.REFUSED, g.INACCESSIBLE)
LOST = (*MISSED, g.NONTARGET)


def stated_probabilities(records: Records) -> np.ndarray:
    """Each row's `ip` as it was drawn, or else 1 / `weight`. NaN where there is none.

    In a frame of ours that holds no draw, those names mean something else: IP is often a reach's
    intrinsic potential.
    """
    plain_frame = records.has(g.MOUTH_M) and not (records.texts(g.ROLE) != "").any()
    for name in () if plain_frame else (g.DRAW_IP, g.IP, g.WEIGHT):
        stated = values.numbers(records.cells(name))
        if (stated > 0).any():
            stated = np.where(stated > 0, stated, np.nan)
            return 1 / stated if name == g.WEIGHT else stated
    return np.full(len(records), np.nan)


class Sample(Frame):
    """A frame with its draw. Every array has one value a reach, taken from the reach's unit.

    `added` marks the base units that were spares, and `resting` those of other years' panels.
    If `weights_suffice`, the layer may hold the drawn units alone, and is then not `whole`.
    """

    def __init__(self, records: Records, weights_suffice: bool = False) -> None:
        record.check_format(records)
        super().__init__(records)
        self.own_status = read_statuses(records)[self.rows]
        self.status = self.own_status[self.unit]
        self.role = self.of_unit(records.choices(g.ROLE, g.ROLES))
        self.order = self.of_unit(records.numbers(g.DRAW_ORDER))
        self.has_roles = bool((self.role != "").any())
        self.stratum = np.full(len(self), "", object)
        self.added = self.resting = np.zeros(len(self), dtype=bool)
        if self.has_roles:
            advice = f"Use one of: {', '.join(g.ROLES)}. {AFTER_EDITS}"
            records.refuse(g.ROLE, self.by_row(self.role == ""), advice)
            self.stratum = self.of_unit(records.ids(g.STRATUM))
            self.added = self.of_unit(records.texts(g.REPLACES) != "") & (self.role == g.BASE)
        if records.has(g.PANEL_YEAR):
            in_panel = self.of_unit(records.texts(g.PANEL) != "")
            self.resting = in_panel & ((self.role == g.SPARE) | self.added)
        self.ip = self.of_unit(stated_probabilities(records))
        if not self.has_roles:
            self._unused_ip, self.ip = self.ip, np.full(len(self), np.nan)
        self.whole, self._weights_suffice = True, weights_suffice
        self._is_checked = False
        self.classes: np.ndarray | None = None
        """The response classes, where they are settled on reading."""

    def in_season(
        self,
        season: str,
        seasons: Sequence[str],
        visited: np.ndarray | None = None,
        recorded: np.ndarray | None = None,
    ) -> Sample:
        """The sample with the roles and statuses of one of a run's `seasons`, which are in order.

        The base is that year's panels. Statuses come from a field such as status_2019. Without one,
        today's hold for the last season, and for earlier ones give way to the reaches that were
        `visited`, or on which something was `recorded`. Call `strata` on this sample first, so that
        its checks are of the sample as it is stored, and then anew on the result.
        """
        feedback = self.records.feedback.in_season(season)
        has_visits = visited is not None and len(visited) > 0
        seen = np.zeros(len(self), dtype=bool)
        for reaches in (visited, recorded):
            if reaches is not None:
                seen[reaches] = True
        unit_seen = (self.unit_sums(seen) > 0)[self.unit]
        panel, due = self.of_unit(self.records.texts(g.PANEL)), None
        base = (self.role == g.BASE) & ~self.added
        if self.records.has(g.PANEL_YEAR):
            held = np.nanmax([*self.records.numbers(g.PANEL_YEAR), 0])
            due = other_panels(
                panel, base, held, season, seasons, unit_seen & self.is_unit, feedback
            )
        field = status_field(self.records, season, seasons)
        is_past = due is not None or season != seasons[-1]
        if not is_past and field is None:
            return self

        then = copy.copy(self)
        if is_past and (due is not None or field is not None or has_visits):
            then._take_as_base(base if due is None else due, panel)
        if field is not None:
            records = self.records.with_fields({g.STATUS: field})
            status = read_statuses(records)[self.rows]
            feedback.info(f"The statuses are those of field '{field}' of {self.records}.")
        else:
            status = self.own_status.copy()
            disproved = seen | (unit_seen & (status == self.status))
            status[disproved & (status != "")] = g.SURVEYED
            if has_visits or due is not None:
                status[status == g.SURVEYED] = ""
            elif visited is None or (status == g.SURVEYED).any():
                feedback.warn(
                    "There is no record of which units were surveyed in this season, so the "
                    f"current statuses and roles in {self.records} are assumed to apply to each "
                    "season. If other units were surveyed, add the season's visits, or a field "
                    "such as status_2019."
                )
        then.own_status, then.status = status, status[self.unit]
        return then

    def _take_as_base(self, base: np.ndarray, panel: np.ndarray) -> None:
        """Replacements become spares again, and count if they were walked in their turn."""
        drawn = np.isin(self.role, (g.BASE, g.SPARE))
        self.role = np.where(drawn, np.where(base, g.BASE, g.SPARE), self.role).astype(object)
        self.added = np.zeros(len(self), dtype=bool)
        self.resting = (panel != "") & ~base & self.records.has(g.PANEL_YEAR)

    def of_unit(self, by_row: np.ndarray) -> np.ndarray:
        return by_row[self.rows][self.unit]

    def surveyed(self, visited: np.ndarray | None) -> np.ndarray | None:
        """Whether each reach's unit was surveyed: by status, else by visits, else by role.

        `visited` lists the reaches that had a visit. The answer is None where nothing tells.
        """
        marked = self.status == g.SURVEYED
        if visited is not None:
            otherwise = np.isin(self.unit, self.unit[visited])
        elif (marked & (self.role != g.SPARE) & ~self.added).any():
            # Someone is marking the surveyed units, so a base unit with no mark was not walked.
            otherwise = np.zeros(len(self), dtype=bool)
        elif self.has_roles:
            otherwise = self.role != g.SPARE
        else:
            return None
        return np.where(self.status == "", otherwise, marked)

    def strata(self) -> list[np.ndarray]:
        """The units of each stratum in the order of their turns, without the census units."""
        units = self.in_turn(self.primary[self.role[self.primary] != g.CENSUS])
        stratum = values.codes(self.stratum[units])
        strata = [units[stratum == code] for code in np.unique(stratum)]
        if not self._is_checked:
            stated = self.of_unit(self.records.numbers(g.N_FRAME))
            for members in strata:
                self._check_probabilities(members)
                self._check_whole(members, stated[members])
            record.check_frame(self, self.stratum)
            self._is_checked = True
        return strata

    def in_turn(self, units: np.ndarray) -> np.ndarray:
        """The base, the spares, and last the units of other years' panels, each in drawn order."""
        spare = self.role[units] == g.SPARE
        return units[np.lexsort((self.order[units], self.resting[units] & spare, spare))]

    def named_stratum(self, units: np.ndarray) -> str:
        """Names the stratum of these units for a message, or the sample if it has no strata."""
        name = self.stratum[units[0]]
        return f"{self.records}" if name in ("", g.ALL) else f"stratum '{name}' of {self.records}"

    def planned(self, stratum: np.ndarray) -> int:
        """How many of a stratum's units the design meant to have surveyed."""
        return int(((self.role[stratum] != g.SPARE) & ~self.added[stratum]).sum())

    def certain(self, stratum: np.ndarray) -> np.ndarray:
        """Which of a stratum's units an unequal-probability draw could not have left out."""
        return is_certain(self.ip[stratum]) & (not is_even(self.ip[stratum]))

    def probabilities(self, stratum: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """Each unit's chance of being among those `taken`, by their places in the order.

        With equal probabilities it is n/N for n taken. Otherwise see `probabilities.of_places`.
        """
        ip = self.ip[stratum]
        if self.whole and is_even(ip):
            return np.full(len(stratum), len(taken) / len(stratum))
        certain, found = self.certain(stratum), np.ones(len(stratum))
        places = self.order[np.setdiff1d(taken, stratum[certain])] - certain.sum()
        count = self.planned(stratum) - certain.sum()
        if count < 1 or not self.whole:
            return ip
        found[~certain] = of_places(ip[~certain], count, places)
        unknown = np.isnan(found) & np.isin(stratum, taken)
        if unknown.any():
            raise UserError(
                f"{self.records} has unequal inclusion probabilities, and none for units "
                f"{self.named(stratum[unknown])}. Give every drawn unit, including the spares, its "
                "probability in the field ip."
            )
        return found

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
            taken &= np.cumsum(taken) <= self.planned(stratum) - surveyed[base].sum()
        last = len(spares) if run.all() else np.flatnonzero(taken).max(initial=-1) + 1
        return np.concatenate([base, spares[:last]])

    def _check_probabilities(self, units: np.ndarray) -> None:
        ip = self.ip[units]
        if not self.has_roles and not is_even(self._unused_ip):
            self.records.feedback.warn(
                f"{self.records} has an ip or weight field, which is not used, since no role field "
                "says which units were drawn. If that field comes from a sample draw, run Adopt "
                "existing frame first."
            )
        if is_even(ip) and not self._weights_suffice:
            return
        if (ip > 1 + 1e-6).any():
            raise UserError(
                f"{self.records} gives units {self.named(units[ip > 1 + 1e-06])} an inclusion "
                "probability (ip) above 1, or a weight below 1. Correct them, or draw again."
            )
        # Known for the whole frame, probabilities add up to the size of the base.
        size, spares = self.planned(units), (self.role[units] == g.SPARE).any()
        if spares and not is_even(ip) and abs(ip.sum() - size) > max(0.5, 0.1 * size):
            raise UserError(
                f"The inclusion probabilities (ip) in {self.named_stratum(units)} add up to "
                f"{ip.sum():.4g}, but should add up to its {counted(size, 'base unit')}. Clear the "
                "layer's selection or filter. To bring in spares, use Replace reaches and do not "
                f"change roles by hand. {AFTER_EDITS}"
            )

    def _check_whole(self, units: np.ndarray, stated: np.ndarray) -> None:
        ip, role = self.ip[units], self.role[units]
        ip, bare = ip[(role == g.BASE) & (ip > 0)], bool((role != g.SPARE).all())
        # Unequal weights add up to the frame only on average, so they tell only if no spare does.
        telling = len(ip) and (bare or is_even(self.ip[units]))
        implied = self.planned(units) * (1 / ip).mean() if telling else 0
        drawn_from = np.nanmax([*stated, 0]) or implied
        if drawn_from - len(units) < max(0.5, 0.002 * drawn_from * np.isnan(stated).all()):
            return
        found = (
            f"{self.records} has {counted(len(units), 'unit')}, but was drawn from "
            f"{drawn_from:,.0f}."
        )
        if self._weights_suffice and bare and np.isnan(stated).all() and len(ip) == len(units):
            self.whole = False
            self.records.feedback.warn(
                f"{found} That number comes from its ip or weight field, whose values are used "
                "unchanged. If that field is not from the draw, rename it. If it holds lengths of "
                "stream, choose the unit of the weights."
            )
            return
        cut_by_draw = bare or (self.status[units] != "").all()
        if cut_by_draw or np.nanmax([*self.order[units], 0]) < drawn_from / 2 + len(units) / 2:
            raise UserError(
                f"{found} The expansion needs the whole frame, including the spares. Clear the "
                "layer's selection or filter. For the total of a part of the frame, use a domain "
                "field."
            )
        self.records.feedback.warn(
            f"{found} The totals cover only the units that are there. {AFTER_EDITS}"
        )
