"""Upper limits of the options whose cost in memory grows with their value."""

from __future__ import annotations

from .errors import UserError

MAX_REPLICATES = 100_000
MAX_SEARCH_M = 10_000
"""The furthest that a line is looked for from a point or from another line."""
MAX_NEIGHBOURS = 1_000


def check_replicates(replicates: int, least: int) -> None:
    if not least <= replicates <= MAX_REPLICATES:
        raise UserError(
            f"The number of replicates is {replicates:,}. Give from {least} to {MAX_REPLICATES:,}."
        )


def check_search_distance(metres: float, what: str) -> None:
    if metres > MAX_SEARCH_M:
        raise UserError(f"The {what} is {metres:,.0f} m. Give at most {MAX_SEARCH_M:,} m.")
