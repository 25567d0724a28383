from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, TABLE, Parameters
from . import styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class Occupancy(Algorithm):
    """Estimates the proportion of reaches and pools occupied by juveniles, from snorkel counts.

    Give a row for each reach, pool and pass, with a zero where nothing was seen. Each species and
    season is fitted separately. A pass with no row, or with an empty count, is treated as not made
    rather than as a zero.

    The method is the multi-scale occupancy model of Nichols et al. (2008), as used by Walkley and
    Garwood (2015). Psi (ψ) is the proportion of reaches occupied, theta (θ) is the proportion of
    pools occupied within those reaches, and p is the probability of detecting the species on one
    pass of an occupied pool. The proportion of area occupied (PAO) is psi times theta. The 95%
    confidence intervals are from the profile likelihood.

    The detection probability is estimated from pools that were snorkelled twice. If there are none,
    you must give it.
    """

    ID = "occupancy"
    TITLE = "Estimate juvenile occupancy"
    TAGS = "snorkel, pool, detection, presence, spatial structure, distribution, psi, theta, pao"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Snorkel counts",
            TABLE,
            hint="One row for each reach, pool and pass, such as Import observations makes.",
        )
        add.layer(
            "FRAME",
            "Frame",
            LINES,
            optional=True,
            hint="Give the frame to get a map of the results.",
        )
        add.number(
            "DETECTION",
            "Detection probability on one pass (p)",
            hint="For example, 0.87. If this is empty, it is estimated from the pools with a "
            "second pass.",
        )
        more = add.advanced
        more.flag(
            "UNLISTED_IS_ZERO",
            "Count a species as zero on passes that list only other species",
            True,
            "Untick this if divers did not look for every species on every pass.",
        )
        more.flag(
            "ADD_REPEATS",
            "Add up rows of the same pool, pass and species",
            hint="Use this for counts by lane or size class. Otherwise such rows are refused as "
            "duplicates.",
        )
        more.field("REACH_FIELD", "Reach id field", "INPUT", g.REACH_ID)
        more.field("POOL_FIELD", "Pool id field", "INPUT", g.POOL_ID)
        more.field("PASS_FIELD", "Snorkel pass field", "INPUT", g.PASS)
        more.field("COUNT_FIELD", "Count field", "INPUT", g.COUNT)
        more.field("SPECIES_FIELD", "Species field", "INPUT", g.SPECIES)
        more.species_codes()
        more.field(
            "SEASON_FIELD",
            "Season field",
            "INPUT",
            g.SEASON,
            "If this is empty, the season comes from a field named season or year, or else from "
            "the dates.",
        )
        more.field("DATE_FIELD", "Date field", "INPUT", g.DATE)
        more.season_start()
        more.field("FRAME_REACH_FIELD", "Reach id field of the frame", "FRAME", g.REACH_ID)
        add.output(
            "OUTPUT",
            "Occupancy",
            TABLE,
            hint="Psi, theta, p and PAO for each species and season, with 95% confidence "
            "intervals and pool counts.",
        )
        add.output(
            "BY_REACH",
            "Pools and fish by reach",
            TABLE,
            optional=True,
            hint="Each surveyed reach's pools, pools with fish, and fish seen.",
        )
        add.output(
            "REACHES",
            "Probability of occupancy",
            LINES,
            optional=True,
            hint="The probability that each reach is occupied, given what was seen there. This is "
            "made only if you give a frame.",
        )
        add.output(
            "REJECTED",
            "Counts not used",
            TABLE,
            optional=True,
            hint="The rows that were left out, each with its reason.",
        )
        add.page("REPORT", "Occupancy report", "The model, results, plots and cautions.")

    def work(self, job: Job) -> None:
        from ...core.population.occupancy import estimate_occupancy
        from ...core.reports.occupancy import occupancy_model, occupancy_page

        result = estimate_occupancy(
            job.records("INPUT", geometry=False),
            frame=job.optional_records("FRAME", geometry=False),
            detection=job.optional_number("DETECTION"),
            unlisted_is_zero=job.flag("UNLISTED_IS_ZERO"),
            add_repeats=job.flag("ADD_REPEATS"),
            feedback=job.feedback,
        )
        job.feedback.info(occupancy_model(result.detection))
        job.write_table("OUTPUT", result.table)
        job.write_table("BY_REACH", result.by_reach)
        if result.reaches is not None:
            job.write_rows("REACHES", result.reaches, "FRAME", styles.occupancy)
        job.write_table("REJECTED", result.rejected)
        if job.wants("REPORT"):
            job.write_file("REPORT", occupancy_page(result, job.simulated, job.feedback).encode())
