#include <math.h>

#include "cli/commands/commands.h"
#include "collectors/files/fio.h"
#include "collectors/sweep.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/textfile.h"
#include "common/units.h"
#include "planner/model/calibration.h"

#define SMALLEST_FILE (16 * MIB)
#define SHORTEST_LOAD_S 0.1
#define POOR_FIT 0.35
enum { LOADS_SHOWN = 24 };

static bool measure(const Arguments *arguments, SampleSet *results, Error *error)
{
    const char *size = argument(arguments, "size"), *each = argument(arguments, "each");
    Sweep sweep = {argument(arguments, "directory"), GIB, 3};
    if (size && !size_parse(size, &sweep.bytes, error))
        return error_at(error, "--size");
    if (each && !duration_parse(each, &sweep.seconds, error))
        return error_at(error, "--each");
    if (sweep.bytes < SMALLEST_FILE || sweep.bytes > 1024 * TIB)
        return bad_input(error, "--size is from 16MiB to 1PiB");
    if (sweep.seconds < SHORTEST_LOAD_S || sweep.seconds > HOUR)
        return bad_input(error, "--each is from 100ms to 1h");
    return sweep_run(&sweep, &terminal_progress, results, error);
}

static bool gather(const Arguments *arguments, SampleSet *results, bool *any_buffered, Error *error)
{
    if (!argument(arguments, "directory") == !arguments->operand_count) {
        error_set(error, ERROR_BAD_INPUT, "give either fio's reports or a --directory");
        return hint(error, "with --directory it runs fio itself, on a scratch file there");
    }
    if (!arguments->operand_count)
        return measure(arguments, results, error);
    if (argument(arguments, "size") || argument(arguments, "each"))
        return bad_input(error, "--size and --each go only with --directory");
    for (size_t i = 0; i < arguments->operand_count; i++) {
        AUTO(buffer_free) Buffer text = {0};
        if (!textfile_read(arguments->operands[i], &text, error) ||
            !fio_read(text.data, arguments->operands[i], results, any_buffered, error))
            return false;
    }
    return true;
}

static json_t *load_to_json(const Spec *spec, const Sample *result)
{
    double bytes = result->read_bytes_per_second + result->write_bytes_per_second;
    return json_pack("{s:o, s:o, s:o, s:o, s:o, s:o, s:o}", "size_bytes",
                     json_figure(round(bytes / result->iops)), "read",
                     json_figure(result->read_iops / result->iops), "sequential",
                     json_figure(result->sequential), "concurrency",
                     json_figure(result->concurrency), "iops", json_figure(result->iops),
                     "latency_ms", json_figure(result->latency_ms), "spec_latency_ms",
                     json_figure(1000 * calibration_latency(spec, result)));
}

/* The spec is as a site has it. */
static json_t *calibration_to_json(const Calibration *calibration, const SampleSet *results)
{
    const Spec *spec = &calibration->spec;
    json_t *loads = json_array();
    for (size_t i = 0; i < results->count; i++)
        json_array_append_new(loads, load_to_json(spec, &results->items[i]));
    return json_pack("{s:{s:s, s:o, s:o, s:s}, s:o, s:o, s:o}", "spec", "latency",
                     phrase("%.10gms", 1000 * spec->latency_s).text, "read_iops",
                     json_figure(spec->read_iops), "write_iops", json_figure(spec->write_iops),
                     "bandwidth", phrase("%.10gMiB/s", spec->bytes_per_second / MIB).text, "error",
                     json_figure(calibration->error), "assumptions",
                     json_sentences(&calibration->assumptions), "loads", loads);
}

static void print_loads(const json_t *loads)
{
    AUTO(table_free) Table table = {.align = "lrrrrrr"};
    TABLE_ROW(&table, "Load", "Request", "Read", "Outstanding", "IOPS", "Latency", "By the spec");
    for (size_t i = 0; i < json_array_size(loads) && i < LOADS_SHOWN; i++) {
        const json_t *load = json_array_get(loads, i);
        TABLE_ROW(&table, json_get_figure(load, "sequential") > 0.5 ? "sequential" : "random",
                  size_phrase(json_get_figure(load, "size_bytes")).text,
                  phrase("%.0f%%", 100 * json_get_figure(load, "read")).text,
                  number_phrase(round(json_get_figure(load, "concurrency"))).text,
                  number_phrase(round(json_get_figure(load, "iops"))).text,
                  duration_phrase(json_get_figure(load, "latency_ms") / 1000).text,
                  duration_phrase(json_get_figure(load, "spec_latency_ms") / 1000).text);
    }
    table_print(&table, stdout);
    if (json_array_size(loads) > LOADS_SHOWN)
        printf("and %zu more, which --json lists\n", json_array_size(loads) - LOADS_SHOWN);
}

static void print_calibration(const Calibration *calibration, const json_t *json)
{
    const json_t *spec = json_object_get(json, "spec");
    print_loads(json_object_get(json, "loads"));
    puts("");
    for (size_t i = 0; i < calibration->assumptions.count; i++)
        paragraph_print(stdout, "Warning: ", calibration->assumptions.items[i]);
    if (calibration->error > POOR_FIT)
        paragraph_print(
            stdout, "Warning: ",
            "The fit is poor. Other work may have shared the pool, or a cache served some loads.");
    printf("Give the pool this in the site. Its mean error on these loads is %.0f%%.\n\n"
           "    spec: {latency: %s, read_iops: %.10g, write_iops: %.10g, bandwidth: %s}\n",
           100 * calibration->error, json_get_text(spec, "latency"), calibration->spec.read_iops,
           calibration->spec.write_iops, json_get_text(spec, "bandwidth"));
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO(samples_free) SampleSet results = {0};
    AUTO(calibration_free) Calibration calibration = {0};
    bool any_buffered = false;
    if (!gather(arguments, &results, &any_buffered, error) ||
        !calibrate((SampleRun){results.items, results.count}, &calibration, error))
        return false;
    if (any_buffered)
        sentences_add(
            &calibration.assumptions,
            "A run lacked direct=1, so it may have measured the page cache and not the pool.");
    AUTO_JSON json_t *json = calibration_to_json(&calibration, &results);
    if (!printed_as_json(arguments, json))
        print_calibration(&calibration, json);
    return true;
}

const Command calibrate_command = {
    .name = "calibrate",
    .operands = "[FIO-JSON...]",
    .most_operands = SIZE_MAX,
    .summary = "measure a pool, and give its spec",
    .details =
        "Runs ten fio loads on a scratch file that it creates, or reads reports that fio made\n"
        "before, and fits a \"spec\" for the site. The loads fill the pool for about half a\n"
        "minute, so choose a quiet time. Make the file larger than the array's cache.",
    .examples = "headroom calibrate --directory /srv/array --size 64GiB\n"
                "headroom calibrate results/*.json",
    .options = (const Option[]){{"directory", "FOLDER", "on the pool: where the scratch file goes"},
                                {"size", "SIZE", "of that file (default: 1GiB)"},
                                {"each", "DURATION", "how long each load runs (default: 3s)"},
                                {0}},
    .run = run,
};
