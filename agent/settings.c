#include "agent/settings.h"

#include <math.h>
#include <string.h>

#include "agent/settings_values.h"
#include "common/endpoint.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/places.h"
#include "common/servers.h"
#include "common/textfile.h"
#include "common/units.h"

enum { FORMAT = 1, ORDER_TIMEOUT_S = MINUTE, LONGEST_INTERVAL = 5 * MINUTE };
#define SMALLEST_SPOOL (64 * KIB)

static bool read_measured(Document *document, Node *node, const char *what, const Key *keys,
                          Settings *settings)
{
    PUSH(settings->pools, settings->pool_count, (PoolSettings){0});
    PoolSettings *pool = &settings->pools[settings->pool_count - 1];
    if (!read_mapping(document, node, what, keys, pool))
        return false;
    Address *address = &pool->address;
    if (address->device && address->socket)
        return node_fail(document, node,
                         "a pool is measured at its \"device\" or its \"gate\", not both");
    address->backend = address->device   ? BACKEND_DEVICE
                       : address->socket ? BACKEND_GATE_POOL
                                         : BACKEND_NONE;
    address->disk = copy_text(address->socket ? pool->name : NULL);
    return claim_once(document, node, &settings->pool_names, pool->name) &&
           (address->backend || pool->directory ||
            node_fail(document, node,
                      "pool \"%s\" needs a \"device\", a \"directory\" or a \"gate\"", pool->name));
}

static bool read_pool(Document *document, Node *node, void *settings)
{
    static const Key keys[] = {
        {"name", read_name, offsetof(PoolSettings, name), true},
        {"device", read_text, offsetof(PoolSettings, address.device), false},
        {"directory", read_file_path, offsetof(PoolSettings, directory), false},
        {"gate", read_file_path, offsetof(PoolSettings, address.socket), false},
        {0}};
    return read_measured(document, node, "a pool", keys, settings);
}

static bool read_component(Document *document, Node *node, void *settings)
{
    static const Key keys[] = {{"name", read_name, offsetof(PoolSettings, name), true},
                               {"device", read_text, offsetof(PoolSettings, address.device), true},
                               {0}};
    return read_measured(document, node, "a component", keys, settings);
}

/* Unlike the server's, its address is used to the letter, with any slash at its end. */
static bool read_webhook(Document *document, Node *node, void *into)
{
    AUTO_FREE char *checked = NULL;
    return read_url(document, node, &checked) && read_text(document, node, into);
}

static bool read_order(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"item", read_name, offsetof(OrderSettings, item), true},
                               {"hook", read_hook, offsetof(OrderSettings, hook), false},
                               {"webhook", read_webhook, offsetof(OrderSettings, webhook), false},
                               {0}};
    Settings *settings = into;
    PUSH(settings->orders, settings->order_count,
         (OrderSettings){.hook.timeout_s = ORDER_TIMEOUT_S});
    OrderSettings *order = &settings->orders[settings->order_count - 1];
    return read_mapping(document, node, "an order", keys, order) &&
           claim_once(document, node, &settings->item_names, order->item) &&
           (!order->webhook != !order->hook.argv.count ||
            node_fail(document, node, "an order needs either a \"hook\" or a \"webhook\""));
}

static bool read_list(Document *document, Node *list, void *settings)
{
    static const struct {
        const char *key;
        ReadValue *read;
    } lists[] = {{"workloads", read_workload_settings},
                 {"pools", read_pool},
                 {"components", read_component},
                 {"orders", read_order},
                 {"prometheus", read_prometheus_source}};
    size_t which = 0;
    while (which + 1 < COUNT_OF(lists) && !text_equal(lists[which].key, document->key))
        which++;
    return read_items(document, list, lists[which].read, settings);
}

static bool read_interval(Document *document, Node *node, void *into)
{
    return read_period(document, node, into) &&
           (*(Time *)into <= LONGEST_INTERVAL ||
            node_fail(document, node, "the interval is from 1s to 5m"));
}

static bool read_peer_address(Document *document, Node *node, void *into)
{
    Endpoint endpoint;
    if (!read_text(document, node, into))
        return false;
    const char *text = *(char **)into;
    if (endpoint_parse(text, &endpoint) &&
        !text_starts_with(endpoint_phrase(&endpoint).text, "0.0.0.0:") &&
        !text_starts_with(endpoint_phrase(&endpoint).text, "[::]"))
        return true;
    return node_fail(document, node, "peer_address \"%s\" is not this host's IP address and a port",
                     text) ||
           hint(document->error, "other agents send to it, so write it like 192.0.2.5:7462");
}

static bool read_spool_limit(Document *document, Node *node, void *into)
{
    return read_size(document, node, into) &&
           (*(double *)into >= SMALLEST_SPOOL ||
            node_fail(document, node, "spool_limit is at least %s",
                      size_phrase(SMALLEST_SPOOL).text));
}

static bool read_keep_source(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    return text && (strcasecmp(text, "forever") == 0 || read_delay(document, node, into));
}

static bool fill_defaults(const char *path, Settings *settings, Error *error)
{
    AUTO_FREE char *server_folder = default_data_folder();
    if (!settings->server)
        settings->server = copy_text("http://" DEFAULT_LISTEN);
    if (!settings->state_dir)
        settings->state_dir = format_text("%s-agent", server_folder);
    if (!settings->token_file)
        settings->token_file = path_beside(path, "agent.token");
    if (settings->workload_count || settings->pool_count || settings->order_count ||
        settings->source_count)
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s:1: the settings name nothing to watch", path);
    return hint(error, "\"headroom-agent discover --draft FOLDER\" writes some for this host");
}

bool settings_load(const char *path, Settings *settings, Error *error)
{
    static const Key keys[] = {
        {"format", NULL, 0, false},
        {"server", read_servers, offsetof(Settings, server), false},
        {"token_file", read_file_path, offsetof(Settings, token_file), false},
        {"ca_file", read_file_path, offsetof(Settings, ca_file), false},
        {"state_dir", read_file_path, offsetof(Settings, state_dir), false},
        {"interval", read_interval, offsetof(Settings, interval), false},
        {"peer_address", read_peer_address, offsetof(Settings, peer_address), false},
        {"spool_limit", read_spool_limit, offsetof(Settings, spool_bytes), false},
        {"keep_source", read_keep_source, offsetof(Settings, keep_source_s), false},
        {"pools", read_list, 0, false},
        {"components", read_list, 0, false},
        {"workloads", read_list, 0, false},
        {"prometheus", read_list, 0, false},
        {"orders", read_list, 0, false},
        {0}};
    *settings = (Settings){.interval = 10, .spool_bytes = 256 * MIB, .keep_source_s = INFINITY};
    AUTO(buffer_free) Buffer text = {0};
    AUTO(document_free) Document document = {0};
    if (textfile_read(path, &text, error) &&
        document_parse(&document, text.data, text.length, path, error) &&
        check_format(&document, FORMAT) &&
        read_mapping(&document, document_root(&document), "the settings", keys, settings))
        return fill_defaults(path, settings, error);
    return error->hint[0] ? false : hint(error, "docs/agent.md describes the agent's settings");
}

static void workload_free(WorkloadSettings *workload)
{
    free(workload->name);
    free(workload->space);
    address_free(&workload->address);
    hook_free(&workload->throttle_hook);
    hook_free(&workload->migrate_hook);
}

void settings_free(Settings *settings)
{
    for (size_t i = 0; i < settings->workload_count; i++)
        workload_free(&settings->workloads[i]);
    for (PoolSettings *pool = settings->pools; settings->pool_count--; pool++) {
        free(pool->name);
        free(pool->directory);
        address_free(&pool->address);
    }
    for (OrderSettings *order = settings->orders; settings->order_count--; order++) {
        free(order->item);
        free(order->webhook);
        hook_free(&order->hook);
    }
    for (size_t i = 0; i < settings->source_count; i++)
        prometheus_source_free(&settings->sources[i]);
    free(settings->workloads);
    free(settings->pools);
    free(settings->orders);
    free(settings->sources);
    free(settings->server);
    free(settings->token_file);
    free(settings->ca_file);
    free(settings->state_dir);
    free(settings->peer_address);
    names_free(&settings->workload_names);
    names_free(&settings->pool_names);
    names_free(&settings->item_names);
    *settings = (Settings){0};
}

char *state_path(const char *state_dir, const char *name)
{
    return format_text("%s/%s", state_dir, name);
}
