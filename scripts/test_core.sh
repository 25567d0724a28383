#!/bin/sh
# Runs the core's tests in a new virtual environment with no QGIS, and the newest libraries that
# python3 can have. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
unset PROJ_DATA PYTHONPATH

venv=$(mktemp -d)
trap 'rm -rf "$venv"' EXIT
python3 -m venv "$venv"
"$venv/bin/python" -m pip install --quiet --prefer-binary --editable . pytest
"$venv/bin/python" --version
"$venv/bin/python" -m pip freeze | grep -iE '^(numpy|pandas|scipy|shapely|geopandas|matplotlib)='
"$venv/bin/python" -m pytest tests/core "$@"
