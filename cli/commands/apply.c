#include "cli/commands/commands.h"
#include "cli/sample_files.h"
#include "cli/upload.h"
#include "common/memory.h"
#include "common/site.h"
#include "common/textfile.h"

static bool run(const Arguments *arguments, Error *error)
{
    const char *path = arguments->operands[0];
    AUTO(buffer_free) Buffer text = {0};
    AUTO(site_free) Site site = {0};
    AUTO(import_close) Import history = {0};
    if (!textfile_read(path, &text, error) ||
        !site_parse(text.data, text.length, path, &site, error) ||
        !site_history_open(arguments, &site, path, &history, error))
        return false;
    AUTO_JSON json_t *reply = upload(arguments, &history, text.data, error);
    if (!reply || printed_as_json(arguments, reply))
        return reply;
    printf("%s: %zu pool%s, %zu workload%s, %zu catalog item%s.\n",
           json_get_flag(reply, "changed") ? "Applied the site" : "The site is unchanged",
           site.pool_count, plural(site.pool_count), site.workload_count,
           plural(site.workload_count), site.catalog_count, plural(site.catalog_count));
    if (history.count)
        upload_print(json_object_get(reply, "history"));
    return true;
}

const Command apply_command = {
    .name = "apply",
    .operands = "SITE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "give the server a site: its pools, workloads and catalog",
    .details =
        "Checks a site file and makes it the server's site. If it names a \"history\" file,\n"
        "that is imported too. Plans made for an earlier site can no longer be approved.\n"
        "docs/site.md describes the file.",
    .examples = "headroom apply site.yaml",
    .options = (const Option[]){SAMPLE_FILE_OPTIONS, {0}},
    .run = run,
};
