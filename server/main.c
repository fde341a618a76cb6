#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"
#include "common/places.h"
#include "common/units.h"
#include "server/api/callers.h"
#include "server/restore.h"
#include "server/server.h"
#include "server/usage.h"

static const struct option options[] = {
    {"data", required_argument, NULL, 'D'},
    {"listen", required_argument, NULL, 'l'},
    {"database", required_argument, NULL, 'b'},
    {"webhook", required_argument, NULL, 'w'},
    {"tls-cert", required_argument, NULL, 'c'},
    {"tls-key", required_argument, NULL, 'k'},
    {"allow-plain-http", no_argument, NULL, 'p'},
    {"rate-limit", required_argument, NULL, 'r'},
    {"restore", required_argument, NULL, 'R'},
    {"version", no_argument, NULL, 'V'},
    {"help", no_argument, NULL, 'h'},
    {0},
};

/* A misplaced URL or connection string may hold a secret, so only the start of one is quoted. */
static bool refuse(const char *complaint, const char *word, Error *error)
{
    size_t shown = strcspn(word, "=:");
    bool is_cut = word[shown] && word[shown + 1];
    error_set(error, ERROR_BAD_INPUT, "%s \"%.*s%s\"", complaint, (int)shown + 1, word,
              is_cut ? "..." : "");
    return hint(error, "see \"headroomd --help\"");
}

/* The variable may hold several, with spaces between them. PostgreSQL is not to inherit it. */
static bool take_webhook_variable(Receivers *receivers, Error *error)
{
    AUTO_FREE char *urls = copy_text(receivers->count ? NULL : getenv(WEBHOOK_VARIABLE));
    unsetenv(WEBHOOK_VARIABLE);
    for (char *rest = urls, *url; (url = strsep(&rest, " \t\r\n"));)
        if (*url && !receivers_add(receivers, url, error))
            return error_at(error, "URL %zu of " WEBHOOK_VARIABLE, receivers->count + 1);
    return true;
}

static bool read_rate_limit(const char *text, double *rate, Error *error)
{
    return (number_parse(text, rate) && *rate >= 1) ||
           bad_input(error, "--rate-limit \"%s\" is not a number of 1 or more", text);
}

static bool run(int argc, char **argv, ServerSettings *settings, Error *error)
{
    const char *dump = NULL;
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 'h')
            command_print_help(&headroomd_program, headroomd_program.commands[0]);
        if (option == 'V')
            puts("headroomd " HEADROOM_VERSION);
        if (option == 'h' || option == 'V')
            return fflush(stdout) == 0 || fail(error, "cannot write to standard output");
        if (option == '?' || option == ':' || (option != 'p' && !*optarg))
            return refuse(option == '?' ? "there is no option" : "an option needs a value:",
                          argv[optind - 1], error);
        if (option == 'p')
            settings->allows_plain_http = true;
        else if (option == 'r' && !read_rate_limit(optarg, &settings->rate, error))
            return false;
        else if (option != 'w' && option != 'r')
            *(option == 'D'   ? &settings->data_folder
              : option == 'l' ? &settings->listen
              : option == 'R' ? &dump
              : option == 'c' ? &settings->certificate_file
              : option == 'k' ? &settings->key_file
                              : &settings->database) = optarg;
        else if (option == 'w' && !receivers_add(&settings->receivers, optarg, error))
            return error_at(error, "--webhook number %zu", settings->receivers.count + 1);
    }
    if (optind < argc)
        return refuse("headroomd does not expect", argv[optind], error);
    if (dump && settings->database)
        return bad_input(error, "--restore is for the private cluster; use pg_restore for another");
    if (dump)
        return restore_dump(settings->data_folder, dump, error);
    if (!settings->certificate_file != !settings->key_file)
        return bad_input(error, "--tls-cert and --tls-key go together");
    return take_webhook_variable(&settings->receivers, error) && server_run(settings, error);
}

int main(int argc, char **argv)
{
    AUTO_FREE char *default_folder = default_data_folder();
    ServerSettings settings = {
        .data_folder = default_folder, .listen = DEFAULT_LISTEN, .rate = DEFAULT_RATE};
    Error error = {0};
    bool has_run = run(argc, argv, &settings, &error);
    receivers_free(&settings.receivers);
    return has_run ? 0 : error_report(&error, "headroomd");
}
