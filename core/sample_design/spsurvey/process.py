"""Running the child script, with its messages in the log and an eye on the cancel button."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess  # nosec B404
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import UserError
from ...feedback import Feedback
from ...scratch import scratch_folder

_SCRIPT = Path(__file__).with_name("child.py")
_SETTINGS = "Settings > Options > Processing > Providers > ReddFrame"
_OTHERWISE = "The other methods need none of this."
_POLL_SECONDS = 0.1
_SET_BY_QGIS = ("PYTHON", "GDAL_", "OGR_", "CPL_", "GEOTIFF_", "PROJ_", "QT_")


class Programs(NamedTuple):
    """R's folder, and a Python that has rpy2. Either is looked for if it is left empty."""

    r: str = ""
    python: str = ""


def ask_r(request: dict[str, Any], programs: Programs, feedback: Feedback) -> dict[str, Any]:
    """The child's answer. Whatever keeps it from giving one is a `UserError`."""
    python = programs.python or _own_python()
    with scratch_folder(Path(tempfile.gettempdir())) as folder:
        question, answer = folder / "request.json", folder / "answer.json"
        question.write_text(json.dumps({**request, "r": programs.r}), encoding="utf-8")
        environment = child_environment(os.environ, is_own_python=not programs.python)
        environment |= {"PYTHONIOENCODING": "utf-8", "TMPDIR": str(folder)}
        command = [python, "-u", str(_SCRIPT), str(question), str(answer)]
        said = _run(command, environment, folder / "log.txt", feedback)
        if not answer.exists():
            raise UserError(
                f"'{python}' stopped before R had drawn the sample: {said or 'it gave no reason'}. "
                f"Check the locations of R and Python under {_SETTINGS}, and that rpy2 suits this "
                "version of R: rpy2 3.6 needs R 4.5."
            )
        result = json.loads(answer.read_text(encoding="utf-8"))
    if "missing" in result:
        raise UserError(_advice(result, programs, python))
    if "error" in result:
        raise UserError(f"spsurvey could not draw the sample. R says: {result['error'] or said}")
    return result


def child_environment(inherited: Mapping[str, str], is_own_python: bool) -> dict[str, str]:
    """The environment without what QGIS set for itself.

    Another Python would load QGIS's modules, and R's sf package the data of another GDAL and PROJ.
    QGIS's own Python still needs to be told where it is.
    """
    needed = ("PYTHONHOME", "PYTHONPATH") if is_own_python else ()
    environment = {
        name: value
        for name, value in inherited.items()
        if name.upper() in needed or not name.upper().startswith(_SET_BY_QGIS)
    }
    if not is_own_python and (root := inherited.get("OSGEO4W_ROOT")):
        folders = environment.get("PATH", "").split(os.pathsep)
        environment["PATH"] = os.pathsep.join(
            f for f in folders if not Path(f).is_relative_to(root)
        )
    return environment


def _own_python() -> str:
    """On Windows and macOS, `sys.executable` is QGIS itself."""
    own, prefix = Path(sys.executable or "."), Path(sys.exec_prefix)
    if own.name.lower().startswith("python"):
        return str(own)
    folders = os.pathsep.join(map(str, (prefix, prefix / "bin", own.parent, own.parent / "bin")))
    return shutil.which("python3", path=folders) or shutil.which("python", path=folders) or "python"


def _run(command: list[str], environment: dict[str, str], log: Path, feedback: Feedback) -> str:
    """Run to the end, or until cancelled, and return the last line that it printed."""
    with log.open("wb") as sink, log.open("rb") as source:
        try:
            child = subprocess.Popen(  # nosec B603
                command,
                stdin=subprocess.DEVNULL,
                stdout=sink,
                stderr=subprocess.STDOUT,
                env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise UserError(
                f"The Python for spsurvey, '{command[0]}', cannot be started: {error.strerror}. "
                f"Choose a Python program that has rpy2 under {_SETTINGS}. {_OTHERWISE}"
            ) from None
        try:
            last, pending, in_traceback = "", b"", False
            while child.returncode is None:
                feedback.progress(0)
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL_SECONDS)
                ending = b"" if child.returncode is None else b"\n"
                *lines, pending = (pending + source.read() + ending).split(b"\n")
                for line in filter(None, (x.decode(errors="replace").strip() for x in lines)):
                    last, in_traceback = line, in_traceback or bool(re.match(r"Traceback \(", line))
                    if not in_traceback:
                        feedback.info(f"R: {line}")
            return last
        finally:
            child.kill()
            child.wait()


def _advice(result: dict[str, Any], programs: Programs, python: str) -> str:
    def or_apt(package: str) -> str:
        return (
            f" (on Debian or Ubuntu: sudo apt install {package})" if sys.platform == "linux" else ""
        )

    where = f"in '{programs.r}'" if programs.r else "on this computer"
    advice = {
        "R": f"R was not found {where}. Install it from r-project.org{or_apt('r-base-core')}, or "
        f"give its folder under {_SETTINGS}.",
        "rpy2": f"rpy2 is not installed in '{python}'. Run 'pip install rpy2' in a Python of your "
        f"own{or_apt('python3-rpy2')}, and choose that Python under {_SETTINGS}.",
        "spsurvey": f"spsurvey is not installed in the R at '{result.get('home')}'. Start R and "
        'run install.packages("spsurvey").',
    }
    return " ".join([*(advice[name] for name in result["missing"]), _OTHERWISE])
