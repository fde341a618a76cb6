# shellcheck shell=bash
# The benchmarks of `headroom import`. Sourced by scripts/bench.
# shellcheck disable=SC2016,SC2154 # the single-quoted programs are jq's and awk's; bench sets the variables

# many_samples ROWS: a hundred workloads, a minute apart, in order of time as a collector writes them.
many_samples() {
    python3 - "$1" <<'PYTHON'
import random, sys, time
random.seed(1)
figures = [f"{r:.2f},{w:.2f},{r * 8192:.0f},{w * 16384:.0f},{random.uniform(0.2, 20):.3f}"
           for r, w in ((random.uniform(0, 3000), random.uniform(0, 900)) for _ in range(9973))]
print("time,workload,read_iops,write_iops,read_bytes_per_second,write_bytes_per_second,latency_ms")
for minute in range(int(sys.argv[1]) // 100):
    stamp = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(1735689600 + 60 * minute))
    print("\n".join(f"{stamp},volume{i},{figures[(100 * minute + i) % 9973]}" for i in range(100)))
PYTHON
}

# timed COMMAND...: prints {seconds, peak_mib}, and leaves the command's output in the scratch folder.
timed() {
    /usr/bin/time --output "$scratch/time" --format '{"seconds": %e, "peak_mib": %M}' "$@" >"$scratch/output"
    jq -c '.peak_mib |= (. / 102.4 | round / 10)' "$scratch/time"
}

# import_figures ROWS: reading and COPY take turns three times, and the fastest of each counts.
import_figures() {
    local file=$scratch/samples.csv folder read=() copy=() stored server_kib sql
    say "Importing $1 rows"
    many_samples "$1" >"$file"
    folder=$(mktemp -d "$scratch/server.XXXXXX")
    start_server "$folder"
    sql=(psql --no-psqlrc --quiet --set ON_ERROR_STOP=1 --username headroom --dbname postgres
        --host "$folder/data/postgres")
    for _ in 1 2 3; do
        read+=("$(timed "$headroom" import "$file" --dry-run --json)")
        jq -e ".samples == $1" "$scratch/output" >/dev/null
        "${sql[@]}" --command 'CREATE TABLE plain (time timestamptz, workload text, a float8, b float8, c float8, d float8, e float8)'
        copy+=("$(timed "${sql[@]}" --command 'COPY plain FROM STDIN (FORMAT csv, HEADER)' <"$file")")
        "${sql[@]}" --command 'DROP TABLE plain'
    done
    # The server learns from the samples once they are in, which is no part of the import.
    exec {held}> >("${sql[@]}")
    echo 'BEGIN; LOCK models;' >&"$held"
    stored=$(timed "$headroom" import "$file" --json)
    server_kib=$(awk '/^VmHWM/ {print $2}' "/proc/$server_pid/status")
    jq -e ".stored == $1" "$scratch/output" >/dev/null
    exec {held}>&-
    stop_server
    rm -rf "$folder"
    jq -n --argjson stored "$stored" --argjson kib "$server_kib" --slurpfile read <(echo "${read[@]}") \
        --slurpfile copy <(echo "${copy[@]}") '{read_s: ($read | map(.seconds) | min), copy_s: ($copy | map(.seconds) | min),
            store_s: $stored.seconds, command_mib: ($read + [$stored] | map(.peak_mib) | max), server_mib: ($kib / 1024 | round)}'
}

# Ten times the rows may take 13 times as long, for noise, and a quarter more memory.
bench_import() {
    install_missing time
    import_figures 1000000 >"$scratch/small.json"
    import_figures 10000000 >"$scratch/large.json"
    jq -s '{rows_1m: .[0], rows_10m: .[1]}' "$scratch/small.json" "$scratch/large.json" |
        judge '.rows_1m as $small | all(.rows_1m, .rows_10m; .read_s <= .copy_s) and (.rows_10m |
            .read_s <= 13 * $small.read_s and .store_s <= 13 * $small.store_s
            and .command_mib <= 1.25 * $small.command_mib and .server_mib <= 1.25 * $small.server_mib)'
}

bench_data() {
    python3 "$root/tests/bench/check_imports.py" "$headroom" "$shared/data" | judge '.files > 0 and (.wrong | length) == 0'
}
