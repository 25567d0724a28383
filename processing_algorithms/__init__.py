"""The toolbox. Each algorithm imports the core only when it runs, so that QGIS starts quickly and
the tools are listed even where a library is missing.
"""

from . import (
    escapement,
    field_data,
    population,
    redd_abundance,
    redd_species,
    sample_design,
    sample_frame,
    season,
)

ALGORITHMS = (
    *sample_frame.ALGORITHMS,
    *sample_design.ALGORITHMS,
    *field_data.ALGORITHMS,
    *redd_species.ALGORITHMS,
    *redd_abundance.ALGORITHMS,
    *escapement.ALGORITHMS,
    *population.ALGORITHMS,
    *season.ALGORITHMS,
)
