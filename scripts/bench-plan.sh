# shellcheck shell=bash
# The body of `scripts/bench plan`. Each part prints one JSON object.
# shellcheck disable=SC2016,SC2154 # the single-quoted programs are jq's and R's; scripts/bench sets the rest

# suite_costs FILE: each site's cost, from what the referee printed.
suite_costs() {
    sed -n 's/.*  plan \([0-9.]*\) .*/\1/p' "$1" | jq -s .
}

# The referee prints each site's cost to two places.
plan_suite() {
    local planner
    for planner in search smart; do
        whole_referee suite "$headroom" --family "$1" --options="--planner $planner" >"$scratch/$planner"
    done
    jq -n --arg family "$1" --argjson own "$(suite_costs "$scratch/search")" --argjson smart "$(suite_costs "$scratch/smart")" \
        --argjson figures "$(tail -n 1 "$scratch/search")" --argjson smarts "$(tail -n 1 "$scratch/smart")" \
        --argjson bound "$(own_bound "$1" "$scratch/search")" '{($family): ($figures + {smart: $smarts.plan, "own bound": $bound,
            "behind smart": ([$own, $smart] | transpose | map(select(.[0] > .[1] + 0.005)) | length)})}'
}

# own_bound FAMILY FILE: the mean of the plans' own lower bounds, over the sites in the referee's output.
own_bound() {
    local size seed
    sed -n "s/^$1 *\([0-9]*\) \([0-9]*\):.*/\1 \2/p" "$2" | while read -r size seed; do
        whole_referee generate "$1" "$size" "$seed" >"$scratch/site.json"
        "$headroom" plan "$scratch/site.json" --planner smart --json | jq '.predicted | 100 * .lower_bound / .max_utility'
    done | jq -s 'add / length * 1000 | round / 1000'
}

# timed_plan SIZE SEED: leaves the site and its plan in the scratch folder.
timed_plan() {
    whole_referee generate growth "$1" "$2" >"$scratch/site.json"
    /usr/bin/time -o "$scratch/time" -f '{"seconds": %e, "peak_kib": %M}' \
        "$headroom" plan "$scratch/site.json" --json >"$scratch/plan.json"
    cat "$scratch/time"
}

plan_speed() {
    local seed hundred thousand fleet
    hundred=$(for seed in 0 1 2 3 4 5 6 7; do timed_plan 100 "$seed"; done | jq -s 'map(.seconds) | max')
    thousand=$(timed_plan 1000 1)
    fleet=$(timed_plan 10000 1)
    whole_referee score "$scratch/site.json" "$scratch/plan.json" |
        jq --argjson hundred "$hundred" --argjson thousand "$thousand" --argjson fleet "$fleet" '{speed: {
            slowest_100_seconds: $hundred, seconds_1000: $thousand.seconds, seconds_10000: $fleet.seconds,
            peak_mib_10000: ($fleet.peak_kib / 1024 | round), loss_percent_10000: (100 * .loss / .max_utility),
            cost_percent_10000: (100 * (.loss + .spend) / .max_utility)}}'
}

# R is timed on its forecasts alone, and Headroom from reading the file to its last line.
forecast_speed() {
    local samples=$shared/data/demand/bitbrains-hourly.csv own theirs
    own=$({ /usr/bin/time -f %e "$headroom" forecast "$samples" --window 7d --csv >/dev/null; } 2>&1 | tail -n 1)
    theirs=$(OMP_NUM_THREADS=1 Rscript -e 'suppressMessages(library(forecast))
        rows <- read.csv(commandArgs(TRUE)[1])
        rows$hour <- as.numeric(as.POSIXct(rows$time, "UTC", format = "%Y-%m-%dT%H:%M:%SZ")) / 3600
        hours <- seq(min(rows$hour), max(rows$hour))
        all <- lapply(split(rows, rows$workload), function(own)
            ts(approx(own$hour, own$read_iops + own$write_iops, hours, rule = 2)$y, frequency = 168))
        cat(system.time(for (series in all) stlf(series, h = 168, method = "arima"))[["elapsed"]])' "$samples")
    jq -n --argjson own "$own" --argjson theirs "$theirs" \
        '{forecast_speed: {seconds: $own, r_seconds: $theirs, times_faster: ($theirs / ([$own, 0.01] | max) | round)}}'
}

plan_figures() {
    local check
    plan_suite growth
    plan_suite shifts
    for check in backtest forecast model; do
        referee "$check" | jq --arg check "$check" '{($check): .}'
    done
    plan_speed
    forecast_speed
    measure 'plan_*/*'
}

# Each row is a check, its figure, its target, and whether that is met.
plan_checks() {
    jq -s 'add | . + {checks: [
        (.growth | ["growth: cost, % of utility", .plan, "0.33 or less", .plan <= 0.33]),
        (.shifts | ["shifts: cost, % of utility", .plan, "1.0 or less", .plan <= 1]),
        ([.growth, .shifts | ."behind +throttle", ."behind smart"] | add | ["sites behind +throttle or smart", ., "none", . == 0]),
        (.backtest | ["backtest: cost, % of utility", .plan, "1.10 or less", .plan <= 1.1]),
        (.forecast | ["forecast: error", .error, "0.78 or less", .error <= 0.78],
            ["forecast: p95 error", ."p95 error", "0.90 or less", ."p95 error" <= 0.9],
            (."p95 covers" | ["forecast: p95 covers", ., "0.93 to 0.97", . >= 0.93 and . <= 0.97])),
        (.model | ["model: error inside", ."error inside", "0.05 or less", ."error inside" <= 0.05],
            ["model: error beyond", ."error beyond", "0.17 or less", ."error beyond" <= 0.17]),
        (.speed | ["100 workloads: seconds", .slowest_100_seconds, "2 or less", .slowest_100_seconds <= 2],
            ["10,000 workloads: seconds", .seconds_10000, "60 or less", .seconds_10000 <= 60],
            ["10,000 workloads: MiB", .peak_mib_10000, "1,024 or less", .peak_mib_10000 <= 1024],
            ["10,000 workloads: loss, %", .loss_percent_10000, "under 2", .loss_percent_10000 < 2],
            (.seconds_10000 / .seconds_1000 | ["time, 10,000 over 1,000", ., "15 or less", . <= 15])),
        (.forecast_speed.times_faster | ["forecasts, times faster than R", ., "30 or more", . >= 30]),
        (.exact | ["worst gap to the exact plan", .worst_gap, "0.01 or less", .worst_gap <= 0.01],
            ["times faster than the exact plan", .exact_seconds / .search_seconds, "", true]),
        (.latency_error[-1].loss_removed | ["loss removed at 100% model error", ., "over 0.88", . > 0.88]),
        (.forecast_error | map(.cost_over_nothing) | max | ["cost over nothing, at the worst forecast error", ., "1 or less", . <= 1])
    ] | map({check: .[0], figure: (.[1] * 1000 | round / 1000), target: .[2], met: .[3]})}'
}

bench_plan() {
    install_missing r-cran-forecast time
    plan_figures >"$scratch/parts"
    plan_checks <"$scratch/parts" >"$scratch/checks"
    jq -r '.checks[] | [.check, .figure, .target, if .met then "" else "MISSED" end] | @tsv' "$scratch/checks" |
        awk -F '\t' '{printf "%-48s %9s  %-14s %s\n", $1, $2, $3, $4}' >&2
    judge 'all(.checks[]; .met)' <"$scratch/checks"
}
