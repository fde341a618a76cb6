# shellcheck shell=bash disable=SC2154 # root and scratch are set by scripts/bench, which sources this
# The fault benchmark. docs/failover.md has its method. $SEED chooses another order of faults.

# run_faults CASE: the figures of that case of tests/bench/faults.
run_faults() {
    install_missing libcriterion-dev libfaketime procps util-linux
    build "$root/build" test_bench
    FIGURES=$scratch/figures "$root/build/tests/bin/bench" --filter "faults/$1" >&2
    jq -s 'add | .fault_count = (.faults | add)' "$scratch/figures"
}

bench_faults() {
    run_faults full | judge '.fault_count >= 200 and .violations == 0 and ([.server_lost_s[][]] | max) <= 10
        and all(.checked | .samples, .approvals, .orders, .moves, .lapsed_leases; . >= 20)'
}

# For CI: a dozen faults, and no verdict on time.
bench_faults_short() {
    run_faults short | judge '.violations == 0 and all(.checked | .samples, .approvals, .orders, .moves; . > 0)'
}
