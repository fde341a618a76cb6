/* The test disk: model.h as an nbdkit plugin, over the files of a folder. docs/development.md has
 * more. */
#define NBDKIT_API_VERSION 2
#define THREAD_MODEL NBDKIT_THREAD_MODEL_PARALLEL
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <nbdkit-plugin.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "common/host/line_socket.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/threads.h"
#include "common/units.h"
#include "tests/disk/model.h"

enum { EXPORT_BITS = 44 }; /* each export has that much of the device's addresses */

typedef struct {
    double requests, seeks, hits, busy_s;
} Usage;

typedef struct {
    int file;
    NameId export;
} Client;

static char *folder, *control_path;
static DiskSpeeds first_speeds = DISK_DEFAULTS;
static LineServer control;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER; /* for the rest */
static DiskModel disk;
static Names exports;
static Usage *usages;
static size_t usage_count;

static bool parse_speed(DiskSpeeds *speeds, const char *key, const char *value, Error *error)
{
    if (text_equal(key, "seek"))
        return duration_parse(value, &speeds->seek_s, error);
    if (text_equal(key, "hit"))
        return duration_parse(value, &speeds->hit_s, error);
    if (text_equal(key, "cache"))
        return size_parse(value, &speeds->cache_bytes, error) &&
               (speeds->cache_bytes <= 64 * GIB || bad_input(error, "it is at most 64GiB"));
    if (text_equal(key, "bandwidth"))
        return bandwidth_parse(value, &speeds->bytes_per_second, error) &&
               (speeds->bytes_per_second >= KIB || bad_input(error, "it is at least 1KiB/s"));
    if (!text_equal(key, "channels"))
        return bad_input(error, "there is no such setting");
    return (number_parse(value, &speeds->channels) && speeds->channels >= 1 &&
            speeds->channels <= MOST_CHANNELS && speeds->channels == floor(speeds->channels)) ||
           bad_input(error, "it is a whole number from 1 to %d", MOST_CHANNELS);
}

static int take_parameter(const char *key, const char *value)
{
    char **path = text_equal(key, "dir")       ? &folder
                  : text_equal(key, "control") ? &control_path
                                               : NULL;
    Error error;
    if (path) {
        free(*path);
        return (*path = nbdkit_absolute_path(value)) ? 0 : -1;
    }
    if (parse_speed(&first_speeds, key, value, &error))
        return 0;
    nbdkit_error("%s: %s", key, error.message);
    return -1;
}

static int check_parameters(void)
{
    disk_set_speeds(&disk, &first_speeds);
    if (!folder)
        nbdkit_error("name the folder of its exports with dir=FOLDER");
    return folder ? 0 : -1;
}

static bool change_speeds(const json_t *changes, Error *error)
{
    DiskSpeeds speeds = disk.speeds;
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)changes, key, value) {
        Phrase number = phrase("%g", json_number_value(value));
        if (!parse_speed(&speeds, key,
                         json_is_string(value) ? json_string_value(value) : number.text, error))
            return error_at(error, "%s", key);
    }
    disk_set_speeds(&disk, &speeds);
    return true;
}

static json_t *answer(void *unused, const json_t *request, Error *error)
{
    (void)unused;
    pthread_mutex_lock(&mutex);
    json_t *reply = change_speeds(request, error)
                        ? json_pack("{s:f, s:{}}", "clock", monotonic_seconds(), "exports")
                        : NULL;
    for (size_t i = 0; reply && i < usage_count; i++)
        json_object_set_new(json_object_get(reply, "exports"), exports.text[i],
                            json_pack("{s:f, s:f, s:f, s:f}", "requests", usages[i].requests,
                                      "seeks", usages[i].seeks, "hits", usages[i].hits,
                                      "busy_seconds", usages[i].busy_s));
    pthread_mutex_unlock(&mutex);
    return reply;
}

static int after_fork(void)
{
    Error error;
    prctl(PR_SET_TIMERSLACK, 1); /* later threads inherit it, and wake on time */
    if (!control_path || line_server_start(&control, control_path, answer, NULL, &error))
        return 0;
    nbdkit_error("%s", error.message);
    return -1;
}

static void unload(void)
{
    line_server_stop(&control);
    disk_free(&disk);
    names_free(&exports);
    free(usages);
    free(folder);
    free(control_path);
}

static void *open_client(int readonly)
{
    const char *name = nbdkit_export_name();
    AUTO_FREE char *path = format_text("%s/%s", folder, name);
    int file = strchr(name, '/') || *name == '.' || !*name
                   ? -1
                   : open(path, (readonly ? O_RDONLY : O_RDWR) | O_CLOEXEC);
    if (file < 0) {
        nbdkit_error("there is no export \"%s\"", name);
        return NULL;
    }
    Client *client = NEW(Client, 1);
    pthread_mutex_lock(&mutex);
    *client = (Client){file, names_add(&exports, name)};
    if (client->export == usage_count)
        PUSH(usages, usage_count, (Usage){0});
    pthread_mutex_unlock(&mutex);
    return client;
}

static void close_client(void *client)
{
    close(((Client *)client)->file);
    free(client);
}

static int64_t get_size(void *client)
{
    return lseek(((Client *)client)->file, 0, SEEK_END);
}

/* Gives the time at which it ends. */
static double book(const Client *client, uint64_t offset, uint32_t count, bool reads)
{
    pthread_mutex_lock(&mutex);
    DiskWork work = disk_serve(&disk, ((uint64_t)(client->export + 1) << EXPORT_BITS) + offset,
                               count, reads, monotonic_seconds());
    Usage *usage = &usages[client->export];
    *usage = (Usage){usage->requests + 1, usage->seeks + work.sought, usage->hits + work.hit,
                     usage->busy_s + work.busy_s};
    pthread_mutex_unlock(&mutex);
    return work.end_s;
}

static int finish(ssize_t done, uint32_t count, double end_s)
{
    if (done != (ssize_t)count) {
        nbdkit_set_error(done < 0 ? errno : EIO);
        return -1;
    }
    double left_s = end_s - monotonic_seconds();
    if (left_s > 0)
        sleep_seconds(left_s);
    return 0;
}

static int read_bytes(void *client, void *data, uint32_t count, uint64_t offset, uint32_t flags)
{
    (void)flags;
    double end_s = book(client, offset, count, true);
    return finish(pread(((Client *)client)->file, data, count, (off_t)offset), count, end_s);
}

static int write_bytes(void *client, const void *data, uint32_t count, uint64_t offset,
                       uint32_t flags)
{
    (void)flags;
    double end_s = book(client, offset, count, false);
    return finish(pwrite(((Client *)client)->file, data, count, (off_t)offset), count, end_s);
}

/* The real disk's time would spoil the emulated one's, so a flush takes none, and keeps nothing
 * safe. */
static int flush(void *client, uint32_t flags)
{
    (void)client, (void)flags;
    return 0;
}

static struct nbdkit_plugin plugin = {
    .name = "testdisk",
    .version = HEADROOM_VERSION,
    .description = "An emulated disk, for tests and benchmarks. Keep no data on it.",
    .config_help =
        "dir=FOLDER       (required) Each file in it is an export.\n"
        "seek=8ms bandwidth=100MiB/s channels=1 cache=0B hit=50us\n"
        "control=SOCKET   Takes a line of JSON with any of those, and gives each export's use.",
    .config = take_parameter,
    .config_complete = check_parameters,
    .after_fork = after_fork,
    .unload = unload,
    .open = open_client,
    .close = close_client,
    .get_size = get_size,
    .pread = read_bytes,
    .pwrite = write_bytes,
    .flush = flush,
};

struct nbdkit_plugin *plugin_init(void);
NBDKIT_REGISTER_PLUGIN(plugin)
