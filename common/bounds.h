/* How much a document may hold. docs/limits.md lists every limit. */
#pragma once

#include "common/document.h"

enum { DEEPEST_NESTING = 32, MOST_DOCUMENT_VALUES = 50000000 }; /* both with aliases written out */
enum { MOST_WORKLOADS = 1000000, LONGEST_LIST = 100000 };       /* of pools, and of all else */

bool list_within(Document *document, Node *node, size_t most);
/* Before parsing what another has sent: once parsed, "{}" takes a hundred times its length. */
bool json_check_size(const char *text, size_t length, size_t most_values, Error *error);
