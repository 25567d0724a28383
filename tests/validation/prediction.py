"""Prints the figures for prediction, and for draws and totals that use history.

    python tests/validation/prediction.py [PART ...] [--seed N]

The parts are census, sample, scarce, wrong, panels, intervals, planning and cost. Those on real
rivers need the shared test data.
"""

import argparse
import resource
import time

import numpy as np
import pandas as pd

from kit.histories import clear_creek, history_of, inside, newaukum
from reddframe.core.feedback import QUIET
from reddframe.core.prediction.history import History
from reddframe.core.prediction.learning import Reaches, expected_redds
from reddframe.core.prediction.predict import predict_reaches
from reddframe.core.prediction.sizes import unit_sizes
from reddframe.core.redd_abundance.model_assisted import assisted_total
from reddframe.core.sample_design.compare import compare_designs
from reddframe.core.sample_design.ordering import draw_order, even_order
from reddframe.core.sample_design.probabilities import proportional
from reddframe.core.sample_frame.frame import Frame
from reddframe.core.simulation.earlier_seasons import other_seasons
from reddframe.core.simulation.sample_data import simulate
from reddframe.core.tables.records import Records

DESIGNS = "plain", "history in the estimator", "history in the draw too"


class Basin:
    """A frame whose rows are in order of id, and samples of 30% of its units."""

    def __init__(self, table):
        self.table, self.frame = table, Frame(Records(table, feedback=QUIET))
        self.reaches, self.xy = Reaches(self.frame), self.frame.locations()
        self.size = round(0.3 * len(self.xy))

    def by_unit(self, redds):
        return self.frame.unit_sums(redds)[self.frame.primary]

    def seen(self, redds, units):
        return np.where(np.isin(self.frame.unit, self.frame.primary[units]), redds, np.nan)

    def sampled(self, redds, random):
        return self.seen(redds, even_order("grts", self.xy, random)[: self.size])

    def expected(self, seasons, season):
        """Each unit's expected redds, and how often it was surveyed. With too little history the
        first is the same everywhere, which is the plain design."""
        if seasons:
            past = History(self.frame, Records(history_of(self.table, seasons), feedback=QUIET))
            found = expected_redds(past, "coho", str(season), reaches=self.reaches)
            if found.redds is not None:
                return self.by_unit(found.redds), found.seasons_surveyed[self.frame.primary]
        return np.ones(len(self.xy)), None

    def draws(self, redds, expected, random):
        """A row for each of the three designs."""
        value, even, found = self.by_unit(redds), self.expected({}, ""), []
        for size, auxiliaries in (
            (even[0], (even, expected)),
            (unit_sizes(expected[0]), [expected]),
        ):
            ip = proportional(size, self.size)
            drawn = draw_order("grts", self.xy, ip, random)[: self.size]
            found += [total_of(value, x, drawn, ip[drawn]) for x in auxiliaries]
        return [row(total, value.sum(), design=name) for name, total in zip(DESIGNS, found)]


def total_of(value, expected, drawn, ip):
    return assisted_total(value[drawn], expected[0], drawn, ip, seasons_surveyed=expected[1])


def row(total, truth, **labels):
    error = 100 * (total.estimate / truth - 1)
    return dict(labels, error=error, covered=total.lower <= truth <= total.upper)


def summary(rows, *keys):
    groups = pd.DataFrame(rows).groupby([*keys, "design"], sort=False)
    found = pd.DataFrame(
        {
            "rmse %": groups.error.apply(lambda error: np.sqrt((error**2).mean())),
            "bias %": groups.error.mean(),
            "its se": groups.error.sem(),
            "cover %": 100 * groups.covered.mean(),
        }
    )
    found["ratio"] = found["rmse %"] / found["rmse %"].groupby(list(keys)).transform("first")
    return found


def on_newaukum(random, histories, draws, past, now=lambda redds: redds):
    """`past` makes a history of the other season's census, and `now` a season of this one's."""
    table, censuses = newaukum()
    basin, rows = Basin(table), []
    for year, other in ((2019, 2020), (2020, 2019)):
        for _ in range(histories):
            expected = basin.expected({other: past(basin, censuses[other])}, year)
            redds = now(censuses[year])
            for _ in range(draws):
                rows += [dict(own, year=year) for own in basin.draws(redds, expected, random)]
    found = summary(rows, "year")
    return f"{found.round(2)}\nMean of the two seasons:\n{found.groupby('design').mean().round(3)}"


def census(random):
    """The other season's census as history; 4,000 draws a season."""
    return on_newaukum(random, 1, 4000, lambda basin, redds: redds)


def sample(random):
    """One 30% sample of the other season as history; 400 of those, with 10 draws each."""
    return on_newaukum(random, 400, 10, lambda basin, redds: basin.sampled(redds, random))


def planning(random):
    """Compare sample designs on each census, with the other as history."""
    table, censuses = newaukum()
    found = (
        compare_designs(
            table.assign(redds=redds),
            "redds",
            methods=["grts"],
            seed=random.randint(10**6),
            feedback=QUIET,
            history=history_of(table, censuses),
            season=str(year),
        )
        for year, redds in censuses.items()
    )
    return "\n".join(note for comparison in found for note in comparison.notes[1:])


def scarce(random):
    """Both censuses thinned to about 60 redds, 200 times, with 10 draws each."""

    def thinned(redds):
        return random.binomial(redds.astype(np.int64), 60 / redds.sum()).astype(float)

    return on_newaukum(random, 200, 10, lambda basin, redds: thinned(redds), thinned)


def wrong(random):
    """The other census shuffled among the reaches, and with its best reaches made the worst."""

    def reversed_ranks(basin, redds):
        return np.sort(redds)[::-1][np.argsort(np.lexsort((random.rand(len(redds)), redds)))]

    shuffled = on_newaukum(random, 200, 10, lambda basin, redds: random.permutation(redds))
    return f"Shuffled\n{shuffled}\nReversed\n{on_newaukum(random, 50, 40, reversed_ranks)}"


def panels(random):
    """Ten seasons of coho in 20 sample basins, 10 times each, in a run that falls 5% a year.

    Of 20 units a year, 5 are annual and 15 rotate through the others. The distribution shifts as
    in the sample basin's earlier seasons. Each year's history is the years before it.
    """
    rows, years = [], np.arange(1, 11)
    for _ in range(20):
        made = simulate(20, random.randint(10**6), QUIET)
        basin = Basin(
            made.data.sample.sort_values("reach_id")[["reach_id", "unit_id", "down_id", "geometry"]]
        )
        units = len(basin.xy)
        for _ in range(10):
            order, past = even_order("grts", basin.xy, random), {}
            means = other_seasons(made.expected["coho"], basin.frame.midpoints(), random)
            for year, mean in zip(years.tolist(), means):
                redds = random.poisson(mean * 0.95**year * random.lognormal(0, 0.35)).astype(float)
                turn = np.roll(order[5:], -15 * (year - 1))
                drawn, value = np.append(order[:5], turn[:15]), basin.by_unit(redds)
                for name, x in zip(
                    DESIGNS, (basin.expected(own, 2000 + year) for own in ({}, past))
                ):
                    total = total_of(value, x, drawn, np.full(20, 20 / units))
                    rows.append(row(total, value.sum(), design=name, year=year))
                past[2000 + year] = basin.seen(redds, drawn)
    text = [str(summary(rows, "year").round(2).unstack()[["rmse %", "ratio", "cover %"]])]
    for name, own in pd.DataFrame(rows).groupby("design", sort=False):
        logs = np.log1p(own.error.to_numpy().reshape(-1, 10) / 100)
        slopes = 100 * np.polyfit(years, logs.T, 1)[0]
        text.append(
            f"{name}: bias {own.error.mean():+.2f}%, cover {100 * own.covered.mean():.1f}%. The "
            f"trend is out by {slopes.mean():+.2f} points a year (SE "
            f"{slopes.std() / np.sqrt(len(slopes)):.2f}, SD {slopes.std():.2f})."
        )
    return "\n".join(text)


def intervals(random):
    """Counts that the tool never saw, not even to choose its smoothing."""
    rows = []

    def judge(river, test, frame, seasons, year, redds, unseen):
        history = history_of(frame, seasons)
        found = predict_reaches(frame, history, season=str(year), feedback=QUIET)
        km = frame.length_m.to_numpy(float)
        known = [own for name, own in seasons.items() if name == year or year not in seasons]
        even = km * np.nansum(known) / (~np.isnan(known) * km).sum()
        columns = dict(inside=inside(found, redds), model=found.reaches.expected.to_numpy() - redds)
        rows.append(pd.DataFrame(columns).assign(even=even - redds, river=river, test=test)[unseen])

    for river, (frame, censuses) in (("Newaukum", newaukum()), ("Clear Creek", clear_creek())):
        basin, every = Basin(frame), np.ones(len(frame), dtype=bool)
        for year, redds in censuses.items():
            earlier = {y: own for y, own in censuses.items() if y < year or river == "Newaukum"}
            earlier.pop(year, None)
            if earlier:
                judge(river, "a whole season, from the others", frame, earlier, year, redds, every)
            for _ in range(40 if river == "Newaukum" else 4):
                seen = basin.sampled(redds, random)
                unseen = np.isnan(seen)
                if not np.nansum(seen):
                    continue
                judge(
                    river, "70%, from the season's sample", frame, {year: seen}, year, redds, unseen
                )
                if earlier:
                    both = {**earlier, year: seen}
                    judge(river, "70%, with history too", frame, both, year, redds, unseen)
                    never = {y: np.where(unseen, np.nan, own) for y, own in both.items()}
                    judge(river, "70%, never surveyed", frame, never, year, redds, unseen)
    groups = pd.concat(rows).groupby(["river", "test"])
    errors = groups[["model", "even"]].agg(lambda error: np.sqrt((error**2).mean()))
    found = errors.assign(ratio=errors.model / errors.even, inside=100 * groups.inside.mean())
    return found.assign(counts=groups.size()).round(2)


def cost(random):
    """Processor time for three species, and the most memory that this process has used."""
    made, text = simulate(20, 1, QUIET), []
    count = 10_000
    down = np.maximum(
        np.arange(count) - np.where(random.rand(count) < 0.8, 0, random.randint(1, 300, count)), 1
    )
    large = pd.DataFrame(dict(reach_id=np.arange(count) + 1, down_id=down))
    large["length_m"], large["gradient"] = random.uniform(800, 3200, count), random.rand(count)
    tables = []
    for species in ("chinook", "coho", "steelhead"):
        field = np.zeros(count + 1)
        for reach in range(1, count + 1):
            field[reach] = 0.9 * field[down[reach - 1]] + 0.5 * random.normal()
        mean = large.length_m.to_numpy() / 500 * np.exp(field[1:] - large.gradient.to_numpy())
        seasons = {y: random.poisson(mean * random.gamma(5, 0.2, count)) for y in range(2000, 2020)}
        tables.append(history_of(large, seasons).assign(species=species))
    for name, frame, history, covariates in (
        ("97 reaches, 10 seasons", made.data.sample, made.history(10), ["area_km2"]),
        ("10,000 reaches, 20 censuses", large, pd.concat(tables, ignore_index=True), ["gradient"]),
    ):
        start = time.process_time()
        predict_reaches(frame, history, covariates=covariates, feedback=QUIET)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        text.append(f"{name}: {time.process_time() - start:.1f} s, {megabytes:.0f} MB")
    return "\n".join(text)


if __name__ == "__main__":
    parts = {
        f.__name__: f for f in (cost, census, sample, scarce, wrong, panels, intervals, planning)
    }
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seed", type=int, default=2000)
    options = parser.parse_args()
    pd.set_option("display.width", 200, "display.max_columns", 20)
    for part in options.parts:
        print(f"\n{part}: {parts[part].__doc__.splitlines()[0]}")
        print(parts[part](np.random.RandomState(options.seed)), flush=True)
