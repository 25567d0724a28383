from ..layers import copy_of
from .common import Case, attached, keeps_zeros, marked, same_rows, season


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
