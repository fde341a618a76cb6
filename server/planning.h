/* Makes the plans that were asked for, oldest first. One that a crash cut short is made again. */
#pragma once

#include "server/chore.h"

ChoreStep planning_step;
