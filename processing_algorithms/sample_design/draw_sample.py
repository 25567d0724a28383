from __future__ import annotations

from typing import TYPE_CHECKING

from ..support.framework import settings
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, SHAPES, Parameters
from ..support.style import reach_styles
from . import styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class DrawSample(Algorithm):
    """Draws a spatially balanced sample of reaches, by strata and with unequal chances if you wish.

    The result is the whole frame in drawn order. In each stratum the first units are the base
    sample, and the rest are spares: when a reach is refused, Replace reaches takes the next one.
    Only primary reaches are drawn, and a sub-reach goes with its unit.

    Give the size in one way: as a number, as a percentage, or for each stratum. Census units, such
    as life-cycle stations and index reaches, come on top of it. Legacy units, from an earlier
    random draw, count towards it.

    GRTS (Stevens and Olsen 2004) suits most programmes: with equal chances, a larger size with the
    same seed keeps the reaches already drawn. The local pivotal method spreads a sample more evenly
    still. GRTS by spsurvey needs R, spsurvey and rpy2.

    Keep the whole layer, spares too. It holds the size of the frame, and the seed, design and
    fingerprint with which the draw can be repeated.
    """

    ID = "drawsample"
    TITLE = "Draw sample"
    TAGS = "grts, random, spatially balanced, survey design, spsurvey, reach, strata, pivotal, lpm"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT", "Frame", LINES, POINTS, hint="A frame, or points with a reach_id or unit_id."
        )
        add.integer(
            "SIZE",
            "Number of reaches to survey",
            None,
            1,
            optional=True,
            hint="Of all strata together. Sub-reaches come with their reaches.",
        )
        add.number("PERCENT", "Or the percentage of reaches", hint="Of those that can be drawn.")
        add.field(
            "STRATUM_FIELD", "Stratum field", "INPUT", hint="Left empty, there are no strata."
        )
        add.choice(
            "ALLOCATION",
            "Share the sample among strata",
            ["In proportion to their size", "Equally"],
            "A stratum's size is its number of units, or its sum of the size field.",
        )
        add.matrix(
            "STRATUM_SIZES",
            "Or give each stratum its own size",
            ["Stratum", "Number, or percentage as 25%"],
            hint="A number or a percentage each. On a command line: north,10,south,25%",
        )
        add.expression(
            "CENSUS",
            "Census units, surveyed by choice",
            "INPUT",
            'A condition, such as "reach_id" IN (4, 17). They stand for themselves, at weight 1.',
        )
        add.seed()
        more = add.advanced
        more.choice(
            "METHOD",
            "Method",
            ["GRTS", "Local pivotal", "Simple random", "GRTS by spsurvey"],
            hint="The last needs R, spsurvey and rpy2.",
        )
        more.field(
            "SIZE_FIELD",
            "Probability in proportion to",
            "INPUT",
            hint="A size such as length_m. A unit's size includes that of its sub-reaches.",
        )
        more.field(
            "CATEGORY_FIELD",
            "Or probability by category",
            "INPUT",
            hint="Give each category's expected number in the table below.",
        )
        more.matrix(
            "CATEGORY_SIZES",
            "Each category's part of the sample",
            ["Category", "Expected number or share"],
            "They are scaled to each stratum's size. Unlike a stratum's, the number drawn varies.",
        )
        more.expression(
            "LEGACY",
            "Legacy units, from an earlier random draw",
            "INPUT",
            "A condition, such as \"role\" = 'base' on the earlier sample. They stay in the base.",
        )
        more.distance(
            "MIN_DISTANCE",
            "Minimum distance between drawn reaches",
            0,
            "In a straight line between their midpoints. It makes the probabilities approximate.",
        )
        more.integer(
            "SPARES",
            "Spares in each stratum, for spsurvey",
            None,
            0,
            "Left empty, as many as the base. The other methods order the whole frame.",
            optional=True,
        )
        add.output(
            "OUTPUT",
            "Sample",
            SHAPES,
            hint="The whole frame in drawn order, with each unit's role and weight.",
        )
        add.output(
            "CLOSE_PAIRS",
            "Pairs under the minimum distance",
            LINES,
            on_request=True,
            hint="Lines between units that could not be kept apart.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_design.design import ALLOCATIONS, METHODS, Design
        from ...core.sample_design.draw import draw
        from ...core.sample_design.spsurvey.process import Programs

        frame = job.records("INPUT")
        design = Design(
            size=job.optional_integer("SIZE"),
            percent=job.optional_number("PERCENT"),
            method=METHODS[job.choice("METHOD")],
            stratum_field=job.text("STRATUM_FIELD"),
            allocation=ALLOCATIONS[job.choice("ALLOCATION")],
            stratum_sizes=job.pairs("STRATUM_SIZES"),
            size_field=job.text("SIZE_FIELD"),
            category_field=job.text("CATEGORY_FIELD"),
            category_sizes=job.pairs("CATEGORY_SIZES"),
            census=job.where("CENSUS", "INPUT"),
            legacy=job.where("LEGACY", "INPUT"),
            min_distance=job.number("MIN_DISTANCE"),
            spares=job.optional_integer("SPARES"),
        )
        programs = Programs(settings.setting(settings.R_FOLDER), settings.setting(settings.PYTHON))
        result = draw(frame, design, job.seed(), job.feedback, programs)
        job.write_rows("OUTPUT", result.sample, "INPUT", reach_styles.sample)
        job.write_shapes("CLOSE_PAIRS", result.close_pairs, "INPUT", styles.close_pairs)
