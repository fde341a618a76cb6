#include "tests/rig/watching.h"

Test(summary, a_large_sites_status_follows_its_samples_and_shows_a_new_site_at_once, .timeout = 180)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO(buffer_free) Buffer site = {0};
    buffer_add(&site, "pools: [{name: a}]\nworkloads:\n");
    for (int i = 0; i < 1001; i++)
        buffer_format(&site, "  - {name: w%d, pool: a}\n", i);
    site_apply(site.data);
    assert_prints(HEADROOM("status"), "1 pool, 1,001 workloads");
    /* Only one that was kept can be from an earlier second. */
    Time asked;
    WAIT_UNTIL((asked = (Time)wall_seconds(), true) &&
               !strstr(output_of(HEADROOM("status", "--json")), time_rfc3339(asked).text) &&
               asked == (Time)wall_seconds());
    send_samples(&server, NULL, "workload,iops", "w0,1", (Beat){-20, 0, 10});
    WAIT_UNTIL(strstr(output_of(HEADROOM("status")), "Samples   2 of 1 workload"));
    output_of(HEADROOM("pause"));
    assert_prints(HEADROOM("status"), "PAUSED");
    site_apply("pools: [{name: a}]\nworkloads: [{name: w0, pool: a}]\n");
    assert_prints(HEADROOM("status"), "1 pool, 1 workload,");
}
