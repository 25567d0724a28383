#!/bin/sh
# Installs what is missing on Debian 12 or 13: QGIS and the libraries from Debian's packages, and
# the test tools into .venv. PyQGIS belongs to the system's Python, so .venv is made from that one.
set -eu
cd "$(dirname "$0")/.."

missing=""
for package in ca-certificates fonts-dejavu-core make qgis qgis-providers python3-qgis \
    python3-geopandas python3-jinja2 python3-matplotlib python3-pandas python3-rpy2 python3-scipy \
    python3-shapely python3-venv r-base-core xauth xvfb; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
        missing="$missing $package"
done
if [ -n "$missing" ]; then
    if ! command -v apt-get >/dev/null; then
        echo "This set-up is for Debian. Elsewhere, install the plugin from its ZIP." >&2
        exit 1
    fi
    [ "$(id -u)" = 0 ] && as_root="" || as_root="sudo"
    echo "Installing:$missing"
    $as_root apt-get update -qq
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
fi

wanted="$(pwd) $(/usr/bin/python3 --version) $(cksum <pyproject.toml)"
if [ "$(cat .venv/installed 2>/dev/null)" != "$wanted" ]; then
    /usr/bin/python3 -m venv --clear --system-site-packages .venv
    .venv/bin/python -m pip install --quiet --editable ".[dev]"
    echo "$wanted" >.venv/installed
fi
