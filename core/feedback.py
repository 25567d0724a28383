"""How the core reports progress, speaks to the log and notices a cancel."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

_logger = logging.getLogger("reddframe")


@dataclass(frozen=True)
class Feedback:
    """`progress` takes a fraction from 0 to 1, and raises `Cancelled` to stop the run."""

    progress: Callable[[float], None] = lambda fraction: None
    info: Callable[[str], None] = _logger.info
    warn: Callable[[str], None] = _logger.warning

    def part(self, start: float, end: float) -> Feedback:
        """Feedback for a step that fills this stretch of the progress bar."""
        return replace(self, progress=lambda done: self.progress(start + done * (end - start)))

    def in_season(self, season: str) -> Feedback:
        """Feedback whose messages name the season, if it has a name."""
        title = f"Season {season}. " if season else ""
        return Feedback(
            self.progress,
            lambda text: self.info(title + text),
            lambda text: self.warn(title + text),
        )


LOGGING = Feedback()
"""The default: messages go to the `reddframe` logger."""
QUIET = Feedback(info=lambda text: None, warn=lambda text: None)
