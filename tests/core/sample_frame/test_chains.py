"""Runs of edges between junctions, on a network worked by hand."""

import numpy as np

from reddframe.core.geometry.lines import Lines
from reddframe.core.sample_frame.network.chains import Chains
from reddframe.core.sample_frame.network.edges import Edges

PATHS = [
    [(2, 0), (1, 0)],  # a stem from (0, 0) to a fork at (3, 0), in three pieces out of order
    [(2, 0), (3, 0)],
    [(0, 0), (1, 0)],
    [(4, 1), (3, 0)],  # its two branches
    [(3, 0), (4, -1)],
    [(9, 0), (8, 1)],  # a ring of three, which touches nothing
    [(7, 0), (8, 1)],
    [(9, 0), (7, 0)],
    [(20, 0), (21, 0), (21, 1), (20, 0)],  # a ring of one
]


def runs(stops=None):
    lines = Lines.from_arrays([np.array(path) for path in PATHS])
    chains = Chains(Edges(lines, np.arange(len(PATHS)), np.zeros(len(PATHS), bool)), stops)
    steps = np.array([f"{'-' * int(r)}{e}" for e, r in zip(chains.edge, chains.reversed)])
    return [" ".join(steps[chains.chain == chain]) for chain in range(len(chains))]


def test_chains_start_at_their_western_junction_and_rings_come_last():
    assert runs() == ["2 -0 1", "-3", "4", "6 -5 7", "8"]


def test_a_stop_divides_a_chain():
    second_from_the_west = np.array([1])
    assert runs(second_from_the_west)[:2] == ["2", "-0 1"]
