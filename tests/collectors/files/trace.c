#include "collectors/files/trace.h"

#include "tests/support/support.h"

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
        {"0,0,4096,R,0\n0,0,4096", "trace:2: it has 3 cells"},
        {"0,0,4096,R,0\n0,0,-1,R,1", "trace:2: its size \"-1\""},
        {"n/a,0,4096,R,0\n0,0,4096,R,1", "trace:1: its disk \"n/a\""},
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
