from ..layers import copy_of
from .common import Case, frame, keeps_zeros, marked, same_rows, season


def same_length(*names):
    def check(result, given):
        metres = sum(getattr(result, name).length_m.sum() for name in names)
        bridged = result.ISSUES.size_m[result.ISSUES.issue == "gap"].sum()
        return abs(metres - bridged - sum(line.length for line in given.geometry)) < 0.1

    return check


def buildframe(folder):
    streams = copy_of(season()["STREAMS"])
    zero_above = [0 if f["area_km2"] > 3 else None for f in streams.getFeatures()]
    return Case(
        dict(
            INPUT=copy_of(streams, tally=zero_above, note="walked"),
            KEEP_FIELDS=["tally", "note"],
            FILTER="area_km2 > 1.2",
        ),
        "INPUT",
        same_length("OUTPUT", "EXCLUDED"),
        r"km \(\S+%\) is in the frame and \S+ km is excluded",
        dict(FILTER="depth > 3"),
        "depth",
        keeps_zeros("OUTPUT"),
        "note",  # one name on every line would be a basin's, and is not kept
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
