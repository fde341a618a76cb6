/* A pool's "control": which live controller it has, and what that may do. See docs/control.md. */
#pragma once

#include "common/document.h"
#include "common/timestamp.h"

typedef enum {
    CONTROLLER_CHAMELEON,
    CONTROLLER_MAESTRO,
    CONTROLLER_TRIAGE,
    CONTROLLER_TRIAGE_FIXED,
    CONTROLLER_NONE,
    CONTROLLER_KINDS
} ControllerKind;

typedef enum {
    CONTROL_WATCH,   /* it only records what it would do */
    CONTROL_PLANNED, /* it may limit a workload only while a plan's throttle holds that one */
    CONTROL_ACT,
    CONTROL_MODES
} ControlMode;

typedef enum {
    OBJECTIVE_SHORTFALL,
    OBJECTIVE_PUBLISHED,
    OBJECTIVE_THROUGHPUT,
    OBJECTIVE_STRICT,
    OBJECTIVES
} Objective;

/* Chameleon's: within the promised rate or above it, and within the latency goal or past it. */
typedef enum { REGION_FAILED, REGION_MEET, REGION_EXCEEDED, REGION_LUCKY, REGIONS } Region;

extern const char *const controller_names[CONTROLLER_KINDS];
extern const char *const control_mode_names[CONTROL_MODES];
extern const char *const region_names[REGIONS];

typedef struct {
    bool given;
    ControllerKind controller;
    ControlMode mode;
    Time interval;
    Objective objective;
    double regions[REGIONS]; /* how readily a workload in each is throttled */
    double concurrency;      /* Maestro's total */
    double gain;             /* of the fixed-gain Triage: IOPS for each millisecond of error */
} ControlSettings;

#define CONTROL_DEFAULTS                                                                           \
    {                                                                                              \
        .mode = CONTROL_ACT, .interval = 5, .regions = {1, 1, 8, 32}, .concurrency = 32,           \
        .gain = 7.2                                                                                \
    }

enum { MOST_BANDS = 8 };

/* A workload's IOPS in each of Triage's bands. */
typedef struct {
    double iops[MOST_BANDS];
    size_t count;
} BandShares;

ReadValue read_control; /* ControlSettings, over those that are already there */
ReadValue read_bands;   /* BandShares */

bool control_settings_equal(const ControlSettings *a, const ControlSettings *b);

static inline bool controller_is_triage(ControllerKind kind)
{
    return kind == CONTROLLER_TRIAGE || kind == CONTROLLER_TRIAGE_FIXED;
}
