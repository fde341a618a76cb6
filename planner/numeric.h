/* What the planner's numerical code shares. */
#pragma once

/* Of a normal variable, in standard deviations: its median miss, and its 95th percentile. */
#define NORMAL_MEDIAN_MISS 0.6745
#define NORMAL_95 1.645

/* Makes GSL and libsvm return errors and keep quiet, where they would abort or print. Call it
 * before using them, from any thread, any number of times. */
void numeric_prepare(void);
