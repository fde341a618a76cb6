#include "planner/advisor/ledger.h"

#include "common/memory.h"
#include "planner/advisor/ration.h"
#include "planner/advisor/walk.h"

static const Account empty_account = {.trouble.start = NO_TIME,
                                      .foreseen = NO_TIME,
                                      .bottleneck.component = NO_INDEX,
                                      .peak.component = NO_INDEX};

typedef struct {
    Ledger *ledger;
    const Throttles *throttles;
    Scene *scene;
    Span stretch;
    double *most_iops; /* by member: what its limit lets through */
    bool any_limit;
} Clerk;

static size_t tenant_of(const Clerk *clerk, const Member *member)
{
    return (size_t)(member->tenant - clerk->scene->problem->tenants);
}

static Account *account_of(const Clerk *clerk, const Member *member)
{
    Ledger *ledger = clerk->ledger;
    return &ledger->accounts[tenant_of(clerk, member) * ledger->pool_count + member->pool];
}

/* Cuts the stretch short where a limit changes. */
static void read_limits(Clerk *clerk)
{
    clerk->any_limit = false;
    for (size_t i = 0; i < clerk->scene->member_count; i++) {
        const Member *member = &clerk->scene->members[i];
        double limit = clerk->throttles
                           ? holds_limit_at(&clerk->throttles->by_tenant[tenant_of(clerk, member)],
                                            clerk->stretch.start, &clerk->stretch.end)
                           : INFINITY;
        clerk->most_iops[i] = limit * member->tenant->throttle_achieved;
        clerk->any_limit |= isfinite(limit) != 0;
    }
}

static double run_line(const Clerk *clerk, size_t line, bool controlled)
{
    Scene *scene = clerk->scene;
    scene_load(scene, slot_at(scene->problem, clerk->stretch.start), line);
    if (controlled)
        ration(scene);
    for (size_t i = 0; !controlled && i < scene->member_count; i++)
        scene->members[i].rate = fmin(scene->members[i].rate, clerk->most_iops[i]);
    return scene_loss(scene);
}

static bool is_late(const Member *member)
{
    return member->tier > 0 && member->demand > 0;
}

/* By a throttle, or by a station that cannot keep up. */
static bool is_held(const Member *member)
{
    return member->served < fmin(member->demand, member->tenant->promised_iops) * (1 - 1e-7);
}

static void add_to(Outcome *outcome, const Member *member, double hours)
{
    outcome->loss += member->loss * hours;
    outcome->hours_missed += is_late(member) ? hours : 0;
    outcome->hours_held += is_held(member) ? hours : 0;
}

static void note_trouble(const Clerk *clerk, const Member *member, Account *account)
{
    if (account->trouble.start == NO_TIME)
        account->trouble.start = clerk->stretch.start;
    account->trouble.end = clerk->stretch.end;
    if (member->loss > account->worst_loss) {
        account->worst_loss = member->loss;
        account->bottleneck = bottleneck_of(clerk->scene, member);
    }
}

static void book(const Clerk *clerk, double weight)
{
    double *slot_loss =
        &clerk->ledger->slot_losses[slot_at(clerk->scene->problem, clerk->stretch.start)];
    for (size_t i = 0; i < clerk->scene->member_count; i++) {
        const Member *member = &clerk->scene->members[i];
        Account *account = account_of(clerk, member);
        add_to(&account->outcome, member, weight * hours_in(clerk->stretch));
        add_to(&clerk->ledger->total, member, weight * hours_in(clerk->stretch));
        *slot_loss += member->loss * weight * hours_in(clerk->stretch);
        if (is_late(member) || is_held(member))
            clerk->ledger->hours_broken += weight * hours_in(clerk->stretch);
        if (member->loss > 0)
            note_trouble(clerk, member, account);
    }
}

static bool meets_a_copy(const Scene *scene, const Member *member)
{
    for (size_t i = 0; i < member->stop_count; i++)
        if (scene->stations[member->stops[i]].copy_busy > 0)
            return true;
    return false;
}

static void note_likeliest(const Clerk *clerk)
{
    for (size_t i = 0; i < clerk->scene->member_count; i++) {
        const Member *member = &clerk->scene->members[i];
        Account *account = account_of(clerk, member);
        if (member->loss > 0 && account->foreseen == NO_TIME)
            account->foreseen = clerk->stretch.start;
        if (member->latency_s > account->peak_latency_s && !meets_a_copy(clerk->scene, member)) {
            account->peak_latency_s = member->latency_s;
            account->peak = bottleneck_of(clerk->scene, member);
            account->peak_time = clerk->stretch.start;
        }
    }
}

/*
 * Live control throttles surprises. Trouble that was foreseen, and that a throttle would have
 * eased, is no surprise: a schedule that leaves it alone is costed as it stands.
 */
static void book_stretch(Clerk *clerk)
{
    const Problem *problem = clerk->scene->problem;
    read_limits(clerk);
    double likeliest = run_line(clerk, 0, false);
    note_likeliest(clerk);
    if (problem->line_count == 1) {
        book(clerk, 1);
        clerk->ledger->line_losses[0] += likeliest * hours_in(clerk->stretch);
        return;
    }
    bool controlled = problem->site->live_control &&
                      (clerk->any_limit || run_line(clerk, 0, true) >= likeliest * (1 - 1e-6));
    for (size_t line = 1; line < problem->line_count; line++) {
        clerk->ledger->line_losses[line] +=
            run_line(clerk, line, controlled) * hours_in(clerk->stretch);

        book(clerk, 1 / (double)(problem->line_count - 1));
    }
}

Ledger ledger_of(const Schedule *schedule, const Throttles *throttles)
{
    const Problem *problem = schedule->problem;
    size_t pools = schedule_pool_count(schedule), count = problem->tenant_count * pools;
    Ledger ledger = {.accounts = NEW(Account, count),
                     .tenant_count = problem->tenant_count,
                     .pool_count = pools,
                     .line_losses = NEW(double, problem->line_count),
                     .slot_losses = NEW(double, problem->slot_count)};
    for (size_t i = 0; i < count; i++)
        ledger.accounts[i] = empty_account;
    AUTO_FREE double *most_iops = NEW(double, problem->tenant_count);
    for (size_t group = 0; group < schedule_group_count(schedule); group++) {
        AUTO(walk_free) Walk walk = walk_begin(schedule, group, problem->window);
        Clerk clerk = {.ledger = &ledger,
                       .throttles = throttles,
                       .scene = &walk.scene,
                       .most_iops = most_iops};
        while (walk_next(&walk)) {
            for (Time at = walk.phase.start; at < walk.phase.end; at = clerk.stretch.end) {
                clerk.stretch = walk_stretch(&walk, at);
                book_stretch(&clerk);
            }
        }
    }
    return ledger;
}

void ledger_free(Ledger *ledger)
{
    free(ledger->accounts);
    free(ledger->line_losses);
    free(ledger->slot_losses);
    *ledger = (Ledger){0};
}

const Account *ledger_account(const Ledger *ledger, size_t tenant, size_t pool)
{
    return pool < ledger->pool_count ? &ledger->accounts[tenant * ledger->pool_count + pool]
                                     : &empty_account;
}
