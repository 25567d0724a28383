"""A working run of every algorithm, for the promises to be tested on. A new tool adds its own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Optional

import pandas as pd

from .layers import copy_of, points, rows, table
from .running import run


@dataclass
class Case:
    parameters: dict
    main: Optional[str]
    """The input whose rows the tool goes through."""
    accounted: Callable
    """Takes a run, and the main input as a table. True if all of it is in the outputs."""
    counts: str
    """A pattern for the line of the log that accounts for the input."""
    wrong: dict
    """Parameters that the tool must refuse."""
    named: str
    """What that refusal must name."""
    zeros: Callable
    """Takes a run. True if a zero and a missing value both came out as such."""
    text: Optional[str] = None
    """A field of the main input that carries users' text to the outputs."""


@cache
def season():
    return run("sampledata", SEED=3, SIZE=4)


def marked(layer):
    """A copy with a zero and a NULL by turns in `tally`, and a text field."""
    return copy_of(layer, tally=[[0, None][i % 2] for i in range(layer.featureCount())], note="x")


def keeps_zeros(output):
    return lambda result: set(getattr(result, output).tally.fillna(-1)) == {0, -1}


def same_rows(*names):
    return lambda result, given: sum(len(getattr(result, name)) for name in names) == len(given)


def same_length(*names):
    def check(result, given):
        metres = sum(getattr(result, name).length_m.sum() for name in names)
        bridged = result.ISSUES.size_m[result.ISSUES.issue == "gap"].sum()
        return abs(metres - bridged - sum(line.length for line in given.geometry)) < 0.1

    return check


@cache
def attached():
    data = season()
    return run("attachobservations", INPUT=data["REDDS"], FRAME=data["SAMPLE"])["OUTPUT"]


@cache
def frame():
    return run("buildframe", INPUT=season()["STREAMS"])["OUTPUT"]


def buildframe(folder):
    streams = copy_of(season()["STREAMS"])
    zero_above = [0 if f["area_km2"] > 3 else None for f in streams.getFeatures()]
    return Case(
        dict(
            INPUT=copy_of(streams, tally=zero_above),
            KEEP_FIELDS=["tally"],
            FILTER="area_km2 > 1.2",
        ),
        "INPUT",
        same_length("OUTPUT", "EXCLUDED"),
        r"km \(\S+%\) is in the frame and \S+ km is excluded",
        dict(FILTER="depth > 3"),
        "depth",
        keeps_zeros("OUTPUT"),
        "name",
    )


def adoptframe(folder):
    return Case(
        dict(INPUT=marked(copy_of(frame(), fields=["reach_id", "simulated"]))),
        "INPUT",
        same_rows("OUTPUT"),
        r"all \d+ rows are in the frame",
        dict(ID_FIELD="note"),
        "Field 'note'",
        keeps_zeros("OUTPUT"),
        "note",
    )


def drawsample(folder):
    return Case(
        dict(INPUT=marked(copy_of(frame(), fields=["reach_id", "simulated"])), SIZE=5, SEED=1),
        "INPUT",
        same_rows("OUTPUT"),
        r"All \d+ rows of the frame are in the sample",
        dict(SIZE=5000),
        "5,000",
        keeps_zeros("OUTPUT"),
        "note",
    )


def plain_sample(**columns):
    """With no record of its frame, so that a selection of it is a smaller frame."""
    fields = ["reach_id", "unit_id", "draw_order", "role", "length_m", "simulated"]
    return copy_of(season()["SAMPLE"], fields=fields, **columns)


def units(given):
    return (given.reach_id == given.unit_id).sum()


def replacereaches(folder):
    return Case(
        dict(SAMPLE=marked(plain_sample()), REFUSED=str(season().SAMPLE.reach_id[0])),
        "SAMPLE",
        same_rows("OUTPUT"),
        r"All \d+ rows of the sample are in the result",
        dict(NONTARGET="9999"),
        "no reach 9999",
        keeps_zeros("OUTPUT"),
        "note",
    )


def assignpanels(folder):
    return Case(
        dict(SAMPLE=marked(plain_sample()), PRESET=2, YEAR=2),
        "SAMPLE",
        same_rows("OUTPUT"),
        r"All \d+ rows of the sample are in the result",
        dict(CYCLES="1, 99"),
        "need 200 units",
        keeps_zeros("OUTPUT"),
        "note",
    )


def spatialbalance(folder):
    def zeros(result):
        """No share of the random samples is missing, even where it is none."""
        return result.OUTPUT.pct_better.between(0, 100).all()

    return Case(
        dict(SAMPLE=plain_sample(), SEED=1, REPLICATES=20),
        "SAMPLE",
        lambda result, given: set(result.OUTPUT.n_frame) == {units(given)},
        r"Judged 4 of \d+ units",
        dict(CHOSEN="depth > 3"),
        "depth",
        zeros,
    )


def comparedesigns(folder):
    sample = season().SAMPLE
    counts = [int(i) % 3 if role == "base" or i % 2 else None for i, role in enumerate(sample.role)]

    def accounted(result, given):
        """Half of the units have half of the km, more or less."""
        each = given.length_m.sum() / units(given) / 1000
        return (result.OUTPUT.km / result.OUTPUT.n / each).between(0.9, 1.1).all()

    def zeros(result):
        known = (pd.Series(counts).notna() & (sample.kind == "reach")).sum()
        return f"has values for {known} of" in result.log

    return Case(
        dict(INPUT=plain_sample(redds=counts), VALUE_FIELD="redds", SIZES="6 12", REPLICATES=20)
        | dict(SEED=1),
        "INPUT",
        accounted,
        r"has values for \d+ of \d+ units",
        dict(SIZES="5000"),
        "5000",
        zeros,
    )


def estimatetotal(folder):
    sample = season().SAMPLE
    value = [{1: 0.0, 2: None}.get(place, 5.0) for place in sample.draw_order]
    return Case(
        dict(SAMPLE=plain_sample(pools=value, note="x"), VALUE_FIELD="pools", DOMAIN_FIELD="note"),
        "SAMPLE",
        lambda result, given: result.TOTALS.n_frame[0] == units(given),
        r"\d+ rows; \d+ surveyed, \d+ not",
        dict(VALUE_FIELD="note"),
        "Field 'note'",
        lambda result: result.TOTALS.n[0] == 3,
        "note",
    )


def importobservations(folder):
    redds = table(marked(season()["REDDS"])).drop(columns="geometry")
    redds.loc[0, "date"] = "soon"
    redds.to_csv(folder / "redds.csv", index=False)
    return Case(
        dict(INPUT=str(folder / "redds.csv"), CRS="EPSG:32610"),
        "INPUT",
        same_rows("OUTPUT", "REJECTED"),
        r"\d+ imported, 1 rejected",
        dict(DATE_FIELD="when"),
        "no field 'when'",
        keeps_zeros("OUTPUT"),
        "species",
    )


def checksurveys(folder):
    def accounted(result, given):
        """Every redd's species is one that is not recognised, so every row is listed."""
        return (result.OUTPUT.issue == "code not recognised").sum() == len(given)

    def zeros(result):
        """The last drawn reach has no visit: none, and no interval between them."""
        idle = result.EFFORT[result.EFFORT.visits == 0]
        return len(idle) > 0 and idle.mean_days.isna().all()

    data = season()
    last = data.SAMPLE.reach_id[data.SAMPLE.draw_order == 4]
    visits = copy_of(data["VISITS"], data.VISITS.index[~data.VISITS.reach_id.isin(last)])
    return Case(
        dict(REDDS=copy_of(data["REDDS"], species="XQ"), SAMPLE=data["SAMPLE"], VISITS=visits),
        "REDDS",
        accounted,
        r"Checked \d+ rows of '.*': [\d,]+ errors and \d+ warnings",
        dict(SEASON_END="soon", SEASON_START="1 Oct"),
        "'soon'",
        zeros,
        "redd_id",
    )


def attachobservations(folder):
    return Case(
        dict(INPUT=marked(season()["REDDS"]), FRAME=season()["SAMPLE"], MAX_DISTANCE=2),
        "INPUT",
        same_rows("OUTPUT", "REJECTED"),
        r"\d+ attached, [1-9]\d* rejected",
        dict(FRAME=points([(0, 0)], "gauges")),
        "'gauges'",
        keeps_zeros("OUTPUT"),
        "species",
    )


def classifyspecies(folder):
    return Case(
        dict(REDDS=marked(attached()), FISH=season()["FISH"]),
        "REDDS",
        same_rows("OUTPUT"),
        r"all \d+ rows are in the result",
        dict(DATE_FIELD="note"),
        "Field 'note'",
        keeps_zeros("OUTPUT"),
        "species",
    )


def estimateredds(folder):
    def accounted(result, given):
        counted = given.redd_id[~given.redd_id.isin(result.REJECTED.redd_id)]
        return result.REACHES.observed.sum() == counted.nunique()

    def zeros(result):
        walked = result.REACHES.reach_id.isin(season().VISITS.reach_id)
        observed = result.REACHES.observed
        return (observed.notna() == walked).all() and (observed == 0).any()

    return Case(
        dict(SAMPLE=season()["SAMPLE"], REDDS=copy_of(attached()), SEED=1, REPLICATES=50),
        "REDDS",
        accounted,
        r"\d+ counted, \d+ left out",
        dict(VISITS=rows("walks", reach_id=[9999], date="2024-12-01")),
        "'walks' has '9999'",
        zeros,
        "species",
    )


def classifybymeasurements(folder):
    sizes = [1.0 + i % 7 for i in range(attached().featureCount())]
    return Case(
        dict(REDDS=marked(copy_of(attached(), area_m2=sizes, substrate=6.0)), SEED=1),
        "REDDS",
        same_rows("OUTPUT"),
        r"all \d+ rows are in the result",
        dict(DAY_ONE="soon"),
        "'soon'",
        keeps_zeros("OUTPUT"),
        "species",
    )


def calibrateobservers(folder):
    def accounted(result, given):
        return result.OUTPUT.n[0] == given.false.notna().sum()

    trials = dict(observer="A", reach_id=range(8), known=10, detected=8, false=[0, None] * 4)
    return Case(
        dict(INPUT=rows(**trials, simulated=True), KM=1, SEED=1),
        "INPUT",
        accounted,
        r"8 rows; 4 used, 4 left out",
        dict(KNOWN_FIELD="observer"),
        "Field 'observer'",
        lambda result: (result.OUTPUT.estimate[1], result.OUTPUT.n[1]) == (0, 4),
    )


def correctobservererror(folder):
    counts = rows(count=[0, None, 30, 40], note="x", simulated=True)
    return Case(
        dict(INPUT=counts, DETECTION=0.8, FALSE_RATE=0, KM=2),
        "INPUT",
        same_rows("OUTPUT"),
        r"4 rows; 3 corrected, 1 left empty",
        dict(COUNT_FIELD="note"),
        "Field 'note'",
        lambda result: result.OUTPUT.estimate.fillna(-1).tolist()[:2] == [0, -1],
        "note",
    )


def sampledata(folder):
    def accounted(result, given):
        truth = result.TRUTH
        parts = truth[truth.domain != "all"].redds.sum()
        return parts == truth[truth.domain == "all"].redds.sum() > result.REDDS.redd_id.nunique()

    def zeros(result):
        """A visit that found nothing is on record all the same."""
        return not set(result.VISITS.date) <= set(result.REDDS.date)

    return Case(
        dict(SEED=3, SIZE=4),
        None,
        accounted,
        r"with [\d,]+ redds. Crews flagged \d+",
        dict(SIZE=5000),
        "5,000",
        zeros,
    )


def case_for(name, folder):
    assert name in globals(), f"Add a case for {name}, so that it is held to the promises."
    return globals()[name](folder)


def main_table(case):
    given = case.parameters.get(case.main)
    return pd.read_csv(given) if isinstance(given, str) else given and table(given)


def with_main(case, order=None, **columns):
    """The parameters with the main input's rows reordered, or its columns changed."""
    given = case.parameters[case.main]
    if not isinstance(given, str):
        return {**case.parameters, case.main: copy_of(given, order, **columns)}
    cells = pd.read_csv(given, dtype=str).assign(**columns)
    changed = given.replace(".csv", " changed.csv")
    (cells if order is None else cells.iloc[order]).to_csv(changed, index=False)
    return {**case.parameters, case.main: changed}
