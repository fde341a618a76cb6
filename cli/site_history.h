/* A site's "history": its files, and the options of SAMPLE_FILE_OPTIONS that they are read with. */
#pragma once

#include "common/console/command.h"
#include "common/site.h"

/* Starts as {0}. */
typedef struct {
    Sentences paths;
    Arguments arguments; /* as if the files and options had been typed */
} HistoryArguments;

/* The options that were `given` come after the site's, and so win. */
bool history_arguments(const Arguments *given, const Site *site, const char *site_path,
                       HistoryArguments *history, Error *error);
void history_arguments_free(HistoryArguments *history);

/* The value of a "history" that reads the operands as these arguments do, from any folder. */
json_t *history_of_arguments(const Arguments *arguments, Error *error);
