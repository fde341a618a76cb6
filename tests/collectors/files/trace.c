#include "collectors/files/trace.h"

#include "tests/collectors/files/fixture.h"

/* Two reads that follow on in the first second, none in the next, and a write in the third. */
Test(trace, both_formats_give_the_same_seconds)
{
    static const char *const traces[] = {
        "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\r\n"
        "128166372000000000,web,0,Read,0,4096,10\r\n128166372005000000,web,0,read,4096,8192,10\r\n"
        "128166372025000000,web,0,Write,999424,512,10\r\n",
        "0,0,4096,R,0.0\n0,8,8192,r,0.5\n\n0,1952,512,W,2.5"};
    for (size_t i = 0; i < COUNT_OF(traces); i++) {
        AUTO(samples_free) SampleSet set = {0};
        Error error;
        cr_assert(trace_load(scratch_file("trace", traces[i]), "w", &set, &error), "%s",
                  error.message);
        const Sample *seconds = set.items;
        cr_assert_eq(set.count, 3);
        cr_assert(seconds[0].read_iops == 2 && seconds[0].read_bytes_per_second == 12288 &&
                  seconds[0].sequential == 0.5);
        cr_assert(seconds[1].iops == 0 && seconds[2].write_iops == 1 &&
                  seconds[2].write_bytes_per_second == 512);
    }
}

Test(trace, a_bad_line_is_refused_with_its_number)
{
    static const char *const cases[][2] = {
        {"", "trace:1"},
        {"0,0,4096,R,0\n0,0,4096\n", "trace:2: it has 3 cells"},
        {"0,0,4096,R,0\n0,0,-1,R,1", "trace:2: its size \"-1\""},
        {"n/a,0,4096,R,0\n0,0,4096,R,1", "trace:1: its disk \"n/a\""},
        {"0;0;4.096;R;0", "trace:1: its size \"4.096\" is not a whole number"},
        {"#REF!,0,4096,R,0\n0,0,4096,R,1", "trace:1: its disk"},
        {"0,0,4096,trim,0", "neither a read nor a write"},
        {"0,0,4096,R,0\n0,0,4096,R,1e9", "more than a year"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(samples_free) SampleSet set = {0};
        Error error;
        cr_assert(!trace_load(scratch_file("trace", cases[i][0]), "w", &set, &error));
        assert_contains(error.message, cases[i][1]);
    }
}

Test(trace, an_import_counts_each_disks_requests_in_any_order)
{
    Outcome outcome = import_with("134120448025000000,web,0,Write,999424,512,10000\n"
                                  "134120448000000000,web,0,Read,0,4096,10000\n"
                                  "134120448009999999,web,0,Read,4096,8192,30000\n"
                                  "134120448010000000,web,1,Read,0,512,10000\n1341204480",
                                  NULL);
    assert_contains(outcome.out, "\n2026-01-05T00:00:00Z,web_0,2,2,0,12288,0,2,0.004,0.5\n"
                                 "2026-01-05T00:00:01Z,web_0,0,0,0,0,0,,,\n"
                                 "2026-01-05T00:00:02Z,web_0,1,0,1,0,512,1,0.001,0\n");
    assert_contains(outcome.out, "\n2026-01-05T00:00:01Z,web_1,1,1,0,512,0,1,");
    assert_contains(outcome.err, "cut short");
}

Test(trace, one_with_no_date_needs_to_be_told_when)
{
    static const char spc[] = "0,0,4096,R,0.5\n1,8,8192,W,9.5\n";
    assert_needs(spc, "--began");
    assert_contains(
        IMPORT_WITH(spc, "--began", "2026-01-05", "--interval", "10s", "--name", "a").out,
        "\n2026-01-05T00:00:00Z,a,0.2,0.1,0.1,409.6,819.2,0\n");
}

Test(trace, blkparse_counts_a_request_once_and_times_it_from_its_queueing)
{
    static const char events[] =
        "  8,16   0  1  0.000000000  22  Q   R 4096 + 8 [fio]\n"
        "  8,16   0  2  0.000010000  22  G   R 4096 + 8 [fio]\n"
        "  8,16   0  3  0.000020000  22  Q   R 4104 + 8 [fio]\n"
        "  8,16   0  4  0.000030000  22  M   R 4104 + 8 [fio]\n"
        "  8,16   0  5  0.000040000  22  U   N [fio] 1\n"
        "  8,16   0  6  0.001000000  22  D   R 4096 + 16 [fio]\n"
        "  8,16   1  1  0.002000000   0  C   R 4096 + 16 [0]\n"
        "  8,16   0  7  0.500000000  22  Q  WS 4112 + 8 [fio]\n"
        "  8,16   1  2  0.504000000   0  C  WS 4112 + 8 [0]\n"
        "  8,16   1  3  0.600000000   0  C  DS 8192 + 2048 [0]\n"
        "  8,16   1  4  0.700000000   0  C  FN 0 [0]\n"
        "CPU0 (sdb):\n Reads Queued:  2,  8KiB\t Writes Queued:  1,  4KiB\n";
    assert_contains(IMPORT_WITH(events, "--began", "2026-01-05").out,
                    "\n2026-01-05T00:00:00Z,dev8-16,dev8-16,2,1,1,8192,4096,3,0.006,0.5\n");
}
