#include "tests/rig/server.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "common/textfile.h"

static char *file_text(const char *folder, const char *name)
{
    AUTO_FREE char *path = format_text("%s%s", folder, name);
    AUTO(buffer_free) Buffer text = {0};
    return copy_text(textfile_read(path, &text, &(Error){0}) ? text.data : "");
}

static bool has_announced(Server *server)
{
    AUTO_FREE char *log = file_text(server->log, "");
    cr_assert_eq(waitpid(server->pid, NULL, WNOHANG), 0, "headroomd ended:\n%s", log);
    const char *url = strstr(log, "http://");
    if (url && strchr(url, ';'))
        server->url = phrase("%.*s", (int)strcspn(url, ";"), url);
    return url && strchr(url, ';');
}

void server_start_again(Server *server)
{
    Phrase listen =
        phrase("%s", *server->url.text ? server->url.text + strlen("http://") : "127.0.0.1:0");
    int log = open(server->log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    server->pid = fork();
    if (server->pid == 0) {
        /* A test that fails leaves no server behind. */
        if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && dup2(log, STDERR_FILENO) >= 0)
            execl(BIN_DIR "/headroomd", "headroomd", "--data", server->data, "--listen",
                  listen.text, server->database ? "--database" : NULL, server->database, NULL);
        _exit(127);
    }
    close(log);
    WAIT_UNTIL(has_announced(server));
    AUTO_FREE char *token_file = format_text("%s/admin.token", server->data);
    setenv("HEADROOM_SERVER", server->url.text, 1);
    setenv("HEADROOM_TOKEN_FILE", token_file, 1);
    setenv("XDG_CONFIG_HOME", scratch_path("config"), 1);
}

Server server_start(const char *folder, const char *database)
{
    Server server = {.data = scratch_path(folder),
                     .log = scratch_path(phrase("%.20s.log", folder).text),
                     .database = database};
    server_start_again(&server);
    return server;
}

static int end_with(Server *server, int signal_number)
{
    int status = -1;
    cr_assert(server->pid > 0 && kill(server->pid, signal_number) == 0);
    waitpid(server->pid, &status, 0);
    server->pid = 0;
    return status;
}

void server_stop(Server *server)
{
    int status = server->pid ? end_with(server, SIGTERM) : 0;
    AUTO_FREE char *log = file_text(server->log, "");
    cr_assert_eq(status, 0, "headroomd ended with %d:\n%s", status, log);
}

void server_kill(Server *server)
{
    end_with(server, SIGKILL);
}

pid_t postmaster_of(const Server *server)
{
    AUTO_FREE char *lock = file_text(server->data, "/postgres/postmaster.pid");
    return (pid_t)strtol(lock, NULL, 10);
}

const char *conninfo_of(const Server *server, const char *database)
{
    static char text[256];
    snprintf(text, sizeof text, "host=%s/postgres port=5432 user=headroom dbname=%s", server->data,
             database);
    return text;
}

Phrase server_sql(const Server *server, const char *sql)
{
    AUTO(db_close)
    Db db = {.conninfo = server->database ? server->database : conninfo_of(server, "postgres")};
    Error error;
    AUTO_ROWS PGresult *rows = db_open(&db, &error) ? db_query(&db, sql, NULL, 0, &error) : NULL;
    cr_assert(rows, "%s", error.message);
    return phrase("%s", PQntuples(rows) ? PQgetvalue(rows, 0, 0) : "");
}

HttpReply server_call(const Server *server, const char *method, const char *path, const char *body,
                      const char *token)
{
    AUTO_FREE char *own_token = file_text(server->data, "/admin.token");
    AUTO_FREE char *url = format_text("%s%s", server->url.text, path);
    HttpRequest request = {.method = method,
                           .url = url,
                           .token = !token   ? text_trim(own_token)
                                    : *token ? token
                                             : NULL,
                           .content_type = body ? "text/plain" : NULL,
                           .body = body,
                           .body_length = body ? strlen(body) : 0,
                           .timeout_s = 60};
    HttpReply reply;
    Error error;
    cr_assert(http_send(&request, &reply, &error), "%s", error.message);
    return reply;
}

long status_of(HttpReply reply)
{
    http_reply_free(&reply);
    return reply.status;
}

const char *route_example(const char *pattern, const char *id, const char *word)
{
    AUTO(buffer_free) Buffer path = {0};
    for (; *pattern; pattern++)
        buffer_add(&path, *pattern == '#'   ? id
                          : *pattern == '*' ? word
                                            : phrase("%c", *pattern).text);
    return text_of("%s", path.data);
}
