from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, TABLE, Parameters
from ..support.style import density_styles, point_styles
from .design_options import declare_all_surveyed, declare_design_options, design_options

if TYPE_CHECKING:
    from ..support.framework.job import Job


class EstimateRedds(Algorithm):
    """Estimates each species' redds by reach and in total, with 95% confidence intervals.

    The published method is that of Walkley and Garwood (2015). It corrects the counts for redds
    that were built and lost between visits, using the survival of flagged redds, and then expands
    them from the sample to the frame. Report it if your results must be comparable with earlier
    years that used it, or if a protocol names it.

    Otherwise report the full method, whose confidence intervals are more reliable. Run Classify
    redd species with the probabilistic method first. The full method sums those species
    probabilities, and models the loss of redds day by day, which allows for storms and long gaps.
    It adds the redds that were missed where visits started late or ended early. Its interval
    includes the errors of species, redd loss, coverage, observers and sampling, and never goes
    below the number of redds whose species was identified in the field.

    A sample unit is a reach with its sub-reaches. Its status field says whether it was surveyed. If
    that is empty, it counts as surveyed if it has visits. With no table of visits, the base sample
    is assumed to have been surveyed. Give the visits if you have them, because only they record a
    survey that found nothing. Spare (oversample) units that were not needed as replacements are not
    used in the expansion.

    A domain field, such as a sub-basin, adds totals for each of its values. A domain in which every
    unit was surveyed gets its census estimate.

    On the map, tick a species or a season in the legend of the reach estimates to see it alone. The
    optional redd density layer shows where along each reach the redds were seen.
    """

    ID = "estimateredds"
    TITLE = "Estimate redds"
    TAGS = "abundance, total, expansion, survival, bootstrap, variance, density, census"

    def declare(self, add: Parameters) -> None:
        add.layer("SAMPLE", "Sample", LINES, hint="The whole sample, including the spare units.")
        add.layer(
            "REDDS",
            "Attached and classified redds",
            TABLE,
            hint="The output of Classify redd species, or attached redds of one species.",
        )
        add.layer(
            "VISITS",
            "Visits",
            TABLE,
            optional=True,
            hint="One row for each reach and date that was surveyed.",
        )
        add.layer(
            "FISH",
            "Attached live fish",
            TABLE,
            optional=True,
            hint="The dates on which fish were seen count as visits too.",
        )
        add.field(
            "DOMAIN_FIELD",
            "Domain field for subtotals",
            "SAMPLE",
            hint="Totals are also given for each value of this field, such as each sub-basin.",
        )
        declare_all_surveyed(add)
        add.choice(
            "METHOD",
            "Estimation method",
            [
                "Published (Walkley and Garwood 2015)",
                "Full (allows for more sources of error)",
            ],
            hint="Report the published method to compare with earlier years that used it, or "
            "if a protocol names it. Otherwise report the full method, which also allows "
            "for uncertain species, storms and missed parts of the run.",
        )
        add.seed()
        more = add.advanced
        declare_design_options(more)
        more.estimator()
        more.species("REDDS")
        more.redd_ids("REDDS")
        more.field("AGE_FIELD", "Redd age field", "REDDS", g.AGE)
        more.age_codes()
        more.field("VISITS_REACH_FIELD", "Reach id field of the visits", "VISITS", g.REACH_ID)
        more.field("VISITS_DATE_FIELD", "Date field of the visits", "VISITS", g.DATE)
        more.field("FISH_DATE_FIELD", "Date field of the live fish", "FISH", g.DATE)
        more.distance(
            "BIN_LENGTH",
            "Length of the stream segments for redd density",
            100,
            "Segments are measured from each reach's lower end. The last one takes the remainder.",
        )
        add.output(
            "REACHES",
            "Reach estimates",
            LINES,
            optional=True,
            hint="A row for each reach and species. The estimate is empty where a reach was not "
            "surveyed.",
        )
        add.output(
            "TOTALS",
            "Redd totals",
            TABLE,
            hint="Totals by species, for the frame and for each domain.",
        )
        add.output(
            "LIFE",
            "Redd life",
            TABLE,
            optional=True,
            hint="The mean number of days that a redd stays visible.",
        )
        add.output(
            "REJECTED",
            "Redds not counted",
            TABLE,
            optional=True,
            hint="The redds that were left out, each with its reason.",
        )
        add.output(
            "DENSITY",
            "Redd density",
            LINES,
            on_request=True,
            hint="The redds seen in each short stretch of stream, each counted once.",
        )

    def work(self, job: Job) -> None:
        from ...core.redd_abundance.density import redd_density
        from ...core.redd_abundance.estimate import METHODS, estimate_season
        from ...core.reports.wording import WHICH_METHOD
        from ...core.sample_design.variance import VARIANCES

        sample, redds = job.records("SAMPLE"), job.records("REDDS")
        species, ignored = job.text("SPECIES"), job.words("IGNORE_SPECIES")
        visits = job.optional_records("VISITS", geometry=False)
        method = METHODS[job.choice("METHOD")]
        result = estimate_season(
            sample,
            redds,
            visits=visits,
            fish=job.optional_records("FISH", geometry=False),
            domain_field=job.text("DOMAIN_FIELD"),
            species=species,
            ignore_species=ignored,
            survival=job.number("SURVIVAL"),
            replicates=job.integer("REPLICATES"),
            seed=job.seed(),
            feedback=job.feedback,
            variance=VARIANCES[job.choice("VARIANCE")],
            method=method,
            efficiency=(job.number("EFFICIENCY"), job.number("EFFICIENCY_SE")),
            silent_is_lost=not job.flag("ONLY_GONE"),
            by_reach=job.wants("REACHES") or job.wants("DENSITY"),
            **design_options(job),
        )
        job.summary += [f"These are the {method} method's estimates.", WHICH_METHOD]
        ending, style = f", {method} method", density_styles.reach_estimates
        job.write_rows("REACHES", result.reaches, "SAMPLE", style, ending=ending)
        job.write_table("TOTALS", result.totals, ending=ending)
        job.write_table("LIFE", result.life)
        job.write_rows("REJECTED", result.rejected, "REDDS", point_styles.rejected)
        if job.wants("DENSITY"):
            length, step = job.number("BIN_LENGTH"), job.feedback.part(1, 1)
            bins = redd_density(
                sample,
                redds,
                estimates=result.reaches,
                bin_length=length,
                species=species,
                ignore_species=ignored,
                feedback=step,
                visits=visits,
            )
            job.write_shapes("DENSITY", bins, "SAMPLE", density_styles.redd_density)
