/* Secrets for the API. */
#pragma once

#include "common/error.h"

char *token_make(Error *error); /* to be freed; or NULL */
/* What the database keeps of an agent's token. To be freed. */
char *token_digest(const char *token);
