# shellcheck shell=bash
# The body of `scripts/demo live`: a real victim, hurt by a real neighbour and rescued.
# shellcheck disable=SC2154 # scripts/demo sets root and folder

live_pids=()

# beside NAME COMMAND...: runs it until the demo ends, with its output in NAME.log.
beside() {
    "${@:2}" </dev/null >>"$folder/$1.log" 2>&1 &
    live_pids=("$!" "${live_pids[@]}")
}

# Clients end before what serves them.
stop_live() {
    local pid
    for pid in "${live_pids[@]}"; do
        if kill "$pid" 2>/dev/null; then
            wait "$pid" || true
        fi
    done
    live_pids=()
}

# await WHAT COMMAND...
await() {
    local deadline=$((SECONDS + 60))
    until "${@:2}" >/dev/null 2>&1; do
        if [ $SECONDS -ge $deadline ]; then
            say "Gave up waiting for $1."
            tail -n 5 "$folder"/*.log >&2
            return 1
        fi
        sleep 0.1
    done
}

serve_disk_and_gate() {
    mkdir "$folder/disk"
    truncate --size 16G "$folder/disk/orders" "$folder/disk/backup"
    beside disk nbdkit --foreground --threads 64 --unix "$folder/disk.sock" \
        "$root/build/lib/nbdkit-testdisk-plugin.so" "dir=$folder/disk" seek=2ms
    await "the disk" test -S "$folder/disk.sock"
    cat >"$folder/gate.yaml" <<END
pools: [{name: array, nbd: "nbd+unix:///?socket=disk.sock"}]
volumes: [{name: orders, pool: array}, {name: backup, pool: array}]
END
    beside gate nbdkit --foreground --threads 64 --unix "$folder/gate.sock" \
        "$root/build/lib/nbdkit-headroom-plugin.so" "config=$folder/gate.yaml"
    await "the gate" test -S "$folder/gate.yaml.state/control"
}

start_agent() {
    build/bin/headroom enroll demo >"$folder/agent.token" 2>/dev/null
    cat >"$folder/agent.yaml" <<END
server: $HEADROOM_SERVER
state_dir: agent-state
workloads:
  - {name: orders, allow: [throttle], gate: {socket: gate.yaml.state/control, volume: orders}}
  - {name: backup, allow: [throttle], gate: {socket: gate.yaml.state/control, volume: backup}}
END
    beside agent build/bin/headroom-agent run --settings "$folder/agent.yaml"
}

apply_site() {
    cat >"$folder/site.yaml" <<END
control: {controller: chameleon, interval: 1s, mode: $1}
pools: [{name: array}]
workloads:
  - {name: orders, pool: array, priority: 10, slo: {latency: 10ms}}
  - {name: backup, pool: array, min_iops: 50}
END
    build/bin/headroom apply "$folder/site.yaml" >/dev/null
}

# start_load VOLUME FIO-OPTION...
start_load() {
    beside "$1" fio --name="$1" --thread --ioengine=nbd --uri="nbd+unix:///$1?socket=$folder/gate.sock" \
        --rw=randread --norandommap --time_based --runtime=1h "${@:2}"
}

# Prints a line, and fails unless it fits the jq condition.
show_reading() {
    build/bin/headroom control --json | jq -r '.pools[0] | .mode as $mode | .workloads | select(.orders.latency_ms) |
        "\(.orders.latency_ms) \(.orders.region) \(.backup.iops // 0) \('"$1"') \(if $mode == "act" then .backup.held_to // "" else "" end)"' | {
        read -r latency region iops fits limit || return 1
        printf '  orders %5.1f ms %-8s backup %3.0f IOPS%s\n' "$latency" "$([ "$region" = meet ] || echo MISSED)" \
            "$iops" "${limit:+, limited to $limit}"
        [ "$fits" = true ]
    }
}

# follow SECONDS CONDITION: until the condition has held for that many readings.
follow() {
    local held=0 deadline=$((SECONDS + 90))
    while [ $held -lt "$1" ]; do
        sleep 1
        if LC_ALL=C show_reading "$2"; then held=$((held + 1)); fi
        [ $SECONDS -lt $deadline ] || { say "It did not come to that: $2" && return 1; }
    done
}

demo_live() {
    serve_disk_and_gate
    apply_site watch
    start_agent
    echo "The clients, the gate, the agent and the server are real. The disk is emulated, with 2 ms seeks."
    printf '\nThe database "orders" has a latency goal of 10 ms, and the disk to itself:\n'
    start_load orders --thinktime=8ms
    follow 2 '.orders.region == "meet"'
    printf '\nA backup starts. The controller has never seen this pool busy, and is only watching:\n'
    start_load backup --iodepth=32
    local backup=$!
    follow 3 '.orders.region == "failed"'
    printf '\nThe site now says "mode: act":\n'
    apply_site act
    follow 6 '.orders.region == "meet" and .backup.held_to != null'
    headroom why backup
    printf '\nThe backup ends, and its limit goes:\n'
    kill "$backup"
    follow 1 '.backup.held_to == null'
}
