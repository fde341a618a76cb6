/* Real agents of a real server, and plans for them to carry out. */
#pragma once

#include <signal.h>

#include "tests/rig/server.h"

/* Enrolls a host, and writes NAME.yaml: the server, a token, a state folder, 1 s, and `settings`.
 */
const char *agent_enroll(const Server *server, const char *name, const char *settings);
/* Returns once the server has had a report from this very process. Its log is NAME.log. */
pid_t agent_start(const Server *server, const char *name);
/* Asserts that it ends cleanly, which under the sanitizers means with no leak. */
void agent_stop(pid_t agent);

void site_apply(const char *text);
/* One in which the planner limits "noisy" to `iops`, from now on, for the sake of "vital". */
const char *site_that_throttles(double iops, const char *automation);
/* One in which it moves "noisy", of 32 MiB, from pool "a" to pool "b" at once. */
const char *site_that_moves(void);
/*
 * Has the planner make one, and gives its id. Measured latencies would refine the site's spec, and
 * so change the plan: make it before there is any load.
 */
const char *plan_make(void);
void plan_approve(const char *id);

/*
 * Stores a proposed plan of these actions, for the cases that the planner would not give on demand.
 * Its window is the next hour. In `actions`, a list of JSON, ' stands for ", and a time is a number
 * of seconds from now. Gives its id.
 */
const char *plan_propose(const Server *server, const char *actions);
char *proposal_sql(const char *actions, Time now); /* what that runs, to be freed */

double sql_figure(const Server *server, const char *sql); /* NaN for NULL */
bool plan_is(const Server *server, const char *id, const char *state);
/* `action` is like "1.2": the plan, and the number in it. */
bool action_is(const Server *server, const char *action, const char *state);
const char *action_note(const Server *server, const char *action);
/* Of a workload's samples in PostgreSQL: `expression`, over those that meet `condition`. */
double of_samples(const Server *server, const char *workload, const char *expression,
                  const char *condition);
/* Waits until new samples have each host's `limit` binding, and add up to about `iops`. */
void wait_until_bound(const Server *server, const char *workload, double limit, double iops);
