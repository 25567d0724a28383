from ..layers import copy_of, rows
from .common import Case, marked, plain_sample, same_rows, season


def predictreaches(folder):
    past = season().HISTORY.query("species == 'chinook'")
    surveyed = past.dropna().reach_id
    empty = next(i for i in past.reach_id if i not in set(surveyed))
    history = rows(
        "past",
        reach_id=[empty, *past.reach_id],
        season=["2018-19", *past.season],
        estimate=[0.0, *past.estimate.astype(object).where(past.estimate.notna(), None)],
    )

    def zeros(result):
        found = result.OUTPUT.set_index("reach_id")
        unseen = found.drop([empty, *surveyed])
        return found.last_redds[empty] == 0 and len(unseen) and unseen.last_redds.isna().all()

    return Case(
        dict(
            INPUT=marked(copy_of(plain_sample(), fields=["reach_id", "simulated"])), HISTORY=history
        ),
        "INPUT",
        lambda result, given: same_rows("OUTPUT")(result, given) and result.OUTPUT.expected.all(),
        r"\d+ reaches; \d+ surveyed, \d+ not",
        dict(HISTORY=rows("others", reach_id=[9999], estimate=[3])),
        "'others' names no reach",
        zeros,
        "note",
    )
