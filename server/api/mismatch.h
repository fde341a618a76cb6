/* Says where the site and the samples do not name the same workloads. */
#pragma once

#include "common/json.h"
#include "common/site.h"

/* `summary` is from load_sample_summary. */
void note_strangers(const Site *site, const json_t *summary, Sentences *notes);
void note_unsampled(const Site *site, const json_t *summary, Sentences *notes);
/* `agents` is from agents_list. */
void note_ungated(const Site *site, const json_t *agents, Sentences *notes);
