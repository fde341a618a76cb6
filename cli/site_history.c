#include "cli/site_history.h"

#include <string.h>
#include <sys/stat.h>

#include "cli/sample_files.h"
#include "common/memory.h"

static const Option file_options[] = {SAMPLE_FILE_OPTIONS, {0}};

bool history_arguments(const Arguments *given, const Site *site, const char *site_path,
                       HistoryArguments *history, Error *error)
{
    const Sentences *words = &site->history.options;
    Arguments *arguments = &history->arguments;
    if (!arguments_parse(&(Program){.name = "headroom"},
                         &(Command){.name = "history", .options = file_options}, (int)words->count,
                         words->items, arguments, error)) {
        error_set_hint(error, "its options are those with which \"headroom init\" reads files, "
                              "each written like \"--date-order=dmy\"");
        return error_at(error, "%s", site_path);
    }
    for (size_t i = 0; i < given->option_count; i++)
        PUSH(arguments->options, arguments->option_count, given->options[i]);
    history->paths = site_history_paths(site, site_path);
    for (size_t i = 0; i < history->paths.count; i++)
        PUSH(arguments->operands, arguments->operand_count, history->paths.items[i]);
    return true;
}

void history_arguments_free(HistoryArguments *history)
{
    sentences_free(&history->paths);
    arguments_free(&history->arguments);
}

static bool add_file(json_t *files, const char *path, Error *error)
{
    AUTO_FREE char *real = realpath(path, NULL);
    struct stat file;
    if (!real || stat(real, &file) != 0 || !S_ISREG(file.st_mode)) {
        error_set(error, ERROR_BAD_INPUT, "%s is not a file that \"plan\" could read again", path);
        return hint(error, "save the samples in a file, and give its name");
    }
    return json_array_append_new(files, json_string(real)) == 0 ||
           bad_input(error, "the path of %s is not UTF-8, so a site cannot name it", path);
}

static bool add_option(json_t *options, const GivenOption *given, Error *error)
{
    const Option *option = file_options;
    while (option->name && !text_equal(option->name, given->name))
        option++;
    return !option->name ||
           json_array_append_new(options, json_sprintf("--%s%s%s", given->name,
                                                       option->value ? "=" : "", given->value)) ==
               0 ||
           bad_input(error, "--%s is not UTF-8", given->name);
}

json_t *history_of_arguments(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *files = json_array();
    AUTO_JSON json_t *options = json_array();
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (!add_file(files, arguments->operands[i], error))
            return NULL;
    for (size_t i = 0; i < arguments->option_count; i++)
        if (!add_option(options, &arguments->options[i], error))
            return NULL;
    if (json_array_size(options))
        return json_pack("{s:O, s:O}", "files", files, "options", options);
    return json_incref(json_array_size(files) == 1 ? json_array_get(files, 0) : files);
}
