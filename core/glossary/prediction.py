"""The fields of predicted redds."""

from .fields import field

EXPECTED_KM = field("expect_km", "Expected redds per km")
EXPECTED_SE = field("expect_se", "Standard error of expected redds")
MODEL_EXPECTED = field("exp_model", "Expected redds, ignoring nontarget statuses")
REDD_SHARE = field("share_pct", "Share of the basin's redds", unit="%")
CORE_AREA = field("core_area", "Core spawning area")
SEASONS_SURVEYED = field("n_seasons", "Seasons surveyed")
SEASONS_USED = field("n_used", "Seasons with redds")
LAST_REDDS = field("last_redds", "Redds when last surveyed")
PREDICTION_BASIS = field("pred_basis", "Basis of the prediction")
PREDICTED_FOR = field("pred_for", "Predicted for")
DRAW_SIZE = field("draw_size", "Size measure for the draw")
HELD_OUT = field("held_out", "Data held out for cross-validation")
MODEL_ERROR = field("rmse", "Root mean square error", decimals=1)
EVEN_ERROR = field("rmse_const", "Root mean square error of a constant density", decimals=1)
ERROR_RATIO = field("rmse_ratio", "Error relative to assuming a constant density", decimals=2)
PREDICTION_COVER = field("inside_pct", "Counts inside their prediction interval", unit="%")

# Values
WAS_SURVEYED, WELL_PREDICTED, POORLY_KNOWN = "surveyed", "predicted", "poorly known"
NOT_HABITAT = "not habitat"
