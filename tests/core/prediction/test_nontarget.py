"""Predictions for reaches whose status says that they are not habitat."""

import numpy as np
import pandas as pd
import pytest

from kit.histories import history_of
from reddframe.core.feedback import QUIET
from reddframe.core.prediction.predict import predict_reaches
from reddframe.core.redd_abundance.total_estimator import read_auxiliary
from reddframe.core.sample_design.attributes import read_sizes
from reddframe.core.sample_design.surveyed import Sample
from reddframe.core.tables.records import Records

IDS = np.arange(1, 7)
RIVER = pd.DataFrame({"reach_id": IDS, "down_id": IDS - 1, "length_m": 500.0})
HISTORY = history_of(RIVER, {2020: np.array([2, 3, 20, np.nan, 20, 4.0])})


def predicted(table):
    return predict_reaches(table, HISTORY, feedback=QUIET).reaches


@pytest.fixture(scope="module")
def both():
    """Reach 4 lies between the two best. Reach 6 is nontarget too, but had redds."""
    status = ["", "refused", "", "Not habitat", "", "nontarget"]
    return predicted(RIVER), predicted(RIVER.assign(status=status))


def test_a_nontarget_reach_has_no_redds_unless_some_were_seen(both):
    plain, marked = both
    assert plain.expected[3] > 4
    own = marked.loc[3, ["expected", "upper", "share_pct", "core_area", "pred_basis"]]
    assert own.tolist() == [0, 0, 0, False, "not habitat"]
    assert marked.expected.drop(3).tolist() == plain.expected.drop(3).tolist()
    assert marked.share_pct.sum() == pytest.approx(100)
    assert "exp_model" not in predicted(marked.assign(status=""))


@pytest.mark.parametrize("field", ["expected", "expect_km", "share_pct", "draw_size"])
def test_statuses_do_not_reach_an_auxiliary_variable_or_a_size(both, field):
    plain, sample = both[0][field].to_numpy(float), Sample(Records(both[1], feedback=QUIET))
    for values in (read_auxiliary(sample, field)[0], read_sizes(sample, field, sample.is_unit)):
        assert values / values.sum() == pytest.approx(plain / plain.sum())
