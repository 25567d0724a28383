"""A simulated basin that is revised three times, without QGIS. Redds are known on every metre."""

import numpy as np
import pandas as pd

from reddframe.core.feedback import QUIET
from reddframe.core.geometry.lines import Lines
from reddframe.core.geometry.wkb import read_lines, write_lines
from reddframe.core.sample_design.design import GRTS
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_design.ordering import draw_order
from reddframe.core.sample_design.panels import assign_panels
from reddframe.core.sample_design.probabilities import pool_size, proportional
from reddframe.core.sample_design.reorder import NEW, POOL, REST, Standing, revised_order
from reddframe.core.sample_frame.revision.update import update_frame

STREAMS, EACH = 6, 8
DESIGNS = {
    "equal": dict(size=10),
    "strata": dict(size=10, stratum_field="zone"),
    "by length": dict(size=10, size_field="length_m"),
    "panels": dict(size=8),
    "panels by length": dict(size=8, size_field="length_m"),
}


def _shapes(x, low, high):
    return write_lines(Lines.between(*(np.column_stack([x, y]).astype(float) for y in (high, low))))


def _places(table):
    lines = read_lines(table.geometry)[0]
    return lines.last[:, 0], lines.last[:, 1], lines.first[:, 1]


def basin():
    """Parallel streams 3 km apart, of reaches from 1.2 to 3.2 km."""
    lengths = np.random.RandomState(0).randint(12, 33, (STREAMS, EACH)) * 100.0
    high, ids = lengths.cumsum(axis=1).ravel(), np.arange(1, STREAMS * EACH + 1)
    low, x = high - lengths.ravel(), 3000.0 * ((ids - 1) // EACH)
    stated = dict(reach_id=ids, unit_id=ids, kind="reach", length_m=lengths.ravel(), mouth_m=low)
    down = pd.array(np.where(low > 0, ids - 1, None), dtype="Int64")
    zone = np.where(x < 5000, "west", "east")
    return pd.DataFrame(dict(**stated, down_id=down, zone=zone, geometry=_shapes(x, low, high)))


def redds(table):
    """They are denser upstream and to the east, where the new water is."""
    x, low, high = _places(table)
    return (high - low) / 1000 * (1 + x / 3000 + (low + high) / 4000)


def edited(sample, number):
    """Two splits, two merges, a stream cut short by three reaches, and four new reaches.

    A merge keeps the attributes of the part that is earlier in the draw, as QGIS does by default.
    """
    x, low, high = _places(sample)
    order, keep = sample.draw_order.to_numpy(float), np.ones(len(sample), dtype=bool)
    streams = [np.flatnonzero(x == 3000 * i) for i in range(STREAMS)]
    streams = [rows[np.argsort(low[rows])] for rows in streams]
    pieces = np.array([streams[3][number], streams[4][2 * number + 1]])
    tops, high[pieces] = high[pieces], low[pieces] + 0.4 * (high - low)[pieces]
    for pair in (streams[5][number : number + 2], streams[(number + 1) % 3][:2]):
        kept, gone = pair[np.argsort(order[pair])]
        low[kept], high[kept], keep[gone] = low[pair[0]], high[pair[1]], False
    keep[streams[number][-3:]] = False
    top = streams[5 - number][-1]
    ends = high[top] + np.cumsum([0, 1500, 3000, 2000, 2500])
    new = pd.DataFrame(dict(zone="east", geometry=_shapes([x[top]] * 4, ends[:-1], ends[1:])))
    copies = sample.iloc[pieces].assign(geometry=_shapes(x[pieces], high[pieces], tops))
    rest = sample.assign(geometry=_shapes(x, low, high))[keep]
    return pd.concat([rest, copies, new], ignore_index=True)


def revised(design, seed, with_previous=True, revisions=3):
    """The sample after the revisions, in order of place. Panels move on a year before each."""
    sample = draw_sample(basin(), seed=seed, feedback=QUIET, **DESIGNS[design])
    for number in range(revisions):
        if "panels" in design:
            sample = assign_panels(sample, [1, 3], year=number + 1, feedback=QUIET).sample
        previous = sample if with_previous else None
        sample = update_frame(edited(sample, number), previous, seed=seed, feedback=QUIET).frame
    return sample.iloc[np.lexsort(_places(sample)[:2])]


def reordered(unequal, seed, size=10):
    """The order alone, after three revisions that each retire five neighbouring units of 48 or so,
    add six and resize four. Gives the order and the probabilities of the last units."""
    fixed, random = np.random.RandomState(0), np.random.RandomState(seed)
    xy = fixed.uniform(0, 10_000, (48, 2))
    measure = fixed.uniform(1, 1 + 2 * unequal, 48)
    ip = proportional(measure, size)
    order = draw_order(GRTS, xy, ip, random)
    for _ in range(3):
        place, pool = np.argsort(order) + 1.0, pool_size(ip, size)
        old = np.where(place <= pool, POOL, REST), place, ip * pool / size, np.full(len(ip), -1)
        keep = np.argsort(np.hypot(*(xy - xy[fixed.randint(len(xy))]).T))[5:]
        news = (NEW, np.nan, 1.0, -1)
        before = Standing(*(np.append(had[keep], [new] * 6) for had, new in zip(old, news)))
        xy = np.vstack([xy[keep], fixed.uniform(0, 10_000, 2) + fixed.normal(0, 500, (6, 2))])
        measure = np.append(measure[keep], fixed.uniform(1, 1 + 2 * unequal, 6))
        measure[fixed.choice(len(keep), 4, replace=False)] *= [2, 1.5, 0.6, 0.6] if unequal else 1
        ip = proportional(measure, size)
        order = revised_order(GRTS, xy, ip, before, np.empty(0, int), random)
    return order, ip
