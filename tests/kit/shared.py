"""Other people's data, which lies beside the checkout and is never copied into it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the shared test data has no {name}")
    return path


def real(name):
    from qgis.core import QgsVectorLayer  # here, since the core's tests use the rest without QGIS

    path = shared(f"real/{name}")
    return QgsVectorLayer(str(path), path.stem)
