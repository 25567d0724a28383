"""The words that people use for a reach's status, and which of our four each one means.

A word is listed only if it says for certain whether the reach is habitat and whether it was
surveyed. "Dry", "barrier" and "not sampled" do not, and the choice would change the total.
"""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..tables import values
from ..tables.records import Records

_WORDS = {
    g.SURVEYED: "sampled targetsampled ts",
    g.REFUSED: "refusal denied denial landownerdenial landownerdenied landownerrefusal "
    "landownerrefused accessdenied accessrefused deniedaccess permissiondenied permissionrefused "
    "nopermission noaccess ld targetnotsampled tns",
    g.INACCESSIBLE: "notaccessible physicallyinaccessible physicalbarrier unsafe pb",
    g.NONTARGET: "nottarget nt nothabitat nohabitat nonhabitat",
    "": "noteval notevaluated notneeded nn",
}
_STATUSES = {word: ours for ours, words in _WORDS.items() for word in (ours, *words.split())}
_UNKNOWN = "?"


def as_status(value: object) -> str:
    """One of our statuses, empty for none, or "?" if the meaning is not certain.

    >>> [as_status(cell) for cell in ("Landowner denied", "Non-target", None, "dry")]
    ['refused', 'nontarget', '', '?']
    """
    text = values.as_text(value)
    return _STATUSES.get(g.normalised(text) or _UNKNOWN, _UNKNOWN) if text else ""


def status_words(*statuses: str) -> list[str]:
    """Every word for these statuses, in lower case and with nothing but letters."""
    return [word for word, ours in _STATUSES.items() if ours in statuses]


def read_statuses(records: Records) -> np.ndarray:
    """Each row's status. Any word with no certain meaning stops the run."""
    status = values.map_distinct(as_status, records.texts(g.STATUS))
    records.refuse(
        g.STATUS,
        status == _UNKNOWN,
        "Write surveyed; refused or inaccessible, for habitat that could not be surveyed; or "
        "nontarget, for a reach that is not habitat. Leave the status empty for a reach that was "
        "not needed.",
    )
    return status
