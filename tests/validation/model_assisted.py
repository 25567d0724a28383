"""Prints the figures for model-assisted totals and for refusals, on the Newaukum's two censuses.

    python tests/validation/model_assisted.py [PART ...] [--seed N] [--draws N]

The parts are estimator, expansion and refusals. They need the shared test data.
"""

import argparse

import numpy as np
import pandas as pd

from kit.histories import history_of, newaukum
from reddframe.core.feedback import QUIET
from reddframe.core.prediction.history import History
from reddframe.core.prediction.learning import Reaches, expected_redds
from reddframe.core.prediction.sizes import unit_sizes
from reddframe.core.redd_abundance.field_total import estimate_total
from reddframe.core.redd_abundance.model_assisted import assisted_total
from reddframe.core.sample_design.ordering import draw_order
from reddframe.core.sample_design.probabilities import proportional
from reddframe.core.sample_frame.frame import Frame
from reddframe.core.statistics.intervals import half_width
from reddframe.core.tables.records import Records

SCARCE = 60


class Basin:
    """The Newaukum's units, each with its sub-reaches' redds."""

    def __init__(self, random):
        self.table, self.censuses = newaukum()
        self.frame, self.random = Frame(Records(self.table, feedback=QUIET)), random
        self.xy, self.count = self.frame.locations(), len(self.frame.primary)
        self.size = round(0.3 * self.count)

    def by_unit(self, redds):
        return self.frame.unit_sums(redds)[self.frame.primary]

    def pairs(self):
        """Each year, its redds, and the other year's."""
        for year, other in ((2019, 2020), (2020, 2019)):
            yield year, self.by_unit(self.censuses[year]), self.by_unit(self.censuses[other])

    def draw(self, size, by=None):
        ip = proportional(np.ones(self.count) if by is None else unit_sizes(by), size)
        return draw_order("grts", self.xy, ip, self.random)[:size], ip

    def thinned(self, redds):
        return self.random.binomial(redds.astype(np.int64), SCARCE / redds.sum()) * 1.0

    def sample(self, drawn, **columns):
        role = np.where(np.isin(np.arange(self.count), drawn), "base", "spare")
        return pd.DataFrame(dict(reach_id=np.arange(self.count), role=role, **columns))


def summary(found):
    """From rows of truth, estimate, lower, upper and the estimate to compare with."""
    truth, estimate, lower, upper, other = np.array(found, dtype=float).T
    error, other = estimate / truth - 1, other / truth - 1
    return {
        "bias %": 100 * error.mean(),
        "covered %": 100 * ((lower <= truth) & (truth <= upper)).mean(),
        "error ratio": np.sqrt((error**2).mean() / (other**2).mean()),
        "other's bias %": 100 * other.mean(),
    }


def estimator(basin, draws):
    """The error ratio is to the plain estimate of an equal-probability draw of the same size."""
    scenarios = {
        "census": {},
        "census, 20 units": dict(size=20),
        "census, in the draw too": dict(in_draw=True),
        "census, in the draw too, 20 units": dict(in_draw=True, size=20),
        "census, in the draw too, 78 units": dict(in_draw=True, size=78),
        "scarce": dict(scarce=True),
        "scarce, in the draw too": dict(scarce=True, in_draw=True),
        "shuffled": dict(shuffled=True),
        "shuffled, 20 units": dict(shuffled=True, size=20),
        "shuffled, in the draw too": dict(shuffled=True, in_draw=True),
    }
    return {
        (name, year): _replayed(basin, redds, past, draws, **options)
        for name, options in scenarios.items()
        for year, redds, past in basin.pairs()
    }


def _replayed(basin, redds, past, draws, size=None, in_draw=False, scarce=False, shuffled=False):
    size, found, used, plain_holds = size or basin.size, [], [], []
    for _ in range(draws):
        y, x = (basin.thinned(redds), basin.thinned(past)) if scarce else (redds, past)
        x = basin.random.permutation(x) if shuffled else x
        drawn, ip = basin.draw(size)
        total = plain = assisted_total(y[drawn], x, drawn, ip[drawn])
        if in_draw:
            drawn, ip = basin.draw(size, by=x)
            total = assisted_total(y[drawn], x, drawn, ip[drawn])
        found.append((y.sum(), total.estimate, total.lower, total.upper, plain.plain))
        used.append(total.used)
        plain_holds.append(abs(plain.plain - y.sum()) <= half_width(plain.plain_se, size - 1))
    return summary(found) | {
        "used %": 100 * np.mean(used),
        "plain covers %": 100 * np.mean(plain_holds),
    }


def expansion(basin, draws):
    """Through Estimate total: with refusals, by domain, and with a history of the same units."""
    frame, random, found = basin.frame, basin.random, {}
    reaches, east = Reaches(frame), basin.xy[:, 0] > np.median(basin.xy[:, 0])

    def add(name, year, truth, row):
        found.setdefault((name, year), []).append(
            (truth, *row[["estimate", "lower", "upper", "plain_est"]])
        )

    for year, redds, past in basin.pairs():
        for _ in range(draws // 4):
            drawn, _ = basin.draw(basin.size)
            is_refused = random.rand(basin.count) < 0.2
            status = np.where(is_refused & np.isin(np.arange(basin.count), drawn), "refused", "")
            sample = basin.sample(drawn, redds=redds, past=past, east=east * 1, status=status)
            rows = estimate_total(
                sample, "redds", domain_field="east", feedback=QUIET, auxiliary_field="past"
            )
            for number, truth in enumerate((redds, redds[~east], redds[east])):
                name = ("a fifth refused", "the same, west half", "the same, east half")[number]
                add(name, year, truth.sum(), rows.iloc[number])

            half = np.append(drawn[: basin.size // 2], basin.draw(basin.size // 2)[0])
            for name, before in (("history of the same units", drawn), ("half the same", half)):
                seen = np.isin(frame.unit, frame.primary[before])
                counts = np.where(seen, basin.censuses[2019 + 2020 - year], np.nan)
                table = Records(history_of(basin.table, {"2000": counts}), feedback=QUIET)
                expected = expected_redds(History(frame, table), "coho", "2001", reaches=reaches)
                sample = basin.sample(
                    drawn,
                    redds=redds,
                    expected=basin.by_unit(expected.redds),
                    n_seasons=seen[frame.primary] * 1,
                )
                rows = estimate_total(sample, "redds", feedback=QUIET, auxiliary_field="expected")
                add(name, year, redds.sum(), rows.iloc[0])
    return {key: summary(rows) for key, rows in sorted(found.items())}


def refusals(basin, draws):
    """Half the owners refuse in the best third of the units by the other year, and 5% elsewhere.

    Weights adjusted within those two classes are compared with one factor for all.
    """
    found = {}
    for year, redds, past in basin.pairs():
        good, rows = past > np.quantile(past, 2 / 3), []
        for _ in range(draws // 2):
            drawn, _ = basin.draw(basin.size)
            refused = drawn[basin.random.rand(len(drawn)) < np.where(good[drawn], 0.5, 0.05)]
            status = np.where(np.isin(np.arange(basin.count), refused), "refused", "")
            sample = basin.sample(drawn, redds=redds, good=good * 1, status=status)
            by_class, pooled = (
                estimate_total(sample, "redds", feedback=QUIET, response_field=field).iloc[0]
                for field in ("good", None)
            )
            rows.append(
                (redds.sum(), by_class.estimate, by_class.lower, by_class.upper, pooled.estimate)
            )
        found["by class", year] = summary(rows)
    return found


if __name__ == "__main__":
    parts = {part.__name__: part for part in (estimator, expansion, refusals)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--draws", type=int, default=2000)
    given = parser.parse_args()
    for name in given.parts:
        figures = parts[name](Basin(np.random.RandomState(given.seed)), given.draws)
        print(f"\n{name}\n{pd.DataFrame(figures).T.round(2).to_string()}", flush=True)
