from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import REDD_UNITS, TABLE, Parameters
from . import common

if TYPE_CHECKING:
    from ..support.framework.job import Job


class ReddsToAdults(Algorithm):
    """Converts redds to adult escapement, and estimates the proportion of hatchery fish.

    Give the totals from Estimate redds, any table with a number of redds in each row, or the redds
    themselves. The number of adults per redd can be fixed (Lestelle and Weller 2002). It can also
    come from the sex ratio with one female per redd, from the sex ratio and each redd's area
    (Gallagher and Gallagher 2005), or from the ratio of adults to redds at life-cycle monitoring
    stations. The 95% confidence interval includes the errors of both the redds and the conversion
    factor.

    Live fish and carcasses with a sex field give the sex ratio. With a fin clip field, they give
    the proportion of hatchery fish among those that could be checked, with an exact binomial
    confidence interval (Walkley and Garwood 2015).
    """

    ID = "reddstoadults"
    TITLE = "Convert redds to adults"
    TAGS = "escapement, spawners, sex ratio, redd area, life cycle station, hatchery, clip, phos"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Redd totals, counts or redds",
            TABLE,
            hint="For example, the totals from Estimate redds.",
        )
        add.choice(
            "METHOD",
            "Source of the number of adults per redd",
            [
                "A fixed number",
                "The sex ratio",
                "Redd area and the sex ratio",
                "Life-cycle stations",
            ],
            "You can type the sex ratio, or have it calculated from live fish and carcasses.",
        )
        add.number(
            "ADULTS_PER_REDD",
            "Fixed number of adults per redd",
            2,
            "This is used only when the source is a fixed number.",
        )
        add.number(
            "MALES_PER_FEMALE",
            "Males per female",
            hint="If this is empty, the ratio is calculated from the live fish and carcasses.",
        )
        add.number(
            "FACTOR_SE",
            "Standard error of the adults per redd or males per female",
            hint="It applies to whichever of the two numbers is used.",
        )
        add.layer(
            "FISH",
            "Live fish",
            TABLE,
            optional=True,
            hint="A table with a sex field, a fin clip field or both.",
        )
        add.layer(
            "CARCASSES",
            "Carcasses",
            TABLE,
            optional=True,
            hint="A table with a sex field, a fin clip field or both.",
        )
        common.add_frame(add)
        more = add.advanced
        hint = "These supply the redd areas when the main input holds totals or counts."
        more.layer("REDDS", "Measured redds", TABLE, optional=True, hint=hint)
        more.field("AREA_FIELD", "Area field of the measured redds (m²)", "REDDS", g.AREA_M2)
        more.choice(
            "UNIT",
            "Unit of pot and tailspill measurements",
            list(REDD_UNITS),
            "A field whose name states its unit, as pot_length_ft does, is read in that "
            "unit. An area field is otherwise in square metres.",
        )
        hint = (
            "One row for each station, with fields named adults and redds, and optionally se and "
            "redds_se."
        )
        more.layer("STATIONS", "Life-cycle stations", TABLE, optional=True, hint=hint)
        common.add_efficiency(more, "redds")
        more.field(
            "VALUE_FIELD", "Field with the number of redds", "INPUT", g.ESTIMATE, common.VALUES
        )
        more.field("SE_FIELD", "Field with the standard error of the redds", "INPUT", g.SE)
        common.add_keys(more)
        for layer, title in (("FISH", "live fish"), ("CARCASSES", "carcasses")):
            for item, word in ((g.SEX, "Sex"), (g.CLIP, "Fin clip"), (g.STRATUM, "Stratum")):
                label = f"{word} field of the {title}"
                more.field(f"{layer}_{item.upper()}_FIELD", label, layer, item)
        add.output("OUTPUT", "Adults", TABLE, hint="Estimates by species, season and stratum.")
        add.output(
            "HATCHERY",
            "Hatchery share",
            TABLE,
            True,
            hint="This is made only if the live fish or carcasses have a fin clip field.",
        )
        add.output(
            "BY_REACH",
            "Adults by reach",
            TABLE,
            True,
            hint="This is made only if the input has reach ids.",
        )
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
