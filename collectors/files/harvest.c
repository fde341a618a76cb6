#include "collectors/files/harvest.h"

#include <math.h>

#include "common/memory.h"

enum { USUAL_RUN_BYTES = 4 << 20 };

Harvest *harvest_new(const ImportOptions *options)
{
    Harvest *harvest = NEW(Harvest, 1);
    harvest->options = *options;
    harvest->spool = spool_new(options->run_bytes ? options->run_bytes : USUAL_RUN_BYTES);
    for (size_t i = 0; i < options->columns.count; i++) {
        const char *rule = options->columns.items[i], *equals = strchrnul(rule, '=');
        PUSH(harvest->rules, harvest->rule_count,
             (ColumnRule){format_text("%.*s", (int)(equals - rule), rule),
                          *equals ? equals + 1 : equals, false});
    }
    return harvest;
}

void harvest_free(Harvest *harvest)
{
    if (!harvest)
        return;
    for (size_t i = 0; i < harvest->fact_count; i++) {
        free(harvest->facts[i].host);
        free(harvest->facts[i].withdrawn);
    }
    for (size_t i = 0; i < harvest->rule_count; i++)
        free(harvest->rules[i].target);
    for (size_t i = 0; i < harvest->note_count; i++)
        free(harvest->note_facts[i].label);
    spool_free(harvest->spool);
    names_free(&harvest->names);
    names_free(&harvest->notes);
    free(harvest->facts);
    free(harvest->rules);
    free(harvest->note_facts);
    free(harvest);
}

NameId harvest_name(Harvest *harvest, const char *name)
{
    NameId id = names_add(&harvest->names, name);
    if (id == harvest->fact_count)
        PUSH(harvest->facts, harvest->fact_count, (NameFacts){.pool = NO_NAME});
    return id;
}

NameId harvest_name_on_host(Harvest *harvest, const char *host, const char *name)
{
    NameId id = harvest_name(harvest, name);
    NameFacts *facts = &harvest->facts[id];
    if (!facts->host)
        facts->host = copy_text(host);
    if (!host || text_equal(facts->host, host))
        return id;
    harvest->hosts_clash = true;
    AUTO_FREE char *full = format_text("%s:%s", host, name);
    id = harvest_name(harvest, full);
    harvest->facts[id].has_host_in_name = true;
    return id;
}

void harvest_final_names(const Harvest *harvest, Names *names)
{
    for (NameId id = 0; id < harvest->fact_count; id++) {
        const NameFacts *facts = &harvest->facts[id];
        const char *name = harvest->names.text[id];
        AUTO_FREE char *full = harvest->hosts_clash && facts->host && !facts->has_host_in_name
                                   ? format_text("%s:%s", facts->host, name)
                                   : NULL;
        bool is_free = full && names_find(&harvest->names, full) == NO_NAME &&
                       names_find(names, full) == NO_NAME;
        names_add(names, is_free ? full : name);
    }
}

void harvest_note(Harvest *harvest, const char *label, const char *note)
{
    NameId id = names_add(&harvest->notes, note);
    if (id == harvest->note_count)
        PUSH(harvest->note_facts, harvest->note_count, (NoteFacts){copy_text(label), 0});
    harvest->note_facts[id].files++;
}

void harvest_give_notes(const Harvest *harvest)
{
    for (size_t i = 0; i < harvest->note_count; i++) {
        const NoteFacts *facts = &harvest->note_facts[i];
        AUTO_FREE char *note =
            format_text("%s%s%s%s", facts->label ? facts->label : "",
                        facts->files > 1 ? phrase(" and %zu more", facts->files - 1).text : "",
                        facts->label ? ": " : "", harvest->notes.text[i]);
        text_make_printable(note);
        sentences_add(harvest->options.notes, "%s", note);
    }
}

static bool is_withdrawn(const Harvest *harvest, const Sample *sample, uint32_t file)
{
    const NameFacts *facts = &harvest->facts[sample->subject];
    for (size_t i = 0; i < facts->withdrawn_count; i++)
        if (facts->withdrawn[i] == file)
            return !sample->is_component;
    return false;
}

/* True if both had some figure: otherwise they are two halves of one sample. */
static bool merge_into(Row *earlier, Row *later)
{
    bool repeats = false;
    if (later->sample.pool != NO_NAME)
        earlier->sample.pool = later->sample.pool;
    for (size_t i = 0; i < FIGURE_COUNT; i++) {
        if (isnan(*row_figure(later, i)))
            continue;
        repeats |= !isnan(*row_figure(earlier, i));
        *row_figure(earlier, i) = *row_figure(later, i);
    }
    sample_settle_rates(&earlier->sample, &later->sample);
    return repeats;
}

bool harvest_next(Harvest *harvest, Row *row, Error *error)
{
    uint32_t file;
    do
        if (!spool_next(harvest->spool, row, &file, error))
            return false;
    while (is_withdrawn(harvest, &row->sample, file));
    bool merged = false;
    for (Row later; spool_continues(harvest->spool, &row->sample); merged = true) {
        if (!spool_next(harvest->spool, &later, &file, error))
            return false;
        if (!is_withdrawn(harvest, &later.sample, file))
            harvest->repeats += merge_into(row, &later);
    }
    if (merged)
        row_complete(row);
    if (harvest->options.request_bytes > 0)
        row_assume_size(row, harvest->options.request_bytes);
    NameId pool = harvest->facts[row->sample.subject].pool;
    if (pool != NO_NAME && !row->sample.is_component)
        row->sample.pool = pool;
    return true;
}
