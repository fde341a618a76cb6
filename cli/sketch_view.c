#include "cli/sketch_view.h"

#include <math.h>
#include <string.h>

#include "cli/commented_yaml.h"
#include "common/memory.h"
#include "common/units.h"

enum { NAMES_IN_A_LINE = 6, HURT_PRIORITY = 10 };

static json_t *latency_value(double seconds)
{
    return json_sprintf("%.10gms", sample_tidy(seconds * 1000));
}

/* The pool's noisy workloads, or else its hurt ones. To be freed. */
static char *neighbours_list(const Sketch *sketch, size_t pool, bool noisy)
{
    const Indices *residents = &sketch->pools[pool].workloads;
    AUTO_FREE const char **names = NULL;
    size_t count = 0;
    for (size_t i = 0; i < residents->count; i++) {
        const SketchedWorkload *workload = &sketch->workloads[residents->items[i]];
        if (noisy ? workload->neighbour.is_noisy : workload->neighbour.is_hurt)
            PUSH(names, count, workload->name);
    }
    return text_list(names, count, NAMES_IN_A_LINE, false);
}

static void comment_on_load(json_t *entry, const SketchedWorkload *workload)
{
    if (isnan(workload->mean_iops)) {
        comment_add(entry, "Its samples have no rate of requests, so plans need to be told one:");
        comment_add(entry, "  demand: {iops: 100}");
        return;
    }
    comment_add(entry, "Measured: %s IOPS on average and %s at most; %s%s.",
                number_phrase(workload->mean_iops).text, number_phrase(workload->peak_iops).text,
                isnan(workload->usual_s) ? "no latency" : "a median latency of ",
                isnan(workload->usual_s) ? "" : duration_phrase(workload->usual_s).text);
}

static void comment_on_goal(json_t *entry, const Sketch *sketch, const SketchedWorkload *workload)
{
    const Neighbour *own = &workload->neighbour;
    AUTO_FREE char *others = own->is_noisy || own->is_hurt
                                 ? neighbours_list(sketch, workload->pool, own->is_hurt)
                                 : NULL;
    if (workload->basis == GOAL_NOISY)
        comment_add(entry,
                    "Noisy: it has %s of the %s requests outstanding when the pool is crowded, "
                    "which slows %s. Guess: it can wait, so it has no goal, and gives way first.",
                    number_phrase(own->crowded.outstanding).text,
                    number_phrase(sketch->pools[workload->pool].crowded.outstanding).text, others);
    else if (workload->basis == GOAL_FROM_CALM)
        comment_add(entry,
                    "It takes %s while the pool is calm, and %s beside the load of %s. Guess: a "
                    "goal between the two, and that it matters more.",
                    duration_phrase(own->calm.latency_s).text,
                    duration_phrase(own->crowded.latency_s).text, others);
    else if (workload->basis == GOAL_GUESSED)
        comment_add(entry,
                    "It takes %s beside the load of %s, and was never seen without it. Guess: a "
                    "goal below that, the rate that its outstanding requests would reach "
                    "there, and that it matters more.",
                    duration_phrase(own->crowded.latency_s).text, others);
    else if (workload->basis == GOAL_AS_TODAY)
        comment_add(entry, "Guess: today's service is good enough, so the goal is above %s, %s.",
                    sketch->is_short ? "its slowest sample" : "95% of its samples",
                    duration_phrase(workload->high_s).text);
    if (workload->goal_is_raised)
        comment_add(entry, "The goal is raised to one that the pool can meet.");
}

static json_t *workload_entry(const Sketch *sketch, const SketchedWorkload *workload)
{
    json_t *entry =
        json_pack("{s:s, s:s}", "name", workload->name, "pool", sketch->pools[workload->pool].name);
    comment_on_load(entry, workload);
    comment_on_goal(entry, sketch, workload);
    if (!isnan(workload->goal_s)) {
        json_t *slo = json_pack("{s:o}", "latency", latency_value(workload->goal_s));
        json_put_figure(slo, "iops", sample_tidy(workload->goal_iops));
        json_object_set_new(entry, "slo", slo);
    }
    if (workload->neighbour.is_hurt)
        json_put_figure(entry, "priority", HURT_PRIORITY);
    if (workload->used_bytes > 0) {
        comment_add(entry, "Measured: the space that it last used.");
        json_put_text(entry, "size", phrase("%.0fMiB", ceil(workload->used_bytes / MIB)).text);
    }
    return entry;
}

static json_t *pool_entry(const SketchedPool *pool)
{
    json_t *entry = json_pack("{s:s}", "name", pool->name);
    const Spec *spec = &pool->spec;
    if (!spec->given)
        return entry;
    comment_add(entry, "Measured: %s IOPS with %s requests outstanding, when crowded.",
                number_phrase(pool->crowded.iops).text,
                number_phrase(pool->crowded.outstanding).text);
    comment_add(entry,
                "Guess: %s, and %s costs as much as a request. Remove \"fixed\" to have its speed "
                "learned, once there are days of samples with light and heavy loads.",
                pool->has_calm ? "it is a simple queue, with the latencies seen calm and crowded"
                               : "it was full then, it serves one request at a time",
                size_phrase(BYTES_OF_A_REQUEST).text);
    json_t *figures = json_pack("{s:o}", "latency", latency_value(spec->latency_s));
    json_put_figure(figures, "read_iops", sample_tidy(spec->read_iops));
    json_put_figure(figures, "write_iops", sample_tidy(spec->write_iops));
    json_put_text(figures, "bandwidth",
                  phrase("%.10gMiB/s", sample_tidy(spec->bytes_per_second / MIB)).text);
    json_object_set_new(figures, "fixed", json_boolean(spec->is_fixed));
    json_object_set_new(entry, "spec", figures);
    return entry;
}

/* To match that name alone, from inside a shell's single quotes. */
static void add_pattern(Buffer *out, const char *name)
{
    for (; *name; name++) {
        if (strchr("*?[\\", *name))
            buffer_add(out, "\\");
        if (*name == '\'')
            buffer_add(out, "'\\''");
        else
            buffer_append(out, name, 1);
    }
}

static bool is_taken(const Sketch *sketch, const char *name)
{
    for (size_t i = 0; i < sketch->pool_count; i++)
        if (text_equal(sketch->pools[i].name, name))
            return true;
    return false;
}

/* Each group of kin gives a sentence, and then the flags that would join it. */
static Sentences kin_advice(const Sketch *sketch)
{
    Sentences advice = {0};
    for (size_t first = 0, number = 1; first < sketch->workload_count; first++) {
        AUTO_FREE const char **names = NULL;
        size_t count = 0;
        for (size_t i = first; i < sketch->workload_count; i++)
            if (sketch->workloads[i].first_kin == first)
                PUSH(names, count, sketch->workloads[i].name);
        if (count < 2)
            continue;
        Phrase pool = phrase("shared%zu", number++);
        while (is_taken(sketch, pool.text))
            pool = phrase("shared%zu", number++);
        AUTO(buffer_free) Buffer flags = {0};
        for (size_t i = 0; i < count; i++) {
            buffer_format(&flags, " --pool '%s=", pool.text);
            add_pattern(&flags, names[i]);
            buffer_add(&flags, "'");
        }
        AUTO_FREE char *list = text_list(names, count, NAMES_IN_A_LINE, false);
        sentences_add(&advice,
                      "The latencies of %s move together. If they share hardware, run init again "
                      "with:",
                      list);
        sentences_add(&advice, " %s", flags.data);
    }
    return advice;
}

static void put_pools(json_t *site, const Sketch *sketch)
{
    AUTO(sentences_free) Sentences advice = kin_advice(sketch);
    json_t *pools = json_array();
    comment_add(site, "A pool is hardware that workloads share. Its speed is learned from their "
                      "latencies; where there are none, give it a \"spec\". Give it a "
                      "\"capacity\", such as 4TiB, and plans can move workloads to it.");
    for (size_t i = 0; i < advice.count; i++)
        comment_add(site, "%s", advice.items[i]);
    for (size_t i = 0; i < sketch->pool_count; i++)
        json_array_append_new(pools, pool_entry(&sketch->pools[i]));
    json_object_set_new(site, "pools", pools);
}

static void put_workloads(json_t *site, const Sketch *sketch)
{
    json_t *workloads = json_array();
    AUTO_FREE char *idle = text_list((const char *const *)sketch->idle.items, sketch->idle.count,
                                     NAMES_IN_A_LINE, false);
    comment_add(site, "Set each goal, like \"slo: {latency: 10ms}\", and each \"priority\" (1 by "
                      "default) to what the workload needs. Give it a \"size\", such as 200GiB, "
                      "and plans can move it.");
    if (sketch->idle.count)
        comment_add(site, "Left out, having made no request: %s.", idle);
    for (size_t i = 0; i < sketch->workload_count; i++)
        json_array_append_new(workloads, workload_entry(sketch, &sketch->workloads[i]));
    json_object_set_new(site, "workloads", workloads);
}

json_t *sketch_site(const Sketch *sketch, json_t *history)
{
    json_t *site = json_object();
    Time span = sketch->end - sketch->start;
    comment_add(
        site,
        "A site drafted by \"headroom init\" from %s of samples, up to %s UTC. \"Measured\" "
        "figures are from the samples. Check each \"Guess\". docs/site.md has every key, "
        "such as a \"catalog\" of what you could buy.",
        duration_phrase((double)span).text, moment_phrase_in(sketch->end, 366 * DAY).text);
    json_put_figure(site, "format", 1);
    comment_add(site, "How far plans look ahead. %s",
                sketch->is_short ? "The samples are too few to forecast from, so plans assume that "
                                   "the recorded load goes on."
                                 : "Demand is forecast from the samples.");
    json_put_text(site, "window", sketch->is_short ? "1d" : span < 2 * WEEK ? "7d" : "30d");
    comment_add(site, "The samples%s",
                json_object_get(history, "options")
                    ? ", and how to read them. A pool that is named here is one of those below."
                    : ".");
    json_object_set_new(site, "history", history);
    put_pools(site, sketch);
    put_workloads(site, sketch);
    return site;
}

Sentences sketch_findings(const Sketch *sketch)
{
    Sentences findings = kin_advice(sketch);
    for (size_t pool = 0; pool < sketch->pool_count; pool++) {
        AUTO_FREE char *noisy = neighbours_list(sketch, pool, true);
        AUTO_FREE char *hurt = neighbours_list(sketch, pool, false);
        if (*noisy)
            sentences_add(&findings, "On %s, the load of %s %s %s.", sketch->pools[pool].name,
                          noisy, sketch->pools[pool].has_calm ? "slows" : "seems to slow", hurt);
    }
    return findings;
}
