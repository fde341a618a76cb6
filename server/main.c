#include <getopt.h>
#include <stdio.h>

#include "common/memory.h"
#include "common/places.h"
#include "server/server.h"
#include "server/usage.h"

static const struct option options[] = {
    {"data", required_argument, NULL, 'D'},     {"listen", required_argument, NULL, 'l'},
    {"database", required_argument, NULL, 'b'}, {"version", no_argument, NULL, 'V'},
    {"help", no_argument, NULL, 'h'},           {0},
};

static bool run(int argc, char **argv, Error *error)
{
    AUTO_FREE char *default_folder = default_data_folder();
    ServerSettings settings = {.data_folder = default_folder, .listen = DEFAULT_LISTEN};
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == 'h')
            command_print_help(&headroomd_program, headroomd_program.commands[0]);
        if (option == 'V')
            puts("headroomd " HEADROOM_VERSION);
        if (option == 'h' || option == 'V')
            return fflush(stdout) == 0 || fail(error, "cannot write to standard output");
        if (option == '?' || option == ':' || !*optarg) {
            error_set(error, ERROR_BAD_INPUT,
                      option == '?' ? "there is no option \"%s\""
                                    : "an option needs a value: \"%s\"",
                      argv[optind - 1]);
            return hint(error, "see \"headroomd --help\"");
        }
        *(option == 'D'   ? &settings.data_folder
          : option == 'l' ? &settings.listen
                          : &settings.database) = optarg;
    }
    if (optind == argc)
        return server_run(&settings, error);
    error_set(error, ERROR_BAD_INPUT, "headroomd does not expect \"%s\"", argv[optind]);
    return hint(error, "see \"headroomd --help\"");
}

int main(int argc, char **argv)
{
    Error error = {0};
    return run(argc, argv, &error) ? 0 : error_report(&error, "headroomd");
}
