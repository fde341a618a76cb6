#include "planner/advisor/smart.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/migrate.h"
#include "planner/advisor/provision.h"
#include "planner/advisor/review.h"
#include "planner/advisor/risk.h"

/* The paper's example: a day, a month and a year. */
static const Time default_sub_windows[] = {DAY, 30 * DAY, 365 * DAY};

/* The threshold ends a branch long before this; it is for a threshold of 0. */
enum { DEEPEST = 24 };

/* A child of a node in the tree: the schedule with one tool's actions added. */
typedef struct {
    Schedule schedule;
    double cost; /* with its risk: the paper's UL* */
    Time finish; /* from when the system is in its new state */
} Branch;

typedef struct {
    Search *search;
    Schedule *schedule;
    double share_at_end; /* of all the work, when this sub-window is done */
} Tree;

static void branch_free(Branch *branch)
{
    schedule_free(&branch->schedule);
}

static void cost_branch(Tree *tree, const Outlook *outlook, Branch *branch)
{
    Search *search = tree->search;
    branch->cost = schedule_cost(search, &branch->schedule, outlook_span(outlook)) +
                   risk_charge(search, tree->schedule, &branch->schedule, outlook);
    /* The size of the tree is not known beforehand, so progress only ever nears the end. */
    search->share += (tree->share_at_end - search->share) / 10;
}

static Branch migration_branch(Tree *tree, const Outlook *outlook)
{
    Branch branch = {schedule_copy(tree->schedule), INFINITY, outlook->starts.start};
    migrate_tool(tree->search, &branch.schedule, outlook);
    for (size_t i = tree->schedule->move_count; i < branch.schedule.move_count; i++)
        branch.finish = time_max(branch.finish, branch.schedule.moves[i].copy.end);
    if (branch.schedule.move_count > tree->schedule->move_count)
        cost_branch(tree, outlook, &branch);
    return branch;
}

/* The best of the catalog. */
static Branch provision_branch(Tree *tree, const Outlook *outlook)
{
    Branch best = {.cost = INFINITY};
    for (size_t item = 0; item < tree->search->problem->site->catalog_count; item++) {
        AUTO(branch_free) Branch branch = {schedule_copy(tree->schedule), INFINITY, 0};
        if (!provision_tool(tree->search, &branch.schedule, outlook, item))
            continue;
        branch.finish = branch.schedule.purchases[branch.schedule.purchase_count - 1].ready;
        cost_branch(tree, outlook, &branch);
        if (branch.cost < best.cost) {
            Branch beaten = best;
            best = branch;
            branch = beaten;
        }
    }
    return best;
}

/*
 * GreedyPrune. Throttling is the branch that the others must beat: it is free, instant and has an
 * α of 0, so every cost here already has it on top. Gives the winner's finish, or NO_TIME.
 */
static Time grow_node(Tree *tree, const Outlook *outlook)
{
    const Site *site = tree->search->problem->site;
    double loss = schedule_loss(tree->search, tree->schedule, outlook_span(outlook));
    if (loss <= site->move_cost)
        return NO_TIME;
    AUTO(branch_free) Branch migration = migration_branch(tree, outlook);
    AUTO(branch_free) Branch provision = provision_branch(tree, outlook);
    Branch *best = provision.cost < migration.cost ? &provision : &migration;
    double throttling = loss + schedule_spend(tree->schedule);
    if (throttling - best->cost <= smart_threshold(site) * loss)
        return NO_TIME;
    schedule_adopt(tree->schedule, &best->schedule);
    return best->finish;
}

/* What is done in a look-back outlasts it, so every node counts to the end of the sub-window. */
static void grow(Tree *tree, Span starts, Time horizon, int depth)
{
    if (starts.start >= starts.end || depth > DEEPEST || !search_goes_on(tree->search))
        return;
    Time finish = grow_node(tree, &(Outlook){starts, horizon});
    if (finish == NO_TIME)
        return;
    grow(tree, (Span){starts.start, time_min(finish, starts.end)}, horizon, depth + 1);
    grow(tree, (Span){finish, starts.end}, horizon, depth + 1);
}

/* A default boundary is passed over if it would leave a stub, too short for anything to pay. */
static Time sub_window_end(const Problem *problem, size_t index)
{
    const AdvisorSettings *settings = &problem->site->advisor;
    Span window = problem->window;
    if (settings->sub_window_count)
        return index < settings->sub_window_count
                   ? time_min(window.start + settings->sub_windows[index], window.end)
                   : window.end;
    return index < COUNT_OF(default_sub_windows) &&
                   window.start + 2 * default_sub_windows[index] < window.end
               ? window.start + default_sub_windows[index]
               : window.end;
}

static void grow_trees(Search *search, Schedule *schedule)
{
    Span window = search->problem->window, sub_window = {window.start, window.start};
    for (size_t index = 0; sub_window.end < window.end; index++) {
        sub_window = (Span){sub_window.end, sub_window_end(search->problem, index)};
        Tree tree = {search, schedule,
                     hours_in((Span){window.start, sub_window.end}) / hours_in(window)};
        /* A copy, like an order, may have to start before the sub-window that needs it. */
        Time first_start = time_max(sub_window.start - DAY, window.start);
        grow(&tree, (Span){first_start, sub_window.end}, sub_window.end, 0);
    }
}

/* The trees cost very many schedules, so they do it on the fewest paths. */
void smart_plan(Search *search, Schedule *schedule)
{
    AUTO(search_free) Search rough = search_begin(search->problem, search->progress, search->error);
    rough.may_hurry = search->may_hurry;
    rough.cancelled = search->cancelled;
    rough.line_count = size_min(rough.line_count, 1 + FEWEST_PATHS);
    grow_trees(&rough, schedule);
    review_schedule(&rough, schedule);
    search->cancelled = rough.cancelled;
    search->was_hurried |= rough.was_hurried;
}
