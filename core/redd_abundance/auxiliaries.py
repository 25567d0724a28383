"""What is known of every reach beforehand, for each species' model-assisted total."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..feedback import Feedback
from ..prediction.history import History
from ..prediction.learning import Reaches, expected_redds
from ..sample_design.surveyed import Sample
from ..tables.records import Records
from .total_estimator import read_auxiliary, refuse_own_prediction


class Auxiliaries:
    """From a field of the sample, or predicted from the other seasons of a history, or none."""

    def __init__(self, sample: Sample, field: str | None, history: Records | None) -> None:
        self._sample, self._name = sample, field or ""
        self._field = read_auxiliary(sample, field) if field else None
        self._history = None if history is None else (History(sample, history), Reaches(sample))

    def of_season(
        self, season: str, current: Mapping[str, np.ndarray], feedback: Feedback
    ) -> dict[str, dict[str, np.ndarray]]:
        """The keywords for a table of totals. `current` has each species' estimates by reach."""
        if self._field is not None:
            for own in current.values():
                refuse_own_prediction(self._sample, self._name, own)
            found = dict.fromkeys(current, self._field)
        elif self._history is not None:
            found = {}
            history, reaches = self._history
            for species, own in current.items():
                expected = expected_redds(
                    history, species, season, current=own, reaches=reaches, feedback=feedback
                )
                if expected.redds is None:
                    feedback.warn(
                        f"The {species} totals fall back to the estimate without earlier seasons. "
                        f"{expected.reason}"
                    )
                else:
                    feedback.info(
                        f"The {species} totals use other seasons as an auxiliary variable. "
                        f"{expected.reason}"
                    )
                    found[species] = expected.redds, expected.seasons_surveyed
        else:
            return {}
        return {
            "auxiliary": {species: values for species, (values, _) in found.items()},
            "seasons_surveyed": {name: n for name, (_, n) in found.items() if n is not None},
        }
