from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.option_limits import MAX_REPLICATES
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, TABLE, Parameters
from ..support.read.history import declare_history, read_history

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CompareDesigns(Algorithm):
    """Finds how many reaches to survey, by simulating sample designs on a past census or a pilot.

    Give a frame with a count on each reach, such as the reach estimates from Estimate redds. Each
    design is drawn hundreds of times at several sample sizes, and its estimates are compared with
    the true total. The report plots precision, confidence interval coverage and kilometres
    surveyed, and gives the smallest sample size that meets your target.

    A sample size meets the target if 95% of its estimates are within the target of the true total,
    and its 95% confidence intervals are on average no wider than the target.

    Give earlier seasons to see how much survey effort they save. Two more designs are then
    simulated: one uses them in the estimate, and the other in the draw too. Neither uses the season
    on which it is tested.

    If only the reaches of a pilot survey have counts, the other reaches are given counts that are
    resampled from them. That shows the sample size that is needed, but not the gain from spatial
    balance.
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
        add.text(
            "SPECIES",
            "Species to plan for",
            hint="This is needed if the counts are of several species.",
        )
        declare_history(add, use="It adds two designs that use earlier seasons.")
        add.text(
            "SEASON",
            "Season to simulate sampling from",
            hint="This season is left out of the earlier seasons. If the frame holds several "
            "seasons and you give no earlier ones, its other seasons are used as those.",
        )
        add.number(
            "TARGET",
            "Target precision (± % of the total)",
            30,
            hint="The report gives the smallest sample size that meets it.",
        )
        add.field(
            "STRATUM_FIELD",
            "Stratum field, to also test a stratified design",
            "INPUT",
            hint="The sample is allocated to the strata in proportion to their size.",
        )
        add.field(
            "SIZE_FIELD",
            "Size field, to also test probability proportional to size",
            "INPUT",
            hint="For example, length_m.",
        )
        add.seed()
        more = add.advanced
        more.variance()
        more.choices(
            "METHODS",
            "Sampling methods to compare",
            ["GRTS", "Local pivotal", "Simple random"],
            hint="Each is simulated at every sample size.",
        )
        more.text(
            "SIZES",
            "Sample sizes to test",
            hint="For example, 20, 30, 40. If this is empty, the tool searches for the smallest "
            "size that meets the target.",
        )
        more.integer(
            "REPLICATES",
            "Number of simulated draws at each sample size",
            500,
            20,
            hint="More draws give smoother curves.",
            most=MAX_REPLICATES,
        )
        add.output("OUTPUT", "Design comparison", TABLE, hint="A row for each design and size.")
        add.page(
            "REPORT",
            "Design comparison report",
            hint="The sample size that each design needs, with a plot.",
        )
        add.picture("PLOT", "Design comparison plot", hint="The report's plot as a picture.")
        add.result("SIZE", "Smallest size that meets the target")
        add.result("KM", "Kilometres that meet the target with the first method")
        add.result("KM_HISTORY", "Kilometres that meet the target with earlier seasons")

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
