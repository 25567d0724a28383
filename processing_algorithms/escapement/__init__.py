"""Tools that estimate adult fish."""

from .area_under_curve import AreaUnderCurve
from .compare_estimates import CompareEstimates
from .index_supplemental import IndexSupplemental
from .mark_recapture import MarkRecapture
from .redds_to_adults import ReddsToAdults
from .stratified_index import StratifiedIndex

ALGORITHMS = (
    ReddsToAdults,
    StratifiedIndex,
    IndexSupplemental,
    AreaUnderCurve,
    MarkRecapture,
    CompareEstimates,
)
