/*
 * The best throttles for one scene. A latency goal is a cap on how busy a pool may be, so it tries
 * each goal's cap and gives the time under it to the best payers first. On one pool that is the
 * linear program's own optimum, at a small share of its cost, so searches use it.
 */
#pragma once

#include "planner/advisor/scene.h"

/* Lowers the rates of a loaded scene, where that pays. Gives the loss, in money an hour. */
double ration(Scene *scene);

/*
 * The same, and then solves the rates again with GLPK under the caps that won. That gains where
 * members cross several stations. Call ration_release when the thread is done with it.
 */
double ration_exactly(Scene *scene);
void ration_release(void);
