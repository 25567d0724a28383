#!/bin/sh
# Runs a command on QGIS 3.44 LTR, in a copy of this checkout. It needs root.
#
#     sh scripts/in_ltr.sh make test
#
# The first run makes a bare Debian 13 with backports in $REDDFRAME_LTR, where `make setup` then
# installs QGIS as on any new machine. Later runs reuse that folder, one at a time. Delete it to
# start again.
set -eu
cd "$(dirname "$0")/.."

SUITE=trixie
SERIES=3.44
COPY=/src/reddframe
root=$(realpath -m "${REDDFRAME_LTR:-/var/cache/reddframe/qgis-$SERIES}")

fail() {
    echo "$*" >&2
    exit 1
}

make_folder() {
    # A folder is emptied only if it bears this script's mark of an unfinished one.
    [ -e "$root/unfinished" ] || [ -z "$(ls -A "$root")" ] ||
        fail "$root holds other files. Set REDDFRAME_LTR to a new folder."
    sh scripts/apt_install.sh debootstrap debian-archive-keyring
    echo "Making Debian $SUITE in $root"
    for attempt in 1 2 3; do
        touch "$root/unfinished"
        find "$root" -xdev -mindepth 1 ! -path "$root/unfinished" -delete
        debootstrap --variant=minbase --include=make "$SUITE" "$root" >"$root.log" 2>&1 && break
        tail "$root.log" >&2
        [ "$attempt" != 3 ] || fail "debootstrap failed. Its log is $root.log."
    done
    sed "s/ $SUITE / $SUITE-backports /" "$root/etc/apt/sources.list" \
        >"$root/etc/apt/sources.list.d/backports.list"
    printf 'Package: src:qgis\nPin: release n=%s-backports\nPin-Priority: 990\n' "$SUITE" \
        >"$root/etc/apt/preferences.d/qgis"
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d" # packages start no services
    chmod +x "$root/usr/sbin/policy-rc.d"
    mv "$root/unfinished" "$root/finished"
}

share_machine() {
    cp --remove-destination /etc/hosts /etc/resolv.conf "$root/etc/"
    if [ -d /usr/local/share/ca-certificates ]; then
        mkdir -p "$root/usr/local/share"
        cp -RL /usr/local/share/ca-certificates "$root/usr/local/share/"
    fi
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    mount -t tmpfs tmpfs "$root/tmp"
}

copy_checkout() {
    mkdir -p "$root$COPY"
    find "$root$COPY" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -rf {} +
    git ls-files -z --cached --others --exclude-standard >"$root/tmp/files"
    tar -c --null --ignore-failed-read -T "$root/tmp/files" | tar -x -C "$root$COPY"
    rm -rf "$root$COPY/../shared"
    [ ! -d ../shared ] || cp -RL ../shared "$root$COPY/../shared"
}

# Of this machine's variables, only those for the network, the processor and pytest go in.
inside() (
    for name in $(env | sed -n 's/^\([A-Za-z_][A-Za-z0-9_]*\)=.*/\1/p'); do
        case $name in
        *_proxy | *_PROXY | PIP_*INDEX_URL | PIP_DEFAULT_TIMEOUT | OPENBLAS_*) ;;
        PATH | PYTEST_ADDOPTS | TERM) ;;
        *) unset "$name" ;;
        esac
    done
    exec chroot "$root" env -C /src/reddframe HOME=/root LANG=C.UTF-8 \
        PATH=/usr/sbin:/usr/bin PIP_CERT=/etc/ssl/certs/ca-certificates.crt \
        QT_QPA_PLATFORM=offscreen "$@"
)

[ $# -gt 0 ] || fail "Name a command, as in: sh scripts/in_ltr.sh make test"
[ "$(id -u)" = 0 ] || fail "This needs root: sudo sh scripts/in_ltr.sh $*"

# In namespaces of its own, every mount and process ends with this script, even if it is killed.
if [ $$ != 1 ] || [ -z "${REDDFRAME_UNSHARED:-}" ]; then
    mkdir -p "$root"
    exec 9>"$root.lock"
    flock -n 9 || { echo "Waiting for another run in $root" && flock 9; }
    REDDFRAME_UNSHARED=1 exec unshare --mount-proc --pid --kill-child sh scripts/in_ltr.sh "$@"
fi

[ -e "$root/finished" ] || make_folder
share_machine
copy_checkout
inside dpkg --configure --pending # after an interrupted installation
inside make --silent setup
version=$(inside dpkg-query -W -f '${Version}' qgis)
case ${version#*:} in
"$SERIES".*) echo "QGIS $version, in $root" ;;
*) fail "$SUITE-backports gave QGIS $version, and not $SERIES." ;;
esac
inside "$@"
