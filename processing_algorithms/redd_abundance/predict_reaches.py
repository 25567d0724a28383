from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, SHAPES, TABLE, Parameters
from ..support.read.history import HISTORY, declare_history, required_history
from ..support.style import prediction_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class PredictReaches(Algorithm):
    """Predicts the redds in every reach, surveyed or not, and maps where the fish spawn.

    The model uses any mix of earlier censuses and samples, nearby reaches along the stream, reach
    length, and covariates such as gradient. Each reach gets its expected redds with a 95%
    prediction interval, its share of the basin's redds, and the number of seasons in which it was
    used. The log gives the cross-validated error of the predictions.

    On the map, surveyed reaches are solid, predicted ones are dashed, and poorly known ones are
    faint. The core spawning area, which holds half of the redds, is highlighted.

    To sample productive reaches more often, give the result to Draw sample, and choose the
    draw_size field for probability proportional to size. Every reach keeps a reasonable inclusion
    probability, so a return of fish to unused reaches can still be detected. Then give the same
    earlier seasons to Estimate redds or Run a season.
    """

    ID = "predictreaches"
    TITLE = "Predict redds by reach"
    TAGS = "distribution, map, history, model, expected, core spawning area, draw size, forecast"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "Frame or sample", LINES, POINTS, hint="Every reach is predicted.")
        declare_history(add, optional=False, use="It may hold the current season too.")
        add.text(
            "SPECIES",
            "Species to predict",
            hint="The draw_size field then favours this species. If this is empty, the "
            "species are added together, and draw_size gives each species equal weight.",
        )
        add.text(
            "SEASON",
            "Season to predict",
            hint="For example, 2024-25. If this is empty, it is the season after the last one "
            "in the table.",
        )
        add.fields(
            "COVARIATES",
            "Habitat covariates",
            "INPUT",
            hint="Numbers or classes, such as gradient, intrinsic potential or geology.",
        )
        more = add.advanced
        more.field("REACH_FIELD", "Reach id field of the earlier seasons", HISTORY, g.REACH_ID)
        more.field("SEASON_FIELD", "Season field of the earlier seasons", HISTORY, g.SEASON)
        more.field("SPECIES_FIELD", "Species field of the earlier seasons", HISTORY, g.SPECIES)
        more.field(
            "ESTIMATE_FIELD",
            "Field with the number of redds in the earlier seasons",
            HISTORY,
            g.ESTIMATE,
        )
        more.species_codes()
        add.output("OUTPUT", "Predicted redds", SHAPES, hint="The input, with the predictions.")
        add.output(
            "ACCURACY",
            "Prediction accuracy",
            TABLE,
            optional=True,
            hint="The cross-validated error, compared with that of assuming one density for "
            "all reaches.",
        )

    def work(self, job: Job) -> None:
        from ...core.prediction.predict import predict_reaches

        result = predict_reaches(
            job.records("INPUT"),
            required_history(job),
            species=job.words("SPECIES"),
            season=job.text("SEASON"),
            covariates=job.fields("COVARIATES"),
            feedback=job.feedback,
        )
        job.write_rows("OUTPUT", result.reaches, "INPUT", prediction_styles.predicted_redds)
        job.write_table("ACCURACY", result.accuracy)
