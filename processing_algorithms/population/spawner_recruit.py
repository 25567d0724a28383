from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import TABLE, Parameters

if TYPE_CHECKING:
    from ..support.framework.job import Job


class SpawnerRecruit(Algorithm):
    """Fits a spawner-recruit curve, and tests a habitat model's productivity and capacity.

    Give a row for each brood year, with its spawners and recruits. You can instead give each year's
    returns with their age composition, in fields such as age_3 and age_4, and the recruits are
    reconstructed from them. Broods that are incomplete, or have a zero, are left out and listed.

    The method is that of Rawding (2004): a Beverton-Holt curve with lognormal error, fitted by
    maximum likelihood. Alpha is the productivity, or recruits per spawner at low abundance, and
    beta is the capacity. A habitat model such as EDT agrees with the data if its alpha and beta lie
    in their joint 95% confidence region. A Ricker curve is fitted too, and compared by AICc.

    Where the data give no upper bound for alpha or beta, it is reported as not identified, with
    only its lower 95% confidence limit.
    """

    ID = "spawnerrecruit"
    TITLE = "Fit spawner-recruit curve"
    TAGS = "stock, beverton-holt, ricker, productivity, capacity, edt, brood, smolt, msy, hatchery"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Spawners and recruits",
            TABLE,
            hint="One row for each brood year, with spawners and either recruits or returns.",
        )
        add.field(
            "GROUP_FIELD",
            "Field that defines separate curves",
            "INPUT",
            g.GROUP,
            "Fields named species, domain and population always define separate curves.",
        )
        add.flag(
            "ADULTS",
            "The recruits are adults",
            hint="This adds the equilibrium abundance and the number of spawners at maximum "
            "sustainable yield.",
        )
        add.number(
            "EDT_ALPHA",
            "Habitat model's productivity (alpha)",
            hint="Use the same life stage of recruits as in the table. For several populations, "
            "use a field named edt_alpha.",
        )
        add.number(
            "EDT_BETA",
            "Habitat model's capacity (beta)",
            hint="Use the same life stage of recruits as in the table. For several populations, "
            "use a field named edt_beta.",
        )
        more = add.advanced
        more.choice(
            "MODEL",
            "Curve to report",
            ["Beverton-Holt", "Ricker"],
            "Both are fitted and compared. A habitat model is always tested against Beverton-Holt.",
        )
        more.field("SPAWNERS_FIELD", "Spawners field", "INPUT", g.SPAWNERS)
        more.field("RECRUITS_FIELD", "Recruits field", "INPUT", g.RECRUITS)
        more.field("YEAR_FIELD", "Brood year field", "INPUT", g.YEAR)
        more.field(
            "RETURNS_FIELD",
            "Returns field, for reconstructing recruits",
            "INPUT",
            g.RETURNS,
            "The natural-origin adults that returned in that year, including those that were "
            "harvested.",
        )
        more.matrix(
            "AGE_SHARES",
            "Age composition of the returns",
            ["Total age in years", "Share"],
            "This is used for years with no ages in fields such as age_3. The shares must add up "
            "to 1 or 100.",
        )
        more.field(
            "HATCHERY_FIELD",
            "Field with the number of hatchery spawners",
            "INPUT",
            g.HATCHERY_SPAWNERS,
            "If this is empty, a field named hos or hatchery is used.",
        )
        more.flag(
            "HATCHERY_INCLUDED",
            "The spawners field includes hatchery spawners",
            hint="Otherwise the hatchery spawners are added to it.",
        )
        more.field(
            "HATCHERY_SHARE_FIELD",
            "Field with the proportion of hatchery spawners (pHOS)",
            "INPUT",
            g.HATCHERY_SHARE,
            "A proportion of the spawners field, from 0 to 1. If this is empty, a field named "
            "phos is used.",
        )
        more.number(
            "FITNESS",
            "Relative fitness of hatchery spawners",
            1,
            "With 0.5, two hatchery spawners count as one natural spawner.",
        )
        more.field(
            "FITNESS_FIELD",
            "Relative fitness field",
            "INPUT",
            g.FITNESS,
            "Use this for broods whose own relative fitness is known. The others use the single "
            "value.",
        )
        more.field("SPECIES_FIELD", "Species field", "INPUT", g.SPECIES)
        more.species_codes()
        add.output(
            "OUTPUT",
            "Spawner-recruit curve",
            TABLE,
            hint="Alpha, beta and sigma with their 95% confidence intervals, and the test of the "
            "habitat model.",
        )
        add.output("MODELS", "Curves compared", TABLE, optional=True, hint="Both curves' AICc.")
        add.output(
            "BROODS",
            "Broods",
            TABLE,
            optional=True,
            hint="Every year's spawners and recruits as they were fitted, or why they were not.",
        )
        add.output(
            "REJECTED",
            "Broods not used",
            TABLE,
            optional=True,
            hint="The rows that were left out, each with its reason.",
        )
        add.page("REPORT", "Spawner-recruit report", "The model, results, plots and cautions.")

    def work(self, job: Job) -> None:
        from ...core.population.broods import Hatchery
        from ...core.population.curves import CURVES
        from ...core.population.recruitment import fit_recruitment
        from ...core.reports.recruitment import recruitment_model, recruitment_page

        result = fit_recruitment(
            job.records("INPUT", geometry=False),
            curve=CURVES[job.choice("MODEL")],
            habitat=(job.optional_number("EDT_ALPHA"), job.optional_number("EDT_BETA")),
            adults=job.flag("ADULTS"),
            hatchery=Hatchery(job.number("FITNESS"), job.flag("HATCHERY_INCLUDED")),
            age_shares=job.pairs("AGE_SHARES"),
            feedback=job.feedback,
        )
        job.feedback.info(recruitment_model(result.curve))
        job.write_table("OUTPUT", result.table)
        job.write_table("MODELS", result.models)
        job.write_table("BROODS", result.broods)
        job.write_table("REJECTED", result.rejected)
        if job.wants("REPORT"):
            job.write_file("REPORT", recruitment_page(result, job.simulated, job.feedback).encode())
