"""The functions that `import reddframe` gives: one for each tool, on GeoDataFrames and files."""

from ..errors import UserError
from ..tables.conventions import Conventions
from ..tables.records import Records
from .access import describe_reaches, mark_habitat
from .adopting import adopt_frame
from .design_evaluation import compare_designs, spatial_balance
from .escapement import (
    area_under_curve,
    compare_estimates,
    index_supplemental,
    mark_recapture,
    redds_to_adults,
    stratified_index,
)
from .field_data import attach_observations, check_surveys, crew_package
from .field_totals import estimate_total
from .importing import import_observations
from .observers import calibrate_observers, correct_observer_error
from .population import estimate_occupancy, estimate_trend, fit_spawner_recruit
from .prediction import predict_reaches
from .redd_abundance import estimate_redds
from .redd_species import classify_by_measurements, classify_species
from .revision import update_frame
from .sample_design import assign_panels, draw_sample, replace_reaches
from .sample_frame import build_frame
from .season import run_season, sample_data

__all__ = [
    "Conventions",
    "Records",
    "UserError",
    "adopt_frame",
    "area_under_curve",
    "assign_panels",
    "attach_observations",
    "build_frame",
    "calibrate_observers",
    "check_surveys",
    "classify_by_measurements",
    "classify_species",
    "compare_designs",
    "compare_estimates",
    "correct_observer_error",
    "crew_package",
    "describe_reaches",
    "draw_sample",
    "estimate_occupancy",
    "estimate_redds",
    "estimate_total",
    "estimate_trend",
    "fit_spawner_recruit",
    "import_observations",
    "index_supplemental",
    "mark_habitat",
    "mark_recapture",
    "predict_reaches",
    "redds_to_adults",
    "replace_reaches",
    "run_season",
    "sample_data",
    "spatial_balance",
    "stratified_index",
    "update_frame",
]
