"""Every tool reads the same words for a reach's status."""

import pytest

from kit.editing import Edits, river
from kit.running import refusal, run
from kit.surveys import counted, sample


def marked(first, second, **columns):
    """Of 20 units, 4 were drawn. Two were lost, and two spares were surveyed in their turn."""
    status = [first, second, *["Sampled"] * 4, *["NotEval"] * 14]
    return sample(20, 4, status=status, **columns)


@pytest.mark.parametrize(
    ("missed", "no_habitat"),
    [
        ("Landowner denied", "Non-target"),
        ("ACCESS DENIED", "Not habitat"),
        ("No access", "NonTarget"),
        ("Physical_Barrier", "NT"),
    ],
)
def test_other_words_give_the_total_worked_by_hand(missed, no_habitat):
    """Five of the six that were tried are habitat, and the surveyed ones average 3 redds."""
    drawn = marked(missed, no_habitat, redds=[None, None, *[3] * 4, *[None] * 14])
    total = run("estimatetotal", SAMPLE=drawn, VALUE_FIELD="redds").TOTALS.estimate[0]
    assert total == pytest.approx(20 * 5 / 6 * 3)


def test_the_other_tools_read_them_and_write_our_own():
    drawn = marked("Landowner refused", "not habitat")
    redds = run("estimateredds", SAMPLE=drawn, REDDS=counted(r3=3, r4=3, r5=3, r6=3))
    assert redds.TOTALS.estimate[0] == pytest.approx(50)
    ours = ["refused", "nontarget", "surveyed"]
    replaced = run("replacereaches", SAMPLE=drawn).OUTPUT.sort_values("reach_id")
    assert replaced.status.tolist()[:3] == ours
    assert replaced.reach_id[replaced.replaces.notna()].tolist() == [5, 6]
    adopted = run("adoptframe", INPUT=drawn, ID_FIELD="reach_id", ORDER_FIELD="draw_order")
    assert adopted.OUTPUT.sort_values("reach_id").status.tolist()[:3] == ours
    own = run("drawsample", INPUT=river(), SIZE=3, SEED=1)["OUTPUT"]
    updated = run("updateframe", INPUT=Edits(own).type(2, status="Access denied").layer).OUTPUT
    assert updated.status[updated.reach_id == 2].tolist() == ["refused"]


def test_words_that_could_mean_either_are_named():
    message = refusal("replacereaches", SAMPLE=marked("Dry", "Not sampled"))
    assert "has 'Dry', 'Not sampled' in features" in message
    assert "nontarget, for a reach that is not habitat" in message
    assert "has '?'" in refusal("replacereaches", SAMPLE=marked("?", "refused"))
