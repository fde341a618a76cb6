/* The ways to copy a running guest's disk and switch to the copy. move.h drives them. */
#pragma once

#include "common/host/address.h"

typedef struct {
    const Address *address;
    const char *job;    /* a short name that is this move's alone */
    const char *target; /* a real path; NULL before one is chosen */
} Copy;

typedef enum { COPY_NONE, COPY_RUNNING, COPY_READY } CopyStage;

/* What the hypervisor says. It is the truth that a move goes by, after any crash. */
typedef struct {
    char *file;   /* the real path that the guest uses; NULL if that is not a plain file */
    char *format; /* "raw" or "qcow2"; NULL for one that cannot be copied as it is */
    CopyStage stage;
    double done_bytes, all_bytes, bytes_per_second;
    char *failure; /* why the copy ended, if that is known */
} CopyState;

typedef bool CopyStep(const Copy *copy, Error *error);

typedef struct {
    bool (*inspect)(const Copy *copy, CopyState *state, Error *error);
    /* The target is there, and empty. */
    bool (*start)(const Copy *copy, const char *format, double bytes_per_second, Error *error);
    bool (*set_speed)(const Copy *copy, double bytes_per_second, Error *error);
    CopyStep *pivot, *abort;
    /* Once the copy has ended: lets go of what is no longer used, and makes a switch last. */
    bool (*settle)(const Copy *copy, const char *source, bool switched, Error *error);
    bool remembers; /* it keeps the guest's settings, so the next start uses the target */
} Mover;

extern const Mover qemu_mover, libvirt_mover;
