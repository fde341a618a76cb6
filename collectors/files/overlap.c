#include "collectors/files/overlap.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>

#include "common/memory.h"

/* A layer's bytes all reach the disks below it. Half allows for caches and rounding. */
#define CARRIED_SHARE 0.5
#define SUM_TOLERANCE 0.01

/* A layer rests on those before it. */
typedef enum { DISK, ARRAY, MAPPED, APART, OTHER } Level;
typedef enum { KEPT, PARTITION, LAYER, TOTAL, VERDICTS } Verdict;

static bool matches(const char *name, const char *patterns)
{
    return !fnmatch(patterns, name, FNM_EXTMATCH | FNM_CASEFOLD);
}

bool names_a_summary(const char *name)
{
    return matches(name, "?(_|grand |sub)@(total|totals|all|sum|summary|overall|average|avg|mean|"
                         "summe|gesamt)?(:)");
}

/* Old versions of sar know a device only by its numbers, as dev8-16. */
static bool device_numbers(const char *name, long *major, long *minor)
{
    if (!matches(name, "dev+([0-9])-+([0-9])"))
        return false;
    char *dash;
    *major = strtol(name + strlen("dev"), &dash, 10);
    *minor = strtol(dash + 1, NULL, 10);
    return true;
}

/* Of the kernel's fixed numbers: SCSI, Xen, Smart Array, IDE and MMC. */
static long minors_of_a_disk(long major)
{
    if (major == 8 || (major >= 65 && major <= 71) || (major >= 128 && major <= 135) ||
        major == 202 || (major >= 104 && major <= 111))
        return 16;
    return major == 3 || major == 22 ? 64 : major == 179 ? 8 : 1;
}

static const char *bare(const char *name)
{
    return text_starts_with(name, "/dev/") ? name + strlen("/dev/") : name;
}

static Level level_of(const Source *source, const Subject *subject)
{
    const char *name = bare(subject->name);
    long major, minor;
    if (device_numbers(name, &major, &minor))
        return major == 9 ? ARRAY : major == 1 || major == 7 || major == 11 ? APART : DISK;
    if (matches(name, "@(sd|hd|vd|xvd|dasd)+([a-z])*([0-9])") ||
        matches(name, "@(nvme|mmcblk|nbd|rbd|pmem|cciss?c)[0-9]*"))
        return DISK;
    if (matches(name, "@(loop|ram|zram|sr|scd|fd)[0-9]*"))
        return APART;
    if (matches(name, "md?(_d)[0-9]*"))
        return ARRAY;
    if (matches(name, "@(dm-[0-9]|bcache[0-9]|drbd[0-9]|zd[0-9]|mpath|emcpower|mapper/)*"))
        return MAPPED;
    /* Such as vg0-root, which is how "iostat -N" and "sar -p" give a logical volume. */
    return source->kind == NAMES_DEVICES && strpbrk(name, "-_") ? MAPPED : OTHER;
}

/* sda of sda1, or nvme0n1 of nvme0n1p1 and of its path nvme0c1n1. NULL if it can have none. */
static char *disk_of(const char *name)
{
    long major, minor;
    if (device_numbers(name, &major, &minor))
        return format_text("dev%ld-%ld", major, minor - minor % minors_of_a_disk(major));
    int length = (int)strlen(name);
    if (matches(name, "nvme+([0-9])c+([0-9])n+([0-9])"))
        return format_text("%.*s%s", (int)strcspn(name, "c"), name, strrchr(name, 'n'));
    while (length && isdigit((unsigned char)name[length - 1]))
        length--;
    if (!name[length])
        return NULL;
    length -= matches(name, "*[0-9]p+([0-9])") ? 1 : matches(name, "*-part+([0-9])") ? 5 : 0;
    return format_text("%.*s", length, name);
}

static bool is_partition(const Source *source, const Subject *subject)
{
    AUTO_FREE char *disk = disk_of(subject->name);
    if (!disk || text_equal(disk, subject->name) ||
        (source->kind != NAMES_DEVICES && level_of(source, subject) == OTHER))
        return false;
    AUTO_FREE char *key = subject->host ? format_text("%s:%s", subject->host, disk) : NULL;
    NameId place = names_find(&source->keys, key ? key : disk);
    return place != NO_NAME && source->subjects[place].id != NO_NAME;
}

static bool counts(const Subject *subject)
{
    return subject->id != NO_NAME && !subject->is_component;
}

typedef struct {
    size_t count;
    double requests, bytes;
} Sum;

/* Of the others on its host that are kept so far, up to a level. */
static Sum sum_of_others(const Source *source, const Verdict *verdicts, const Level *levels,
                         const Subject *subject, Level highest)
{
    Sum sum = {0};
    for (size_t i = 0; i < source->subject_count; i++) {
        const Subject *other = &source->subjects[i];
        if (other != subject && counts(other) && !verdicts[i] && levels[i] <= highest &&
            text_equal(other->host, subject->host))
            sum = (Sum){sum.count + 1, sum.requests + other->requests, sum.bytes + other->bytes};
    }
    return sum;
}

/* A site's workload may well be called "total", and "iostat -g" may call its sum anything. */
static bool is_total(const Source *source, const Subject *subject, Sum others)
{
    bool adds_up = others.requests > 0 &&
                   fabs(subject->requests - others.requests) <= SUM_TOLERANCE * others.requests;
    if (source->kind == NAMES_OWN)
        return adds_up && others.count > 1;
    return names_a_summary(subject->name) ? source->subject_count > 1 : adds_up;
}

static bool is_in_site(const Source *source, const Subject *subject)
{
    const Names *workloads = source->options->workloads;
    return workloads && names_find(workloads, source->harvest->names.text[subject->id]) != NO_NAME;
}

static void judge(const Source *source, const Level *levels, Verdict *verdicts)
{
    const Subject *subjects = source->subjects;
    for (size_t i = 0; i < source->subject_count && source->kind != NAMES_OWN; i++)
        if (counts(&subjects[i]) && is_partition(source, &subjects[i]))
            verdicts[i] = PARTITION;
    if (source->options->keep.count)
        return;
    for (size_t i = source->subject_count; i--;) {
        bool may_be = names_a_summary(subjects[i].name) ||
                      (source->kind == NAMES_DEVICES && levels[i] == OTHER);
        Level highest = names_a_summary(subjects[i].name) ? OTHER : APART;
        if (counts(&subjects[i]) && !verdicts[i] && may_be &&
            is_total(source, &subjects[i],
                     sum_of_others(source, verdicts, levels, &subjects[i], highest)))
            verdicts[i] = TOTAL;
    }
    for (size_t i = 0; i < source->subject_count && source->kind != NAMES_OWN; i++) {
        if (!counts(&subjects[i]) || verdicts[i] || (levels[i] != ARRAY && levels[i] != MAPPED))
            continue;
        Sum below = sum_of_others(source, verdicts, levels, &subjects[i], levels[i] - 1);
        if (below.count && below.bytes >= CARRIED_SHARE * subjects[i].bytes)
            verdicts[i] = LAYER;
    }
}

/* The kernel hands out majors from 240 up as drivers ask, to disks and layers alike. */
static bool check_numbered(const Source *source, const Verdict *verdicts, Error *error)
{
    const char *unknown = NULL;
    size_t busy = 0;
    for (size_t i = 0; i < source->subject_count; i++) {
        const Subject *subject = &source->subjects[i];
        long major, minor;
        if (!counts(subject) || verdicts[i] || !(subject->requests > 0))
            continue;
        busy++;
        if (device_numbers(subject->name, &major, &minor) && major >= 240)
            unknown = subject->name;
    }
    if (!unknown || busy < 2 || source->options->keep.count || source->kind != NAMES_DEVICES)
        return true;
    error_set(error, ERROR_BAD_INPUT,
              "%s:1: \"%s\" may be a disk, or a partition or layer of another that is listed",
              source->label, unknown);
    return hint(error, "choose the disks with --keep, as in --keep 'dev8-*', or all with --keep "
                       "'*'; \"sadf -d -- -d -p\" gives devices by name");
}

bool overlap_withdraw(Source *source, Error *error)
{
    static const char *const notes[VERDICTS] = {
        [PARTITION] = "left out the partitions %s, which their disks already count",
        [LAYER] = "left out the layers %s, which the disks under them already count; --keep "
                  "chooses otherwise",
        [TOTAL] = "left out %s, as a total of the others; --keep chooses otherwise"};
    if (source->kind == NAMES_JOBS)
        return true;
    AUTO_FREE Verdict *verdicts = NEW(Verdict, source->subject_count);
    AUTO_FREE Level *levels = NEW(Level, source->subject_count);
    for (size_t i = 0; i < source->subject_count; i++)
        levels[i] = source->kind == NAMES_OWN ? OTHER : level_of(source, &source->subjects[i]);
    judge(source, levels, verdicts);
    for (Verdict verdict = PARTITION; verdict < VERDICTS; verdict++) {
        AUTO(sentences_free) Sentences names = {0};
        for (size_t i = 0; i < source->subject_count; i++) {
            if (verdicts[i] != verdict ||
                (verdict != PARTITION && is_in_site(source, &source->subjects[i])))
                continue;
            NameFacts *facts = &source->harvest->facts[source->subjects[i].id];
            PUSH(facts->withdrawn, facts->withdrawn_count, source->harvest->file_count);
            sentences_add(&names, "%s", source->subjects[i].name);
        }
        source_note_list(source, notes[verdict], &names, false);
    }
    return check_numbered(source, verdicts, error);
}
