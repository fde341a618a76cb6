# shellcheck shell=bash
# The body of `scripts/bench ingest`. Sourced by scripts/bench. INGEST_SECONDS shortens its fleet's run.
# shellcheck disable=SC2016 # the single-quoted programs are jq's

# At the default retention. A partition goes once its last row has expired, so on average agents'
# samples stay half a day longer, and five-minute rows half a month.
ingest_sizes() {
    jq '(.rate.hourly_row_bytes * 8760) as $hourly | . + {bytes_per_workload_year: ({
        first: ($hourly + .rate.five_minute_row_bytes * 288 * 105 + .fleet.sample_bytes * 8640 * 7.5),
        each_further: $hourly, with_no_rollups: (.fleet.sample_bytes * 8640 * 365)} | map_values(round))}'
}

bench_ingest() {
    measure 'ingest/*' | ingest_sizes | judge '.rate.ratio >= 0.5
        and (.fleet | .seconds >= 600 and .acknowledged == .samples and .stored == .samples and .longest_wait_s < 30)
        and .plans_made > 0 and .status.calls_while_planning >= 100 and .status.p99_ms < 100
        and (.memory | .peak_mib < 256 and .late_mib != null and .late_mib <= 1.15 * .early_mib)'
}
