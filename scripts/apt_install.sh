#!/bin/sh
# Installs those of the named Debian packages that are missing, through sudo unless run as root.
set -eu

missing=""
for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "This set-up is for Debian. Elsewhere, install the plugin from its ZIP." >&2
    exit 1
fi
[ "$(id -u)" = 0 ] && as_root="" || as_root="sudo"
apt="$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=5"
echo "Installing:$missing"
$apt update
# shellcheck disable=SC2086
$apt install -y --no-install-recommends $missing
