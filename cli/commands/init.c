#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/commented_yaml.h"
#include "cli/sample_files.h"
#include "cli/site_history.h"
#include "cli/sketch_view.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"

static bool write_site(const Arguments *arguments, json_t *site, FILE *out)
{
    if (argument(arguments, "json")) {
        comments_remove(site);
        json_print(out, site);
    } else {
        AUTO_FREE char *yaml = commented_yaml(site);
        fputs(yaml, out);
    }
    return !ferror(out);
}

static bool save_site(const Arguments *arguments, json_t *site, const char *path, Error *error)
{
    FILE *file = fopen(path, "wxe");
    if (!file && errno == EEXIST) {
        error_set(error, ERROR_BAD_INPUT, "%s is there already, and is left as it is", path);
        return hint(error, "remove it, or give --output another name");
    }
    if (!file)
        return bad_input(error, "cannot write %s: %s", path, strerror(errno));
    bool is_written = write_site(arguments, site, file);
    if (fclose(file) == 0 && is_written)
        return true;
    error_set(error, ERROR_FAILED, "cannot write %s: %s", path, strerror(errno));
    unlink(path);
    return false;
}

/* Flags to copy begin with a space, and are not wrapped. */
static void print_findings(const Sketch *sketch)
{
    AUTO(sentences_free) Sentences findings = sketch_findings(sketch);
    for (size_t i = 0; i < findings.count; i++)
        if (*findings.items[i] == ' ')
            fprintf(stderr, "    %s\n", findings.items[i]);
        else
            paragraph_print(stderr, "note: ", findings.items[i]);
}

static bool run(const Arguments *arguments, Error *error)
{
    const char *path = argument(arguments, "output");
    AUTO(samples_free) SampleSet samples = {0};
    AUTO(sketch_free) Sketch sketch = {0};
    if (!sample_files_load(arguments, NO_TIME, &samples, error) ||
        !sketch_make(&samples, &terminal_progress, &sketch, error))
        return false;
    json_t *history = history_of_arguments(arguments, error);
    AUTO_JSON json_t *site = history ? sketch_site(&sketch, history) : NULL;
    progress_clear();
    if (!site || (path && !save_site(arguments, site, path, error)))
        return false;
    if (!path && !write_site(arguments, site, stdout))
        return fail(error, "cannot write the site: %s", strerror(errno));
    print_findings(&sketch);
    if (path)
        fprintf(stderr, "Wrote %s: %zu workload%s on %zu pool%s. Next: headroom plan %s\n", path,
                sketch.workload_count, plural(sketch.workload_count), sketch.pool_count,
                plural(sketch.pool_count), path);
    return true;
}

const Command init_command = {
    .name = "init",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "draft a site from the statistics that you have",
    .details =
        "Reads samples as \"import\" does, and prints a site with suggested goals, ready for\n"
        "\"headroom plan\". Its comments say which figures are measured and which are\n"
        "guesses. Each device is a pool of its own unless --pool says which share one.\n"
        "It needs no server. docs/first-answer.md goes through it.",
    .examples = "headroom init iostat.txt > site.yaml\n"
                "headroom init iostat.txt --pool 'array=sd[b-e]' --output site.yaml",
    .options = (const Option[]){{"output", "FILE", "write the site to this new file"},
                                SAMPLE_FILE_OPTIONS,
                                {0}},
    .run = run,
};
