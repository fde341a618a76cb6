# shellcheck shell=bash
# What the scripts share: installing Debian packages, and building. Sourced, never run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(build-essential cmake pkg-config libcurl4-openssl-dev libevent-dev libglpk-dev
    libgsl-dev libjansson-dev libnbd-dev libpq-dev libssl-dev libsvm-dev libvirt-dev libyaml-dev
    nbdkit nbdkit-plugin-dev postgresql zlib1g-dev)

say() {
    printf '%s\n' "$*" >&2
}

is_installed() {
    # Any version of the server will do, and Debian names each after its version.
    if [ "$1" = postgresql ]; then
        compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null
    else
        [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
    fi
}

# install_missing [PACKAGE...]: what a build needs, and these as well.
install_missing() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian, so nothing is installed. It needs: ${build_packages[*]} $*"
        return
    fi
    for package in "${build_packages[@]}" "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            say "Packages are missing and there is no sudo. As root: apt-get install ${missing[*]}"
            return 1
        fi
        as_root=(sudo)
    fi
    say "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# What the tests on real hosts need. The guest's kernel and Prometheus are only unpacked, in
# .cache/rigs, since installing them would change how this machine boots and what it serves.
install_rigs() {
    local rigs=$root/.cache/rigs kernel package
    install_missing libcriterion-dev cpio fio libnbd-bin libvirt-clients libvirt-daemon \
        libvirt-daemon-driver-qemu qemu-system-x86 qemu-utils util-linux
    if [ -d "$rigs" ] || ! command -v dpkg-query >/dev/null; then
        return 0
    fi
    say "Unpacking a kernel, busybox-static and Prometheus in .cache/rigs/"
    # Lists that are missing or old name packages that the mirror no longer has.
    if [ "$(id -u)" -eq 0 ]; then
        apt-get update -qq >&2
    fi
    kernel=$(apt-cache depends linux-image-cloud-amd64 | sed -n 's/.*Depends: \(linux-image-.*\)/\1/p')
    rm -rf "$rigs.new"
    mkdir -p "$rigs.new"
    # shellcheck disable=SC2086 # there is no such kernel on other processors, and those tests skip
    if ! (cd "$rigs.new" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" \
        $kernel busybox-static prometheus prometheus-node-exporter >&2); then
        say "They could not be downloaded. Run \"sudo apt-get update\", and try again."
        return 1
    fi
    for package in "$rigs.new"/*.deb; do
        dpkg-deb --extract "$package" "$rigs.new"
        rm "$package"
    done
    mv "$rigs.new" "$rigs"
}

# Debian has one version of PostgreSQL. If micromamba is here, a newer one goes in .cache/postgres.
# Sets NEWER_POSTGRES, without which the test of moving to it skips.
install_newer_postgres() {
    local prefix=$root/.cache/postgres
    [ -z "${NEWER_POSTGRES:-}" ] || return 0
    if [ ! -e "$prefix/whole" ] && command -v micromamba >/dev/null; then
        say "Installing PostgreSQL 18 in .cache/postgres/"
        rm -rf "$prefix"
        micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge postgresql=18 >&2
        touch "$prefix/whole"
    fi
    # Root hands PostgreSQL to another user, who may be unable to reach this checkout.
    if [ -e "$prefix/whole" ] && { [ "$(id -u)" -ne 0 ] ||
        setpriv --reuid nobody --regid nogroup --clear-groups test -x "$prefix/bin/initdb"; }; then
        export NEWER_POSTGRES=$prefix/bin
    fi
}

# build FOLDER TARGET [CMAKE OPTION...]: quiet unless it fails.
build() {
    local folder=$1 target=$2 log
    shift 2
    say "Building in ${folder#"$root"/}/"
    if ! log=$(cmake -S "$root" -B "$folder" "$@" 2>&1 &&
        cmake --build "$folder" --target "$target" --parallel "$(nproc)" 2>&1); then
        say "$log"
        return 1
    fi
}

# start_server FOLDER [PROGRAM]: on a free port, in a session of its own, with its data and log in
# FOLDER. Sets server_pid, and the two variables by which the command line finds it.
start_server() {
    local folder=$1 program=${2:-$root/build/bin/headroomd} url=
    : >"$folder/server.log"
    setsid "$program" --data "$folder/data" --listen 127.0.0.1:0 </dev/null >>"$folder/server.log" 2>&1 &
    server_pid=$!
    until [ -n "$url" ]; do
        if ! kill -0 "$server_pid" 2>/dev/null; then
            cat "$folder/server.log" >&2
            return 1
        fi
        sleep 0.1
        url=$(sed -n 's/.*ready at \([^;]*\);.*/\1/p' "$folder/server.log")
    done
    export HEADROOM_SERVER=$url HEADROOM_TOKEN_FILE=$folder/data/admin.token
}

stop_server() {
    if [ -n "${server_pid:-}" ] && kill "$server_pid" 2>/dev/null; then
        wait "$server_pid" || true
    fi
    server_pid=
}
