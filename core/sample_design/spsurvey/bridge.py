"""From our plan to the arguments of spsurvey's `grts()`, and from its sites to our orders."""

from __future__ import annotations

import re

import numpy as np

from ...advice import label_of
from ...errors import UserError
from ...feedback import Feedback
from ..plan import Plan, Stratum
from ..probabilities import proportional
from .process import Programs, ask_r


def spsurvey_orders(
    plan: Plan,
    strata: list[Stratum],
    xy: np.ndarray,
    seed: int,
    programs: Programs | None,
    feedback: Feedback,
) -> tuple[list[Stratum], list[np.ndarray], str]:
    """The strata with spsurvey's probabilities, the sites of each in order, and its version.

    spsurvey gets the units' midpoints in order of id. Strata go by number, since it gives some
    names, such as None, a meaning of their own.
    """
    design = plan.design
    names = {f"stratum{number}": stratum.name for number, stratum in enumerate(strata, 1)}
    part = np.full(len(xy), -1)
    for number, stratum in enumerate(strata):
        part[stratum.units] = number
    units = np.flatnonzero(part >= 0)
    spares = [
        min(s.size if design.spares is None else design.spares, len(s.units) - s.size)
        for s in strata
    ]
    unequal = design.size_field or design.category_field
    request = {
        "frame": {
            "x": xy[units, 0].tolist(),
            "y": xy[units, 1].tolist(),
            "stratum": np.array(list(names))[part[units]].tolist(),
            "measure": plan.measure[units].tolist() if unequal else [],
            "legacy": plan.legacy[units].tolist(),
        },
        "strata": list(names),
        "base": [stratum.size for stratum in strata],
        "spares": spares,
        "distance": design.min_distance,
        "seed": seed,
    }
    answer = ask_r(request, programs or Programs(), feedback)
    feedback.info(f"Drawn by grts() of spsurvey {answer['version']}.")
    for text in answer["warnings"]:
        text = re.sub(r"stratum\d+", lambda code: names.get(code[0], code[0]), text)
        feedback.warn(f"spsurvey: {text}")
    if any(spares):
        feedback.warn(
            "spsurvey's probabilities are exact for the base sample and all its spares together. "
            "For the base alone they are approximate, the more so the more spares there are."
        )

    sites, stated, orders = units[answer["units"]], [], []
    for number, (stratum, extra) in enumerate(zip(strata, spares)):
        own, total = part[sites] == number, stratum.size + extra
        if len(set(sites[own])) != total or own.sum() != total:
            raise UserError(
                f"spsurvey returned {own.sum():,} sites for {plan.where(stratum.name)}, where "
                f"{total:,} different ones were asked for. Try fewer spares, or another method."
            )
        # spsurvey states the probabilities of its sites only. The others follow from its rule.
        ip = proportional(plan.measure[stratum.units], total) * stratum.size / total
        if not np.allclose(ip, stratum.ip):
            feedback.warn(
                "With this many spares, spsurvey evens out the probabilities of the largest "
                f"units in {plan.where(stratum.name)}. Give fewer in {label_of('SPARES')} to keep "
                "the probabilities in proportion."
            )
        ip[np.searchsorted(stratum.units, sites[own])] = np.array(answer["ip"])[own]
        stated.append(stratum._replace(ip=ip))
        orders.append(sites[own])
    return stated, orders, answer["version"]
