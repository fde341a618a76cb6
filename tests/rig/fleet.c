#include "tests/rig/fleet.h"

#include <time.h>

#include "common/files.h"

/* Its watchdog may outlive it, and must be gone before the scratch folder is. */
static void wait_for_watchdog(const char *state_dir)
{
    unlink(text_of("%s/lease", state_dir));
    for (int tries = 0; tries < 100 && lock_is_held(text_of("%s/watchdog.lock", state_dir));
         tries++)
        sleep_seconds(0.05);
}

const char *agent_enroll(const Server *server, const char *name, const char *settings)
{
    scratch_file(text_of("%s.token", name), output_of(HEADROOM("enroll", name)));
    on_test_end(wait_for_watchdog, scratch_path(name));
    return scratch_file(text_of("%s.yaml", name),
                        text_of("server: %s\ntoken_file: %s.token\nstate_dir: %s\ninterval: 1s\n%s",
                                server->url.text, name, name, settings));
}

pid_t agent_start(const Server *server, const char *name)
{
    const char *log = scratch_path(text_of("%s.log", name));
    size_t before = count_of(text_in(log), "connected to");
    pid_t agent = START(name, (BIN_DIR "/headroom-agent"), "run", "--settings",
                        scratch_path(text_of("%s.yaml", name)));
    const char *heard =
        text_of("SELECT count(*) FROM agents WHERE name = '%s' AND seen > to_timestamp(%f)", name,
                wall_seconds());
    WAIT_UNTIL(count_of(text_in(log), "connected to") > before && sql_figure(server, heard) == 1);
    return agent;
}

void agent_stop(pid_t agent)
{
    int status = end_program(agent, SIGTERM);
    cr_assert(status == 0 || (print_logs(), false), "the agent ended with %d", status);
}

void site_apply(const char *text)
{
    assert_prints(HEADROOM("apply", scratch_file("site.yaml", text)), "Applied");
}

/* The goal holds until the pool is 90% busy, and "vital" takes half of it. */
const char *site_that_throttles(double iops, const char *automation)
{
    double most = iops / 0.4;
    return text_of(
        "start: %s\nwindow: 1h\nmargin: 0\nautomation: {%s}\n"
        "pools: [{name: a, spec: {latency: 1ms, read_iops: %g, write_iops: %g, bandwidth: "
        "1000TiB/s}}]\n"
        "workloads:\n"
        "  - {name: vital, pool: a, priority: 100, slo: {latency: 10ms}, demand: {iops: %g}}\n"
        "  - {name: noisy, pool: a, min_iops: 1, demand: {iops: %g}}\n",
        time_rfc3339(time(NULL)).text, automation, most, most, most / 2, most);
}

const char *site_that_moves(void)
{
    static const char spec[] =
        "{latency: 1ms, read_iops: 1000, write_iops: 1000, bandwidth: 100MiB/s}";
    return text_of(
        "start: %s\nwindow: 1h\nmove_cost: 0.01\n"
        "pools: [{name: a, spec: %s}, {name: b, capacity: 1GiB, spec: %s}]\n"
        "workloads:\n"
        "  - {name: vital, pool: a, slo: {latency: 10ms}, demand: {iops: 600}, min_iops: 600}\n"
        "  - {name: noisy, pool: a, size: 32MiB, demand: {iops: 600}, min_iops: 600}\n",
        time_rfc3339(time(NULL)).text, spec, spec);
}

const char *plan_make(void)
{
    AUTO_JSON json_t *plan = json_of(HEADROOM("plan", "--json"));
    const char *id = text_of("%s", json_get_text(plan, "id"));
    cr_assert(json_array_size(json_object_get(plan, "actions")), "%s",
              output_of(HEADROOM("show", id)));
    return id;
}

void plan_approve(const char *id)
{
    assert_prints(HEADROOM("approve", id), "is approved");
}

static void make_times(json_t *object, Time now)
{
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value)
        if (text_equal(key, "start") || text_equal(key, "end") || text_equal(key, "at"))
            json_object_set_new(object, key, json_time(now + json_integer_value(value)));
}

char *proposal_sql(const char *actions, Time now)
{
    AUTO_FREE char *text =
        format_text("{'format': 1, 'start': 0, 'end': 3600, 'budget': 0, 'confident': true,"
                    " 'predicted': {}, 'actions': [%s]}",
                    actions);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    AUTO_JSON json_t *plan = json_parse(text, strlen(text), &(Error){0});
    cr_assert(plan, "%s", text);
    size_t index, at;
    json_t *action, *limit;
    make_times(plan, now);
    json_array_foreach (json_object_get(plan, "actions"), index, action) {
        make_times(action, now);
        json_put_text(action, "reason", "a test asks for it");
        json_array_foreach (json_object_get(action, "limits"), at, limit)
            make_times(limit, now);
    }
    AUTO_FREE char *body = json_dumps(plan, 0);
    return format_text("INSERT INTO plans (state, site, layout, window_end, summary, body)"
                       "    SELECT 'proposed', (SELECT max(id) FROM sites), layout,"
                       "    (plan ->> 'end')::timestamptz, plan, plan"
                       "    FROM automation, CAST('%s' AS json) plan RETURNING id",
                       body);
}

const char *plan_propose(const Server *server, const char *actions)
{
    AUTO_FREE char *sql = proposal_sql(actions, time(NULL));
    return text_of("%s", server_sql(server, sql).text);
}

double sql_figure(const Server *server, const char *sql)
{
    Phrase value = server_sql(server, sql);
    return *value.text ? strtod(value.text, NULL) : NAN;
}

bool plan_is(const Server *server, const char *id, const char *state)
{
    return text_equal(server_sql(server, text_of("SELECT state FROM plans WHERE id = %s", id)).text,
                      state);
}

bool action_is(const Server *server, const char *action, const char *state)
{
    return text_equal(
        server_sql(server,
                   text_of("SELECT state FROM actions WHERE plan || '.' || number = '%s'", action))
            .text,
        state);
}

const char *action_note(const Server *server, const char *action)
{
    AUTO(db_close) Db db = {.conninfo = conninfo_of(server, "postgres")};
    Error error;
    AUTO_ROWS PGresult *rows =
        db_open(&db, &error)
            ? DB_QUERY(&db, &error, "SELECT note FROM actions WHERE plan || '.' || number = $1",
                       action)
            : NULL;
    cr_assert(rows, "%s", error.message);
    return text_of("%s", PQntuples(rows) ? PQgetvalue(rows, 0, 0) : "");
}

double of_samples(const Server *server, const char *workload, const char *expression,
                  const char *condition)
{
    return sql_figure(
        server,
        text_of("SELECT %s FROM samples JOIN series ON id = series WHERE name = '%s' AND %s",
                expression, workload, condition));
}

/* A busy machine can starve the load for a while, so this looks at the latest few until they fit.
 */
void wait_until_bound(const Server *server, const char *workload, double limit, double iops)
{
    const char *median =
        text_of("SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY iops) FROM ("
                "    SELECT sum(iops) AS iops FROM samples JOIN series ON id = series"
                "    WHERE name = '%s' AND throttled = 1 AND abs(limit_iops - %g) <= 1"
                "    AND time > to_timestamp(%f) GROUP BY time ORDER BY time DESC LIMIT 3) latest "
                "HAVING count(*) = 3",
                workload, limit, wall_seconds());
    WAIT_UNTIL(fabs(sql_figure(server, median) / iops - 1) <= 0.1);
}
