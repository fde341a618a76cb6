/* All of this is simulated. `scripts/bench gate` measures the same with real clients. */
#include "tests/gate/simulation.h"

#define SIMULATION(channels)                                                                       \
    AUTO(simulation_free) Simulation *simulation = simulation_new(channels);                       \
    Stream *a = &simulation->streams[0], *b = a + 1;                                               \
    a->depth = b->depth = 16

static void settle_and_run(Simulation *simulation, double seconds)
{
    simulation_run(simulation, 2);
    simulation_run(simulation, seconds);
}

Test(buckets, iops_and_bytes_are_held_whichever_is_tighter)
{
    SIMULATION(1);
    a->run = SEQUENTIAL;
    a->controls = (Controls){.iops = 500, .bytes_per_second = 8 << 20};
    b->depth = 0;
    settle_and_run(simulation, 10);
    assert_near(a->iops, 500, 0.005);
    a->bytes = 1 << 20; /* larger than its bucket */
    settle_and_run(simulation, 50);
    assert_near(a->iops, 8, 0.01);
    a->controls = (Controls){.iops = 0.5};
    settle_and_run(simulation, 200);
    assert_near(a->iops, 0.5, 0.02);
}

Test(buckets, an_idle_flow_saves_up_its_burst_and_no_more)
{
    SIMULATION(1);
    a->controls = (Controls){.iops = 100, .burst_s = 3};
    a->run = SEQUENTIAL;
    a->depth = b->depth = 0;
    simulation_run(simulation, 60);
    a->depth = 16;
    simulation_run(simulation, 1);
    assert_near(a->iops, 400, 0.01);
    simulation_run(simulation, 1);
    assert_near(a->iops, 100, 0.02);
}

Test(concurrency, a_bound_holds_one_flow_and_changes_while_it_runs)
{
    SIMULATION(64);
    a->controls.concurrency = 4;
    settle_and_run(simulation, 2);
    cr_assert(a->most_in_flight == 4 && b->most_in_flight == 16);
    assert_near(a->iops, b->iops / 4, 0.03);
    a->controls.concurrency = 1;
    settle_and_run(simulation, 2);
    cr_assert_eq(a->most_in_flight, 1);
    assert_near(flow_held_seconds(&a->flow, simulation->now_s), 8, 0.01);
    cr_assert_eq(flow_held_seconds(&b->flow, simulation->now_s), 0);
}

static void sweep(double estimate_factor, bool learns, double least_isolation)
{
    for (int tenths = 0; tenths <= 10; tenths++) {
        SIMULATION(1);
        scheduler_set_device(&simulation->scheduler,
                             &(DeviceTraits){1, 0, 8.25e-3 * estimate_factor, 0.25e-3, learns},
                             simulation->now_s);
        a->run = SEQUENTIAL;
        a->controls.share.reserve = tenths / 10.0;
        b->controls.share.reserve = 1 - tenths / 10.0;
        settle_and_run(simulation, 10);
        assert_share(a->busy_share, tenths / 10.0, 1.5);
        assert_share(b->busy_share, 1 - tenths / 10.0, 1.5);
        cr_assert_geq(a->iops, least_isolation * tenths / 10.0 * 3970, "%d: %g", tenths, a->iops);
    }
}

Test(zygaria, figures_4_and_6_each_stream_gets_its_share_and_the_sequential_one_its_speed)
{
    sweep(2.5, true, 0.85);
}

Test(zygaria, figure_7_shares_hold_with_estimates_that_are_wrong_and_stay_so)
{
    sweep(0.25, false, 0);
    sweep(4, false, 0.85);
}

Test(zygaria, figure_11_streams_that_come_and_go_have_their_reserves_again_within_two_seconds)
{
    static const size_t depths[][3] = {
        {16, 0, 0}, {16, 16, 0}, {16, 16, 16}, {16, 0, 16}, {16, 0, 0}};
    SIMULATION(1);
    b->run = SEQUENTIAL;
    a[0].controls.share.reserve = 0.2;
    a[1].controls.share.reserve = 0.5;
    a[2].controls.share.reserve = 0.3;
    for (size_t phase = 0; phase < COUNT_OF(depths); phase++) {
        for (size_t i = 0; i < 3; i++)
            a[i].depth = depths[phase][i];
        simulation_run(simulation, 2);
        for (int round = 0; round < 4; round++) {
            simulation_run(simulation, 2);
            for (size_t i = 0; i < 3; i++)
                cr_assert(!a[i].depth || a[i].busy_share > a[i].controls.share.reserve - 0.03,
                          "%zu, %zu: %g", phase, i, a[i].busy_share);
            assert_share(a[0].busy_share + a[1].busy_share + a[2].busy_share, 1, 1);
        }
    }
}

Test(zygaria, slack_goes_to_the_lowest_usage)
{
    SIMULATION(1);
    a[2].depth = 16;
    a[0].controls.share.reserve = 0.5;
    a[1].controls.share.reserve = 0.1;
    a[2].run = SEQUENTIAL;
    settle_and_run(simulation, 20);
    assert_share(a[0].busy_share, 0.5, 1.5);
    assert_share(a[1].busy_share, 0.25, 1.5);
    assert_share(a[2].busy_share, 0.25, 1.5);
}

Test(zygaria, a_limit_holds_on_an_idle_device_and_keeps_a_sequential_stream_efficient)
{
    SIMULATION(1);
    a->controls.share = (TimeShare){0.1, 0.3};
    b->depth = 0;
    settle_and_run(simulation, 20);
    assert_share(a->busy_share, 0.3, 1);
    a->run = SEQUENTIAL;
    b->depth = 16;
    settle_and_run(simulation, 20);
    assert_share(a->busy_share, 0.3, 1);
    cr_assert_geq(a->iops, 0.85 * 0.3 * 3970);
}

Test(zygaria, the_share_for_a_wanted_rate_gives_that_rate)
{
    static const double runs[] = {1, 16, SEQUENTIAL}, rates[] = {40, 600, 1500};
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        SIMULATION(1);
        a->run = (uint64_t)runs[i];
        b->controls.share.reserve = 0.5;
        simulation_run(simulation, 20);
        a->controls.share.reserve = flow_share_for(&a->flow, rates[i], runs[i]);
        b->controls.share.reserve = 1 - a->controls.share.reserve;
        settle_and_run(simulation, 20);
        assert_near(a->iops, rates[i], 0.1);
    }
}

Test(beyond_the_paper, long_and_short_requests_are_charged_rightly_on_many_channels)
{
    SIMULATION(8);
    a->depth = b->depth = 64;
    a->bytes = 1 << 20;
    a->controls.share.reserve = 0.25;
    b->controls.share.reserve = 0.75;
    settle_and_run(simulation, 10);
    assert_share(a->busy_share, 0.25, 1.5);
    assert_share(b->busy_share, 0.75, 1.5);
    assert_share(a->charged_share, a->busy_share, 0.5);
}

Test(beyond_the_paper, a_client_with_one_request_at_a_time_gets_its_reserve)
{
    for (uint64_t run = 1; run <= SEQUENTIAL; run *= SEQUENTIAL) {
        SIMULATION(1);
        a->depth = 1;
        a->run = run;
        a->think_s = 10e-6;
        a->controls.share.reserve = 0.7;
        b->controls.share.reserve = 0.3;
        settle_and_run(simulation, 20);
        assert_share(a->busy_share, 0.7, 4);
        assert_share(b->busy_share, 0.3, 1.5);
    }
}

Test(beyond_the_paper, the_device_is_not_kept_idle_for_a_client_that_pauses)
{
    SIMULATION(1);
    a->depth = 1;
    a->run = SEQUENTIAL;
    a->think_s = 0.02;
    a->controls.share.reserve = 0.9;
    settle_and_run(simulation, 10);
    assert_share(a->busy_share + b->busy_share, 1, 1);
}

Test(beyond_the_paper, on_flash_no_stream_waits_out_anothers_turn)
{
    SIMULATION(1);
    disk_set_speeds(&simulation->disk, &(DiskSpeeds){.bytes_per_second = 64 << 20, .channels = 1});
    a->run = SEQUENTIAL;
    a->controls.share.reserve = b->controls.share.reserve = 0.5;
    simulation_run(simulation, 1);
    for (int round = 0; round < 20; round++) {
        simulation_run(simulation, 0.01);
        assert_share(b->busy_share, 0.5, 15);
    }
}

Test(heap, the_first_is_always_the_lowest)
{
    AUTO(heap_free) Heap heap = {0};
    HeapItem items[200];
    Random random = {3};
    for (size_t i = 0; i < COUNT_OF(items); i++)
        items[i] = (HeapItem){&items[i], INFINITY, 0};
    for (int round = 0; round < 5000; round++) {
        double key = random_between(&random, 0, 1), lowest = INFINITY;
        heap_put(&heap,
                 round % 3 || !heap.count ? &items[(size_t)random_between(&random, 0, 200)]
                                          : heap_first(&heap),
                 key < 0.7 ? key : INFINITY);
        for (size_t i = 0; i < COUNT_OF(items); i++)
            lowest = fmin(lowest, items[i].key);
        cr_assert_eq(heap_first_key(&heap), lowest);
    }
}

Test(test_disk, its_cache_and_its_channels_set_when_a_request_ends)
{
    AUTO(disk_free) DiskModel disk = {0};
    disk_set_speeds(&disk, &(DiskSpeeds){8, 4096, 2, 1 << 20, 0.5});
    cr_assert_eq(disk_serve(&disk, 1 << 30, 4096, true, 0).end_s, 9);
    cr_assert_eq(disk_serve(&disk, 1 << 29 | 8192, 8192, false, 0).end_s, 10);
    cr_assert_eq(disk_serve(&disk, (1 << 30) + 4096, 4096, true, 0).end_s, 10);
    DiskWork cached = disk_serve(&disk, 1 << 29 | 8192, 4096, true, 20);
    cr_assert(cached.hit && cached.end_s == 20.5 && cached.busy_s == 0.25);
}
