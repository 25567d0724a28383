import pandas as pd

from ..layers import copy_of
from .common import Case, frame, keeps_zeros, marked, plain_sample, same_rows, season, units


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
        r"Measured the balance of 4 of \d+ units",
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
