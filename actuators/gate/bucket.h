/* A token bucket. It may go into debt, so a request larger than the bucket still gets its turn. */
#pragma once

#include <math.h>

/* Starts as {0}, which has no rate and so never delays. */
typedef struct {
    double rate, depth;
    double level, at_s; /* the level is as of that time */
} Bucket;

static inline void bucket_fill(Bucket *bucket, double now_s)
{
    double level = bucket->level + bucket->rate * (now_s - bucket->at_s);
    bucket->level = level < bucket->depth ? level : bucket->depth;
    bucket->at_s = now_s;
}

/* A new one is full. One that only changes its rate keeps its level, or its debt in seconds. */
static inline void bucket_set(Bucket *bucket, double rate, double depth, double now_s)
{
    bucket_fill(bucket, now_s);
    double level = bucket->rate == 0   ? depth
                   : bucket->level < 0 ? bucket->level * fmin(rate / bucket->rate, 1)
                                       : fmin(bucket->level, depth);
    *bucket = (Bucket){rate, depth, level, now_s};
}

/* A negative amount gives back. */
static inline void bucket_take(Bucket *bucket, double amount, double now_s)
{
    if (bucket->rate > 0) {
        bucket_fill(bucket, now_s);
        bucket->level -= amount;
    }
}

/* When it has, or had, enough for this amount. */
static inline double bucket_ready_at(const Bucket *bucket, double amount)
{
    double needed = amount < bucket->depth ? amount : bucket->depth;
    return bucket->rate > 0 ? bucket->at_s + (needed - bucket->level) / bucket->rate : -INFINITY;
}
