"""Redd abundance: from counts to estimates."""

from .calibrate_observers import CalibrateObservers
from .correct_observer_error import CorrectObserverError
from .estimate_redds import EstimateRedds
from .estimate_total import EstimateTotal
from .predict_reaches import PredictReaches

ALGORITHMS = (
    EstimateRedds,
    EstimateTotal,
    PredictReaches,
    CalibrateObservers,
    CorrectObserverError,
)
