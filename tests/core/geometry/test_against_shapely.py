"""Our flat-array geometry, against GEOS on seeded random lines."""

import numpy as np
import pytest
from shapely import wkb, wkt
from shapely.geometry import LineString, Point
from shapely.ops import substring

from reddframe.core.arrays import first_by
from reddframe.core.geometry.nearest import SegmentIndex
from reddframe.core.geometry.wkb import read_lines, write_lines

RANDOM = np.random.RandomState(0)
SHAPES = [
    LineString(np.cumsum(RANDOM.normal(0, 300, (RANDOM.randint(2, 9), 2)), axis=0))
    for _ in range(30)
]
LINES = read_lines(SHAPES)[0]


def test_distances_and_measures():
    xy = np.random.RandomState(1).normal(0, 700, (200, 2))
    apart = np.array([[shape.distance(Point(p)) for shape in SHAPES] for p in xy])
    index = SegmentIndex(LINES)
    hits = index.within(xy, 80)
    assert list(zip(hits.point, hits.line)) == list(zip(*np.nonzero(apart <= 80)))
    assert hits.distance == pytest.approx(apart[hits.point, hits.line])
    along = [SHAPES[line].project(Point(xy[point])) for point, line in zip(hits.point, hits.line)]
    assert hits.measure == pytest.approx(along)
    assert index.distances(xy) == pytest.approx(apart.min(axis=1))


def test_more_lines_than_one_block_holds():
    """The same thirty over and over, every third one reversed, and only the last in place."""
    which = np.arange(30_030) % 30
    many = LINES.take(which, which % 3 == 0)
    assert many.lengths == pytest.approx(np.array([shape.length for shape in SHAPES])[which])
    starts = np.array([shape.coords[-(i % 3 == 0)] for i, shape in enumerate(SHAPES)])
    assert (many.first == starts[which]).all()
    many.xy[: many.offsets[30_000]] += 1e6
    middles = np.array([shape.interpolate(shape.length / 2).coords[0] for shape in SHAPES])
    hits = SegmentIndex(many).within(middles, 1e-3)
    assert list(hits.line) == list(range(30_000, 30_030))


def test_first_by_is_the_first_row_of_a_full_sort():
    group, rank, height = np.random.RandomState(3).randint(0, [[300], [3], [4]], (3, 1000))
    height = np.where(height > 1, np.nan, height)
    order = np.lexsort((height, rank > 0, rank, group))
    firsts = order[np.unique(group[order], return_index=True)[1]]
    assert list(first_by(group, rank, rank > 0, height)) == list(firsts)
    assert not len(first_by(group[:0], height[:0]))


def test_cuts():
    start, end = np.sort(np.random.RandomState(2).uniform(0, 1, (2, 30)), axis=0) * LINES.lengths
    for shape, piece, low, high in zip(
        SHAPES, write_lines(LINES.cut(np.arange(30), start, end)), start, end
    ):
        assert wkb.loads(piece).equals_exact(substring(shape, low, high), 1e-6)


@pytest.mark.parametrize("options", [{}, dict(big_endian=True), dict(srid=32610)])
def test_any_flavour_of_wkb(options):
    shape = wkt.loads("MULTILINESTRING Z ((0 0 9, 3 4 8), (3 4 8, 3 6 5))")
    lines, rows, heights = read_lines([None, wkb.dumps(shape, **options)])
    assert (lines.lengths.tolist(), rows.tolist(), heights.tolist()) == (
        [5, 2],
        [1, 1],
        [[9, 8], [8, 5]],
    )
