#include "tests/bench/figures.h"

#include "common/files.h"

void record(const char *name, json_t *figures)
{
    AUTO_JSON json_t *line = json_pack("{s:o}", name, figures);
    FILE *file = getenv("FIGURES") ? fopen(getenv("FIGURES"), "ae") : NULL;
    cr_assert(file, "run this through scripts/bench");
    AUTO_FREE char *text = json_dumps(line, JSON_REAL_PRECISION(5));
    fprintf(file, "%s\n", text);
    fprintf(stderr, "%s\n", text); /* a run takes minutes */
    fclose(file);
}

void skip_if(const char *name, const char *reason)
{
    if (reason) {
        record(name, json_pack("{s:s}", "skipped", reason));
        cr_skip_test("%s", reason);
    }
}

/* The first figure of each thread's schedstat is the nanoseconds that it has run. */
double cpu_seconds(pid_t pid)
{
    AUTO(sentences_free) Sentences threads = folder_list(text_of("/proc/%d/task", (int)pid), "");
    double seconds = 0;
    for (size_t i = 0; i < threads.count; i++)
        seconds += strtod(text_in(text_of("%s/schedstat", threads.items[i])), NULL) / 1e9;
    return seconds;
}

double status_mib(pid_t pid, const char *key)
{
    AUTO(buffer_free) Buffer status = {0};
    cr_assert(file_read(phrase("/proc/%d/status", (int)pid).text, &status, &(Error){0}));
    return strtod(strstr(status.data, key) + strlen(key), NULL) / 1024;
}
