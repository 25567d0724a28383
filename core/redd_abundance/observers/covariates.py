"""What detection may depend on, read alike from the trials and from the counts to correct."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import glossary as g
from ...errors import UserError, listed
from ...statistics.results import Row, calibration_row
from ...tables import values
from ...tables.records import Records
from ...tables.spellings import commonest_spelling, spelling_key

_FIGURES = ("covariate_mean", "covariate_sd", "covariate_min", "covariate_max")
_IS = " = "
_TRIALS_A_TERM = 5


class Term(NamedTuple):
    """A numeric field, or one category of a text field, such as "experience = novice"."""

    name: str
    mean: float
    sd: float
    least: float
    most: float

    @property
    def field(self) -> str:
        return self.name.partition(_IS)[0]

    @property
    def category(self) -> str:
        return self.name.partition(_IS)[2]


class Covariates(NamedTuple):
    """Every category has a term. The first of a field's is the baseline, and has no coefficient."""

    terms: list[Term]

    @classmethod
    def of_trials(cls, trials: Records, fields: Sequence[str], use: np.ndarray) -> Covariates:
        """From the rows in `use` that have every field."""
        columns: dict[str, np.ndarray] = {}
        for field in dict.fromkeys(fields):
            if (own := _field(trials, field)) is None:
                raise UserError(f"{trials} has no field '{field}' to use as a covariate.")
            texts = own.texts(field)
            use = use & (texts != "")
            if np.isnan(values.map_distinct(values.as_number, texts, float)).all():
                names = commonest_spelling(texts)
                columns |= {
                    field + _IS + name: 1.0 * (names == name) for name in sorted(set(names))
                }
                columns.pop(field + _IS, None)
            else:
                columns[field] = _numbers(own, field)
                use = use & ~np.isnan(columns[field])
        found = {name: x[use] for name, x in columns.items() if _IS not in name or x[use].any()}
        terms = [
            Term(name, x.mean(), x.std(), x.min(), x.max()) for name, x in found.items() if len(x)
        ]
        varying = {term.field for term in terms if term.most > term.least}
        if fixed := [f"'{field}'" for field in fields if field not in varying]:
            raise UserError(
                f"The complete rows of {trials} do not differ in {listed(fixed)}, so detection "
                "cannot be related to that. Fill in the covariates, or choose others."
            )
        covariates = cls(terms)
        x = covariates.scores(trials)[use]
        if len(x) < (needed := _TRIALS_A_TERM * (x.shape[1] + 1)):
            raise UserError(
                f"{trials} has {len(x)} complete rows, and a regression on "
                f"{listed(covariates.names)} needs {needed}. Choose fewer covariates."
            )
        if np.linalg.matrix_rank(x, tol=1e-6) < x.shape[1]:
            raise UserError(
                f"In {trials}, one of the covariates {listed(covariates.names)} is collinear with "
                "the others. Leave it out."
            )
        return covariates

    @classmethod
    def of_calibration(cls, calibration: Records) -> Covariates:
        parameter, group = calibration.texts(g.PARAMETER), calibration.texts(g.GROUP)
        figures = dict(zip(zip(parameter, group), calibration.numbers(g.ESTIMATE)))
        terms = [
            Term(name, *(figures.get((figure, name), np.nan) for figure in _FIGURES))
            for name in sorted(set(group[parameter == _FIGURES[0]]))
        ]
        return cls(terms)

    @property
    def fitted(self) -> list[Term]:
        """The terms that have a coefficient, in the order of their names."""
        terms = sorted(self.terms)
        return [
            term
            for number, term in enumerate(terms)
            if not term.category or term.field in (other.field for other in terms[:number])
        ]

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.fitted]

    def rows(self, trials: int) -> list[Row]:
        return [
            calibration_row(figure, [value], trials, term.name)
            for term in self.terms
            for figure, value in zip(_FIGURES, term[1:])
        ]

    def scores(self, records: Records) -> np.ndarray:
        """Each row's z-scores. NaN stands for an empty cell, a missing field or a new category.

        A value beyond those of the trials is held at the nearest of them.
        """
        scores = np.full((len(records), len(self.fitted)), np.nan)
        for column, term in enumerate(self.fitted):
            if (own := _field(records, term.field)) is None:
                continue
            if term.category:
                keys = values.map_distinct(spelling_key, own.texts(term.field))
                tried = {spelling_key(t.category) for t in self.terms if t.field == term.field}
                x = np.where(values.map_distinct(tried.__contains__, keys, bool), 0.0, np.nan)
                x[keys == spelling_key(term.category)] = 1
            else:
                x = _numbers(own, term.field)
                if (beyond := np.abs(x - np.clip(x, term.least, term.most)) > 0.1 * term.sd).any():
                    records.remark(
                        f"Field '{own.find(term.field)}' of {records} is outside the trials' range "
                        f"of {term.least:g} to {term.most:g} in {records.features(beyond)}. The "
                        "nearest end of that range is used. Check that the units are the same."
                    )
            scores[:, column] = (np.clip(x, term.least, term.most) - term.mean) / term.sd
        return scores


def _field(records: Records, name: str) -> Records | None:
    """The records, reading `name` from the field of that name in any spelling."""
    alike = [own for own in records.rows.columns if g.normalised(own) == g.normalised(name)]
    return records.with_fields({name: name if name in alike else alike[0]}) if alike else None


def _numbers(records: Records, field: str) -> np.ndarray:
    numbers = records.numbers(field)
    records.refuse_missing_codes(field, numbers)
    return numbers
