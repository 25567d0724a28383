"""A programme's columns, codes, units, CRS and calendar, saved as JSON to be set up only once."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from .conventions import Conventions
from .dates import DATE_ORDERS, DETECT
from .files import SHAPE_X, SHAPE_Y
from .headers import MEASURES, field_for, field_in_unit, unit_of
from .outputs import free_name
from .records import Records

FORMAT = 1
UNUSED_SUFFIX = "_unused"
"""Ends the name of a column that is not to be read, so that no later tool finds it either."""
_KINDS: dict[str, Any] = {
    "format": int,
    "columns": dict,
    "species": dict,
    "ages": dict,
    "units": dict,
    "redd_classes": list,
    "season_start": str,
    "date_order": str,
    "time_zone": str,
    "crs": str,
    "unused": list,
}
_MOST_BYTES = 1_000_000


@dataclass(frozen=True)
class Profile:
    """`columns` give the programme's header for each glossary item. `unused` are the headers that
    do not hold what their names suggest."""

    columns: Mapping[str, str] = field(default_factory=dict)
    conventions: Conventions = field(default_factory=Conventions)
    crs: str = ""
    unused: Sequence[str] = ()

    def applied(self, records: Records) -> Records:
        """The table with the profile's settings, wherever the run has none of its own.

        A column is taken only from a table that has it. Codes are not translated a second time in a
        table that Import has written, which holds each item beside the column that it came from.
        """
        records = self._without_unused(records)
        rows, own, ours = records.rows, records.conventions, self.conventions
        headers = {g.normalised(name): name for name in rows.columns}
        done = {item for item in self.columns if self._is_imported(item, rows)}
        columns: dict[str, str | None] = {
            item: headers[g.normalised(name)]
            for item, name in self.columns.items()
            if g.normalised(name) in headers
            and item not in done
            # A column that is found anyway keeps its usual sense, which a choice may change.
            and headers[g.normalised(name)] != field_for(item, list(rows.columns))
        }
        found = records.with_fields({**columns, **records.chosen})
        found.conventions = replace(
            own,
            species=own.species
            or (_unchanged(ours.species) if g.SPECIES in done else ours.species),
            ages=own.ages or ({} if g.AGE in done else ours.ages),
            season_start=own.season_start or ours.season_start,
            time_zone=own.time_zone or ours.time_zone,
            redd_classes=own.redd_classes or ours.redd_classes,
            date_order=ours.date_order if own.date_order == DETECT else own.date_order,
            from_profile=not own.redd_classes,
            units={
                **{k: u for k, u in ours.units.items() if not _is_converted(k, rows)},
                **own.units,
            },
        )
        return found

    def as_json(self) -> str:
        conventions = self.conventions
        content = {
            "format": FORMAT,
            "columns": dict(self.columns),
            "species": dict(conventions.species),
            "ages": dict(conventions.ages),
            "units": dict(conventions.units),
            "redd_classes": list(conventions.redd_classes),
            "season_start": conventions.season_start,
            "date_order": conventions.date_order,
            "time_zone": conventions.time_zone,
            "crs": self.crs,
            **({"unused": list(self.unused)} if self.unused else {}),
        }
        return json.dumps(content, indent=2, ensure_ascii=False) + "\n"

    def _without_unused(self, records: Records) -> Records:
        """A column that Import has written under the same name is another, and is kept."""
        names = {
            name: name + UNUSED_SUFFIX
            for name in self.unused
            if name in records.rows
            and name + UNUSED_SUFFIX not in records.rows
            and name not in records.chosen.values()
        }
        return records.with_new_fields(records.rows.rename(columns=names)) if names else records

    def _is_imported(self, item: str, rows: pd.DataFrame) -> bool:
        source = self.columns[item]
        kept = free_name(source, []) if source.casefold() == item else source
        return item in rows.columns and kept in rows.columns


def _is_converted(column: str, rows: pd.DataFrame) -> bool:
    """Whether Import has put our unit under this name, and kept the crew's under another."""
    names = set(map(g.normalised, rows.columns))
    return g.normalised(free_name(column, [])) in names


def measure_fields(records: Records) -> dict[str, str]:
    """The field of each measure that the table has."""
    columns = list(records.rows.columns)
    found = {item: records.field_of(item) or field_in_unit(item, columns) for item in MEASURES}
    return {item: field for item, field in found.items() if field}


def _unchanged(species: Mapping[str, str]) -> dict[str, str]:
    """The programme's own species are still known to be no slips."""
    return {name: name for name in species.values()}


def profile_of(records: Records, crs: str) -> Profile:
    """How a table was read, once it has been."""
    used = [
        (item, name)
        for name, item in records.used.items()
        if item in g.FIELDS and name in records.rows and name not in (SHAPE_X, SHAPE_Y)
    ]
    # An item that is in several columns, as the dates of revisits are, is found by their headers.
    times = Counter(item for item, _ in used)
    columns = {
        item: name for item, name in used if times[item] == 1 or records.chosen.get(item) == name
    }
    measures = measure_fields(records)
    columns.update({item: name for item, name in measures.items() if item in records.chosen})
    stated = {name: unit for item, name in measures.items() if (unit := unit_of(item, name))}
    units = {**records.conventions.units, **stated}
    stems = (str(name).removesuffix(UNUSED_SUFFIX) for name in records.rows.columns)
    unused = [name for name in stems if name not in records.rows]
    return Profile(columns, replace(records.conventions, units=units), crs, unused)


def read_profile(path: Path) -> Profile:
    name = f"The profile '{path.name}'"
    try:
        content: Any = json.loads(path.read_bytes()) if path.stat().st_size < _MOST_BYTES else None
    except OSError as error:
        raise UserError(f"{name} cannot be read: {error.strerror}. Check its path.") from None
    except (ValueError, RecursionError) as error:
        raise UserError(
            f"{name} is not valid JSON ({error}). Correct it, or save it again."
        ) from None
    _check(content, name)
    conventions = Conventions(
        species=_texts(content.get("species", {})),
        ages=_texts(content.get("ages", {})),
        season_start=content.get("season_start", ""),
        time_zone=content.get("time_zone", ""),
        redd_classes=list(map(str, content.get("redd_classes", []))),
        date_order=content.get("date_order", DETECT),
        units=_texts(content.get("units", {})),
    )
    unused = list(map(str, content.get("unused", [])))
    return Profile(_texts(content.get("columns", {})), conventions, content.get("crs", ""), unused)


def _check(content: Any, name: str) -> None:
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise UserError(
            f"{name} has no 'format' entry, so it was not saved by Import observations. Choose a "
            "profile that was."
        )
    if content["format"] > FORMAT:
        raise UserError(f"{name} is of format {content['format']}. Update ReddFrame to read it.")
    wrong = [key for key, value in content.items() if not isinstance(value, _KINDS.get(key, ()))]
    if wrong:
        raise UserError(
            f"{name} has entries that are unknown or of the wrong type: {listed(wrong)}. A "
            f"profile may have these entries: {listed(_KINDS, 20)}."
        )
    if unknown := sorted(content.get("columns", {}).keys() - g.FIELDS.keys()):
        raise UserError(f"{name} has columns for {listed(unknown)}, which ReddFrame does not read.")
    if content.get("date_order", DETECT) not in DATE_ORDERS:
        raise UserError(f"{name} needs a date order that is one of: {', '.join(DATE_ORDERS)}.")


def _texts(pairs: Mapping[str, object]) -> dict[str, str]:
    return {key: "" if value is None else str(value) for key, value in pairs.items()}
