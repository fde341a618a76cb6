/* The rows of a report: which are wanted, and in what order. */
#include "common/memory.h"
#include "common/numbers.h"
#include "planner/report/study.h"

bool study_wants(const Study *study, const char *name)
{
    return !study->query->only || text_equal(study->query->only, name);
}

bool study_wants_workload(const Study *study, size_t workload)
{
    const Workload *own = &study->site.workloads[workload];
    return study_wants(study, own->name) || study_wants(study, study->site.pools[own->pool].name);
}

bool study_wants_pool(const Study *study, size_t pool)
{
    if (study_wants(study, study->site.pools[pool].name))
        return true;
    NameId workload = names_find(&study->site.workload_names, study->query->only);
    return workload != NO_NAME && study->site.workloads[workload].pool == pool;
}

json_t *study_add_workload_row(Study *study, size_t workload)
{
    const Workload *own = &study->site.workloads[workload];
    json_t *row =
        json_pack("{s:s, s:s}", "workload", own->name, "pool", study->site.pools[own->pool].name);
    json_array_append_new(study->rows, row);
    return row;
}

size_t study_workload_of(const Study *study, const json_t *row)
{
    return names_find(&study->site.workload_names, json_get_text(row, "workload"));
}

typedef struct {
    double figure;
    size_t index;
} Rank;

static int by_rank(const void *left, const void *right)
{
    const Rank *a = left, *b = right;
    if (a->figure != b->figure)
        return a->figure > b->figure ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

void study_sort(Study *study, const char *key)
{
    size_t count = json_array_size(study->rows);
    AUTO_JSON json_t *unsorted = study->rows;
    AUTO_FREE Rank *ranks = NEW(Rank, count);
    for (size_t i = 0; i < count; i++)
        ranks[i] =
            (Rank){known_or(json_get_figure(json_array_get(unsorted, i), key), -INFINITY), i};
    qsort(ranks, count, sizeof *ranks, by_rank);
    study->rows = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append(study->rows, json_array_get(unsorted, ranks[i].index));
}

void study_note_money(Study *study)
{
    if (!site_has_real_money(&study->site))
        sentences_add(&study->notes, "%s", NOT_REAL_MONEY);
}
