#pragma once

#include "collectors/files/import.h"
#include "tests/support/support.h"

/* The samples of a file with this text, as sample CSV. To be freed. */
char *imported(const char *text, const ImportOptions *options);
/* Asserts that the text is bad input, with this in its message and a hint. */
void assert_not_imported(const char *text, const char *message);
