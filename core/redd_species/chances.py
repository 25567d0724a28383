"""Species probabilities as a layer holds them, for any classifier and for the estimator.

Each species has a field such as `p_coho`. `sp_list` names the species in order, and `sp_draws` has
a letter for each of many guesses at the truth: a for the first species, b for the second. The nth
letters of all redds come from one draw of the model, so that they share its errors.
"""

from __future__ import annotations

import json
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..cancel import iter_cancellable
from ..errors import UserError, counted, listed
from ..field_data.redds import Sightings
from ..tables.outputs import extend
from ..tables.records import Records
from ..tables.values import repeated
from .final import recorded_codes

DRAWS = 200
"""As many letters as a shapefile's text field holds with room to spare."""
_ANY_CLASSIFIER = (g.SP_FINAL, g.SP_SOURCE, g.SP_PROB)


class Chances(NamedTuple):
    """One row a redd. A redd that is none of `species` has no probabilities, and draws of -1."""

    species: list[str]
    probability: np.ndarray
    draws: np.ndarray

    @classmethod
    def certain(cls, final: np.ndarray, species: list[str]) -> Chances:
        code = pd.Index(species, dtype=object).get_indexer(final)
        code = code.astype(np.min_scalar_type(-1 - len(species)))
        probability = (code[:, None] == np.arange(len(species))).astype(float)
        return cls(species, probability, np.repeat(code[:, None], DRAWS, axis=1))


def pick(probability: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """One species for each row."""
    passed = probability.cumsum(axis=1)[:, :-1] <= random.random_sample((len(probability), 1))
    return passed.sum(axis=1)


def field_names(species: list[str]) -> list[str]:
    """
    >>> field_names(["coho", "steelhead", "steelhead?"])
    ['p_coho', 'p_steelhea', 'p_steelh_3']
    """
    names: list[str] = []
    for number, name in enumerate(species, 1):
        field = "p_" + g.normalised(name).encode("ascii", "ignore").decode()[:8]
        names.append(f"{field[: 9 - len(str(number))]}_{number}" if field in names else field)
    return names


def check_species(records: Records, species: list[str]) -> None:
    if len(species) > 12:
        raise UserError(
            f"{records} has {len(species)} species ({listed(species)}), and probabilities are "
            "given for up to 12. "
            + advice(
                "Correct any typing errors, or leave some species out in "
                f"{label_of('IGNORE_SPECIES')}.",
                "Correct any typing errors.",
            )
        )


def classified(
    seen: Sightings,
    recorded: np.ndarray,
    final: np.ndarray,
    share: np.ndarray,
    chances: Chances | None = None,
    flags: np.ndarray | None = None,
) -> pd.DataFrame:
    """Every sighting with its redd's species. The fields of an earlier classification give way."""
    source = np.select(
        [final != recorded, final != g.UNKNOWN], [g.FROM_PREDICTION, g.FROM_FIELD], ""
    )
    columns: dict[str, Any] = dict(zip(_ANY_CLASSIFIER, (final, source, share)))
    # This tells later whether it was the crews' species or the final one that was edited.
    columns[g.SP_REC] = recorded_codes(seen)
    if chances is not None:
        predicted = final != recorded
        letters = np.frombuffer(ascii_lowercase.encode(), np.uint8)
        draws = np.full(len(final), "", object)
        draws[predicted] = [
            letters[chances.draws[i]].tobytes().decode()
            for i in iter_cancellable(np.flatnonzero(predicted))
        ]
        probability = np.where((final == g.UNKNOWN)[:, None], np.nan, chances.probability)
        columns |= dict(zip(field_names(chances.species), probability.T))
        names = repeated(json.dumps(chances.species, ensure_ascii=False), len(final))
        columns |= {g.SP_FLAG: flags, g.SP_LIST: names, g.SP_DRAWS: draws}
    records, redd = seen.records, seen.redd[seen.order]
    old = []
    if all(map(records.has, _ANY_CLASSIFIER)):
        ours = [*_ANY_CLASSIFIER, g.SP_FLAG, g.SP_LIST, g.SP_DRAWS, g.SP_REC]
        ours += [name for names in _lists(records) for name in field_names(names)]
        old = [field for field in records.rows.columns if str(field).casefold() in ours]
    bare = records.with_rows(records.rows.drop(columns=old))
    by_row = {name: column[redd] for name, column in iter_cancellable(columns.items(), 1)}
    return extend(bare, by_row, seen.order, ())


def _lists(records: Records) -> list[list[str]]:
    try:
        texts = sorted(set(records.texts(g.SP_LIST)) - {""})
        return [[str(name) for name in json.loads(text)] for text in texts]
    except (ValueError, TypeError):
        raise UserError(
            f"Field '{g.SP_LIST}' of {records} is damaged. Classify it again."
        ) from None


def read_chances(seen: Sightings, final: np.ndarray) -> Chances:
    """Each redd's chances. One whose species was set by hand, or by a vote, is certain."""
    records, row = seen.records, seen.first
    lists = _lists(records)
    found = Chances.certain(final, sorted({*final, *(name for names in lists for name in names)}))
    predicted = records.texts(g.SP_SOURCE)[row] == g.FROM_PREDICTION
    predicted &= records.texts(g.SP_FINAL)[row] == final
    texts, stated = records.texts(g.SP_DRAWS)[row], records.numbers(g.SP_PROB)[row]
    own_list = records.texts(g.SP_LIST)[row]
    for names, text in zip(lists, sorted(set(records.texts(g.SP_LIST)) - {""})):
        code = np.array([found.species.index(name) for name in names])
        probability = np.zeros(found.probability.shape)
        probability[:, code] = np.column_stack(
            [records.numbers(f)[row] for f in field_names(names)]
        )
        as_left = np.abs((probability * found.probability).sum(axis=1) - stated) < 1e-6
        use = predicted & (own_list == text) & as_left
        letters = [draws.encode("ascii", "replace") for draws in texts[use]]
        index = np.frombuffer(b"".join(letters), np.uint8) - np.uint8(ord("a"))  # below a, it wraps
        whole = {len(draws) for draws in letters} <= {DRAWS}
        if (
            not whole
            or np.isnan(probability[predicted & (own_list == text)]).any()
            or (index >= len(names)).any()
        ):
            raise UserError(
                f"{records} has lost some of its species probabilities, or of {g.SP_DRAWS}. "
                "Classify it again, and keep all the fields."
            )
        found.probability[use] = probability[use]
        for redd, own in iter_cancellable(zip(np.flatnonzero(use), index.reshape(-1, DRAWS))):
            found.draws[redd] = code[own]
        predicted &= ~use
    if predicted.any():
        records.feedback.warn(
            f"{records} has no probabilities for {counted(predicted.sum(), 'predicted redd')}, so "
            "their species are treated as certain and the confidence intervals are too narrow. "
            "Run Classify redd species with the probabilistic method."
        )
    return found
