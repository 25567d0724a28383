"""Estimating adult fish, and comparing the methods."""

from .adults import AdultsResult, redds_to_adults
from .comparison import ComparisonResult, compare_estimates
from .fish import AreaResult, RecaptureResult, area_under_curve, mark_recapture
from .index_reaches import IndexResult, SupplementalResult, index_supplemental, stratified_index

__all__ = [
    "AdultsResult",
    "AreaResult",
    "ComparisonResult",
    "IndexResult",
    "RecaptureResult",
    "SupplementalResult",
    "area_under_curve",
    "compare_estimates",
    "index_supplemental",
    "mark_recapture",
    "redds_to_adults",
    "stratified_index",
]
