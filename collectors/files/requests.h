/* The lines of a block trace: MSR Cambridge's, SPC's, or blkparse's. */
#pragma once

#include "common/textstream.h"

/* blkparse lists a request at each; the others once, as if it had completed. */
typedef enum { STAGE_QUEUED, STAGE_ISSUED, STAGE_COMPLETED, STAGE_COUNT } Stage;

typedef struct {
    const char *disk;
    double at_s; /* since 1970, or since the trace began */
    double offset, bytes;
    double latency_ms; /* NaN if the trace has none */
    bool reads;
    Stage stage;
} TracedRequest;

typedef enum { TRACE_NONE, TRACE_MSR, TRACE_SPC, TRACE_BLKPARSE } TraceKind;

TraceKind trace_kind(const char *head);

typedef bool RequestVisitor(void *context, const TracedRequest *request, Error *error);
/* Each read and write. A last line that is cut short sets `is_cut`. An error names its place. */
bool requests_each(const TextStream *text, RequestVisitor *visit, void *context, bool *is_cut,
                   Error *error);
