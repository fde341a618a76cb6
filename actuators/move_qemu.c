/* blockdev-mirror. The job, and the target's two nodes, are named after the move. */
#include "actuators/mover.h"
#include "common/host/qmp.h"
#include "common/memory.h"
#include "common/threads.h"

#define FORMATTING_TIMEOUT_S 30

static Phrase file_node(const Copy *copy)
{
    return phrase("%s-file", copy->job);
}

static Phrase format_job(const Copy *copy)
{
    return phrase("%s-format", copy->job);
}

/* From query-jobs or query-block-jobs; JSON null if there is none; NULL on error. */
static json_t *find_job(Qmp *qmp, const char *command, const char *id, Error *error)
{
    AUTO_JSON json_t *jobs = qmp_call(qmp, command, NULL, error);
    size_t index;
    json_t *job;
    json_array_foreach (jobs, index, job)
        if (text_equal(json_get_text(job, "id"), id) ||
            text_equal(json_get_text(job, "device"), id))
            return json_incref(job);
    return jobs ? json_null() : NULL;
}

/* The job comes first: once that has concluded, the file read after it is final. */
static bool inspect(const Copy *copy, CopyState *state, Error *error)
{
    AUTO(qmp_close) Qmp qmp = {0};
    AUTO_JSON json_t *job = qmp_open(&qmp, copy->address->socket, error)
                                ? find_job(&qmp, "query-block-jobs", copy->job, error)
                                : NULL;
    AUTO_JSON json_t *disk =
        job ? qmp_query_disk(&qmp, "query-block", copy->address->disk, error) : NULL;
    if (!disk)
        return false;
    const json_t *inserted = json_object_get(disk, "inserted");
    const char *status = json_get_text(job, "status"), *format = json_get_text(inserted, "drv");
    bool plain = (text_equal(format, "raw") || text_equal(format, "qcow2")) &&
                 !json_get_flag(inserted, "encrypted");
    *state = (CopyState){.file = qmp_disk_file(&qmp, disk),
                         .format = copy_text(plain ? format : NULL),
                         .stage = !status || text_equal(status, "concluded") ? COPY_NONE
                                  : text_equal(status, "ready")              ? COPY_READY
                                                                             : COPY_RUNNING,
                         .done_bytes = json_get_figure(job, "offset"),
                         .all_bytes = json_get_figure(job, "len"),
                         .bytes_per_second = json_get_figure(job, "speed"),
                         .failure = copy_text(json_get_text(job, "error"))};
    return true;
}

static bool format_target(Qmp *qmp, const Copy *copy, const char *format, double bytes,
                          Error *error)
{
    Phrase id = format_job(copy);
    json_t *options = text_equal(format, "raw")
                          ? json_pack("{s:s, s:s}", "driver", "file", "filename", copy->target)
                          : json_pack("{s:s, s:s}", "driver", format, "file", file_node(copy).text);
    json_object_set_new(options, "size", json_figure(bytes));
    if (!qmp_run(qmp, "blockdev-create",
                 json_pack("{s:s, s:o}", "job-id", id.text, "options", options), error))
        return false;
    for (double until = monotonic_seconds() + FORMATTING_TIMEOUT_S; monotonic_seconds() < until;) {
        AUTO_JSON json_t *job = find_job(qmp, "query-jobs", id.text, error);
        if (!job || json_get_text(job, "error"))
            return job &&
                   fail(error, "cannot format %s: %s", copy->target, json_get_text(job, "error"));
        if (text_equal(json_get_text(job, "status"), "concluded"))
            return qmp_run(qmp, "job-dismiss", json_pack("{s:s}", "id", id.text), error);
        sleep_seconds(0.01);
    }
    return fail(error, "formatting %s takes too long", copy->target);
}

/* It is cached as the source is, and zeros stay holes. */
static bool add_node(Qmp *qmp, const json_t *source, json_t *options, Error *error)
{
    json_object_set_new(options, "discard", json_string("unmap"));
    json_object_set_new(
        options, "cache",
        json_pack("{s:b}", "direct", json_get_flag(json_object_get(source, "cache"), "direct")));
    return qmp_run(qmp, "blockdev-add", options, error);
}

static bool start(const Copy *copy, const char *format, double bytes_per_second, Error *error)
{
    AUTO(qmp_close) Qmp qmp = {0};
    AUTO_JSON json_t *disk = qmp_open(&qmp, copy->address->socket, error)
                                 ? qmp_query_disk(&qmp, "query-block", copy->address->disk, error)
                                 : NULL;
    const json_t *source = json_object_get(disk, "inserted");
    double bytes = json_get_figure(json_object_get(source, "image"), "virtual-size");
    bool raw = text_equal(format, "raw"); /* that is sized before it is opened, and qcow2 after */
    /* Only write-blocking is sure to converge under heavy writes. */
    return disk && (!raw || format_target(&qmp, copy, format, bytes, error)) &&
           add_node(&qmp, source,
                    json_pack("{s:s, s:s, s:s}", "driver", "file", "node-name",
                              file_node(copy).text, "filename", copy->target),
                    error) &&
           (raw || format_target(&qmp, copy, format, bytes, error)) &&
           add_node(&qmp, source,
                    json_pack("{s:s, s:s, s:s}", "driver", format, "node-name", copy->job, "file",
                              file_node(copy).text),
                    error) &&
           qmp_run(&qmp, "blockdev-mirror",
                   json_pack("{s:s, s:s?, s:s, s:s, s:o, s:s, s:b}", "job-id", copy->job, "device",
                             json_get_text(source, "node-name"), "target", copy->job, "sync",
                             "full", "speed", json_figure(bytes_per_second), "copy-mode",
                             "write-blocking", "auto-dismiss", false),
                   error);
}

static bool run_once(const Copy *copy, const char *command, json_t *arguments, Error *error)
{
    AUTO(qmp_close) Qmp qmp = {0};
    AUTO_JSON json_t *owned = arguments;
    return qmp_open(&qmp, copy->address->socket, error) &&
           qmp_run(&qmp, command, json_incref(owned), error);
}

static bool set_speed(const Copy *copy, double bytes_per_second, Error *error)
{
    return run_once(
        copy, "block-job-set-speed",
        json_pack("{s:s, s:o}", "device", copy->job, "speed", json_figure(bytes_per_second)),
        error);
}

static bool pivot(const Copy *copy, Error *error)
{
    return run_once(copy, "job-complete", json_pack("{s:s}", "id", copy->job), error);
}

static bool abort_copy(const Copy *copy, Error *error)
{
    return run_once(copy, "job-cancel", json_pack("{s:s}", "id", copy->job), error);
}

/* QEMU refuses to delete a node that is in use, so trying them all is safe. */
static void close_unused(Qmp *qmp, const char *path)
{
    for (int layer = 0; layer < 2; layer++) {
        AUTO_JSON json_t *nodes =
            qmp_call(qmp, "query-named-block-nodes", json_pack("{s:b}", "flat", true), &(Error){0});
        size_t index;
        json_t *node;
        json_array_foreach (nodes, index, node) {
            AUTO_JSON json_t *entry = json_pack("{s:O}", "inserted", node);
            AUTO_FREE char *file = qmp_disk_file(qmp, entry);
            if (text_equal(file, path))
                qmp_run(qmp, "blockdev-del",
                        json_pack("{s:s?}", "node-name", json_get_text(node, "node-name")),
                        &(Error){0});
        }
    }
}

static bool settle(const Copy *copy, const char *source, bool switched, Error *error)
{
    AUTO(qmp_close) Qmp qmp = {0};
    if (!qmp_open(&qmp, copy->address->socket, error))
        return false;
    qmp_run(&qmp, "job-dismiss", json_pack("{s:s}", "id", copy->job), &(Error){0});
    qmp_run(&qmp, "job-dismiss", json_pack("{s:s}", "id", format_job(copy).text), &(Error){0});
    close_unused(&qmp, switched ? source : copy->target);
    return true;
}

const Mover qemu_mover = {inspect, start, set_speed, pivot, abort_copy, settle, .remembers = false};
