/* Imports in parts, and exports. */

#include "common/files.h"
#include "server/store/export.h"
#include "server/store/inputs.h"
#include "tests/rig/server.h"

TestSuite(transfer, .timeout = 180);

static void assert_post(const Server *server, const char *path, const char *body, long status,
                        const char *part)
{
    AUTO(http_reply_free)
    HttpReply reply = server_call(server, "POST", text_of("/api/v1/imports%s", path), body, NULL);
    assert_contains(reply.body.data, part);
    cr_assert_eq(reply.status, status, "%s", path);
}

Test(transfer, an_import_in_parts_is_stored_whole_or_not_at_all)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_post(&server, "", NULL, 200, "\"id\":1");
    assert_post(&server, "/1/parts/1", "time,workload,iops\n2026-01-05,a,1\n2026-01-07,a,1\n", 200,
                "{}");
    assert_post(&server, "/1/commit", "{\"parts\": 2}", 400, "not those from 1 to 2");
    assert_post(&server, "/1/parts/2", "time,workload,iops\n2026-01-06,a,x\n", 200, "{}");
    assert_post(&server, "/1/commit", "{\"parts\": 2}", 400, "part 2:2:");
    assert_post(&server, "/1/parts/2", "time,workload,iops\n2026-01-06,a,2\n2026-01-07,a,3\n", 200,
                "{}");
    assert_post(&server, "/1/apply", "{\"parts\": 2, \"site\": \"pools: 3\"}", 400, "site:1");
    assert_prints(HEADROOM("status"), "Site      none\nSamples   none\n");
    assert_post(&server, "/1/commit", "{\"parts\": 2}", 200, "\"workloads\":1");
    assert_post(&server, "/1/commit", "{\"parts\": 2}", 404, "no unfinished import 1");
    cr_assert_str_eq(
        server_sql(&server, "SELECT sum(iops) || ' ' || (SELECT sample_count FROM series) || ' ' ||"
                            " (SELECT count(*) FROM import_parts) FROM samples")
            .text,
        "6 3 0");
}

#define ODD_SITE                                                                                   \
    "# données\nhistory:\n  files:\n  - in.csv\n  options: [--date-order=dmy]\npools: [{name: "   \
    "'@p'}]\nworkloads:\n"                                                                         \
    "  - {name: <script>, pool: '@p'}\n  - {name: =1+1, pool: '@p'}\n"                             \
    "  - {name: \"'; DROP TABLE\", pool: '@p'}\n  - {name: données, pool: '@p'}\n"

/* Enough for two parts on the way in, and two pages on the way out. */
static void write_odd_history(void)
{
    static const char *const names[] = {"<script>", "=1+1", "\"'; DROP TABLE\"", "données"};
    AUTO(buffer_free) Buffer csv = {0};
    buffer_add(&csv, "time,workload,pool");
    for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
        buffer_format(&csv, ",%s", sample_fields[f].name);
    for (size_t i = 0; i < 10100; i++) {
        buffer_format(&csv, "\n%zu,%s,@p", 1767571200 + 3600 * i - 40000000, names[i < 4 ? i : 3]);
        for (size_t f = 0; f < SAMPLE_FIELD_COUNT; f++)
            buffer_format(&csv, ",%.*f", f ? 2 : 14, (double)((i + f) % 97) / 97);
    }
    buffer_add(&csv, "\n");
    scratch_file("in.csv", csv.data);
}

static const char *exported(const char *folder, const char *file)
{
    return text_in(scratch_path(text_of("%s/%s", folder, file)));
}

Test(transfer, another_server_takes_an_export_back_with_every_name_and_figure)
{
    write_odd_history();
    {
        AUTO(server_stop) Server server = server_start("data", NULL);
        assert_prints(HEADROOM("apply", scratch_file("site.yaml", ODD_SITE)),
                      "10,100 samples of 4 workloads");
        cr_assert_str_eq(server_sql(&server, "SELECT nextval('imports_id_seq')").text, "2");
        assert_prints(HEADROOM("export", scratch_path("first")), "headroom apply ");
    }
    const char *samples = exported("first", "samples.csv");
    static const char *const cells[] = {"Z,<script>,,'@p,", "Z,'=1+1,,", "Z,\"''; DROP TABLE\",,",
                                        "Z,données,,"};
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        cr_assert(strstr(samples, cells[i]), "%s", cells[i]);
    cr_assert(text_equal(
        output_of(HEADROOM("import", scratch_path("first/samples.csv"), "--dry-run", "--csv")),
        output_of(HEADROOM("import", scratch_path("in.csv"), "--dry-run", "--csv"))));
    assert_contains(exported("first", "site.yaml"),
                    "# données\nhistory: \"samples.csv\"\npools: [");

    AUTO(server_stop) Server server = server_start("other", NULL);
    assert_prints(HEADROOM("apply", scratch_path("first/site.yaml")), "10,100 samples");
    assert_prints(HEADROOM("import", scratch_path("first/samples.csv")), "all were there already");
    cr_assert_str_eq(
        server_sql(&server, "SELECT string_agg(name, '|' ORDER BY id) FROM series").text,
        "<script>|=1+1|'; DROP TABLE|données");
    assert_prints(HEADROOM("export", scratch_path("second"), "--json"), "\"samples.csv\": 10100");
    cr_assert(text_equal(exported("second", "samples.csv"), samples));
    cr_assert_str_eq(exported("second", "site.yaml"), exported("first", "site.yaml"));
}

static void send_as(const Server *server, const char *host, double iops, double latency_ms)
{
    AUTO(db_close) Db db = {.conninfo = conninfo_of(server, "postgres")};
    AUTO(samples_free) SampleSet samples = {0};
    Sample sample = sample_unknown();
    sample.time = 1767571200, sample.iops = iops, sample.latency_ms = latency_ms;
    sample.subject = names_add(&samples.names, "orders");
    samples_add(&samples, &sample);
    Error error;
    cr_assert(db_open(&db, &error) && store_host_samples(&db, host, &samples, &(size_t){0}, &error),
              "%s", error.message);
}

static void assert_no_secrets(const Server *server, const char *folder)
{
    static const char *const secrets[] = {"SELECT token_digest FROM agents",
                                          "SELECT digest FROM tokens",
                                          "SELECT peer_secret FROM automation"};
    AUTO(sentences_free) Sentences paths = folder_list(scratch_path(folder), "");
    for (size_t s = 0; s < COUNT_OF(secrets); s++) {
        Phrase secret = server_sql(server, secrets[s]);
        cr_assert_geq(strlen(secret.text), 32);
        for (size_t i = 0; i < paths.count; i++)
            assert_lacks(text_in(paths.items[i]), secret.text);
    }
}

Test(transfer, an_export_has_every_table_and_host_and_no_secret)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    output_of(HEADROOM("apply", SMALL_SITE));
    output_of(HEADROOM("plan", "--window", "1d", "--planner", "smart"));
    output_of(HEADROOM("reject", "1", "--why", "too dear"));
    output_of(HEADROOM("enroll", "kvm1"));
    output_of(HEADROOM("token", "create", "ops", "--role", "operator"));
    send_as(&server, "=kvm1", 100, 1);
    send_as(&server, "kvm2", 300, 5);
    output_of(HEADROOM("export", scratch_path("out")));
    cr_assert_str_eq(exported("out", "site.yaml"), text_in(SMALL_SITE));
    assert_contains(exported("out", "samples.csv"), "\n2026-01-05T00:00:00Z,orders,,,400,,,,,4,");
    assert_contains(exported("out", "samples-by-host.csv"),
                    "\n'=kvm1,2026-01-05T00:00:00Z,orders,,,100,");
    assert_contains(exported("out", "plans.jsonl"), "\"state\": \"rejected\"");
    assert_contains(exported("out", "audit.jsonl"), "too dear");
    assert_contains(exported("out", "agents.jsonl"), "kvm1");
    assert_no_secrets(&server, "out");
    assert_refused(HEADROOM("export", scratch_path("out")), 2, "is there already");

    /* A new table is to be exported, or named here. */
    const char *known = "samples,samples_5m,samples_1h,stocks,inputs,imports,import_parts,sessions,"
                        "schema_migrations";
    for (const ExportedTable *table = exported_tables; table->name; table++)
        known = text_of("%s,%s", known, table->name);
    cr_assert_str_empty(
        server_sql(
            &server,
            text_of("SELECT string_agg(relname, ' ') FROM pg_class WHERE relkind IN ('r', 'p')"
                    " AND NOT relispartition AND relnamespace = 'public'::regnamespace"
                    " AND relname <> ALL ('{%s}')",
                    known))
            .text);
}

Test(transfer, an_export_that_fails_leaves_nothing)
{
    const char *folder = scratch_folder("place");
    assert_refused(HEADROOM("export", text_of("%s/out", folder), "--server", "file:///"), 2,
                   "not an http");
    cr_assert_eq(rmdir(folder), 0);
}
