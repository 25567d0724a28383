"""Times the tools against QGIS's own, GeoPackage to GeoPackage, on simulated data.

Give the numbers of lines and points as arguments; by default 10,000, 100,000 and 1,000,000. Each
task runs in a process of its own, which shows its memory. The median of three runs counts, but a
million is run once. The wait for a cancel is the longest time for which a run did not listen, plus
the time that a run takes to end when it is cancelled while writing.
"""

from __future__ import annotations

import resource
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from in_process import plugin_loaded, qgis_running

_WRITING = 75
"""A percentage of progress at which every tool is writing."""
_TIME_SPSURVEY = """
units <- sf::st_as_sf(read.csv(file("stdin")), coords = c("x", "y"), crs = 32610)
draw <- spsurvey::grts
cat(min(replicate(3, system.time(draw(units, nrow(units) / 100))[["elapsed"]])))
"""
_TIME_LOADING = """
import time
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
import sys
sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")
import processing
start = time.perf_counter()
import reddframe
plugin = reddframe.classFactory(None)
plugin.initProcessing()
import reddframe.plugin.menu
print(time.perf_counter() - start, flush=True)
import os
os._exit(0)
"""


class Task(NamedTuple):
    """Its time is given as a multiple of that of the task named in `against`."""

    inputs: dict[str, Any]
    outputs: dict[str, str]
    against: str = ""


_COPY, _JOIN, _ATTACH = (
    "native:savefeatures",
    "native:joinbynearest",
    "reddframe:attachobservations",
)
TASKS = {
    _COPY: Task(dict(INPUT="streams.gpkg"), dict(OUTPUT="copy")),
    "reddframe:buildframe": Task(
        dict(INPUT="streams.gpkg"), dict(OUTPUT="built", EXCLUDED="left", ISSUES="issues"), _COPY
    ),
    "reddframe:updateframe": Task(
        dict(INPUT="built.gpkg", SEED=1),
        dict(OUTPUT="updated", CHANGES="changes"),
        "reddframe:buildframe",
    ),
    "reddframe:drawsample": Task(
        dict(INPUT="frame.gpkg", PERCENT=1, SEED=1), dict(OUTPUT="drawn"), _COPY
    ),
    _JOIN: Task(
        dict(INPUT="redds.gpkg", INPUT_2="sample.gpkg", MAX_DISTANCE=100), dict(OUTPUT="joined")
    ),
    _ATTACH: Task(dict(INPUT="redds.gpkg", FRAME="sample.gpkg"), dict(OUTPUT="attached"), _JOIN),
    "reddframe:classifyspecies": Task(
        dict(REDDS="attached.gpkg"), dict(OUTPUT="classified"), _ATTACH
    ),
    "reddframe:estimateredds": Task(
        dict(SAMPLE="sample.gpkg", REDDS="classified.gpkg", SEED=1), dict(TOTALS="totals"), _ATTACH
    ),
    "reddframe:importobservations": Task(
        dict(INPUT="redds.csv", HEMISPHERE=1), dict(OUTPUT="imported")
    ),
}


def measure(name: str, folder: Path, repeats: int) -> tuple[float, float, float]:
    """The seconds, the peak memory in GB, and the longest that a cancel could have gone unheard."""
    with qgis_running(), plugin_loaded():
        runs = [_asks(name, folder) for _ in range(repeats)]
    seconds, deaf = np.median(
        [(asked[-1] - asked[0], np.diff(asked).max()) for asked in runs], axis=0
    )
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9, deaf


def ending(name: str, folder: Path) -> float:
    """The seconds from hearing a cancel to the end of the run."""
    with qgis_running(), plugin_loaded():
        asked = _asks(name, folder, cancel_at=_WRITING)
    return asked[-1] - asked[-2]


def _asks(name: str, folder: Path, cancel_at: float = np.inf) -> list[float]:
    """When a run began, each time that it listened for a cancel, and when it ended."""
    import processing
    from qgis.core import QgsProcessingException, QgsProcessingFeedback

    class Watch(QgsProcessingFeedback):
        def isCanceled(self) -> bool:
            asked.append(time.perf_counter())
            return self.progress() > cancel_at

    inputs, outputs, _ = TASKS[name]
    given = {k: str(folder / v) if isinstance(v, str) else v for k, v in inputs.items()}
    for key, stem in outputs.items():
        (folder / f"{stem}.gpkg").unlink(missing_ok=True)
        given[key] = str(folder / f"{stem}.gpkg")
    asked, watch = [time.perf_counter()], Watch()
    try:
        processing.run(name, given, feedback=watch)
    except QgsProcessingException:
        if watch.progress() <= cancel_at:
            raise
    return [*asked, time.perf_counter()]


def _write_inputs(count: int, folder: Path) -> None:
    from large_data import write_inputs

    write_inputs(count, folder)


def _apart(work: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def tools(count: int, smaller: dict[str, float]) -> dict[str, float]:
    print(f"\n{count:<30,}{'s':>7}{'ratio':>7}{'growth':>8}{'GB':>6}{'cancel, s':>11}")
    times: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as scratch:
        _apart(_write_inputs, count, Path(scratch))
        for name, task in TASKS.items():
            is_ours = name.startswith("reddframe")
            last = _apart(ending, name, Path(scratch)) if is_ours else 0
            times[name], memory, deaf = _apart(
                measure, name, Path(scratch), 3 if count < 1e6 else 1
            )
            ratio, growth = (
                f"{times[name] / other:.2f}" if other else ""
                for other in (times.get(task.against), smaller.get(name))
            )
            cancel = f"{deaf + last:.1f}" if is_ours else ""
            line = f"{name:30}{times[name]:7.2f}{ratio:>7}{growth:>8}{memory:6.1f}{cancel:>11}"
            print(line, (f"  against {task.against}" if task.against else ""), flush=True)
    return times


def season() -> float:
    """The seconds that Run a season takes for the sample basin, with its report."""
    with qgis_running(), plugin_loaded(), tempfile.TemporaryDirectory() as folder:
        import processing

        names = ("SAMPLE", "REDDS", "FISH", "CARCASSES", "VISITS", "DISCHARGE")
        given = {name: f"{folder}/{name}.gpkg" for name in names}
        others = dict.fromkeys(("STREAMS", "TRUTH"), "TEMPORARY_OUTPUT")
        processing.run("reddframe:sampledata", {**given, **others, "SEED": 1})
        given |= {"GEOPACKAGE": f"{folder}/season.gpkg", "REPORT": f"{folder}/report.html"}
        work = partial(processing.run, "reddframe:runseason", {**given, "SEED": 1, "LOAD": False})
        return float(np.median(timeit.repeat(work, number=1, repeat=3)))


def loading() -> None:
    """What the plugin adds to the start of a QGIS that has loaded Processing."""
    runs = (subprocess.check_output([sys.executable, "-c", _TIME_LOADING]) for _ in range(3))
    print(f"\nLoading the plugin takes {min(map(float, runs)):.3f} s")


def ordering(count: int) -> None:
    """The core's order of all the units, against spsurvey's `grts()` alone for 1% of them."""
    from reddframe.core.sample_design.design import GRTS, PIVOTAL
    from reddframe.core.sample_design.ordering import draw_order

    random = np.random.RandomState(0)
    xy, size = random.uniform(0, 200_000, (count, 2)), random.uniform(1600, 3200, count)
    theirs = np.nan
    if shutil.which("Rscript"):
        table = "x,y\n" + "\n".join(f"{400_000 + x},{4_500_000 + y}" for x, y in xy)
        command = ["Rscript", "-e", _TIME_SPSURVEY.strip().replace("\n", "; ")]
        theirs = float(
            subprocess.run(command, input=table, capture_output=True, text=True).stdout or "nan"
        )
    print(f"\n{count:,} units")
    print("spsurvey is not installed" if np.isnan(theirs) else f"spsurvey, 1%  {theirs:14.3f} s")
    for name, method, sizes in (
        ("GRTS", GRTS, np.ones(count)),
        ("GRTS by size", GRTS, size),
        ("local pivotal", PIVOTAL, np.ones(count)),
    ):
        work = partial(draw_order, method, xy, count // 100 * sizes / sizes.sum(), random)
        ours = min(timeit.repeat(work, number=1, repeat=3))
        share = "" if np.isnan(theirs) else f", {ours / theirs:.3f} of spsurvey's time"
        print(f"{name:21} {ours:6.3f} s{share}")


if __name__ == "__main__":
    taken: dict[str, float] = {}
    for wanted in map(int, sys.argv[1:] or ["10000", "100000", "1000000"]):
        taken = tools(wanted, taken)
    print(f"\nA Smith-sized season with its report takes {_apart(season):.1f} s")
    loading()
    ordering(100_000)
