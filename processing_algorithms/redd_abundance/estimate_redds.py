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

    Counts are raised for the redds that came and went between visits, by how long flagged redds
    stayed visible, and are then expanded from the sample to the frame. This is the method of
    Walkley and Garwood (2015).

    The full method sums species probabilities instead of votes, and works out the loss of redds day
    by day, so that storms and long gaps count. It adds the redds that a reach's visits missed
    by starting late or ending early. Its confidence intervals carry the errors of species, loss,
    coverage, observers and sampling, and never go below the redds verified in the field.

    A unit counts as surveyed by its status, else by the visits, else by its role in the draw. Give
    the visits if you have them: a visit that found nothing is a zero that no redd can show. Spare
    units that the draw never reached stay out of the expansion.

    A domain field, such as a sub-basin, adds totals for each of its values. A domain that was
    surveyed whole gets its census estimate.

    On the map, tick a species or a season in the legend of the reach estimates to see it alone.
    Redd density, which is made on request, shows where along each reach the redds were seen.
    """

    ID = "estimateredds"
    TITLE = "Estimate redds"
    TAGS = "abundance, total, expansion, survival, bootstrap, variance, density, census"

    def declare(self, add: Parameters) -> None:
        add.layer("SAMPLE", "Sample", LINES, hint="The whole sample, spares too.")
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
            hint="One row for each reach and date that was walked.",
        )
        add.layer(
            "FISH",
            "Attached live fish",
            TABLE,
            optional=True,
            hint="Their dates add to the visits.",
        )
        add.field("DOMAIN_FIELD", "Also give totals by", "SAMPLE", hint="Such as a sub-basin.")
        declare_all_surveyed(add)
        add.choice(
            "METHOD",
            "Method",
            ["Published", "Full uncertainty"],
            hint="Use the published one to compare with past reports.",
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
        more.field("FISH_DATE_FIELD", "Date field of the fish", "FISH", g.DATE)
        more.distance(
            "BIN_LENGTH",
            "Length of the bins of redd density",
            100,
            "Bins run up from each reach's lower end. The last takes what remains.",
        )
        add.output(
            "REACHES",
            "Reach estimates",
            LINES,
            optional=True,
            hint="A row for each reach and species. One not surveyed is empty.",
        )
        add.output(
            "TOTALS", "Redd totals", TABLE, hint="By species, for the frame and each domain."
        )
        add.output(
            "LIFE",
            "Redd life",
            TABLE,
            optional=True,
            hint="The mean days that a redd stays visible.",
        )
        add.output(
            "REJECTED", "Redds not counted", TABLE, optional=True, hint="Each with its reason."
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
        from ...core.sample_design.variance import VARIANCES

        sample, redds = job.records("SAMPLE"), job.records("REDDS")
        species, ignored = job.text("SPECIES"), job.words("IGNORE_SPECIES")
        visits = job.optional_records("VISITS", geometry=False)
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
            method=METHODS[job.choice("METHOD")],
            efficiency=(job.number("EFFICIENCY"), job.number("EFFICIENCY_SE")),
            silent_is_lost=not job.flag("ONLY_GONE"),
            by_reach=job.wants("REACHES") or job.wants("DENSITY"),
            **design_options(job),
        )
        job.write_rows("REACHES", result.reaches, "SAMPLE", density_styles.reach_estimates)
        job.write_table("TOTALS", result.totals)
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
