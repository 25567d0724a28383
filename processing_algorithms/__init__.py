"""The toolbox. Each algorithm imports the core only when it runs, so that QGIS starts quickly and
the tools are listed even where a library is missing.
"""

from .field_data.attach_observations import AttachObservations
from .field_data.check_surveys import CheckSurveys
from .field_data.import_observations import ImportObservations
from .redd_abundance.calibrate_observers import CalibrateObservers
from .redd_abundance.correct_observer_error import CorrectObserverError
from .redd_abundance.estimate_redds import EstimateRedds
from .redd_abundance.estimate_total import EstimateTotal
from .redd_species.classify_by_measurements import ClassifyByMeasurements
from .redd_species.classify_species import ClassifySpecies
from .sample_design.assign_panels import AssignPanels
from .sample_design.compare_designs import CompareDesigns
from .sample_design.draw_sample import DrawSample
from .sample_design.replace_reaches import ReplaceReaches
from .sample_design.spatial_balance import SpatialBalance
from .sample_frame.adopt_frame import AdoptFrame
from .sample_frame.build_frame import BuildFrame
from .season.sample_data import SampleData

ALGORITHMS = (
    BuildFrame,
    AdoptFrame,
    CompareDesigns,
    DrawSample,
    AssignPanels,
    ReplaceReaches,
    SpatialBalance,
    ImportObservations,
    CheckSurveys,
    AttachObservations,
    ClassifySpecies,
    ClassifyByMeasurements,
    EstimateRedds,
    EstimateTotal,
    CalibrateObservers,
    CorrectObserverError,
    SampleData,
)
