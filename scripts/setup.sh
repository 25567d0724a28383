#!/bin/sh
# Installs what is missing on Debian 12 or 13: QGIS and the libraries from Debian's packages, and
# the test tools into .venv. PyQGIS belongs to the system's Python, so .venv is made from that one.
set -eu
cd "$(dirname "$0")/.."

sh scripts/apt_install.sh ca-certificates fonts-dejavu-core git make poppler-utils \
    qgis qgis-providers python3-qgis python3-geopandas python3-jinja2 python3-matplotlib \
    python3-pandas python3-rpy2 python3-scipy python3-shapely python3-venv r-base-core xauth xvfb

wanted="$(pwd) $(/usr/bin/python3 --version) $(cksum <pyproject.toml)"
if [ "$(cat .venv/installed 2>/dev/null)" != "$wanted" ]; then
    /usr/bin/python3 -m venv --clear --system-site-packages .venv
    .venv/bin/python -m pip install --quiet --editable ".[dev]"
    echo "$wanted" >.venv/installed
fi
