/*
 * Divides a large site, so that planning takes time in step with its size. Each district gets a
 * like share of the crowded pools and of the empty ones, and the part of the budget that it can use
 * best.
 */
#pragma once

#include "planner/advisor/district.h"

/* Starts as {0}. */
typedef struct {
    District *items;
    size_t count; /* 0 if the site is small, or cannot be divided */
} Districts;

bool districts_make(const Problem *problem, const Progress *progress, Districts *districts,
                    Error *error);
void districts_free(Districts *districts);
