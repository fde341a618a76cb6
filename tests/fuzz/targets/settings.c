/* The agent's settings and the gate's. Loading them runs nothing and opens no socket. */
#include "agent/settings.h"

#include "actuators/gate/settings.h"
#include "tests/fuzz/targets/targets.h"

static bool try_agent(const char *path)
{
    AUTO(settings_free) Settings settings;
    Error error = {0};
    if (!explained(settings_load(path, &settings, &error), &error))
        return false;
    REQUIRE(settings.server && settings.token_file && settings.state_dir);
    REQUIRE(settings.interval >= 1 && settings.interval <= 5 * MINUTE);
    REQUIRE(isfinite(settings.spool_bytes) && settings.spool_bytes > 0);
    REQUIRE(settings.keep_source_s >= 0);
    for (size_t i = 0; i < settings.workload_count; i++) {
        const WorkloadSettings *workload = &settings.workloads[i];
        REQUIRE(name_check(workload->name, &error));
        REQUIRE(names_find(&settings.workload_names, workload->name) == i);
    }
    for (size_t i = 0; i < settings.pool_count; i++)
        REQUIRE(names_find(&settings.pool_names, settings.pools[i].name) == i);
    return true;
}

static bool try_gate(const char *path)
{
    AUTO(gate_settings_free) GateSettings settings;
    Error error = {0};
    if (!gate_settings_load(path, &settings, &error)) {
        REQUIRE(*error.message); /* it may be about the journal, which is not the user's input */
        return false;
    }
    for (size_t i = 0; i < settings.volume_count; i++) {
        const VolumeSettings *volume = &settings.volumes[i];
        REQUIRE(*volume->name != '.' && !strchr(volume->name, '/'));
        REQUIRE(volume->pool < settings.pool_count);
        REQUIRE(isfinite(volume->controls.iops) && volume->controls.iops >= 0);
    }
    for (size_t i = 0; i < settings.pool_count; i++) {
        const GatePoolSettings *pool = &settings.pools[i];
        REQUIRE(!pool->location.directory != !pool->location.uri);
        REQUIRE(reserves_fit(pool->name, pool->reserved, &error));
    }
    return true;
}

bool fuzz_settings(const Buffer *input)
{
    static bool has_volume;
    if (!has_volume)
        free(fuzz_file("db", "", 0));
    has_volume = true;
    AUTO_FREE char *path = fuzz_file("settings.yaml", input->data, input->length);
    bool accepted = try_agent(path);
    return try_gate(path) || accepted;
}
