"""Sample frame: from hydrography to reaches."""

from .adopt_frame import AdoptFrame
from .build_frame import BuildFrame

ALGORITHMS = (BuildFrame, AdoptFrame)
