#include <signal.h>

#include "server/store/schema.h"
#include "tests/rig/wire.h"

TestSuite(tls, .timeout = 180);

#define SERVER_PROGRAM (BIN_DIR "/headroomd")

/* NAME.pem and NAME.key. Gives the first. */
static const char *make_certificate(const char *name, const char *address)
{
    const char *certificate = scratch_path(text_of("%s.pem", name));
    output_of(run_program((const char *const[]){
        "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
        "-days", "2", "-subj", "/CN=test", "-addext", text_of("subjectAltName=IP:%s", address),
        "-keyout", scratch_path(text_of("%s.key", name)), "-out", certificate, NULL}));
    return certificate;
}

static void run_agent(const char *name, const char *url, const char *ca_file)
{
    const char *token =
        scratch_file(text_of("%s.token", name), output_of(HEADROOM("enroll", name)));
    const char *settings =
        text_of("server: %s\ntoken_file: %s\nca_file: %s\nstate_dir: %s\npools: [{name: p, "
                "directory: %s}]\n",
                url, token, ca_file, scratch_path(name), scratch_folder(text_of("%s-pool", name)));
    START(name, (BIN_DIR "/headroom-agent"), "run", "--settings",
          scratch_file(text_of("%s.yaml", name), settings));
}

Test(tls, the_command_line_and_the_agent_verify_the_server)
{
    const char *own = make_certificate("own", "127.0.0.1"),
               *other = make_certificate("other", "127.0.0.1");
    pid_t server = START("server", SERVER_PROGRAM, "--data", scratch_path("data"), "--listen",
                         "127.0.0.1:0", "--tls-cert", own, "--tls-key", scratch_path("own.key"));
    const char *url = await_url("server");
    cr_assert(text_starts_with(url, "https://"));
    setenv("HEADROOM_SERVER", url, 1);
    setenv("HEADROOM_TOKEN_FILE", scratch_path("data/admin.token"), 1);
    setenv("XDG_CONFIG_HOME", scratch_path("config"), 1);
    assert_refused(HEADROOM("plans"), 1, "its certificate cannot be verified");
    assert_refused(HEADROOM("plans", "--ca-file", other), 1, "--ca-file");
    assert_refused(HEADROOM("plans", "--server", text_of("http%s", url + strlen("https"))), 1,
                   "cannot reach");
    assert_refused(HEADROOM("plans", "--ca-file", scratch_path("none")), 1, "none: No such file");
    setenv("HEADROOM_CA_FILE", own, 1);
    output_of(HEADROOM("import", generated_history("history.csv", "2026-01-05T00:00:00Z")));
    run_agent("trusting", url, own);
    run_agent("misled", url, other);
    WAIT_UNTIL(strstr(output_of(HEADROOM("agents", "trusting")), "connected"));
    WAIT_UNTIL(strstr(text_in(scratch_path("misled.log")), "its certificate cannot be verified"));
    assert_prints(HEADROOM("agents", "misled"), "not heard from yet");

    const char *kept = scratch_file("kept.pem", text_in(own));
    scratch_file("own.pem", "half written");
    kill(server, SIGHUP);
    WAIT_UNTIL(strstr(text_in(scratch_path("server.log")), "the last certificate stays"));
    output_of(HEADROOM("plans", "--ca-file", kept));
    make_certificate("own", "127.0.0.2");
    kill(server, SIGHUP);
    WAIT_UNTIL(strstr(text_in(scratch_path("server.log")), "read the certificate again"));
    assert_refused(HEADROOM("plans"), 1, "127.0.0.1'");
    assert_refused(HEADROOM("plans"), 1, "subjectAltName");
    cr_assert_eq(end_program(server, SIGTERM), 0, "%s", text_in(scratch_path("server.log")));
}

Test(tls, https_to_a_server_with_no_certificate_is_told_so)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_refused(
        HEADROOM("plans", "--server", text_of("https%s", server.url.text + strlen("http"))), 1,
        "begins with http://");
}

static Run with_files(const char *certificate, const char *key)
{
    return run_program((const char *const[]){SERVER_PROGRAM, "--data", scratch_path("data"),
                                             "--listen", "127.0.0.1:0", "--tls-cert", certificate,
                                             key ? "--tls-key" : NULL, key, NULL});
}

Test(tls, files_that_do_not_make_a_pair_are_refused)
{
    const char *own = make_certificate("own", "127.0.0.1"), *key = scratch_path("own.key");
    assert_refused(with_files(own, NULL), 2, "go together");
    assert_refused(with_files(own, own), 2, "not a PEM private key");
    assert_refused(with_files(key, key), 2, "not a usable PEM certificate");
    assert_refused(with_files(scratch_path("none"), key), 2, "No such file");
    assert_refused(with_files(make_certificate("other", "127.0.0.1"), key), 2,
                   "not the key of the certificate");
}

/* In a network namespace of its own, where every address is out of anyone's reach. */
#define BEYOND_LOOPBACK(database)                                                                  \
    "unshare", "--net", SERVER_PROGRAM, "--data", scratch_path("outer"), "--listen", "0.0.0.0:0",  \
        "--database", (database)

Test(tls, plain_http_beyond_loopback_needs_the_flag_unless_the_database_is_older)
{
    enum { LAST_WITHOUT_TLS = 6 };
    AUTO(run_free) Run trial = run_program((const char *const[]){"unshare", "--net", "true", NULL});
    if (trial.status)
        cr_skip_test("it may not make a network namespace");
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *fresh = text_of("%s", conninfo_of(&server, "postgres"));
    assert_refused(
        run_program((const char *const[]){"unshare", "--net", SERVER_PROGRAM, "--data",
                                          scratch_path("first"), "--listen", "0.0.0.0:0", NULL}),
        2, "--allow-plain-http");
    cr_assert_neq(access(scratch_path("first"), F_OK), 0);
    assert_refused(run_program((const char *const[]){BEYOND_LOOPBACK(fresh), NULL}), 2,
                   "--allow-plain-http");
    pid_t allowed = START("allowed", BEYOND_LOOPBACK(fresh), "--allow-plain-http");
    await_url("allowed");
    cr_assert_eq(end_program(allowed, SIGTERM), 0);

    server_sql(&server, "CREATE DATABASE older");
    AUTO(db_close) Db db = {.conninfo = text_of("%s", conninfo_of(&server, "older"))};
    cr_assert(db_open(&db, &(Error){0}) &&
              schema_upgrade(&db, migrations, LAST_WITHOUT_TLS, &(Error){0}));
    pid_t upgraded = START("upgraded", BEYOND_LOOPBACK(db.conninfo));
    await_url("upgraded");
    assert_contains(text_in(scratch_path("upgraded.log")), "warning: the API is plain HTTP");
    cr_assert_eq(end_program(upgraded, SIGTERM), 0);
}
