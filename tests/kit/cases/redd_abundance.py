from ..layers import copy_of, rows
from .common import Case, attached, plain_sample, same_rows, season, units


def estimateredds(folder):
    def accounted(result, given):
        counted = given.redd_id[~given.redd_id.isin(result.REJECTED.redd_id)]
        return result.REACHES.observed.sum() == result.DENSITY.observed.sum() == counted.nunique()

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
