"""Sample design: which reaches to survey."""

from .assign_panels import AssignPanels
from .compare_designs import CompareDesigns
from .draw_sample import DrawSample
from .replace_reaches import ReplaceReaches
from .spatial_balance import SpatialBalance

ALGORITHMS = (CompareDesigns, DrawSample, AssignPanels, ReplaceReaches, SpatialBalance)
