"""A simulated basin and season, with the truth that the estimates should find."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted
from ..feedback import LOGGING, QUIET, Feedback
from ..sample_design.draw import draw_sample
from ..sample_design.surveyed import Sample
from ..sample_frame.build import Carry, build_frame
from ..seeds import settle_seed
from ..tables.outputs import new_table
from ..tables.records import Records
from .basin import DRAINAGE, SUBBASIN, simulate_basin
from .crews import simulate_crews
from .earlier_seasons import earlier_seasons
from .spawning import RUNS, expected_spawning, simulate_spawning

EPSG = 32610
"""The CRS of the simulated coordinates."""


class SampleData(NamedTuple):
    streams: pd.DataFrame
    sample: pd.DataFrame
    redds: pd.DataFrame
    fish: pd.DataFrame
    visits: pd.DataFrame
    truth: pd.DataFrame


class Simulation(NamedTuple):
    data: SampleData
    frame: Sample
    expected: dict[str, np.ndarray]
    """Each species' mean redds, by reach in the frame's order."""
    size: int
    seed: int

    def history(self, seasons: int) -> pd.DataFrame:
        """So many earlier seasons, each with a sample as large as this season's."""
        return earlier_seasons(
            self.frame, self.expected, seasons=seasons, size=self.size, seed=self.seed
        )


def sample_data(
    size: int = 20, seed: int | None = None, feedback: Feedback = LOGGING
) -> SampleData:
    """Simulate a basin, draw `size` of its reaches, and survey them for a season.

    Geometry is WKB in `EPSG`. The sample is what `build_frame` and then `draw_sample` with this
    seed make of the streams. `truth` has the redds built, by species, in the frame and each
    sub-basin.
    """
    return simulate(size, settle_seed(seed, feedback), feedback).data


def simulate(size: int, seed: int, feedback: Feedback) -> Simulation:
    """`sample_data`, with what is needed to simulate other seasons of the same basin."""
    # A stream of its own, so that the season is independent of the draw.
    random = np.random.RandomState([seed, 1])
    streams = simulate_basin(random)
    feedback.progress(0.3)
    frame = build_frame(
        streams, carry=Carry([SUBBASIN, DRAINAGE, g.SIMULATED]), feedback=QUIET
    ).frame
    drawn = draw_sample(Records(frame, "the simulated frame"), size, seed, QUIET)
    sample = Sample(Records(drawn, feedback=QUIET))
    feedback.progress(0.6)
    lines, rows = sample.parts[0], drawn.iloc[sample.rows]
    habitat = lines.lengths, rows[DRAINAGE].to_numpy(float), lines.midpoints()
    expected = expected_spawning(*habitat, random)
    true = simulate_spawning(*habitat, random)
    records = simulate_crews(sample, true, random)

    subbasin = rows[SUBBASIN].to_numpy(object)[true.reach]
    names = [(kind, domain) for domain in (g.ALL, *sorted(set(rows[SUBBASIN]))) for kind in RUNS]
    totals = [
        ((true.species == kind) & ((subbasin == domain) | (domain == g.ALL))).sum()
        for kind, domain in names
    ]
    species, domains = np.array(names).T
    truth = new_table(
        {g.SPECIES: species, g.DOMAIN: domains, g.REDDS: np.array(totals), g.SIMULATED: True}
    )
    feedback.info(
        f"Simulated {counted(len(sample.primary), 'reach')} and "
        f"{counted(len(sample) - len(sample.primary), 'sub-reach')} with "
        f"{counted(len(true.reach), 'redd')}. Crews flagged {records.redds[g.REDD_ID].nunique():,} "
        f"of them in the {size:,} units that were drawn."
    )
    return Simulation(SampleData(streams, drawn, *records, truth), sample, expected, size, seed)
