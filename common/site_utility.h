/* Reads a workload's `utility`. */
#pragma once

#include "common/document.h"
#include "common/site.h"

ReadValue read_utility; /* Utility */
void utility_free(Utility *utility);
