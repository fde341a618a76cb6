#include "server/usage.h"

#include "common/places.h"

static const Option options[] = {
    {"data", "DIR", "holds " TOKEN_FILE_NAME " and the private PostgreSQL"},
    {"listen", "ADDRESS:PORT", "(default: " DEFAULT_LISTEN ")"},
    {"database", "CONNINFO", "use this PostgreSQL, and start no private one"},
    {"tls-cert", "FILE", "serve https with this PEM chain; SIGHUP reads it again"},
    {"tls-key", "FILE", "its private key"},
    {"allow-plain-http", NULL, "listen beyond loopback with no TLS"},
    {"rate-limit", "N", "requests a second for each token (default: 2000)"},
    {"webhook", "URL", "tell it of missed goals and waiting plans; may repeat"},
    {"restore", "FILE", "make the private PostgreSQL from this dump, and exit"},
    {"version", NULL, "print the version"},
    {"help", NULL, "print this help"},
    {0},
};

static const Command serve = {
    .name = "",
    .operands = "",
    .summary = "Headroom's server",
    .details =
        "Headroom's server. It keeps a site, its samples and its plans in PostgreSQL, and runs\n"
        "until it gets SIGTERM or SIGINT. Its data folder is by default /var/lib/headroom for\n"
        "root, and ~/.local/state/headroom for others. With no --webhook it takes the URLs in\n"
        "$" WEBHOOK_VARIABLE ", which \"ps\" does not show. $" POSTGRES_VARIABLE " may name\n"
        "the folder of the private PostgreSQL's programs.",
    .examples = "headroomd\n"
                "headroomd --data /srv/headroom --listen 127.0.0.1:8080\n"
                "headroomd --database 'host=db1 dbname=headroom user=headroom'",
    .options = options,
};

const Program headroomd_program = {.name = "headroomd",
                                   .commands = (const Command *const[]){&serve, NULL}};
