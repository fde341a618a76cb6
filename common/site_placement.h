/* The keys of a site that say where a workload may live. The document's context is the site. */
#pragma once

#include "common/site.h"

ReadValue read_tier;   /* NameId */
ReadValue read_growth; /* double: bytes a second */

/* Each takes a workload's mapping, once every workload, pool and catalog item has been read. */
bool read_companions(Document *document, Node *node, Site *site);
bool read_allowed_tiers(Document *document, Node *node, Site *site);
