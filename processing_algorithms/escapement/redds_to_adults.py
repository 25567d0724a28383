from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import REDD_UNITS, TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class ReddsToAdults(Algorithm):
    """Turns redds into adult fish, and gives the hatchery share.

    Give the totals of Estimate redds, any table with a number of redds a row, or the redds
    themselves. Adults per redd can be a fixed number (Lestelle and Weller 2002), one female a redd
    with her males, a share of a female by the redd's area (Gallagher and Gallagher 2005), or the
    ratio at life-cycle stations. The errors of the redds and of that factor both reach the limits.

    Fish and carcasses with a sex field give the sex ratio. With a clip field they give the hatchery
    share, among those that could be checked, with exact limits (Walkley and Garwood 2015).
    """

    ID = "reddstoadults"
    TITLE = "Convert redds to adults"
    TAGS = "escapement, spawners, sex ratio, redd area, life cycle station, hatchery, clip, phos"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT", "Redd totals, counts or redds", TABLE, hint="Such as Estimate redds gives."
        )
        add.choice(
            "METHOD",
            "Adults per redd by",
            [
                "A fixed number",
                "The sex ratio",
                "Redd area and the sex ratio",
                "Life-cycle stations",
            ],
            "The sex ratio is typed, or counted from fish and carcasses.",
        )
        add.number("ADULTS_PER_REDD", "Fixed adults per redd", 2, "For the first method.")
        add.number("MALES_PER_FEMALE", "Males per female", hint="Left empty, they are counted.")
        add.number("FACTOR_SE", "Standard error of that number", hint="Of whichever one is used.")
        add.layer("FISH", "Live fish", TABLE, optional=True, hint="With a sex or a clip field.")
        add.layer(
            "CARCASSES", "Carcasses", TABLE, optional=True, hint="With a sex or a clip field."
        )
        common.add_frame(add)
        more = add.advanced
        hint = "For redd area, where the first input is not the redds themselves."
        more.layer("REDDS", "Measured redds", TABLE, optional=True, hint=hint)
        more.field("AREA_FIELD", "Their area field, in m²", "REDDS", g.AREA_M2)
        more.choice("UNIT", "Pots and tailspills are measured in", list(REDD_UNITS), "Not areas.")
        hint = "A row a station, with fields adults and redds, and perhaps se and redds_se."
        more.layer("STATIONS", "Life-cycle stations", TABLE, optional=True, hint=hint)
        common.add_efficiency(more, "redds")
        more.field("VALUE_FIELD", "Redds field", "INPUT", g.ESTIMATE, common.VALUES)
        more.field("SE_FIELD", "Its standard error field", "INPUT", g.SE)
        common.add_keys(more)
        for layer in ("FISH", "CARCASSES"):
            for name, item in (("SEX", g.SEX), ("CLIP", g.CLIP), ("STRATUM", g.STRATUM)):
                label = f"{item.capitalize()} field of the {layer.lower()}"
                more.field(f"{layer}_{name}_FIELD", label, layer, item)
        add.output("OUTPUT", "Adults", TABLE, hint="By species, season and stratum.")
        add.output(
            "HATCHERY", "Hatchery share", TABLE, True, hint="It needs fish with a clip field."
        )
        add.output("BY_REACH", "Adults by reach", TABLE, True, hint="Where the input has reaches.")
        common.add_map(add, "Adults on the frame")

    def work(self, job: Job) -> None:
        from ...core.escapement.adults import redds_to_adults
        from ...core.escapement.factors import chosen_factor
        from ...core.escapement.fish import hatchery_shares
        from ...core.statistics.estimate import Estimate

        redds, frame = job.records("INPUT", geometry=False), job.optional_records("FRAME")
        live, dead, measured, stations = (
            job.optional_records(name, geometry=False)
            for name in ("FISH", "CARCASSES", "REDDS", "STATIONS")
        )
        fish = {name: t for name, t in ((g.LIVE, live), (g.CARCASSES, dead)) if t is not None}
        factor = chosen_factor(
            job.choice("METHOD"),
            adults=job.number("ADULTS_PER_REDD"),
            males_per_female=job.optional_number("MALES_PER_FEMALE"),
            se=job.optional_number("FACTOR_SE"),
            fish=list(fish.values()),
            measured=redds if measured is None else measured,
            metres_per_unit=list(REDD_UNITS.values())[job.choice("UNIT")],
            stations=stations,
            species=job.text("SPECIES"),
        )
        seen = Estimate.given(
            "The efficiency", job.number("EFFICIENCY"), job.optional_number("EFFICIENCY_SE"), 1
        )
        adults = redds_to_adults(redds, factor, seen, job.text("SPECIES"), job.feedback)
        job.write_table("OUTPUT", adults.totals)
        if len(adults.reaches):
            job.write_table("BY_REACH", adults.reaches)
        if (shares := hatchery_shares(fish)) is not None:
            job.write_table("HATCHERY", shares)
        common.write_map(job, frame, adults.reaches)
