/* The readers that the parts of the settings share. */
#pragma once

#include "agent/settings.h"
#include "common/document.h"

ReadValue read_url; /* char * */

/* A program and its arguments, or {run, timeout}. The caller has set the default time limit. */
ReadValue read_hook;

/* Each adds one to the Settings. */
ReadValue read_workload_settings, read_prometheus_source;
