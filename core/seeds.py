"""Seeds for whatever is random.

Random numbers come from `numpy.random.RandomState`, whose streams numpy has frozen (NEP 19).
Those of `Generator` may change between versions, and a draw has to be repeatable years later.
"""

from __future__ import annotations

import secrets

from .errors import UserError
from .feedback import Feedback

MAX_SEED = 2**31 - 1
TRIALS_DTYPE = "l"
"""`RandomState.binomial` takes its trials as C longs alone, which on Windows have 32 bits."""


def settle_seed(seed: int | None, feedback: Feedback) -> int:
    """The given seed or a fresh one, written to the log either way."""
    if seed is None:
        seed = secrets.randbelow(1_000_000)
    elif not 0 <= seed <= MAX_SEED:
        raise UserError(f"The seed is {seed}. Give a whole number from 0 to {MAX_SEED}.")
    feedback.info(f"Seed: {seed}. The same inputs with this seed give the same result.")
    return int(seed)
