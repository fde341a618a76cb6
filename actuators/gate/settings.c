#include "actuators/gate/settings.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "actuators/gate/journal.h"
#include "common/files.h"
#include "common/host/gate.h"
#include "common/memory.h"
#include "common/textfile.h"

enum { FORMAT = 1, NBD_TIMEOUT_S = 30 };

static bool read_directory(Document *document, Node *node, void *into)
{
    AUTO_FREE char *path = NULL;
    struct stat status;
    if (!read_file_path(document, node, &path))
        return false;
    *(char **)into = realpath(path, NULL);
    if (!*(char **)into || stat(path, &status) != 0)
        return node_fail(document, node, "cannot use the directory %s: %s", path, strerror(errno));
    return S_ISDIR(status.st_mode) || node_fail(document, node, "%s is not a directory", path);
}

static bool read_uri(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    AUTO_FREE char *folder = absolute_beside(document->file, "");
    return text && ((*(char **)into = nbd_uri_settle(text, folder, document->error)) ||
                    node_blame(document, node));
}

static bool read_estimates(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"random", read_latency, offsetof(DeviceTraits, random_s), false},
        {"sequential", read_latency, offsetof(DeviceTraits, sequential_s), false},
        {"learn", read_flag, offsetof(DeviceTraits, learns), false},
        {0}};
    return read_mapping(document, node, "the estimates", keys, into);
}

static bool read_pool(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"name", read_name, offsetof(GatePoolSettings, name), true},
        {"directory", read_directory, offsetof(GatePoolSettings, location.directory), false},
        {"direct", read_flag, offsetof(GatePoolSettings, location.direct), false},
        {"nbd", read_uri, offsetof(GatePoolSettings, location.uri), false},
        {"timeout", read_duration, offsetof(GatePoolSettings, location.timeout_s), false},
        {"channels", read_count, offsetof(GatePoolSettings, device.channels), false},
        {"concurrency", read_count, offsetof(GatePoolSettings, device.concurrency), false},
        {"estimates", read_estimates, offsetof(GatePoolSettings, device), false},
        {0}};
    GateSettings *settings = into;
    PUSH(settings->pools, settings->pool_count,
         (GatePoolSettings){.location = {.direct = true, .timeout_s = NBD_TIMEOUT_S},
                            .device = DEVICE_DEFAULTS});
    GatePoolSettings *pool = &settings->pools[settings->pool_count - 1];
    return read_mapping(document, node, "a pool", keys, pool) &&
           claim_once(document, node, &settings->pool_names, pool->name) &&
           (!pool->location.directory != !pool->location.uri ||
            node_fail(document, node, "pool \"%s\" needs either a \"directory\" or an \"nbd\"",
                      pool->name));
}

/* This is what keeps every export inside its pool's folder. */
static bool read_volume_name(Document *document, Node *node, void *into)
{
    char **name = into;
    return read_name(document, node, name) &&
           ((**name != '.' && !strchr(*name, '/')) ||
            node_fail(document, node, "the volume name \"%s\" has a slash, or begins with a dot",
                      *name));
}

static bool read_limit(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"iops", read_rate, offsetof(Controls, iops), false},
        {"bandwidth", read_bandwidth, offsetof(Controls, bytes_per_second), false},
        {"burst", read_latency, offsetof(Controls, burst_s), false},
        {"concurrency", read_count, offsetof(Controls, concurrency), false},
        {0}};
    return read_mapping(document, node, "a limit", keys, into);
}

static bool find_pool(Document *document, Node *node, const GateSettings *settings,
                      VolumeSettings *volume)
{
    AUTO_FREE char *owner = format_text("volume \"%s\" is on", volume->name);
    if (!resolve_name(document, node, &settings->pool_names, owner, "pool", &volume->pool))
        return false;
    const char *pool =
        journal_pool_of(settings->moves, volume->name, settings->pools[volume->pool].name);
    volume->pool = names_find(&settings->pool_names, pool);
    return volume->pool != NO_NAME ||
           node_fail(document, node,
                     "volume \"%s\" was moved to pool \"%s\", which is no longer listed",
                     volume->name, pool);
}

static bool has_kept_copy(const char *directory, const char *volume)
{
    AUTO(sentences_free) Sentences files = folder_list(directory, "");
    AUTO_FREE char *prefix = format_text("%s.moved-", volume);
    bool found = false;
    for (size_t i = 0; i < files.count; i++)
        found |= text_starts_with(path_name(files.items[i]), prefix);
    return found;
}

/* A move of one would leave the other behind, on old data. */
static bool claim_file(Document *document, Node *node, GateSettings *settings,
                       const struct stat *status)
{
    Phrase identity = S_ISBLK(status->st_mode)
                          ? phrase("%ju", (uintmax_t)status->st_rdev)
                          : phrase("%ju:%ju", (uintmax_t)status->st_dev, (uintmax_t)status->st_ino);
    size_t before = settings->files.count;
    return names_add(&settings->files, identity.text) == before ||
           node_fail(document, node, "volume \"%s\" is the same file as an earlier one",
                     settings->volumes[settings->volume_count - 1].name);
}

static bool check_file(Document *document, Node *node, GateSettings *settings,
                       const VolumeSettings *volume)
{
    const GatePoolSettings *pool = &settings->pools[volume->pool];
    if (!pool->location.directory)
        return true;
    AUTO_FREE char *path = format_text("%s/%s", pool->location.directory, volume->name);
    struct stat status;
    if (stat(path, &status) == 0)
        return S_ISREG(status.st_mode) || S_ISBLK(status.st_mode)
                   ? claim_file(document, node, settings, &status)
                   : node_fail(document, node, "%s is neither a file nor a block device", path);
    (void)node_fail(document, node, "cannot use volume \"%s\" at %s: %s", volume->name, path,
                    strerror(errno));
    if (has_kept_copy(pool->location.directory, volume->name))
        return hint(
            document->error,
            "it was moved away, and only its old copy is there; give it the pool that it went to");
    return text_equal(pool->name, node_text(document, mapping_value(document, node, "pool")))
               ? hint(document->error, "a new one is made with: truncate --size 10G FILE")
               : hint(document->error, "%s/moves.json says that it was moved there",
                      settings->state_dir);
}

static bool read_volume(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"name", read_volume_name, offsetof(VolumeSettings, name), true},
        {"pool", NULL, 0, true},
        {"limit", read_limit, offsetof(VolumeSettings, controls), false},
        {"time_share", read_time_share, offsetof(VolumeSettings, controls.share), false},
        {0}};
    GateSettings *settings = into;
    PUSH(settings->volumes, settings->volume_count, (VolumeSettings){0});
    VolumeSettings *volume = &settings->volumes[settings->volume_count - 1];
    if (!read_mapping(document, node, "a volume", keys, volume) ||
        !claim_once(document, node, &settings->volume_names, volume->name) ||
        !find_pool(document, mapping_value(document, node, "pool"), settings, volume))
        return false;
    GatePoolSettings *pool = &settings->pools[volume->pool];
    pool->reserved += volume->controls.share.reserve;
    return (reserves_fit(pool->name, pool->reserved, document->error) ||
            node_blame(document, node)) &&
           check_file(document, node, settings, volume);
}

static bool read_pools(Document *document, Node *list, void *settings)
{
    return read_items(document, list, read_pool, settings);
}

static bool read_volumes(Document *document, Node *list, void *into)
{
    GateSettings *settings = into;
    if (!settings->state_dir)
        settings->state_dir = gate_default_state_dir(document->file);
    settings->moves = journal_read(settings->state_dir, document->error);
    return settings->moves && read_items(document, list, read_volume, settings);
}

bool gate_settings_load(const char *path, GateSettings *settings, Error *error)
{
    static const Key keys[] = {
        {"format", NULL, 0, false},
        {"state_dir", read_file_path, offsetof(GateSettings, state_dir), false},
        {"pools", read_pools, 0, true},
        {"volumes", read_volumes, 0, true},
        {0}};
    AUTO(buffer_free) Buffer text = {0};
    AUTO(document_free) Document document = {0};
    *settings = (GateSettings){0};
    error->hint[0] = '\0';
    if (textfile_read(path, &text, error) &&
        document_parse(&document, text.data, text.length, path, error) &&
        check_format(&document, FORMAT) &&
        read_mapping(&document, document_root(&document), "the gate's settings", keys, settings))
        return true;
    return error->hint[0] ? false : hint(error, "docs/gate.md describes the gate's settings");
}

void gate_settings_free(GateSettings *settings)
{
    for (size_t i = 0; i < settings->pool_count; i++) {
        free(settings->pools[i].name);
        free(settings->pools[i].location.directory);
        free(settings->pools[i].location.uri);
    }
    for (size_t i = 0; i < settings->volume_count; i++)
        free(settings->volumes[i].name);
    free(settings->pools);
    free(settings->volumes);
    free(settings->state_dir);
    names_free(&settings->files);
    names_free(&settings->pool_names);
    names_free(&settings->volume_names);
    json_decref(settings->moves);
}
