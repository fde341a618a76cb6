#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/document.h"
#include "common/files.h"
#include "common/http.h"
#include "common/memory.h"
#include "common/units.h"

#define SITE_FILE "site.yaml"
#define SAMPLES_FILE "samples.csv"

typedef struct {
    const Arguments *arguments;
    char *folder,
        *draft;      /* it is written in the second, which becomes the first once it is whole */
    json_t *rows;    /* by file */
    char *last_site; /* the last line of the sites' file */
} Export;

static void export_free(Export *export)
{
    AUTO(sentences_free)
    Sentences paths = export->draft ? folder_list(export->draft, "") : (Sentences){0};
    for (size_t i = 0; i < paths.count; i++)
        unlink(paths.items[i]);
    if (export->draft)
        rmdir(export->draft);
    free(export->folder);
    free(export->draft);
    free(export->last_site);
    json_decref(export->rows);
}

static bool begin(Export *export, Error *error)
{
    char *folder = export->folder = copy_text(export->arguments->operands[0]);
    for (size_t end = strlen(folder); end > 1 && folder[end - 1] == '/'; end--)
        folder[end - 1] = '\0';
    struct stat status;
    AUTO(sentences_free) Sentences held = folder_list(folder, "");
    if (held.count || text_equal(path_name(folder), ".") ||
        (lstat(folder, &status) == 0 && !S_ISDIR(status.st_mode))) {
        error_set(error, ERROR_BAD_INPUT, "\"%s\" is there already", folder);
        return hint(error, "name a new folder; nothing is overwritten");
    }
    AUTO_FREE char *draft = format_text("%s.unfinished.XXXXXX", folder);
    if (!*folder || !mkdtemp(draft))
        return bad_input(error, "cannot make the folder \"%s\": %s", folder, strerror(errno));
    export->draft = TAKE(draft);
    return true;
}

static bool write_pages(Export *export, const char *name, FILE *file, Error *error)
{
    json_int_t lines = 0;
    AUTO_FREE char *after = NULL;
    do {
        AUTO(buffer_free) Buffer path = {0};
        buffer_add(&path, "export");
        url_add_parameter(&path, "file", name);
        url_add_parameter(&path, "after", after);
        AUTO_JSON json_t *page = client_get(export->arguments, path.data, error);
        const char *text = json_get_text(page, "text");
        if (!text)
            return page && fail(error, "the server's page of %s has no text", name);
        fputs(text, file);
        for (; *text; text = text_next_line(text), lines++) {
            if (text_equal(name, "sites.jsonl")) {
                free(export->last_site);
                export->last_site = format_text("%.*s", (int)strcspn(text, "\n"), text);
            }
        }
        free(after);
        after = copy_text(json_get_text(page, "next"));
    } while (after && !ferror(file));
    json_object_set_new(export->rows, name, json_integer(lines - (strstr(name, ".csv") ? 1 : 0)));
    return true;
}

static bool write_file(Export *export, const char *name, Error *error)
{
    if (!name || strchr(name, '/') || *name == '.' || !text_is_printable(name))
        return fail(error, "the server named a file that no export has");
    AUTO_FREE char *path = format_text("%s/%s", export->draft, name);
    FILE *file = fopen(path, "wxe");
    progress_announce(phrase("exporting %s", name).text);
    bool fetched = !file || write_pages(export, name, file, error);
    bool written = file && !ferror(file) && fflush(file) == 0 && fsync(fileno(file)) == 0;
    int cause = errno;
    if (file)
        fclose(file);
    return fetched && (written || fail(error, "cannot write \"%s\": %s", path, strerror(cause)));
}

/* libyaml counts columns in characters. */
static size_t offset_of(const char *text, yaml_mark_t mark)
{
    const char *at = text;
    for (size_t line = 0; line < mark.line; line++)
        at = text_next_line(at);
    for (size_t column = 0; *at && (column < mark.column || (*at & 0xc0) == 0x80); at++)
        column += (*at & 0xc0) != 0x80;
    return (size_t)(at - text);
}

/* The text with another value for its `history`, if it has one, and all else as it was. */
static char *with_history(Document *document, const char *source, const char *value)
{
    Node *root = document_root(document);
    if (root->type != YAML_MAPPING_NODE)
        return copy_text(source);
    for (yaml_node_pair_t *pair = root->data.mapping.pairs.start;
         pair < root->data.mapping.pairs.top; pair++) {
        const Node *key = yaml_document_get_node(&document->yaml, pair->key);
        const Node *old = yaml_document_get_node(&document->yaml, pair->value);
        if (key->type != YAML_SCALAR_NODE ||
            strcasecmp((const char *)key->data.scalar.value, "history") != 0)
            continue;
        /* An indented block runs on to the next key; and an alias's marks are its anchor's. */
        yaml_mark_t end = old->end_mark;
        if (end.index < key->end_mark.index)
            break;
        bool is_block = end.line > key->start_mark.line && end.column <= key->start_mark.column;
        return format_text("%.*s: %s%s%*s%s", (int)offset_of(source, key->end_mark), source, value,
                           is_block ? "\n" : "", is_block ? (int)end.column : 0, "",
                           source + offset_of(source, end));
    }
    return copy_text(source);
}

/* The site in force, as it was written; but its `history` was a file on some other machine. */
static bool write_site(Export *export, Error *error)
{
    if (!export->last_site)
        return true;
    AUTO_JSON json_t *row = json_parse(export->last_site, strlen(export->last_site), error);
    const char *source = json_get_text(row, "source");
    AUTO(document_free) Document document = {0};
    if (!source)
        return fail(error, "the server's last site has no text");
    if (!document_parse(&document, source, strlen(source), SITE_FILE, error))
        return false;
    AUTO_FREE char *text =
        with_history(&document, source,
                     json_get_count(export->rows, SAMPLES_FILE) ? "\"" SAMPLES_FILE "\"" : "null");
    AUTO_FREE char *path = format_text("%s/" SITE_FILE, export->draft);
    return file_replace(path, text, strlen(text), true, error);
}

static void print_result(const Export *export)
{
    AUTO(table_free) Table table = {.align = "lr"};
    TABLE_ROW(&table, "File", "Rows");
    if (export->last_site)
        TABLE_ROW(&table, SITE_FILE, "");
    const char *name;
    const json_t *rows;
    json_object_foreach (export->rows, name, rows)
        TABLE_ROW(&table, name, number_phrase(json_number_value(rows)).text);
    table_print(&table, stdout);
    bool has_samples = json_get_count(export->rows, SAMPLES_FILE);
    printf("\nExported to %s.%s\n", export->folder,
           export->last_site || has_samples ? " Another server takes it with:" : "");
    if (export->last_site)
        printf("  headroom apply %s/" SITE_FILE "\n", export->folder);
    if (has_samples)
        printf("  headroom import %s/" SAMPLES_FILE "\n", export->folder);
    if (json_get_count(export->rows, "placements.jsonl") ||
        json_get_count(export->rows, "acquired_pools.jsonl"))
        paragraph_print(stdout, "Note: ",
                        "the site is as it was written. The moves and purchases since are in "
                        "placements.jsonl and acquired_pools.jsonl; put them in it first.");
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO(export_free) Export export = {.arguments = arguments, .rows = json_object()};
    if (!begin(&export, error))
        return false;
    AUTO_JSON json_t *contents = client_get(arguments, "export", error);
    size_t index;
    const json_t *name;
    json_array_foreach (json_object_get(contents, "files"), index, name)
        if (!write_file(&export, json_string_value(name), error))
            return false;
    if (!contents || !write_site(&export, error))
        return false;
    if (rename(export.draft, export.folder) != 0 || !folder_sync_of(export.folder))
        return fail(error, "cannot make the folder \"%s\": %s", export.folder, strerror(errno));
    free(TAKE(export.draft));
    AUTO_JSON json_t *result =
        json_pack("{s:b, s:O}", "site", export.last_site != NULL, "rows", export.rows);
    json_put_text(result, "folder", export.folder);
    if (!printed_as_json(arguments, result))
        print_result(&export);
    return true;
}

const Command export_command = {
    .name = "export",
    .operands = "FOLDER",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "write all of the server's data to a new folder",
    .details = "Writes the site and the samples in files that apply and import take back, and\n"
               "every site, plan, action, model and audit entry as lines of JSON. Tokens and keys\n"
               "are left out. The folder appears only once it is whole. docs/formats.md lists the\n"
               "files.",
    .examples = "headroom export backup",
    .run = run,
};
