# shellcheck shell=bash disable=SC2154 # root and scratch are set by scripts/bench, which sources this
# The benchmarks of docs/failover.md. $SEED chooses other faults.

# run_cases PATTERN: all the figures of those cases of tests/bench.
run_cases() {
    install_missing libcriterion-dev libfaketime procps util-linux
    build "$root/build" test_bench
    FIGURES=$scratch/figures "$root/build/tests/bin/bench" --filter "$1" >&2
    jq -s add "$scratch/figures"
}

run_faults() {
    run_cases "faults/$1" | jq '.fault_count = (.faults | add)'
}

bench_scale() {
    run_cases 'scale/*' | judge '."10000".executor_pass_s < 1'
}

bench_faults() {
    run_faults full | judge '.fault_count >= 200 and .violations == 0 and ([.server_lost_s[][]] | max) <= 10
        and all(.checked | .samples, .approvals, .orders, .moves, .lapsed_leases; . >= 20)'
}

# For CI: a dozen faults, and no verdict on time.
bench_faults_short() {
    run_faults short | judge '.violations == 0 and all(.checked | .samples, .approvals, .orders, .moves; . > 0)'
}
