from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.option_limits import MAX_REPLICATES
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.read.history import declare_history, read_history

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CompareDesigns(Algorithm):
    """Finds how many reaches are enough, by replaying designs on a past census or a pilot.

    Give a frame with a count on each reach, such as the reach estimates of Estimate redds. Each
    design is drawn hundreds of times at several sizes, and its estimates are held against the true
    total. The page plots precision, coverage and km walked, and gives the smallest size that meets
    your target.

    A size meets the target if 95% of its estimates fall that near to the truth, and the confidence
    intervals that it reports are on average no wider.

    Give earlier seasons to see how much walking they save. Two more designs are then replayed,
    which use them in the estimate and in the draw too. Neither learns from the season that it is
    judged on.

    Where only a pilot's reaches have counts, the others borrow from them at random. That answers
    for the size, but cannot show what spatial balance gains.
    """

    ID = "comparedesigns"
    TITLE = "Compare sample designs"
    TAGS = "sample size, precision, planning, simulation, effort, coverage, pilot, census, history"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Frame with past counts",
            LINES,
            POINTS,
            hint="A frame, a sample or reach estimates, from a census or a pilot.",
        )
        add.values("INPUT")
        add.text("SPECIES", "Species", hint="For reach estimates that hold several.")
        declare_history(add, use="It adds the designs that use history.")
        add.text(
            "SEASON",
            "Season to replay",
            hint="It is left out of the history. If the frame holds several seasons and there is "
            "no history, the others serve as one.",
        )
        add.number(
            "TARGET",
            "Target precision, ± percent",
            30,
            hint="The smallest size that meets it is named.",
        )
        add.field("STRATUM_FIELD", "Also try these strata", "INPUT", hint="Shared in proportion.")
        add.field("SIZE_FIELD", "Also try probability by", "INPUT", hint="Such as length_m.")
        add.variance()
        add.seed()
        more = add.advanced
        more.choices(
            "METHODS",
            "Methods",
            ["GRTS", "Local pivotal", "Simple random"],
            hint="Each is replayed at every size.",
        )
        more.text(
            "SIZES",
            "Sizes to try",
            hint="Such as 20, 30, 40. Left empty, the smallest that is enough is searched for.",
        )
        more.integer(
            "REPLICATES",
            "Replays of each size",
            500,
            20,
            hint="More give steadier curves.",
            most=MAX_REPLICATES,
        )
        add.output("OUTPUT", "Design comparison", TABLE, hint="A row for each design and size.")
        add.page("REPORT", "Design comparison page", hint="The answer, with its plot.")
        add.picture("PLOT", "Plot", hint="The page's plot as a picture.")
        add.result("SIZE", "Smallest size that meets the target")
        add.result("KM", "Kilometres that meet the target with the first method")
        add.result("KM_HISTORY", "Kilometres that meet the target with history")

    def work(self, job: Job) -> None:
        from ...core.reports.designs import comparison_page, comparison_plot
        from ...core.sample_design.compare import OWN_METHODS, compare_designs, kilometres_needed
        from ...core.sample_design.variance import VARIANCES

        result = compare_designs(
            job.records("INPUT"),
            value_field=job.text("VALUE_FIELD"),
            target=job.number("TARGET"),
            methods=[OWN_METHODS[number] for number in job.choices("METHODS")],
            sizes=job.words("SIZES"),
            stratum_field=job.text("STRATUM_FIELD"),
            size_field=job.text("SIZE_FIELD"),
            variance=VARIANCES[job.choice("VARIANCE")],
            species=job.text("SPECIES"),
            empty_is_zero=job.flag("EMPTY_IS_ZERO"),
            replicates=job.integer("REPLICATES"),
            seed=job.seed(),
            feedback=job.feedback,
            history=read_history(job),
            season=job.text("SEASON"),
        )
        job.write_table("OUTPUT", result.table)
        if job.wants("REPORT") or job.wants("PLOT"):
            plot = comparison_plot(result, job.simulated)
            job.write_file("REPORT", comparison_page(result, plot, job.simulated).encode())
            job.write_file("PLOT", plot)
        job.results["SIZE"] = result.smallest
        job.results["KM"], job.results["KM_HISTORY"] = kilometres_needed(result.table)
