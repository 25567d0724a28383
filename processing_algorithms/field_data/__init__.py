"""Field data: from the crews' records to observations on reaches."""

from .attach_observations import AttachObservations
from .check_surveys import CheckSurveys
from .crew_package import CrewPackage
from .import_observations import ImportObservations

ALGORITHMS = (CrewPackage, ImportObservations, CheckSurveys, AttachObservations)
