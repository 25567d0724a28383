"""The real spsurvey through the real rpy2, and what users are told when something is missing."""

import os
import subprocess
import sys
from functools import cache

import pytest
from qgis.core import QgsSettings

from kit.cases.common import frame
from kit.designs import grid
from kit.layers import local
from kit.running import Log, refusal, run

pytestmark = pytest.mark.slow

_IN_R = """
units <- read.csv(commandArgs(TRUE))
units <- sf::st_as_sf(units, coords = c("x", "y"), crs = 32610)
set.seed(7)
sites <- spsurvey::grts(
  units, c(north = 5, south = 3), "basin", aux_var = "area", legacy_var = "old", n_over = 2
)
sites <- rbind(sites$sites_legacy, sites$sites_base, sites$sites_over)
sites <- sites[order(sites$basin), ]
cat(sprintf("%d %s %.15f", sites$unit_id, sites$siteuse, sites$ip), sep = "\\n")
"""
BASINS = ["north"] * 25 + ["south"] * 15


@cache
def has_spsurvey():
    asked = subprocess.run(["Rscript", "-e", "library(spsurvey)"], capture_output=True)
    return asked.returncode == 0


@pytest.fixture
def spsurvey():
    if not has_spsurvey():
        pytest.skip("the R package spsurvey is not installed")


@pytest.fixture
def setting():
    """Sets a location as the Options dialog does."""
    from processing.core.ProcessingConfig import ProcessingConfig

    yield ProcessingConfig.setSettingValue
    for name in ("REDDFRAME_R_FOLDER", "REDDFRAME_PYTHON"):
        ProcessingConfig.setSettingValue(name, "")
        QgsSettings().remove(f"Processing/Configuration/{name}")


@pytest.fixture
def bare_r(monkeypatch, tmp_path):
    for variable in ("R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"):
        monkeypatch.setenv(variable, str(tmp_path))


def refused(log=None):
    return refusal("drawsample", log, INPUT=grid(), SIZE=4, METHOD=3)


def test_without_r_the_message_says_so_and_the_other_methods_work(setting, tmp_path):
    setting("REDDFRAME_R_FOLDER", str(tmp_path))
    message = refused()
    assert f"R was not found in '{tmp_path}'" in message
    assert "rpy2 is not" not in message
    assert len(run("drawsample", INPUT=grid(), SIZE=4).OUTPUT) == 20


def test_without_rpy2_the_message_says_so(setting, tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    setting("REDDFRAME_PYTHON", str(tmp_path / "bin/python"))
    message = refused()
    assert f"rpy2 is not installed in '{tmp_path}/bin/python'" in message
    assert "R was not found" not in message
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "R was not found on this computer" in refused()


@pytest.mark.parametrize("place", ["", "/usr/lib/R", "/usr/lib/R/bin", "/usr/bin/R"])
def test_without_spsurvey_the_message_says_so_wherever_r_is_given(place, setting, bare_r):
    setting("REDDFRAME_R_FOLDER", place)
    assert "R at '/usr/lib/R'. Start R and run install.packages(\"spsurvey\")" in refused()


def test_a_file_that_is_no_python_is_named(setting, tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    setting("REDDFRAME_PYTHON", str(tmp_path / "notes.txt"))
    assert "notes.txt', cannot be started" in refused()


def test_r_s_messages_reach_the_log_and_cancel_ends_the_child(monkeypatch, tmp_path):
    profile = tmp_path / "profile.R"
    profile.write_text('message("process ", Sys.getpid()); Sys.sleep(600)')
    monkeypatch.setenv("R_PROFILE_USER", str(profile))

    class Impatient(Log):
        def pushInfo(self, text):
            super().pushInfo(text)
            if text.startswith("R: process"):
                self.cancel()

    log = Impatient()
    assert "Cancelled" in refused(log)
    (child,) = (int(line.split()[-1]) for line in log.lines if line.startswith("R: process"))
    assert child != os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_the_sample_is_the_one_that_r_itself_draws(spsurvey, tmp_path):
    layer = grid(40, basin=BASINS, area=[3 + i % 7 for i in range(40)])
    design = dict(STRATUM_FIELD="basin", STRATUM_SIZES="north,5,south,3", SIZE_FIELD="area")
    design |= dict(LEGACY="unit_id IN (2, 30)", SPARES=2)
    result = run("drawsample", INPUT=layer, METHOD=3, SEED=7, **design)
    sample = result.OUTPUT

    units = sample.sort_values("unit_id")
    units[["x", "y"]] = [local(point)[0] for point in units.geometry]
    units["old"] = units.unit_id.map({2: "yes", 30: "yes"})
    units[["unit_id", "x", "y", "basin", "area", "old"]].to_csv(tmp_path / "u.csv", na_rep="NA")
    (tmp_path / "draw.R").write_text(_IN_R)
    command = ["Rscript", tmp_path / "draw.R", tmp_path / "u.csv"]
    ids, use, ip = zip(*map(str.split, subprocess.check_output(command, text=True).splitlines()))

    drawn = sample[sample.draw_order.notna()]
    assert drawn.unit_id.tolist() == list(map(int, ids))
    assert drawn.role.tolist() == ["spare" if word == "Over" else "base" for word in use]
    assert drawn.ip.tolist() == pytest.approx(list(map(float, ip)))
    assert sample.groupby("stratum").ip.sum().tolist() == pytest.approx([5, 3])
    assert list(sample.columns) == list(run("drawsample", INPUT=layer, **design).OUTPUT.columns)
    assert sample.drw_method[0].startswith("spsurvey 5.")
    assert "For the base alone they are approximate" in result.warnings
    total = run("estimatetotal", SAMPLE=result["OUTPUT"], VALUE_FIELD="area").TOTALS.estimate[0]
    assert total == pytest.approx(sample.area.sum())


def test_names_that_would_be_code_in_r_stay_data(spsurvey, tmp_path):
    names = [f'"); file.create("{tmp_path}/ran"); ("', "NA_character_", "Río `ñ` \\", "NULL 2"] * 5
    more = dict(STRATUM_FIELD="basin", LEGACY="unit_id = 2", CENSUS="unit_id = 1")
    sample = run("drawsample", INPUT=grid(basin=names), SIZE=8, METHOD=3, SEED=1, **more).OUTPUT
    assert sample[sample.role == "base"].stratum.value_counts().tolist() == [2] * 4
    assert not list(tmp_path.iterdir())


def test_spsurvey_s_own_warnings_and_the_close_pairs_reach_the_log(spsurvey):
    more = dict(STRATUM_FIELD="basin", MIN_DISTANCE=3000, SPARES=0)
    result = run("drawsample", INPUT=grid(basin="Río"), SIZE=9, METHOD=3, SEED=1, **more)
    assert "spsurvey: Río: grtspts_mindis: Minimum distance between sites not" in result.warnings
    assert len(result.CLOSE_PAIRS) > 0


def test_a_frame_of_lines_goes_on_through_replacement(spsurvey):
    drawn = run("drawsample", INPUT=frame(), SIZE=10, METHOD=3, SEED=1)
    first = drawn.OUTPUT[drawn.OUTPUT.kind == "reach"].reach_id.tolist()
    assert drawn.OUTPUT.draw_order.max() == 20
    after = run("replacereaches", SAMPLE=drawn["OUTPUT"], REFUSED=str(first[0])).OUTPUT
    assert set(after.unit_id[after.replaces.notna()]) == {first[10]}


def test_r_does_not_inherit_the_gdal_and_proj_of_qgis(bare_r, monkeypatch, tmp_path):
    profile = tmp_path / "profile.R"
    profile.write_text(
        'message("inherited [", Sys.getenv("GDAL_DATA"), Sys.getenv("PROJ_LIB"), "]")\n'
    )
    monkeypatch.setenv("R_PROFILE_USER", str(profile))
    for name in ("GDAL_DATA", "PROJ_LIB"):
        monkeypatch.setenv(name, "/usr/share/proj")
    refused(log := Log())
    assert "R: inherited []" in log.lines
