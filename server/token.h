/* Secrets for the API. */
#pragma once

#include "common/error.h"

char *token_make(Error *error); /* to be freed; or NULL */
/* What the database keeps of a token. To be freed. */
char *token_digest(const char *token);
bool token_is_well_formed(const char *text); /* as token_make gives them */
