/* The readers that the parts of the settings share. */
#pragma once

#include "agent/settings.h"
#include "common/document.h"

ReadValue read_file_path; /* char *: absolute, from the settings' own folder if it was relative */
ReadValue read_url;       /* char * */

/* A program and its arguments, or {run, timeout}. The caller has set the default time limit. */
ReadValue read_hook;

/* Calls `read` on each item of a list, with `into`. */
bool read_items(Document *document, Node *list, ReadValue *read, void *into);
bool claim_once(Document *document, Node *node, Names *names, const char *name);

/* Each adds one to the Settings. */
ReadValue read_workload_settings, read_prometheus_source;
