# shellcheck shell=bash disable=SC2154 # check-install sets root, work and checkouts
# The part of check-install that installs for real, in a copy of this system. Sourced, never run.

fail() {
    say "check-install: $*"
    exit 1
}

# in_throwaway_system FUNCTION: with its own mounts, processes and loopback, on an overlay of this
# machine's files whose changes go to memory. It has no /run, so nothing reaches a running systemd.
in_throwaway_system() {
    mkdir -p "$work/layers"
    { echo 'set -euo pipefail' && declare -p root work checkouts && declare -f; } >"$work/functions"
    # shellcheck disable=SC2016 # the inner shell expands them
    unshare --mount --pid --net --ipc --kill-child bash -c '. "$0" && enter_copy "$1"' "$work/functions" "$1"
}

overlay() {
    local layer
    layer=$(mktemp -d "$work/layers/XXXXXX")
    mkdir -p "$layer"/{lower,upper,work} "$copy$1"
    chmod --reference="$1" "$layer/upper"
    mount --bind "$1" "$layer/lower"
    mount -t overlay overlay -o "lowerdir=$layer/lower,upperdir=$layer/upper,workdir=$layer/work" "$copy$1"
}

enter_copy() {
    local copy=$work/layers/root folder
    mount -t tmpfs tmpfs "$work/layers"
    for folder in / /etc /usr /usr/local /var; do
        if [ $folder = / ] || mountpoint -q $folder; then overlay $folder; fi
    done
    mount -t proc proc "$copy/proc"
    mount --rbind /dev "$copy/dev"
    for folder in /dev/shm /run /tmp /var/lib/headroom; do
        mkdir -p "$copy$folder"
        mount -t tmpfs tmpfs "$copy$folder"
    done
    overlay "$root"
    ip link set lo up
    cp -r "$work"/{functions,history.csv,packages} "$copy/run"
    # shellcheck disable=SC2016
    chroot "$copy" env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/run LANG=C.UTF-8 \
        bash -c '. /run/functions && work=/run && cd /run && "$0"' "$1"
}

hide_checkouts() {
    local folder
    for folder in "${checkouts[@]}"; do
        [ ! -d "$folder" ] || mount -t tmpfs tmpfs "$folder"
        [ ! -e "$folder/CMakeLists.txt" ] || fail "$folder is still there"
    done
}

# start_service PREFIX: the installed unit's command, as its user.
start_service() {
    local unit=$1/lib/systemd/system/headroomd.service user
    user=$(sed -n 's/^User=//p' "$unit")
    install -d -m 0700 -o "$user" -g "$user" /var/lib/headroom
    setpriv --reuid "$user" --regid "$user" --clear-groups \
        sh -c "exec $(sed -n 's/^ExecStart=//p' "$unit")" 2>server.log &
    server_pid=$!
    until headroom status >/dev/null 2>&1; do
        if ! kill -0 $server_pid 2>/dev/null || ((SECONDS > 300)); then
            fail "the server did not start: $(cat server.log)"
        fi
        sleep 0.1
    done
}

# prints PATTERN COMMAND...
prints() {
    local output
    output=$("${@:2}" 2>&1) || fail "\"${*:2}\" failed: $output"
    grep -Eq -e "$1" <<<"$output" || fail "\"${*:2}\" did not print \"$1\": $output"
}

# main_job PREFIX: with a server running.
main_job() {
    [ "$(command -v headroom)" = "$1/bin/headroom" ] || fail "headroom is not the one in $1/bin"
    prints '5 workloads' headroom apply "$1/share/doc/headroom/examples/demo.yaml"
    prints '[1-9][0-9,]* samples' headroom import "$work/history.csv"
    prints 'headroom approve 1' headroom plan --window 30d --budget 20000
    prints '"kind": *"(migrate|provision|throttle)"' headroom show 1 --json
    prints '^Plan 1' headroom show 1
}

# other_parts_work PREFIX: the gate, by the plugin that its unit names; the agent; and the manuals.
other_parts_work() {
    local plugin
    plugin=$(grep -o '/[^ ]*-plugin\.so' "$1/lib/systemd/system/headroom-gate.service")
    truncate --size 1M orders
    echo '{pools: [{name: here, directory: .}], volumes: [{name: orders, pool: here}]}' >gate.yaml
    prints '^orders' nbdkit --unix - "$plugin" config=gate.yaml --run 'headroom-agent gate gate.yaml'
    prints "^$1/.*/headroom-plan.1" man --where headroom plan
    prints '^complete -F _headroom headroom$' bash -c \
        '. /usr/share/bash-completion/bash_completion; _completion_loader headroom; complete -p headroom'
    prints '^headroom-gate:' getent passwd headroom-gate
}

quietly() {
    "$@" >quiet.log 2>&1 || fail "\"$*\" failed: $(cat quiet.log)"
}

from_packages() {
    local dpkg=(dpkg --no-triggers --path-include='*') names=(headroom{,-server,-agent,-gate,-doc})
    local wanted=/etc/systemd/system/multi-user.target.wants settings=/etc/headroom/server.env
    hide_checkouts
    quietly "${dpkg[@]}" --install packages/*.deb
    [[ -L $wanted/headroomd.service && ! -L $wanted/headroom-agent.service ]] ||
        fail "the server alone should be enabled"
    start_service /usr
    main_job /usr
    other_parts_work /usr
    prints '^name=headroom' nbdkit headroom --dump-plugin
    stop_server
    echo "From the packages, the main job runs with the checkout gone."

    echo '# kept' >>$settings
    quietly "${dpkg[@]}" --remove "${names[@]}"
    prints '^# kept' cat $settings
    quietly "${dpkg[@]}" --purge "${names[@]}"
    [[ ! -e /usr/bin/headroomd && ! -e $settings && ! -L $wanted/headroomd.service ]] ||
        fail "a purge left the server's files behind"
    quietly "${dpkg[@]}" --install packages/headroom{,-server}_*.deb
    start_service /usr
    prints '^Plan 1' headroom show 1
    stop_server
    echo "Its plan is still there after a purge and a new install."
}

from_source() {
    quietly cmake --install "$root/build" --prefix /usr/local
    hide_checkouts
    quietly systemd-sysusers
    start_service /usr/local
    main_job /usr/local
    other_parts_work /usr/local
    stop_server
    echo "From cmake --install, the main job runs with the checkout gone."
}
