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
    """Draws a spatially balanced sample of reaches, with optional strata and unequal probabilities.

    The result is the whole frame in draw order. In each stratum the first units are the base
    sample, and the rest are spares (the oversample). When access to a reach is refused, Replace
    reaches takes the next spare. A sample unit is a primary reach together with its sub-reaches.

    Give the sample size in one way only: as a number, as a percentage, or for each stratum. Census
    units, such as life-cycle stations and index reaches, are always surveyed and are additional to
    that size. Legacy units, from an earlier random draw, count towards it.

    Generalised random tessellation stratified (GRTS) sampling (Stevens and Olsen 2004) suits most
    programmes. With equal probabilities, a larger sample with the same seed keeps the reaches
    already drawn. The local pivotal method spreads a sample still more evenly. GRTS by spsurvey
    needs R, spsurvey and rpy2.

    Keep the whole layer, including the spares. It records the size of the frame, and the seed,
    design and frame fingerprint that are needed to repeat the draw.
    """

    ID = "drawsample"
    TITLE = "Draw sample"
    TAGS = "grts, random, spatially balanced, survey design, spsurvey, reach, strata, pivotal, lpm"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Frame",
            LINES,
            POINTS,
            hint="A frame, or points with a reach_id or unit_id field.",
        )
        add.integer(
            "SIZE",
            "Number of reaches to survey",
            None,
            1,
            optional=True,
            hint="This is the total over all strata. Sub-reaches are surveyed with their reaches, "
            "and are not counted.",
        )
        add.number(
            "PERCENT",
            "Percentage of reaches to survey",
            hint="Use this in place of a number. It is a percentage of the units that can be "
            "drawn.",
        )
        add.field(
            "STRATUM_FIELD",
            "Stratum field",
            "INPUT",
            hint="If this is empty, the sample is not stratified.",
        )
        add.choice(
            "ALLOCATION",
            "Allocation of the sample among strata",
            ["In proportion to their size", "Equally"],
            "A stratum's size is its number of units, or its sum of the size field.",
        )
        add.matrix(
            "STRATUM_SIZES",
            "Sample size of each stratum",
            ["Stratum", "Number, or percentage as 25%"],
            hint="Use this in place of a total size. Give a number or a percentage for each "
            "stratum. On a command line, write north,10,south,25%",
        )
        add.expression(
            "CENSUS",
            "Condition for census units, which are always surveyed",
            "INPUT",
            'A condition, such as "reach_id" IN (4, 17). Each represents only itself, with a '
            "weight of 1.",
        )
        add.seed()
        more = add.advanced
        more.choice(
            "METHOD",
            "Sampling method",
            ["GRTS", "Local pivotal", "Simple random", "GRTS by spsurvey"],
            hint="GRTS by spsurvey needs R, spsurvey and rpy2.",
        )
        more.field(
            "SIZE_FIELD",
            "Size field, for probability proportional to size",
            "INPUT",
            hint="For example, length_m. A unit's size includes that of its sub-reaches.",
        )
        more.field(
            "CATEGORY_FIELD",
            "Category field, for unequal probabilities",
            "INPUT",
            hint="Also give the expected sample size of each category.",
        )
        more.matrix(
            "CATEGORY_SIZES",
            "Expected sample size of each category",
            ["Category", "Expected number or share"],
            "These are scaled to each stratum's sample size. The number actually drawn from a "
            "category varies.",
        )
        more.expression(
            "LEGACY",
            "Condition for legacy units, from an earlier random draw",
            "INPUT",
            "A condition, such as \"role\" = 'base' on the earlier sample. They stay in the base "
            "sample.",
        )
        more.distance(
            "MIN_DISTANCE",
            "Minimum distance between drawn reaches",
            0,
            "This is measured in a straight line between midpoints. It makes the inclusion "
            "probabilities approximate.",
        )
        more.integer(
            "SPARES",
            "Number of spares in each stratum (spsurvey only)",
            None,
            0,
            "If this is empty, there are as many spares as base units. The other methods put the "
            "whole frame in order.",
            optional=True,
        )
        add.output(
            "OUTPUT",
            "Sample",
            SHAPES,
            hint="The whole frame in draw order, with each unit's role and weight.",
        )
        add.output(
            "CLOSE_PAIRS",
            "Pairs of reaches closer than the minimum distance",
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
