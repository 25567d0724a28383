from functools import cache

from ..layers import lines, rows
from .common import Case

WEEKS = ["2024-11-06", "2024-11-13", "2024-11-20", "2024-11-27"]


@cache
def river():
    """Eight reaches of 1 km in a row."""
    paths = [[(1000 * (i + 1), 0), (1000 * i, 0)] for i in range(8)]
    return lines(paths, "frame", reach_id=range(1, 9), simulated=True)


def zero_and_missing(result):
    """Reach 1 has a zero, and reach 8 no survey."""
    estimate = result.REACHES.set_index("reach_id").estimate.fillna(-1)
    return (estimate[1], estimate[8]) == (0, -1)


def by_reach(**columns):
    redds = [0, 4, 6, 9, 3, 12, 7, None]
    return rows(reach_id=range(1, 9), species="coho", redds=redds, simulated=True, **columns)


def weekly():
    counts = [0, 0, 0, 0, 1, 6, 4, 0, 2, 9, 8, 1, 0, 5, 3, 1]
    reaches = [1 + i // 4 for i in range(16)]
    return rows(reach_id=reaches, date=WEEKS * 4, count=counts, species="coho", simulated=True)


def reddstoadults(folder):
    fish = rows(sex=["F", "M"], clip=["yes", "no"], count=15)
    return Case(
        dict(INPUT=by_reach(), METHOD=1, FISH=fish, FRAME=river()),
        "INPUT",
        lambda result, given: result.OUTPUT.estimate.item() == 2 * given.redds.sum(),
        r"8 rows; 7 converted, 1 left empty",
        dict(VALUE_FIELD="species"),
        "Field 'species'",
        zero_and_missing,
        "species",
    )


def stratifiedindex(folder):
    return Case(
        dict(INPUT=by_reach(), FRAME=river()),
        "INPUT",
        lambda result, given: result.OUTPUT.observed.item() == given.redds.sum(),
        r"8 rows; 7 are index reaches, 1 have no value",
        dict(HABITAT="all,2"),
        "only 2.0 km",
        zero_and_missing,
        "species",
    )


def indexsupplemental(folder):
    return Case(
        dict(INPUT=weekly(), COUNTED=1, FRAME=river()),
        "INPUT",
        lambda result, given: result.OUTPUT.visits.sum() == len(given),
        r"16 rows; 16 are visits",
        dict(COUNTED=0),
        "no new_redds field",
        zero_and_missing,
        "species",
    )


def areaundercurve(folder):
    return Case(
        dict(INPUT=weekly(), RESIDENCE=7, FRAME=river()),
        "INPUT",
        lambda result, given: abs(result.TOTALS.estimate.item() - given["count"].sum()) < 1e-9,
        r"16 rows; 16 are visits",
        dict(RESIDENCE=0),
        "residence time is zero",
        zero_and_missing,
        "species",
    )


def markrecapture(folder):
    def zeros(result):
        """A visit with no recaptures has a zero, and Schnabel has no estimate of survival."""
        first = result.BY_VISIT.iloc[0]
        return first.recaptured == 0 and result.BY_VISIT.survival.isna().all()

    tallies = dict(caught=20, recaptured=[0, 2, 4, 5] * 2, species="coho", simulated=True)
    study = rows(reach_id=[1] * 4 + [2] * 4, date=WEEKS * 2, **tallies)
    return Case(
        dict(INPUT=study, METHOD=2, EACH_REACH=True, FRAME=river(), SEED=1),
        "INPUT",
        lambda result, given: result.OUTPUT.caught.item() == given.caught.sum(),
        r"8 rows; 8 used",
        dict(METHOD=0),
        "no marked field",
        zeros,
        "species",
    )


def compareestimates(folder):
    table = by_reach(fish=[0, 9, 11, 20, 5, 22, 15, None])
    return Case(
        dict(INPUT=table, X_FIELD="redds", Y_FIELD="fish", FRAME=river()),
        "INPUT",
        lambda result, given: len(result.OUTPUT) == 2 * len(given),
        r"8 rows; 7 have a value of fish, 1 have none",
        dict(Y_FIELD="species"),
        "Field 'species'",
        zero_and_missing,
        "species",
    )
