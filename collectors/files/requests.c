#include "collectors/files/requests.h"

#include <math.h>
#include <string.h>

#include "common/csv.h"
#include "common/memory.h"
#include "common/units.h"

#define DIGITS "0123456789"
#define LARGEST_REQUEST (16 * GIB)
#define FILETIME_OF_1970 116444736000000000
enum { SECTOR_BYTES = 512, TICKS_A_SECOND = 10000000, MOST_TITLE_ROWS = 10 };

/* Which cell has what. */
typedef struct {
    size_t cells, time, disk, offset, bytes, kind;
    double offset_bytes;
} Layout;

static const Layout msr = {7, 0, 2, 4, 5, 3, 1}, spc = {5, 4, 0, 1, 2, 3, SECTOR_BYTES};
enum { MSR_HOST = 1, MSR_LATENCY = 6 };

/* As in "8,16 0 7 0.000412 2218 D WS 4096 + 8 [fio]". */
enum { DEVICE, SECONDS = 3, ACTION = 5, FLAGS, SECTOR, PLUS, SECTORS, EVENT_WORDS };

static bool is_word(const char *text, const char *word)
{
    return *text && (strcasecmp(text, word) == 0 || (!text[1] && (*text | ' ') == *word));
}

static bool is_whole_number(const char *text)
{
    return *text && !text[strspn(text, DIGITS)];
}

static size_t is_request(const CsvReader *csv, const void *context)
{
    const Layout *layout = context;
    char **cells = csv->cells;
    /* A FILETIME is longer than any Unix time in seconds, and a unit's number shorter. */
    bool begins_well = is_whole_number(cells[0]) &&
                       (layout == &msr ? strlen(cells[0]) >= 17 : strlen(cells[0]) <= 6);
    return csv->cell_count >= layout->cells && begins_well &&
           strspn(cells[layout->offset], DIGITS) && strspn(cells[layout->bytes], DIGITS) &&
           (is_word(cells[layout->kind], "read") || is_word(cells[layout->kind], "write"));
}

static bool begins_with_device(const char *line)
{
    line += strspn(line, " ");
    size_t major = strspn(line, DIGITS);
    size_t minor = major && line[major] == ',' ? strspn(line + major + 1, DIGITS) : 0;
    return minor && (line[major + 1 + minor] == ' ' || line[major + 1 + minor] == '\t');
}

static TraceKind find_kind(const char *head, char *separator)
{
    if (csv_find_row(head, is_request, &msr, separator))
        return TRACE_MSR;
    if (csv_find_row(head, is_request, &spc, separator))
        return TRACE_SPC;
    for (size_t i = 0; *head && i < MOST_TITLE_ROWS; i++, head = text_next_line(head))
        if (begins_with_device(head) && strstr(head, " + ") &&
            strcspn(head, ";|") >= strcspn(head, "\n"))
            return TRACE_BLKPARSE;
    return TRACE_NONE;
}

TraceKind trace_kind(const char *head)
{
    return find_kind(head, &(char){0});
}

static bool figure_in(const char *cell, const char *what, double most, double *figure, Error *error)
{
    Numerals numerals = {.decimal_mark = strchr(cell, ',') ? ',' : '.'};
    return ((number_parse(cell, figure) ||
             numeral_parse(&numerals, cell, figure) == NUMERAL_READ) &&
            *figure >= 0 && *figure <= most) ||
           bad_input(error, "its %s \"%.40s\" is not a number from 0 to %g", what, cell, most);
}

/* So that 4,096 is not taken for four and a bit. */
static bool count_in(const char *cell, const char *what, double most, double *count, Error *error)
{
    return figure_in(cell, what, most, count, error) &&
           (*count == floor(*count) ||
            bad_input(error, "its %s \"%.40s\" is not a whole number", what, cell));
}

/* A double would lose the last digits, as a spreadsheet does. */
static bool read_msr_times(char *const *cells, TracedRequest *request, Error *error)
{
    const char *text = cells[msr.time];
    if (!is_whole_number(text) || strlen(text) > 18)
        return bad_input(error, "its time \"%.40s\" is not a whole number of 100 ns", text);
    long long ticks = strtoll(text, NULL, 10);
    long long microseconds = (ticks - (ticks < FILETIME_OF_1970 ? 0 : FILETIME_OF_1970)) / 10;
    request->at_s = (double)microseconds / 1e6;
    if (!*cells[MSR_LATENCY])
        return true;
    if (!count_in(cells[MSR_LATENCY], "latency", 1e15, &request->latency_ms, error))
        return false;
    request->latency_ms *= 1000.0 / TICKS_A_SECOND;
    return true;
}

static bool read_request(const CsvReader *csv, const Layout *layout, Buffer *disk,
                         TracedRequest *request, Error *error)
{
    char *const *cells = csv->cells;
    *request = (TracedRequest){.latency_ms = NAN, .stage = STAGE_COMPLETED};
    if (csv->cell_count < layout->cells)
        return bad_input(error, "it has %zu cell%s, and a request has %zu", csv->cell_count,
                         plural(csv->cell_count), layout->cells);
    if (!(layout == &msr ? read_msr_times(cells, request, error)
                         : figure_in(cells[layout->time], "time", 1e11, &request->at_s, error)) ||
        !figure_in(cells[layout->disk], "disk", 1e9, &(double){0}, error) ||
        !count_in(cells[layout->offset], "offset", 1e19, &request->offset, error) ||
        !count_in(cells[layout->bytes], "size", LARGEST_REQUEST, &request->bytes, error))
        return false;
    request->reads = is_word(cells[layout->kind], "read");
    if (!request->reads && !is_word(cells[layout->kind], "write"))
        return bad_input(error, "\"%.40s\" is neither a read nor a write", cells[layout->kind]);
    request->offset *= layout->offset_bytes;
    disk->length = 0;
    buffer_add(disk, layout == &msr ? cells[MSR_HOST] : "asu");
    buffer_add(disk, layout == &msr ? "_" : "");
    buffer_add(disk, cells[layout->disk]);
    request->disk = disk->data;
    return true;
}

static bool has_number(const CsvReader *csv)
{
    for (size_t i = 0; i < csv->cell_count; i++)
        if (number_parse(csv->cells[i], &(double){0}))
            return true;
    return false;
}

/* A spreadsheet's #REF! or #N/A is a damaged request. */
static bool is_comment(const char *cell)
{
    return *cell == '#' &&
           (!cell[1] || cell[1 + strspn(cell + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?")]);
}

/* Titles and headers have no number in them, and are passed over, as comments are. */
static bool each_row(CsvReader *csv, RequestVisitor *visit, void *context, bool *is_cut,
                     Error *error)
{
    AUTO(buffer_free) Buffer disk = {0};
    const Layout *layout = NULL;
    while (csv_row(csv, error)) {
        if (!csv->cell_count || is_comment(csv->cells[0]) || !has_number(csv))
            continue;
        /* Only the MSR format has a word, the host, in its second cell. */
        if (!layout)
            layout = csv->cell_count > 1 && number_parse(csv->cells[1], &(double){0}) ? &spc : &msr;
        TracedRequest request;
        if (csv->text->is_cut && disk.length && csv_cells_in_use(csv) < layout->cells)
            *is_cut = true;
        else if (!read_request(csv, layout, &disk, &request, error) ||
                 !visit(context, &request, error))
            return csv_blame(csv, error);
    }
    return error->kind == ERROR_NONE;
}

/* `request->disk` stays NULL for an event that is no stage of a read or a write. */
static bool read_event(char *line, Phrase *disk, TracedRequest *request, Error *error)
{
    static const char actions[STAGE_COUNT + 1] = "QDC";
    char *words[EVENT_WORDS], *state;
    size_t count = 0;
    while (count < EVENT_WORDS && (words[count] = strtok_r(count ? NULL : line, " \t", &state)))
        count++;
    if (count < EVENT_WORDS || !text_equal(words[PLUS], "+") || words[ACTION][1] ||
        !strchr(actions, *words[ACTION]) || !strpbrk(words[FLAGS], "RW") ||
        strchr(words[FLAGS], 'D'))
        return true;
    if (!figure_in(words[SECONDS], "time", 1e11, &request->at_s, error) ||
        !figure_in(words[SECTOR], "sector", 1e19, &request->offset, error) ||
        !figure_in(words[SECTORS], "size", LARGEST_REQUEST / SECTOR_BYTES, &request->bytes, error))
        return false;
    request->offset *= SECTOR_BYTES;
    request->bytes *= SECTOR_BYTES;
    request->reads = strchr(words[FLAGS], 'R');
    request->stage = (Stage)(strchr(actions, *words[ACTION]) - actions);
    words[DEVICE][strcspn(words[DEVICE], ",")] = '-';
    *disk = phrase("dev%s", words[DEVICE]);
    request->disk = request->bytes > 0 ? disk->text : NULL;
    return true;
}

/* The summary at the end has no line that begins with a device. */
static bool each_event(TextStream *text, RequestVisitor *visit, void *context, bool *is_cut,
                       Error *error)
{
    for (char *line; (line = textstream_line(text));) {
        TracedRequest request = {.latency_ms = NAN};
        Phrase disk;
        if (!begins_with_device(line))
            continue;
        if (text->is_cut && !strchr(line, '['))
            *is_cut = true;
        else if (!read_event(line, &disk, &request, error) ||
                 (request.disk && !visit(context, &request, error)))
            return error_at(error, "%s:%zu", text->label, text->line);
    }
    return textstream_check(text, error);
}

bool requests_each(const TextStream *text, RequestVisitor *visit, void *context, bool *is_cut,
                   Error *error)
{
    AUTO(textstream_close) TextStream again = textstream_again(text);
    AUTO(csv_close) CsvReader csv = {.text = &again, .separator = ','};
    textstream_more(&again);
    bool read = find_kind(again.at, &csv.separator) == TRACE_BLKPARSE
                    ? each_event(&again, visit, context, is_cut, error)
                    : each_row(&csv, visit, context, is_cut, error);
    if (!read && !error->hint[0])
        error_set_hint(error, "a trace has lines of TIME,HOST,DISK,KIND,OFFSET,BYTES,LATENCY, as "
                              "MSR Cambridge's, or of UNIT,BLOCK,BYTES,KIND,SECONDS, as SPC's; or "
                              "it is what blkparse prints");
    return read;
}
