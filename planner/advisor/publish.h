/* Writes a verdict down as a plan: its actions with their reasons, and its costs. */
#pragma once

#include "planner/advisor/verdict.h"

Plan publish(const Verdict *verdict);
