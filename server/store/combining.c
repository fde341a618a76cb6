#include "server/store/combining.h"

#include "common/sample.h"
#include "server/store/sample_columns.h"

/* clang-format off */
#define MEAN "sum(@ * count) / sum(count) FILTER (WHERE @ IS NOT NULL)"
#define BY_REQUESTS(requests, otherwise) \
    "coalesce(sum(@ * " requests ") FILTER (WHERE " SQL_SOUND ")" \
    " / nullif(sum(" requests ") FILTER (WHERE @ IS NOT NULL AND " SQL_SOUND "), 0), " otherwise ")"
#define WEIGHTED BY_REQUESTS("iops * count", MEAN), BY_REQUESTS("iops", "avg(@)")
/* A host that is copying gives no rate for the pool, and the others' alone are not its load. */
#define TOTAL \
    "CASE WHEN NOT bool_or(iops IS NULL AND copy_read_bytes_per_second IS NOT NULL) THEN sum(@) END"
#define STEADY \
    "count(@) = count(*) AND min(@) = max(@) AND min(throttled) IS NOT DISTINCT FROM max(throttled)"
/* clang-format on */

/* The first row whose name begins the figure's applies. */
static const struct {
    const char *name, *over_time, *over_hosts;
} combinations[] = {
    {"latency_ms", WEIGHTED},
    {"latency_p", WEIGHTED},
    {"queue_wait_ms", WEIGHTED},
    {"sequential", WEIGHTED},
    {"cache_hit", WEIGHTED},
    {"latency_", "max(@)", "max(@)"},
    {"used_bytes", "max(@)", "max(@)"},
    {"throttled", MEAN, "max(@)"},
    {"limit_iops", "CASE WHEN " STEADY " THEN min(@) END",
     "CASE WHEN count(@) = count(*) THEN sum(@) END"},
    {"copy_", "sum(@ * count) / sum(count)", "sum(@)"},
    {"", MEAN, TOTAL},
};

static const char *pattern_for(const char *figure, Combining how)
{
    if (how == OVER_TIME && text_equal(figure, "throttled"))
        return "(" MEAN " >= 0.5)::int::float8";
    size_t row = 0;
    while (!text_starts_with(figure, combinations[row].name))
        row++;
    return how == OVER_HOSTS ? combinations[row].over_hosts : combinations[row].over_time;
}

char *combine_figures(Combining how)
{
    Buffer sql = {0};
    for (const SampleField *field = sample_fields; field < sample_fields + SAMPLE_FIELD_COUNT;
         field++) {
        buffer_add(&sql, ", ");
        sql_add_pattern(&sql, pattern_for(field->name, how), field->name);
        buffer_format(&sql, " AS %s", field->name);
    }
    return buffer_take(&sql);
}
