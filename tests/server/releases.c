/* What each release stored, as scripts/keep-release kept it in tests/releases, still opens whole.
 */
#include <unistd.h>

#include "collectors/files/import.h"
#include "common/files.h"
#include "tests/rig/watching.h"
#include "tests/support/gate.h"

#define RUN(...) output_of(run_program(WORDS(__VA_ARGS__)))

static double figure_of(const char *database, const char *sql)
{
    return strtod(RUN("psql", "--no-psqlrc", "-qtA", "--command", sql, database), NULL);
}

/* A later release may add keys to an object, and entries to the end of the audit log. */
static void assert_still_says(const json_t *then, const json_t *now, const char *place)
{
    const char *key;
    size_t index;
    const json_t *part;
    json_object_foreach ((json_t *)then, key, part)
        assert_still_says(part, json_object_get(now, key), text_of("%s.%s", place, key));
    json_array_foreach (then, index, part)
        assert_still_says(part, json_array_get(now, index), text_of("%s[%zu]", place, index));
    if (json_is_number(then))
        cr_assert(json_is_number(now) && json_number_value(then) == json_number_value(now), "%s",
                  place);
    else if (!json_is_object(then) && !json_is_array(then))
        cr_assert(json_equal(then, now), "%s has changed", place);
}

static void check_replies(const Server *server, const char *release)
{
    const char *text = text_in(text_of("%s/replies.json", release)), *route;
    AUTO_JSON json_t *replies = json_parse(text, strlen(text), &(Error){0});
    const json_t *then;
    cr_assert_geq(json_object_size(replies), 8);
    json_object_foreach (replies, route, then) {
        AUTO_JSON json_t *now = server_get(server, text_of("/api/v1/%s", route));
        assert_still_says(then, now, text_of("%s: %s", path_name(release), route));
    }
}

static void check_token(const Server *server, const char *release, const char *name, long status)
{
    AUTO_FREE char *token = copy_text(text_in(text_of("%s/%s.token", release, name)));
    if (*token)
        cr_assert_eq(status_of(server_call(server, "GET", "/api/v1/plans", NULL, text_trim(token))),
                     status);
}

static void check_samples(const char *release, const char *folder)
{
    AUTO(samples_free) SampleSet then = {0};
    AUTO(samples_free) SampleSet now = {0};
    Error error;
    output_of(HEADROOM("export", text_of("%s/export", folder)));
    cr_assert(
        import_file(text_of("%s/samples.csv.gz", release), &(ImportOptions){0}, &then, &error) &&
            import_file(text_of("%s/export/samples.csv", folder), &(ImportOptions){0}, &now,
                        &error),
        "%s", error.message);
    cr_assert_gt(then.count, 200);
    for (size_t at = 0; at < then.count; at += samples_run_at(&then, at).count) {
        SampleRun old = samples_run_at(&then, at);
        SampleRun run = samples_of(&now, then.names.text[old.items->subject], false);
        cr_assert_eq(run.count, old.count, "%s", then.names.text[old.items->subject]);
        for (size_t i = 0; i < run.count; i++) {
            cr_assert_eq(run.items[i].time, old.items[i].time);
            assert_near(run.items[i].iops, old.items[i].iops, 1e-9);
            if (!isnan(old.items[i].latency_ms))
                assert_near(run.items[i].latency_ms, old.items[i].latency_ms, 1e-9);
        }
    }
}

/* Puts the host's files in `folder`, with the volumes that they speak of. */
static void unpack_host(const char *release, const char *folder, const Server *server)
{
    static const char script[] =
        "set -e; cp -r \"$1/host\" \"$2\"; cd \"$2/host\"; chmod -R go= .; mkdir a b;"
        "find . -type f -exec sed -i \"s|@FOLDER@|$2|g; s|@SERVER@|$3|g\" {} +;"
        "xargs truncate --size 1M <\"$1/volumes\"";
    RUN("sh", "-c", script, "sh", release, folder, server->url.text);
}

static size_t files_in(const char *folder, const char *part, const char *suffix)
{
    AUTO(sentences_free) Sentences files = folder_list(text_of("%s/host/%s", folder, part), suffix);
    return files.count;
}

static pid_t start_gate(const char *folder)
{
    const char *settings = text_of("%s/host/gate.yaml", folder);
    pid_t gate =
        nbdkit_start(path_name(folder), NULL, WORDS(GATE_PLUGIN, text_of("config=%s", settings)));
    AUTO_JSON json_t *status = json_of(HEADROOM_AGENT("gate", settings, "--json"));
    const json_t *moved = json_array_get(json_object_get(status, "volumes"), 0);
    cr_assert_str_eq(json_get_text(moved, "name"), "moved");
    cr_assert_str_eq(json_get_text(moved, "pool"), "b");
    return gate;
}

static void check_host(const Server *server, const char *release, const char *folder)
{
    unpack_host(release, folder, server);
    const char *settings = text_of("%s/host/agent.yaml", folder);
    AUTO(sentences_free)
    Sentences spool = folder_list(text_of("%s/host/agent/spool", folder), ".csv");
    cr_assert(spool.count && files_in(folder, "agent/limits", ".json") &&
              files_in(folder, "agent/tasks", ".json"));
    const char *last_row = text_in(spool.items[spool.count - 1]);
    while (strchr(last_row, '\n')[1])
        last_row = strchr(last_row, '\n') + 1;
    run_free((Run[]){HEADROOM("cancel", "4")}); /* unless its window has passed */
    AUTO_STOP pid_t gate = start_gate(folder);
    pid_t agent = START("agent", (BIN_DIR "/headroom-agent"), "run", "--settings", settings);
    WAIT_UNTIL(figure_of(server->database,
                         text_of("SELECT count(*) FROM samples WHERE time = '%.20s'", last_row)) ==
               4);
    WAIT_UNTIL(!files_in(folder, "agent/limits", ".json") &&
               !files_in(folder, "agent/tasks", ".json"));
    assert_prints(HEADROOM_AGENT("sources", "--settings", settings), "moved.moved-");
    assert_prints(HEADROOM("status"), "1 connected");
    agent_stop(agent);
    assert_lacks(text_in(scratch_path("agent.log")), ".json");
    WAIT_UNTIL(!lock_is_held(text_of("%s/host/agent/watchdog.lock", folder)));
}

static void check_release(const Server *host, const char *release)
{
    const char *name = path_name(release), *folder = scratch_folder(text_of("%s.files", name));
    server_sql(host, text_of("CREATE DATABASE \"%s\"", name));
    const char *database = text_of("%s", conninfo_of(host, name));
    RUN("sh", "-c",
        "zcat \"$1\" | psql --no-psqlrc --set ON_ERROR_STOP=1 --single-transaction --file - \"$2\"",
        "sh", text_of("%s/database.sql.gz", release), database);
    scratch_folder(name);
    scratch_file(text_of("%s/admin.token", name), text_in(text_of("%s/admin.token", release)));
    AUTO(server_stop) Server server = server_start(name, database);
    check_replies(&server, release);
    check_token(&server, release, "admin", 200);
    check_token(&server, release, "viewer", 200);
    check_token(&server, release, "revoked", 401);
    /* All is rolled up; and however long ago it was made, nothing has had its time. */
    WAIT_UNTIL(!strstr(output_of(HEADROOM("retention")), "behind"));
    cr_assert_eq(figure_of(database, "SELECT sum(count) FROM samples_1h WHERE time < '2026-01-01'"),
                 96 + 360);
    cr_assert_eq(figure_of(database,
                           "UPDATE stocks SET created = '2000-01-01' WHERE parent = 'samples';"
                           "SELECT count(*) FROM expired_stocks WHERE parent = 'samples'"),
                 0);
    check_samples(release, folder);
    check_host(&server, release, folder);
    assert_prints(HEADROOM("plan"), "Plan 6:");
}

Test(releases, their_databases_and_state_files_open_whole, .timeout = 600)
{
    AUTO(sentences_free) Sentences releases = folder_list(SOURCE_DIR "/tests/releases", "");
    cr_assert_gt(releases.count, 0);
    AUTO(server_stop) Server host = server_start("cluster", NULL);
    for (size_t i = 0; i < releases.count; i++)
        check_release(&host, releases.items[i]);
}
