#include "planner/advisor/inquiry.h"

#include "common/memory.h"
#include "common/what_if.h"
#include "planner/advisor/placement.h"

bool inquiry_plan(const Inquiry *inquiry, const json_t *changes, Plan *plan, Error *error)
{
    AUTO(sentences_free) Sentences notes = {0};
    AUTO(models_free) Models learned = {0};
    size_t index;
    const json_t *change;
    if (changes && !json_is_null(changes) && !json_is_array(changes))
        return bad_input(error, "the request's \"what_if\" is not an array");
    json_array_foreach (changes, index, change) {
        if (!json_is_string(change))
            return bad_input(error, "the request's \"what_if\" has more than strings");
        if (!what_if_apply(inquiry->site, json_string_value(change), &notes, error))
            return false;
    }
    const Models *models = inquiry->models && !notes.count ? inquiry->models : &learned;
    if ((models == &learned &&
         !models_learn(inquiry->site, inquiry->history, inquiry->progress, &learned, error)) ||
        !advise(inquiry->site, inquiry->history, models, &inquiry->request, inquiry->progress, plan,
                error))
        return false;
    plan->what_if = notes;
    notes = (Sentences){0};
    return true;
}

json_t *inquiry_place(const Inquiry *inquiry, const char *workload, Error *error)
{
    AUTO(models_free) Models models = {0};
    return what_if_newcomer(inquiry->site, workload, error) &&
                   models_learn(inquiry->site, inquiry->history, inquiry->progress, &models, error)
               ? placement_rank(inquiry->site, inquiry->history, &models, &inquiry->request,
                                inquiry->progress, error)
               : NULL;
}
