"""The script that calls spsurvey's `grts()`. It runs in its own Python, since rpy2 fails in a
thread of QGIS, and needs nothing there but rpy2.

Its arguments are a JSON file to read and one to write. R's messages go to its standard output. No R
code is put together: values reach R's functions as vectors.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess  # nosec B404
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_USUAL_HOMES = {
    "win32": (os.environ.get("PROGRAMFILES", ""), "R/R-*"),
    "darwin": ("/Library/Frameworks", "R.framework/Resources"),
}


def find_r(given: str) -> str:
    """R's home, from that folder, a folder inside it or R's program. Empty if there is none."""
    if not given and os.environ.get("R_HOME"):
        given = os.environ["R_HOME"]
    places = [Path(given), *list(Path(given).parents)[:3]] if given else []
    program = shutil.which("R", path=given) or shutil.which(given) if given else shutil.which("R")
    if program and Path(program).stem == "R":
        asked = subprocess.run([program, "RHOME"], capture_output=True, text=True)  # nosec B603
        places += [Path(line) for line in asked.stdout.splitlines()[-1:]]
    if not given and sys.platform in _USUAL_HOMES:
        folder, pattern = _USUAL_HOMES[sys.platform]
        places += sorted(Path(folder).glob(pattern), reverse=True)
    return next((str(place) for place in places if (place / "library" / "base").is_dir()), "")


def answer(request: dict[str, Any]) -> dict[str, Any]:
    home = find_r(request["r"])
    missing = [name for name, found in (("R", home), ("rpy2", find_spec("rpy2"))) if not found]
    if missing:
        return {"missing": missing}
    os.environ["R_HOME"] = home
    from rpy2.rinterface_lib import callbacks, embedded

    callbacks.consolewrite_print = callbacks.consolewrite_warnerror = _say
    from rpy2 import robjects

    base = robjects.baseenv
    base["options"](warn=1)
    if not base["system.file"](package="spsurvey")[0]:
        return {"missing": ["spsurvey"], "home": home}
    try:
        found = _draw(robjects, request)
    except embedded.RRuntimeError as error:
        return {"error": " ".join(_notes(robjects, "stop_df")) or str(error).strip()}
    version = base["getNamespaceVersion"]("spsurvey")[0]
    return {**found, "version": version, "warnings": _notes(robjects, "warn_df")}


def _draw(robjects: Any, request: dict[str, Any]) -> dict[str, Any]:
    def by_stratum(numbers: list[int]) -> Any:
        vector = robjects.IntVector(numbers)
        vector.names = robjects.StrVector(request["strata"])
        return vector

    base, frame = robjects.baseenv, request["frame"]
    columns = {
        "unit": robjects.IntVector(range(len(frame["x"]))),
        "x": robjects.FloatVector(frame["x"]),
        "y": robjects.FloatVector(frame["y"]),
        "part": robjects.StrVector(frame["stratum"]),
    }
    options = {"n_base": by_stratum(request["base"]), "stratum_var": "part"}
    if frame["measure"]:
        columns["measure"], options["aux_var"] = robjects.FloatVector(frame["measure"]), "measure"
    if any(frame["legacy"]):
        marks = ["legacy" if mark else robjects.NA_Character for mark in frame["legacy"]]
        columns["earlier"], options["legacy_var"] = robjects.StrVector(marks), "earlier"
    if any(request["spares"]):
        options["n_over"] = by_stratum(request["spares"])
    if request["distance"]:
        options["mindis"] = request["distance"]
    points = base["getExportedValue"]("sf", "st_as_sf")(
        base["data.frame"](**columns), coords=robjects.StrVector(["x", "y"])
    )
    kinds = {"kind": "Mersenne-Twister", "normal.kind": "Inversion", "sample.kind": "Rejection"}
    base["set.seed"](request["seed"], **kinds)
    sites = base["getExportedValue"]("spsurvey", "grts")(points, projcrs_check=False, **options)
    tables = [sites.rx2(f"sites_{use}") for use in ("legacy", "base", "over")]
    tables = [table for table in tables if not base["is.null"](table)[0]]
    return {
        "units": [int(unit) for table in tables for unit in table.rx2("unit")],
        "ip": [float(ip) for table in tables for ip in table.rx2("ip")],
    }


def _notes(robjects: Any, name: str) -> list[str]:
    """The rows of a table of messages that spsurvey leaves in R's global environment."""
    if name not in robjects.globalenv:
        return []
    columns = [robjects.baseenv["as.character"](column) for column in robjects.globalenv[name]]
    return [": ".join(" ".join(str(cell).split()) for cell in row) for row in zip(*columns)]


def _say(text: str) -> None:
    print(text, end="", flush=True)


if __name__ == "__main__":
    result = answer(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")))
    Path(sys.argv[2]).write_text(json.dumps(result), encoding="utf-8")
