"""The log of one run: short where there are many seasons, and ending with what matters most."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

from .errors import counted, joined

_OF_SEASON = re.compile(r"Season ([^.]{1,24})\. (.*)", re.DOTALL)
_FIGURES = re.compile(r"\S*\d\S*(?:(?: and)? \S*\d\S*)*(?: more)?")
_FEW = 3
"""So many seasons are each given in full."""


def split_season(message: str) -> tuple[str, str]:
    """The season that a message is about, if any, and the rest of it.

    >>> split_season("Season 2024-25. No redd was revisited."), split_season("Seed: 1.")
    (('2024-25', 'No redd was revisited.'), ('', 'Seed: 1.'))
    """
    found = _OF_SEASON.fullmatch(message)
    return (found[1], found[2]) if found else ("", message)


class RunLog:
    """Passes messages on, but for two kinds. Those about a season wait until that step has been
    through all the seasons. Warnings wait for the end of the run."""

    def __init__(self, info: Callable[[str], None], warn: Callable[[str], None]) -> None:
        self._info, self._warn = info, warn
        self._waiting: list[tuple[str, str]] = []
        self._seasons: set[str] = set()
        self.warnings: dict[str, None] = {}
        self.season = ""
        """Of many seasons, the one that is given in full. By default it is the latest."""

    def info(self, message: str) -> None:
        season, text = split_season(message)
        if season:
            self._seasons.add(season)
            self._waiting.append((season, text))
        else:
            self._give_waiting()
            self._info(message)

    def warn(self, message: str) -> None:
        self._seasons.update(filter(None, split_season(message)[:1]))
        self.warnings[message] = None

    def end(self, summary: Sequence[str] = ()) -> None:
        """Give the summary, and then each warning once."""
        self._give_waiting()
        warnings = self._merged_warnings()
        self.warnings = {}
        if summary:
            count = f"{counted(len(warnings), 'warning')}:" if warnings else "No warnings."
            for line in ("Summary:", *summary, count):
                self._info(line)
        for warning in warnings:
            self._warn(warning)

    def _give_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        seasons = {season for season, _ in waiting}
        shown = seasons if len(seasons) <= _FEW else {self._chosen(seasons)}
        holds_for = _seasons_by_text(waiting)
        given = set()
        for season, text in waiting:
            # One that is the same in every season is given once. Others keep their place.
            own = tuple(sorted(seasons if set(holds_for[text]) == seasons else [season]))
            if season in shown and (len(own) == 1 or text not in given):
                given.add(text)
                self._info(f"{self._named(own)}. {text}")
        if shown != seasons:
            others = counted(len(seasons) - 1, "other season")
            self._info(f"The figures of the {others} are in the results.")

    def _merged_warnings(self) -> list[str]:
        """Those that differ only in their figures and ids are one, if many seasons have them."""
        alike: dict[tuple[bool, str], list[tuple[str, str]]] = {}
        for season, text in map(split_season, self.warnings):
            form = re.sub(r"e?s\b|[^\w ]", "", _FIGURES.sub("#", text)) if season else text
            alike.setdefault((bool(season), form), []).append((season, text))
        merged = []
        for (has_season, _), own in alike.items():
            by_text, seasons = _seasons_by_text(own), {season for season, _ in own}
            if not has_season:
                merged += list(by_text)
            elif len(by_text) <= _FEW or len(seasons) <= _FEW:
                merged += [f"{self._named(names)}. {text}" for text, names in by_text.items()]
            else:
                shown = self._chosen(seasons)
                texts = " ".join(text for season, text in own if season == shown)
                others = self._named(seasons - {shown}).replace("S", "s", 1)
                merged.append(
                    f"Season {shown}. {texts} The same holds, with other figures, for {others}."
                )
        return merged

    def _chosen(self, seasons: set[str]) -> str:
        from .season_names import name_meant

        return name_meant(self.season, seasons) or max(seasons)

    def _named(self, seasons: Iterable[str]) -> str:
        """Three or more that follow one another are given as a range."""
        own = set(seasons)
        runs: list[list[str]] = [[]]
        for season in sorted(self._seasons):
            if season in own:
                runs[-1].append(season)
            elif runs[-1]:
                runs.append([])
        parts = [x for run in runs for x in (run if len(run) < 3 else [f"{run[0]} to {run[-1]}"])]
        names = joined(parts)
        return f"Season{'s' if len(own) > 1 else ''} {names}"


def _seasons_by_text(messages: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for season, text in messages:
        found.setdefault(text, []).append(season)
    return found
