/* SQL aggregates that make one sample of several. Each gives ", ... AS figure" for every figure. */
#pragma once

/* A row's latency is the storage's doing. */
#define SQL_SOUND "(throttled IS DISTINCT FROM 1 OR latency_has_throttle = 0)"

typedef enum {
    INTO_ROLLUP, /* over time; each row has `count`, the number of samples that it stands for */
    OVER_TIME,   /* the same, but `throttled` is a flag again, and not a share */
    OVER_HOSTS,
} Combining;

char *combine_figures(Combining how); /* to be freed */
