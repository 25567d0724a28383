"""What keeps rows apart: species, season, stratum and reach.

A key that a table does not give is empty text, except the stratum, which is then "all".
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..arrays import lexsort
from ..cancel import checkpoint, iter_cancellable
from ..errors import UserError, listed
from ..species import species_name
from ..tables.counts import read_amounts
from ..tables.records import Records
from ..tables.seasons import read_table_seasons
from ..tables.values import id_order

RUN = [g.SPECIES, g.SEASON]
"""The keys of one species' run in one season. No figure mixes two runs."""
KEYS = [*RUN, g.STRATUM, g.REACH_ID]
ROW = "row"
Key = dict[str, str]


def read_keys(records: Records, species: str = "") -> pd.DataFrame:
    """Each row's keys, and its position as `ROW`. `species` names one for every row."""
    records.require_rows()
    if species.strip():
        names = np.full(len(records), species_name(species.strip()), object)
    elif records.find(g.SP_FINAL) and g.SPECIES not in records.chosen:
        names = records.species(g.SP_FINAL)
    elif (names := records.texts(g.SPECIES)).any():
        names = records.species()
    columns = (names, read_table_seasons(records), read_strata(records), records.ids(g.REACH_ID))
    keys = pd.DataFrame(dict(zip(KEYS, columns)), dtype=object)
    return keys.assign(**{ROW: np.arange(len(records))})


def read_strata(records: Records) -> np.ndarray:
    """By a stratum field, or else by the domain of a table of totals."""
    name = g.STRATUM if records.find(g.STRATUM) else g.DOMAIN
    strata = records.ids(name)
    if not strata.any():
        return np.full(len(records), g.ALL, object)
    spellings = pd.Series(sorted(set(strata)))
    if len(twins := spellings[spellings.str.casefold().duplicated(keep=False)]):
        advice = "They differ only in letter case. Spell each stratum one way."
        records.refuse(name, np.isin(strata, twins), advice)
    return np.where(strata == "", g.NO_VALUE, strata).astype(object)


def in_order(table: pd.DataFrame, then: Sequence[str] = ()) -> pd.DataFrame:
    """Sorted by its keys, with the stratum "all" first and ids in their natural order."""
    ranks = [table[name].to_numpy() for name in reversed(then)]
    for name in reversed([name for name in KEYS if name in table]):
        names = np.asarray(pd.unique(table[name]), object)
        rank = dict(zip(names[id_order(names)], range(len(names))), **{g.ALL: -1})
        checkpoint()
        ranks.append(table[name].map(rank).to_numpy())
    table = table.take(lexsort(ranks))
    checkpoint()
    return table.reset_index(drop=True)


def split(table: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[Key, pd.DataFrame]]:
    """Each group's key and rows, in the table's order."""
    return ((key, table.take(own)) for key, own in positions(table, by))


def positions(table: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[Key, np.ndarray]]:
    """Like `split`, with the rows' positions, which is much quicker for many small groups."""
    keys = {name: table[name].to_numpy(object) for name in by}
    groups: dict[tuple[object, ...], list[int]] = {}
    for row, *key in iter_cancellable(zip(range(len(table)), *keys.values())):
        groups.setdefault(tuple(key), []).append(row)
    for rows in groups.values():
        checkpoint()
        yield {name: column[rows[0]] for name, column in keys.items()}, np.array(rows)


def each_row(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    names = list(table.columns)
    return (dict(zip(names, cells)) for cells in iter_cancellable(table.itertuples(False, None)))


def named(key: Key) -> str:
    """A group in words, for a message or a title.

    >>> named({"species": "coho", "season": "2021-22", "stratum": "all", "reach_id": "7"})
    'coho, 2021-22, reach 7'
    """
    words = {g.STRATUM: "stratum ", g.REACH_ID: "reach "}
    parts = [words.get(name, "") + text for name, text in key.items() if text not in ("", g.ALL)]
    return ", ".join(parts) or "all rows"


def some_of(keys: Iterable[Key]) -> str:
    return listed((f"[{named(key)}]" for key in keys), 6)


def of_run(side: pd.DataFrame, key: Key, records: Records) -> pd.DataFrame:
    """The rows of another table for one run. A key that the table lacks fits every run."""
    for name, remedy in zip(
        RUN, (f"Name the species in {label_of('SPECIES')}.", "Give it a season field.")
    ):
        own = sorted(set(side[name]) - {""})
        if key[name] and own:
            side = side[side[name] == key[name]]
        elif len(own) > 1:
            raise UserError(
                f"{records} holds more than one {name} ({listed(own)}), and the main table does "
                f"not say which one it belongs to. {remedy}"
            )
    return side


def refuse_rows(records: Records, rows: pd.DataFrame, name: str, advice: str) -> None:
    """Stop if there are any of these rows, naming their values of one field."""
    records.refuse(name, np.isin(np.arange(len(records)), rows[ROW]), advice)


def features(records: Records, rows: pd.DataFrame) -> str:
    return records.features(np.sort(rows[ROW].to_numpy()))


def with_values(records: Records) -> Records:
    """The table with its estimates, or else its counts, read as `estimate`."""
    if g.ESTIMATE in records.chosen or records.find(g.ESTIMATE):
        return records
    fields = (records.find(name) for name in (g.REDDS, g.COUNT, g.OBSERVED))
    field = next(filter(None, fields), None)
    return records.with_fields({g.ESTIMATE: field}) if field else records


def read_errors(records: Records) -> np.ndarray | None:
    """The SEs that belong to the table's values, if it has any."""
    if g.SE in records.chosen:
        return read_amounts(records, g.SE)
    own = g.normalised(records.find(g.ESTIMATE))
    if own == g.REDDS and records.find(g.REDDS_SE):
        return read_amounts(records, g.REDDS_SE)
    if own != g.ESTIMATE and records.has(g.ESTIMATE):
        return None
    name = next(filter(records.find, (g.SE_FULL, g.SE)), None)
    return None if name is None else read_amounts(records, name)


def quantity_of(records: Records) -> str:
    """Whether a table's values are redds or adults, where it tells."""
    field = g.normalised(records.find(g.ESTIMATE))
    if field == g.ESTIMATE and records.texts(g.QUANTITY).any():
        return max(records.texts(g.QUANTITY))
    ours = records.has(g.REDDS_KM) or records.has(g.VAR_BETW)
    return g.REDDS if field == g.REDDS or (ours and field in (g.ESTIMATE, g.OBSERVED)) else ""
