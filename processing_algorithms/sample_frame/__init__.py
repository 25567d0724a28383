"""Sample frame: from hydrography to reaches."""

from .adopt_frame import AdoptFrame
from .build_frame import BuildFrame
from .describe_reaches import DescribeReaches
from .mark_habitat import MarkHabitat
from .update_frame import UpdateFrame

ALGORITHMS = (BuildFrame, AdoptFrame, UpdateFrame, MarkHabitat, DescribeReaches)
