#include "server/store/sample_columns.h"

#include "common/sample.h"

void sql_add_pattern(Buffer *sql, const char *pattern, const char *name)
{
    for (const char *at = pattern; *at; at++) {
        if (*at == '@')
            buffer_add(sql, name);
        else
            buffer_append(sql, at, 1);
    }
}

char *for_each_figure(const char *pattern)
{
    Buffer sql = {0};
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        sql_add_pattern(&sql, pattern, sample_fields[i].name);
    return buffer_take(&sql);
}
