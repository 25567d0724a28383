from ..layers import copy_of
from .common import Case, frame, keeps_zeros, marked, same_rows


def updateframe(folder):
    """A frame from which one reach was deleted."""
    edited = copy_of(frame(), [row for row in range(frame().featureCount()) if row != 2])
    return Case(
        dict(INPUT=marked(edited), PREVIOUS=frame(), SEED=1),
        "INPUT",
        same_rows("OUTPUT"),
        r"all \d+ rows are in the updated frame",
        dict(PREVIOUS=copy_of(frame(), [0, 0])),
        "repeated ids",
        keeps_zeros("OUTPUT"),
        "note",
    )
