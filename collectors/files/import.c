#include "collectors/files/import.h"

#include <string.h>

#include "collectors/files/format.h"
#include "common/memory.h"
#include "common/site.h"
#include "common/textfile.h"

static const FileFormat *const formats[] = {&csv_format, &iostat_format};

bool source_progress(const Source *source, const char *at, size_t line, Error *error)
{
    enum { LINES_BETWEEN_REPORTS = 4096 };
    return line % LINES_BETWEEN_REPORTS ||
           progress_step(source->options->progress, "reading samples",
                         (double)(at - source->text) / (double)source->length, error);
}

static bool read_any_format(const Source *source, SampleSet *samples, Error *error)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i]->recognises(source->text))
            return formats[i]->read(source, samples, error);
    if (site_recognises(source->text)) {
        error_set(error, ERROR_BAD_INPUT, "%s:1: this is a site, not samples", source->label);
        return hint(error,
                    "a site goes to \"headroom model --site SITE\", \"headroom plan SITE\" or "
                    "\"headroom apply SITE\"");
    }
    bool empty = !source->text[strspn(source->text, " \t\n")];
    error_set(error, ERROR_BAD_INPUT, "%s:1: %s", source->label,
              empty ? "the file is empty" : "this is neither sample CSV nor iostat text");
    return hint(error, "give CSV with a header such as \"time,workload,iops,latency_ms\", or the "
                       "output of \"iostat -x -t 60\"");
}

bool import_text(const char *text, const char *label, const ImportOptions *options,
                 SampleSet *samples, Error *error)
{
    Source source = {text, label, strlen(text), options};
    size_t before = samples->count;
    if (!read_any_format(&source, samples, error))
        return false;
    if (samples->count == before) {
        error_set(error, ERROR_BAD_INPUT, "%s:1: there are no samples in the file", label);
        return hint(error, "CSV needs rows under its header, and iostat at least two reports");
    }
    size_t merged = samples_sort(samples);
    if (merged)
        sentences_add(options->notes,
                      "%s: %zu sample%s repeated an earlier name and time; the later figures stand",
                      label, merged, plural(merged));
    return true;
}

bool import_file(const char *path, const ImportOptions *options, SampleSet *samples, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    return textfile_read(path, &text, error) &&
           import_text(text.data, path, options, samples, error);
}
