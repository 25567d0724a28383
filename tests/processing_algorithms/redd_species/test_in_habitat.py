"""Every classifier keeps a species within the habitat that is marked on the frame."""

import pytest

from kit.layers import lines, points
from kit.running import run

CLASSIFIERS = {
    "vote": ("classifyspecies", dict(METHOD=0)),
    "probabilistic": ("classifyspecies", dict(METHOD=1)),
    "measurements": ("classifybymeasurements", dict(NO_CHINOOK=True)),
}


def frame(**marks):
    """Three reaches of 1 km, from west to east, with no links. The last is above a falls."""
    paths = [[(1000 * (i + 1), 0), (1000 * i, 0)] for i in range(3)]
    return lines(paths, "frame", reach_id=[1, 2, 3], **marks)


def redds(with_reaches):
    """Large December redds are coho, and one of them is above the falls. Two such redds are
    unknown, one on each side of the falls."""
    x = [1900, 1910, 1920, 1930, 2050, 100, 110, 120, 1950, 2060]
    species = ["coho"] * 5 + ["steelhead"] * 3 + ["unknown"] * 2
    late = [name == "steelhead" for name in species]
    return points(
        [(east, 5) for east in x],
        "redds",
        species=species,
        date=["2025-03-20" if own else "2024-12-10" for own in late],
        area_m2=[1.0 if own else 6.0 for own in late],
        **(dict(reach_id=[east // 1000 + 1 for east in x]) if with_reaches else {}),
    )


def classify(name, with_reaches=True, **marks):
    tool, options = CLASSIFIERS[name]
    result = run(tool, REDDS=redds(with_reaches), FRAME=frame(**marks), SEED=1, **options)
    result.rows = result.OUTPUT.iloc[result.OUTPUT.geometry.map(lambda p: p.x).argsort()]
    return result


@pytest.mark.parametrize("with_reaches", [True, False])
@pytest.mark.parametrize("name", CLASSIFIERS)
def test_no_redd_is_given_a_species_outside_its_habitat(name, with_reaches):
    result = classify(name, with_reaches, hab_coho=[1, 1, 0])
    assert result.rows.sp_final.tolist()[-3:] == ["coho", "coho", "steelhead"]
    assert "1 coho redd lies outside the coho habitat" in result.warnings
    if name != "vote":
        assert result.rows.p_coho.iloc[-1] == 0
        assert len(set(result.rows.sp_draws.iloc[-1])) == 1


def test_a_frame_with_no_marks_changes_no_vote():
    assert classify("vote").rows.sp_final.tolist()[-3:] == ["coho"] * 3


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_a_redd_outside_every_habitat_stays_unknown(name):
    result = classify(name, hab_coho=[1, 1, 0], hab_sthd=[1, 1, 0])
    assert result.rows.sp_final.tolist()[-3:] == ["coho", "coho", "unknown"]
    assert "no species is" in result.warnings.lower()
