/* `headroom-agent gate`: a gate, by hand and with no server. */
#include <math.h>
#include <sys/random.h>

#include "agent/commands.h"
#include "agent/gate_view.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/host/gate.h"
#include "common/memory.h"
#include "common/threads.h"
#include "common/units.h"

#define DEFAULT_SPEED "50MiB/s"
#define POLL_S 0.2

/* `words` are the operands after the verb. */
typedef bool Verb(const char *socket, const char *const *words, const Arguments *arguments,
                  Error *error);

static bool show(const char *socket, const char *const *words, const Arguments *arguments,
                 Error *error)
{
    (void)words;
    AUTO_JSON json_t *before = gate_call(socket, "status", NULL, error);
    if (!before || printed_as_json(arguments, before))
        return before;
    sleep_seconds(1);
    AUTO_JSON json_t *after = gate_call(socket, "status", NULL, error);
    if (after)
        gate_view_print(before, after);
    return after;
}

static bool reload(const char *socket, const char *const *words, const Arguments *arguments,
                   Error *error)
{
    (void)words;
    AUTO_JSON json_t *reply = gate_call(socket, "reload", NULL, error);
    size_t volumes = json_get_count(reply, "volumes"), pools = json_get_count(reply, "pools");
    if (reply && !printed_as_json(arguments, reply))
        printf("The gate has read its settings again: %zu volume%s on %zu pool%s.\n", volumes,
               plural(volumes), pools, plural(pools));
    return reply;
}

static bool share(const char *socket, const char *const *words, const Arguments *arguments,
                  Error *error)
{
    const char *run_text = argument(arguments, "run");
    double iops, run = 1;
    if (!number_parse(words[1], &iops) || (run_text && !number_parse(run_text, &run)))
        return bad_input(error, "IOPS and --run are numbers");
    AUTO_JSON json_t *reply = gate_call(
        socket, "share", json_pack("{s:s, s:f, s:f}", "volume", words[0], "iops", iops, "run", run),
        error);
    double needed = json_get_figure(reply, "share");
    if (!reply || printed_as_json(arguments, reply))
        return reply;
    printf("%s IOPS take %s%% of the pool's time, %s.\n", number_phrase(iops).text,
           number_phrase(100 * needed).text,
           needed > 1 ? "so it cannot serve them"
                      : phrase("which is a reserve of %.3g", needed).text);
    if (!json_get_flag(reply, "learned"))
        puts("That is by the first estimates. Ask again once the volume has had such requests.");
    return true;
}

/* The one move of the gate's that has `key`, by the start of its id or else by running. */
static json_t *find_move(const char *socket, const char *key, const char *value, Error *error)
{
    AUTO_JSON json_t *status = gate_call(socket, "status", NULL, error);
    json_t *move, *found = NULL;
    size_t index, count = 0;
    json_array_foreach (json_object_get(status, "moves"), index, move) {
        bool matches = text_equal(key, "id")
                           ? *value && text_starts_with(json_get_text(move, "id"), value)
                           : text_equal(json_get_text(move, key), value) &&
                                 text_equal(json_get_text(move, "state"), "running");
        count += matches;
        found = matches ? move : found;
    }
    if (status && count != 1)
        error_set(error, ERROR_BAD_INPUT,
                  text_equal(key, "id") ? "\"%s\" is not the id of one move; \"show\" lists them"
                                        : "\"%s\" is not being moved",
                  value);
    return count == 1 ? json_incref(found) : NULL;
}

/* Takes `request` over, and follows the move to its end, which should be `wanted`. */
static bool see_move_through(const char *socket, json_t *request, const char *wanted,
                             const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *move = gate_call(socket, "move", request, error);
    if (!move)
        return false;
    while (text_equal(json_get_text(move, "state"), "running") && !json_get_text(move, "note")) {
        double done = json_get_figure(move, "done_bytes") / json_get_figure(move, "all_bytes");
        progress_step(&terminal_progress, "moving", isnan(done) ? 0 : done, error);
        sleep_seconds(POLL_S);
        request = json_pack("{s:s}", "id", json_get_text(move, "id"));
        json_decref(move);
        move = gate_call(socket, "move", request, error);
    }
    progress_clear();
    if (!move)
        return hint(error, "the move goes on when the gate starts again");
    bool done = text_equal(json_get_text(move, "state"), "done");
    if (!done && !text_equal(json_get_text(move, "state"), wanted))
        return fail(error, "the move has not been made: %s", json_get_text(move, "note"));
    if (printed_as_json(arguments, move))
        return true;
    printf("%s is %s on %s.\n", json_get_text(move, "volume"), done ? "now" : "still",
           json_get_text(move, done ? "to" : "from"));
    if (json_get_text(move, "kept"))
        printf("Move %.8s keeps the old copy as %s\n", json_get_text(move, "id"),
               json_get_text(move, "kept"));
    if (done)
        puts("The gate remembers this. Change the volume's pool in its settings too.");
    return true;
}

/* Asking again for a move that is under way changes its speed. */
static bool move_volume(const char *socket, const char *const *words, const Arguments *arguments,
                        Error *error)
{
    const char *given = argument(arguments, "speed");
    double speed;
    unsigned long long noise;
    if (!bandwidth_parse(given ? given : DEFAULT_SPEED, &speed, error))
        return error_at(error, "--speed");
    if (getrandom(&noise, sizeof noise, 0) != sizeof noise)
        return fail(error, "cannot make an id for the move");
    AUTO_JSON json_t *running = find_move(socket, "volume", words[0], &(Error){0});
    bool is_same = text_equal(json_get_text(running, "to"), words[1]);
    Phrase id = phrase("%016llx", noise);
    return see_move_through(socket,
                            json_pack("{s:s, s:s, s:s, s:o}", "id",
                                      is_same ? json_get_text(running, "id") : id.text, "volume",
                                      words[0], "to", words[1], "bytes_per_second",
                                      json_figure(is_same && !given ? NAN : speed)),
                            "done", arguments, error);
}

static bool stop(const char *socket, const char *const *words, const Arguments *arguments,
                 Error *error)
{
    AUTO_JSON json_t *move = find_move(socket, "volume", words[0], error);
    return move &&
           see_move_through(socket,
                            json_pack("{s:s, s:b}", "id", json_get_text(move, "id"), "stop", true),
                            "stopped", arguments, error);
}

static bool remove_kept(const char *socket, const char *const *words, const Arguments *arguments,
                        Error *error)
{
    AUTO_JSON json_t *move = find_move(socket, "id", words[0], error);
    AUTO_JSON json_t *reply =
        move ? gate_call(socket, "remove_kept", json_pack("{s:s}", "id", json_get_text(move, "id")),
                         error)
             : NULL;
    if (reply && !printed_as_json(arguments, reply))
        printf("The old copy of %s on %s is gone.\n", json_get_text(reply, "volume"),
               json_get_text(reply, "from"));
    return reply;
}

static const struct {
    const char *name;
    size_t word_count;
    Verb *run;
} verbs[] = {{"show", 0, show},        {"reload", 0, reload}, {"share", 2, share},
             {"move", 2, move_volume}, {"stop", 1, stop},     {"remove", 1, remove_kept}};

static bool run(const Arguments *arguments, Error *error)
{
    bool has_verb = arguments->operand_count > 1;
    for (size_t i = 1; i < arguments->operand_count; i++)
        if (!text_is_printable(arguments->operands[i]))
            return bad_input(error, "a name is printable UTF-8");
    for (size_t i = 0; i < COUNT_OF(verbs); i++) {
        if (has_verb && (!text_equal(verbs[i].name, arguments->operands[1]) ||
                         arguments->operand_count != 2 + verbs[i].word_count))
            continue;
        AUTO_FREE char *socket = gate_find_socket(arguments->operands[0], error);
        return socket && verbs[i].run(socket, arguments->operands + 1 + has_verb, arguments, error);
    }
    error_set(error, ERROR_BAD_INPUT, "cannot \"%s\" like that", arguments->operands[1]);
    return hint(error, "after GATE comes: show, reload, share VOLUME IOPS, move VOLUME POOL, stop "
                       "VOLUME or remove ID");
}

const Command gate_command = {
    .name = "gate",
    .operands = "GATE [VERB ...]",
    .least_operands = 1,
    .most_operands = 4,
    .summary = "look at a running gate, or steer it by hand",
    .details = "GATE is its settings file, or its control socket. The verbs:\n"
               "  show               each volume's last second; the default\n"
               "  reload             take up changes to its settings file\n"
               "  share VOLUME IOPS  the time share to reserve for that rate\n"
               "  move VOLUME POOL   move it live, and wait; Ctrl-C leaves the move going\n"
               "  stop VOLUME        stop its move, and leave it where it was\n"
               "  remove ID          delete the old copy that a move has kept",
    .examples = "headroom-agent gate gate.yaml\nheadroom-agent gate gate.yaml move orders fast "
                "--speed 20MiB/s\n"
                "headroom-agent gate gate.yaml share video 400 --run 64",
    .options =
        (const Option[]){{"speed", "RATE", "of a move (default: " DEFAULT_SPEED ")"},
                         {"run", "N", "for share: sequential requests between seeks (default: 1)"},
                         {"json", NULL, "print the result as JSON"},
                         {0}},
    .run = run,
};
