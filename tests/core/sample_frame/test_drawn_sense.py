"""Which way a layer's lines are drawn."""

import numpy as np
import pytest

from reddframe.core.geometry.lines import Lines
from reddframe.core.sample_frame.network.edges import Edges


def river(reversed_km):
    """A 200 km stem drawn downstream in 1 km lines, with 49 tributaries. Some lines are turned."""
    paths = [[(1000 * (km + 1), 0), (1000 * km, 0)] for km in range(200)]
    paths += [[(x + 500, 1000), (x, 0)] for x in range(4000, 200_000, 4000)]
    paths = [path[::-1] if km in reversed_km else path for km, path in enumerate(paths)]
    lines = Lines.from_arrays([np.array(path) for path in paths])
    return Edges(lines, np.arange(len(lines)), np.zeros(len(lines), dtype=bool))


@pytest.mark.parametrize("pieces", [1, 2, 7, 50])
@pytest.mark.parametrize(
    ("reversed_km", "sense"),
    [((), 1), ((1,), 1), (range(1, 200, 20), 0), (range(249), -1), (range(1, 249), -1)],
)
def test_the_verdict_does_not_depend_on_how_finely_lines_are_split(reversed_km, sense, pieces):
    edges = river(reversed_km)
    edge = np.repeat(np.arange(len(edges)), pieces)
    share = np.tile(np.arange(pieces) / pieces, len(edges))
    split = edges.split(edge, share * edges.lines.lengths[edge])[0]
    assert len(split) == pieces * len(edges)
    assert split.drawn_sense() == sense
