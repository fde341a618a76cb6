/* Changes to a site in memory, to ask what would follow. docs/planning.md has their forms. */
#pragma once

#include "common/site.h"

/* `text` is a YAML mapping. A sentence that says what changed is added to `notes`. */
bool what_if_apply(Site *site, const char *text, Sentences *notes, Error *error);
/* Adds, as the site's last, a workload that has no pool yet. It counts as on the first. */
bool what_if_newcomer(Site *site, const char *text, Error *error);
