/* The runs of `scripts/bench faults`. docs/failover.md has the method. */
#include <time.h>

#include "common/files.h"
#include "tests/bench/faults/checks.h"
#include "tests/bench/faults/injuries.h"
#include "tests/bench/faults/ledger.h"
#include "tests/bench/figures.h"

TestSuite(faults, .timeout = 1800);

#define TICK_S 0.1
#define LONGEST_FAULT_S 9.0
#define STUCK_AFTER_S 120.0
/* What was on its way when a server was lost does not count as control having resumed. */
#define IN_FLIGHT_S 1.0

static Stage stage;
static Users users;
static Writer writers[SIDES][2];
static Witness witnesses[SIDES];
static json_t *tally;
static double began_s;

static bool holds(const char *condition)
{
    stage_tend(&stage);
    return *databases_sql(&stage.databases, text_of("SELECT 1 WHERE %s", condition)).text;
}

static void begin(double allowed_overstay_s)
{
    stage_start(&stage);
    for (size_t i = 0; i < SIDES; i++) {
        witness_start(&witnesses[i], &stage.sides[i], allowed_overstay_s);
        writer_start(&writers[i][0], &stage.sides[i], text_of("steady%zu", i));
        writer_start(&writers[i][1], &stage.sides[i], text_of("mover%zu", i));
    }
    users_start(&users, &stage);
    WAIT_UNTIL(holds("(SELECT count(DISTINCT workload) FROM placements) = 2"));
    tally = json_object();
    began_s = monotonic_seconds();
}

static Fault fault_of(const Injury *kind, size_t side, Random *random)
{
    Fault fault = {kind, &stage, &stage.sides[side], &witnesses[side],
                   random_between(random, 0, 1)};
    fault.lasts_s = random_between(random, 1, kind->needs & ON_DATABASE ? 6 : LONGEST_FAULT_S);
    return fault;
}

static bool cause(Fault *fault)
{
    const char *name = fault->kind->name;
    if ((fault->awaits_limit && !(fault->witness->limit > 0)) || !fault->kind->cause(fault))
        return false;
    fault->began_s = monotonic_seconds();
    json_put_figure(tally, name, (double)json_get_count(tally, name) + 1);
    fprintf(stderr, "%6.1f s  %s%s\n", fault->began_s - began_s, name,
            fault->kind->needs & ON_DATABASE ? "" : phrase(", side %zu", fault->side->number).text);
    return true;
}

/* Each kind on each side, or once for the database, so many times over, in a seeded order. */
static size_t deal(Fault **faults, size_t rounds, bool is_short, Random *random)
{
    size_t count = 0;
    for (size_t round = 0; round < rounds; round++) {
        for (const Injury *kind = injuries; kind->name; kind++) {
            if ((is_short && !kind->is_in_short_run) ||
                (kind->fills_a_disk && !stage.has_own_disks))
                continue;
            for (size_t side = 0; side < (is_short || kind->needs & ON_DATABASE ? 1 : SIDES);
                 side++)
                PUSH(*faults, count, fault_of(kind, (side + count * is_short) % SIDES, random));
        }
    }
    for (size_t left = count; left > 1; left--) {
        Fault *drawn = &(*faults)[random_below(random, left)], last = (*faults)[left - 1];
        (*faults)[left - 1] = *drawn;
        *drawn = last;
    }
    return count;
}

/* Gives what those that go on need. One that is over loses its kind. */
static unsigned undo_due(Fault *faults, size_t count, size_t *over)
{
    unsigned busy = 0;
    for (Fault *fault = faults; fault < faults + count; fault++) {
        if (!fault->kind || fault->began_s == 0)
            continue;
        double age_s = monotonic_seconds() - fault->began_s;
        cr_assert(age_s < STUCK_AFTER_S || (print_logs(), false), "no end to: %s",
                  fault->kind->name);
        if (age_s >= fault->lasts_s && fault->kind->undo(fault)) {
            fault->kind = NULL;
            ++*over;
        } else {
            busy |= fault_needs(fault);
        }
    }
    return busy;
}

/* Every `gap_s`, the first fault begins that needs nothing which another has. */
static void storm(size_t rounds, bool is_short, double gap_s)
{
    const char *seed = getenv("SEED");
    Random random = {seed ? strtoull(seed, NULL, 10) : 1};
    AUTO_FREE Fault *faults = NULL;
    size_t count = deal(&faults, rounds, is_short, &random), over = 0;
    /* The short run has one chance to see a watchdog at work. */
    for (Fault *fault = faults; is_short && fault < faults + count; fault++) {
        fault->awaits_limit = fault->kind == injury_named("agent paused");
        fault->lasts_s = fault->awaits_limit ? LEASE_S : fault->lasts_s;
    }
    record("seed", json_integer(seed ? strtoll(seed, NULL, 10) : 1));
    for (double next_s = monotonic_seconds(); over < count; sleep_seconds(TICK_S)) {
        stage_tend(&stage);
        unsigned busy = undo_due(faults, count, &over);
        cr_assert(monotonic_seconds() < next_s + 2 * STUCK_AFTER_S || (print_logs(), false),
                  "the system does not recover");
        for (Fault *fault = faults; fault < faults + count && monotonic_seconds() >= next_s;
             fault++)
            if (fault->began_s == 0 && !(fault_needs(fault) & busy) && cause(fault))
                next_s = monotonic_seconds() + gap_s;
    }
}

/*
 * Both gates have a limit that was due after that time, and both sides' controllers have decided
 * since, on fresh readings.
 */
static bool has_control_since(double time_of_day)
{
    for (size_t i = 0; i < SIDES; i++) {
        double limit = witnesses[i].limit;
        if (!(limit > 0) || (double)second_of_limit(limit, time(NULL)) < time_of_day)
            return false;
    }
    return holds(text_of(
        "(SELECT count(*) FROM verdicts WHERE decided > to_timestamp(%f) AND"
        "    body -> 'workloads' -> ('steady' || right(pool, 1)) -> 'iops' IS NOT NULL) = 2",
        time_of_day));
}

/* With no other fault, from when the two servers are sharing the pools again. */
static double seconds_to_resume(const char *name, size_t side)
{
    Fault fault = {injury_named(name), &stage, &stage.sides[side], &witnesses[side]};
    WAIT_UNTIL(holds("(SELECT count(DISTINCT application_name) FROM pg_locks JOIN pg_stat_activity"
                     "    USING (pid) WHERE classid = x'706f6f6c'::int) = 2"));
    double calm = wall_seconds();
    WAIT_UNTIL(has_control_since(calm));
    double lost = wall_seconds();
    WAIT_UNTIL(cause(&fault));
    /* That pause has to wait for its moment. A promotion's own time counts. */
    lost = fault.kind->needs & ON_DATABASE ? lost : wall_seconds();
    WAIT_UNTIL(has_control_since(lost + IN_FLIGHT_S));
    double seconds = wall_seconds() - lost;
    fault.lasts_s = monotonic_seconds() - fault.began_s;
    WAIT_UNTIL((stage_tend(&stage), fault.kind->undo(&fault)));
    return round(10 * seconds) / 10;
}

static void measure(const char *figure, const char *const *names, size_t count)
{
    json_t *figures = json_object();
    for (size_t i = 0; i < count; i++) {
        double seconds[SIDES];
        for (size_t side = 0; side < SIDES; side++)
            seconds[side] = seconds_to_resume(names[i], side);
        json_object_set_new(figures, names[i], json_figures(seconds, SIDES));
    }
    record(figure, figures);
}

static bool has_spool(size_t side)
{
    AUTO(sentences_free)
    Sentences files = folder_list(text_of("%s/agent/spool", stage.sides[side].folder), ".csv");
    return files.count > 0;
}

/* All that was begun must come to its end, and a pause must still lift every limit. */
static void calm_down(void)
{
    double calm = wall_seconds();
    WAIT_UNTIL(holds("true") && process_has_said(&stage.sides[0].server, "ready at") &&
               process_has_said(&stage.sides[1].server, "ready at"));
    users_finish(&users);
    WAIT_UNTIL(
        holds("NOT EXISTS (SELECT FROM plans WHERE state = 'planning') AND NOT EXISTS (SELECT FROM"
              "    actions WHERE kind <> 'throttle' AND unfinished AND state <> 'awaiting')"));
    WAIT_UNTIL(
        !has_spool(0) && !has_spool(1) &&
        holds(text_of("(SELECT count(*) FROM agents WHERE seen > to_timestamp(%f)) = 2", calm)));
    for (int status = 1, tries = 0; status != 0 && tries < 100; tries++, sleep_seconds(TICK_S)) {
        AUTO(run_free) Run run = HEADROOM("pause");
        status = run.status;
    }
    WAIT_UNTIL(witnesses[0].limit == 0 && witnesses[1].limit == 0);
}

static void finish(void)
{
    calm_down();
    double blocks = 0, lapses = 0, overstay_s = 0;
    for (size_t i = 0; i < SIDES; i++) {
        for (size_t k = 0; k < COUNT_OF(writers[i]); k++) {
            writer_finish(&writers[i][k]);
            blocks += (double)writers[i][k].blocks_checked;
        }
        witness_finish(&witnesses[i]);
        lapses += (double)witnesses[i].lapses;
        overstay_s = fmax(overstay_s, witnesses[i].worst_overstay_s);
    }
    json_t *checked = checks_run(&stage, &users);
    json_put_figure(checked, "blocks", blocks);
    json_put_figure(checked, "lapsed_leases", lapses);
    record("faults", tally);
    record("skipped",
           stage.has_own_disks ? json_null() : json_string("full disks, which take root"));
    record("checked", checked);
    record("worst_overstay_s", json_figure(overstay_s));
    record("violations", json_integer((json_int_t)violation_count()));
    if (violation_count())
        print_logs();
    stage_stop(&stage);
}

Test(faults, full)
{
    static const char *const of_server[] = {"server killed", "server paused",
                                            "server paused in a transaction",
                                            "server's connections stalled"};
    static const char *const of_primary[] = {"promotion after a kill", "promotion after a pause"};
    begin(2);
    measure("server_lost_s", of_server, COUNT_OF(of_server));
    measure("primary_lost_s", of_primary, COUNT_OF(of_primary));
    storm(5, false, 2);
    finish();
}

/* On a busy machine a limit may be lifted late, so only one that stays is a violation. */
Test(faults, short)
{
    begin(20);
    storm(1, true, 1);
    finish();
}
