#!/bin/sh
# Runs the core's tests on Python 3.9 with the libraries of another platform's QGIS, and compares
# its results with this machine's. It needs micromamba, and `make setup` before it.
#
#     sh scripts/test_platform.sh windows|macos [arguments for pytest]
#
# windows: Windows' own Python under Wine, with numpy 1.26, whose default integer has 32 bits.
# macos: the library versions of the macOS bundles up to QGIS 3.40, in their Linux builds.
#
# The first run installs them under $REDDFRAME_PLATFORMS, and later runs reuse them.
set -eu
cd "$(dirname "$0")/.."

fail() {
    echo "$*" >&2
    exit 1
}

platform=${1:-}
case $platform in
windows)
    libraries="numpy==1.26.4 scipy==1.13.1 pandas==2.2.3 shapely==2.0.7 matplotlib==3.9.4
        jinja2==3.1.6 geopandas==1.0.1 pyogrio==0.10.0 pyproj==3.6.1 pytest==8.3.5 colorama"
    ;;
macos)
    libraries="numpy==1.20.1 scipy==1.5.4 pandas==1.3.3 shapely==1.7.1 matplotlib==3.3.4
        jinja2==2.11.2 markupsafe==1.1.1 pyparsing==2.4.7 pillow==8.1.2
        geopandas==0.10.2 fiona==1.8.22 pyproj==3.2.0 setuptools==69.5.1 pytest==8.3.5"
    ;;
*) fail "Name the platform: windows or macos." ;;
esac
shift
cache=${REDDFRAME_PLATFORMS:-${XDG_CACHE_HOME:-$HOME/.cache}/reddframe}
root=$(realpath -m "$cache/$platform")
export WINEPREFIX="$root/wine" WINEDEBUG=-all
export WINEDLLOVERRIDES="mscoree,mshtml=;winedbg.exe=d;ucrtbase=n,b"

install_python() {
    micromamba create --yes --quiet --override-channels --channel conda-forge --prefix "$@" python=3.9
}

# shellcheck disable=SC2086
install_libraries() {
    "$root/linux/bin/python" -m pip install --quiet --root-user-action=ignore --only-binary=:all: \
        "$@" $libraries
}

install() {
    command -v micromamba >/dev/null ||
        fail "Debian has no Python 3.9. Install micromamba, which fetches it from conda-forge."
    mkdir -p "$root"
    rm -rf "$root/installed" "$root/linux" "$root/win-64" "$WINEPREFIX"
    install_python "$root/linux" pip
    if [ "$platform" = windows ]; then
        install_python "$root/win-64" --platform win-64
        rm -rf "$root/win-64/lib" # Windows would take it for Lib, which lies beside it
        install_libraries --platform win_amd64 --target "$root/win-64/Lib/site-packages"
        wine winecfg -v win10
    else
        install_libraries
    fi
    echo "$libraries" >"$root/installed"
}

scratch=$(mktemp -d)
trap '[ "$platform" != windows ] || wineserver --kill || true; rm -rf "$scratch"' EXIT
[ "$platform" != windows ] || sh scripts/apt_install.sh wine wine64
[ "$(cat "$root/installed" 2>/dev/null)" = "$libraries" ] || install

ln -s "$(pwd)" "$scratch/reddframe" # the package is named for its folder
PYTHONPATH="$scratch:tests" .venv/bin/python -m kit.platforms "$scratch/results"
unset PROJ_DATA
set -- -m pytest -p no:cacheprovider tests/core "$@"
if [ "$platform" = windows ]; then
    # Under Wine, Python cannot start with every kind of file for its standard streams. Pipes do.
    {
        true | PYTHONPATH="Z:$scratch" REDDFRAME_LINUX_RESULTS="Z:$scratch/results" \
            wine "$root/win-64/python.exe" "$@" 2>&1 && touch "$scratch/passed"
    } | cat
    [ -e "$scratch/passed" ]
else
    PYTHONPATH="$scratch" REDDFRAME_LINUX_RESULTS="$scratch/results" "$root/linux/bin/python" "$@"
fi
