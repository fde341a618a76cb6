#include "collectors/files/csv_layout.h"

#include <ctype.h>
#include <math.h>

#include "collectors/files/heading.h"
#include "common/memory.h"

/* Our name for each role, and others', in small letters with nothing between their words. */
static const struct {
    const char *name, *others;
} roles[ROLE_COUNT] = {
    {"time", " timestamp datetime dateandtime ts epoch unixtime starttime intervalstart sampletime "
             "timeutc timestamputc datetimeutc timestampms timems zeit zeitstempel "},
    {"date", " datum "},
    {"year", ""},
    {"month", ""},
    {"day", ""},
    {"workload", " workloadname name device devicename dev disk diskname drive volume volumename "
                 "volumeid vol lun lunname lunid datastore job jobname "},
    {"host", " hostname server node instance machine vm vmname "},
    {"component", ""},
    {"pool", " poolname storagepool "},
};

/* A target is a role, or ROLE_COUNT and a figure. */
enum { TARGETS = ROLE_COUNT + FIGURE_COUNT, NO_TARGET = TARGETS };
typedef enum { UNCLAIMED, UNIT_UNKNOWN, GUESSED, NAMED, GIVEN } Strength;

typedef struct {
    size_t target;
    Strength strength;
    double factor;
} Claim;

static const char *target_name(size_t target)
{
    return target < ROLE_COUNT ? roles[target].name : figure_field(target - ROLE_COUNT)->name;
}

static size_t target_named(const char *heading)
{
    AUTO_FREE char *name = copy_text(heading);
    for (char *at = name; (at = strpbrk(at, " -"));)
        *at = '_';
    size_t target = 0;
    while (target < TARGETS && strcasecmp(name, target_name(target)) != 0)
        target++;
    return target;
}

static size_t role_guessed(const char *heading)
{
    Phrase word = {" "};
    size_t length = 1;
    for (; *heading && !strchr("([", *heading) && length + 2 < sizeof word.text; heading++)
        if (isalnum((unsigned char)*heading))
            word.text[length++] = (char)tolower((unsigned char)*heading);
    word.text[length] = ' ';
    for (size_t role = 0; role < ROLE_COUNT; role++)
        if (strstr(roles[role].others, word.text) ||
            text_equal(word.text, phrase(" %s ", roles[role].name).text))
            return role;
    return NO_TARGET;
}

static Claim claim_of(const char *heading)
{
    size_t target = target_named(heading);
    if (target != NO_TARGET)
        return (Claim){target, NAMED, 1};
    if ((target = role_guessed(heading)) != NO_TARGET)
        return (Claim){target, GUESSED, 1};
    Meaning meaning = heading_meaning(heading);
    return (Claim){ROLE_COUNT + meaning.figure,
                   meaning.figure == NO_FIGURE ? UNCLAIMED
                   : isnan(meaning.factor)     ? UNIT_UNKNOWN
                                               : GUESSED,
                   meaning.factor};
}

bool rule_matches(const ColumnRule *rule, const char *heading, size_t cell, const char **unit)
{
    Phrase place = phrase("#%zu", cell + 1);
    const char *const names[] = {heading, place.text};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        size_t length = strlen(names[i]);
        if (!length || strncasecmp(rule->source, names[i], length) != 0)
            continue;
        const char *rest = rule->source + length;
        *unit = rest + (*rest == ':');
        if (!*rest || *rest == ':')
            return true;
    }
    return false;
}

bool rule_factor(const ColumnRule *rule, const char *heading, const char *unit, double *factor,
                 Error *error)
{
    Figure figure = figure_named(rule->target);
    *factor = figure == NO_FIGURE ? 1
              : *unit             ? unit_factor(unit, figure)
                                  : heading_factor(heading, figure);
    if (!isnan(*factor))
        return true;
    error_set(error, ERROR_BAD_INPUT, "--column %s: \"%s\" gives no unit that it can have",
              rule->target, *unit ? unit : heading);
    return hint(error, "end it with a colon and a unit, such as %s", figure_units(figure));
}

bool rules_check(const Harvest *harvest, Error *error)
{
    const char *names[TARGETS];
    for (size_t i = 0; i < TARGETS; i++)
        names[i] = target_name(i);
    for (size_t i = 0; i < harvest->rule_count; i++) {
        const char *target = harvest->rules[i].target;
        bool known = text_equal(target, "ignore");
        for (size_t k = 0; k < TARGETS; k++)
            known |= text_equal(target, names[k]);
        if (known && *harvest->rules[i].source)
            continue;
        const char *nearest = known ? NULL : text_nearest(target, names, TARGETS);
        error_set(error, ERROR_BAD_INPUT, "--column \"%s\" is not WHAT=HEADING",
                  harvest->options.columns.items[i]);
        if (nearest)
            return hint(error, "did you mean \"%s\"? docs/import.md lists them", nearest);
        return hint(error, "write it like --column 'latency_ms=Response time:us'");
    }
    return true;
}

static size_t score(const CsvReader *csv, const Harvest *harvest, bool needs_time)
{
    size_t points = 0;
    for (size_t i = 0; i < csv->cell_count; i++) {
        Claim claim = claim_of(csv->cells[i]);
        for (const ColumnRule *rule = harvest->rules; rule < harvest->rules + harvest->rule_count;
             rule++)
            if (rule_matches(rule, csv->cells[i], i, &(const char *){0}))
                claim = (Claim){target_named(rule->target), GIVEN, 1};
        points += claim.strength >= NAMED ? 2 : claim.strength != UNCLAIMED;
        needs_time &= claim.target > ROLE_YEAR;
    }
    return needs_time ? 0 : points;
}

size_t csv_score_timed_header(const CsvReader *reader, const void *context)
{
    return score(reader, ((const Source *)context)->harvest, true);
}

size_t csv_score_header(const CsvReader *reader, const void *context)
{
    return score(reader, ((const Source *)context)->harvest, false);
}

static bool claim_cells(Harvest *harvest, const Sentences *header, Claim *claims, Error *error)
{
    for (size_t i = 0; i < header->count; i++) {
        claims[i] = claim_of(header->items[i]);
        for (ColumnRule *rule = harvest->rules; rule < harvest->rules + harvest->rule_count;
             rule++) {
            const char *unit;
            if (!rule_matches(rule, header->items[i], i, &unit))
                continue;
            rule->is_used = true;
            claims[i] = (Claim){target_named(rule->target), GIVEN, 1};
            if (!rule_factor(rule, header->items[i], unit, &claims[i].factor, error))
                return false;
        }
    }
    return true;
}

static bool is_own(const Claim *claims, size_t count)
{
    bool time = false, subject = false, figure = false;
    for (const Claim *claim = claims; claim < claims + count; claim++) {
        if (claim->strength != NAMED)
            continue;
        time |= claim->target == ROLE_TIME;
        subject |= claim->target == ROLE_WORKLOAD || claim->target == ROLE_COMPONENT;
        figure |= claim->target >= ROLE_COUNT;
    }
    return time && subject && figure;
}

/* Our own files may have columns of any other kind, so there a doubtful one is only left out. */
static bool choose_cell(const CsvReader *csv, const Claim *claims, size_t target, bool own,
                        size_t *chosen, Error *error)
{
    size_t best = NO_CELL, rival = NO_CELL;
    for (size_t i = 0; i < csv->header.count; i++) {
        if (claims[i].target != target)
            continue;
        if (best == NO_CELL || claims[i].strength > claims[best].strength)
            best = i, rival = NO_CELL;
        else if (claims[i].strength == claims[best].strength)
            rival = i;
    }
    Strength strength = best == NO_CELL ? UNCLAIMED : claims[best].strength;
    bool is_doubtful = strength == UNIT_UNKNOWN || (strength == GUESSED && rival != NO_CELL);
    bool is_foreign_role =
        target < ROLE_COUNT && strength != GIVEN && (target == ROLE_HOST || strength == GUESSED);
    *chosen = own && (is_doubtful || is_foreign_role) ? NO_CELL : best;
    if (*chosen == NO_CELL || rival == NO_CELL)
        return true;
    if (strength == NAMED)
        error_set(error, ERROR_BAD_INPUT, "column \"%s\" appears twice", csv->header.items[best]);
    else
        error_set(error, ERROR_BAD_INPUT, "both \"%s\" and \"%s\" could be the %s",
                  csv->header.items[best], csv->header.items[rival], target_name(target));
    return hint(error, "say which, as with --column '%s=#%zu'", target_name(target), best + 1);
}

static bool is_placed(const CsvLayout *layout, size_t cell)
{
    for (size_t role = 0; role < ROLE_COUNT; role++)
        if (layout->cells[role] == cell)
            return true;
    for (size_t i = 0; i < layout->figure_count; i++)
        if (layout->figures[i].cell == cell)
            return true;
    return false;
}

/* In our own files, a near miss of a column that is absent is more likely a slip than an extra. */
static bool pass_over(const CsvReader *csv, size_t cell, Claim claim, CsvLayout *layout,
                      Error *error)
{
    const char *heading = csv->header.items[cell], *names[SAMPLE_FIELD_COUNT + 1] = {"pool"};
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        names[i + 1] = sample_fields[i].name;
    bool may_be_slip = claim.strength <= UNIT_UNKNOWN && csv_find_column(csv, "time") != NO_CELL &&
                       (layout->is_own || csv_find_column(csv, "workload") != NO_CELL);
    const char *meant =
        may_be_slip ? csv_misspelt_column(csv, heading, names, COUNT_OF(names)) : NULL;
    if (meant && claim.strength == UNIT_UNKNOWN) {
        layout->figures[layout->figure_count++] =
            (FigureColumn){(Figure)(claim.target - ROLE_COUNT), cell, NAN};
    } else if (meant) {
        error_set(error, ERROR_BAD_INPUT, "unknown column \"%s\"", heading);
        return hint(error, "did you mean \"%s\"? If not, give --column 'ignore=%s'", meant,
                    heading);
    } else if (*heading && claim.strength != GIVEN) {
        size_t count = layout->unused.count;
        PUSH(layout->unused_cells, count, cell);
        sentences_add(&layout->unused, "%s", heading);
    }
    return true;
}

static bool has_target(const CsvLayout *layout, size_t target)
{
    for (size_t i = 0; i < layout->figure_count; i++)
        if (ROLE_COUNT + layout->figures[i].figure == target)
            return true;
    return false;
}

static void add_zeros(Harvest *harvest, CsvLayout *layout)
{
    for (ColumnRule *rule = harvest->rules; rule < harvest->rules + harvest->rule_count; rule++) {
        Figure figure = figure_named(rule->target);
        if (figure == NO_FIGURE || !text_equal(rule->source, "0"))
            continue;
        rule->is_used = true;
        if (!has_target(layout, ROLE_COUNT + figure))
            layout->figures[layout->figure_count++] = (FigureColumn){figure, NO_CELL, 1};
    }
}

static void note_understanding(Source *source, const CsvReader *csv, const Claim *claims,
                               const CsvLayout *layout)
{
    AUTO(sentences_free) Sentences taken = {0};
    for (size_t i = 0; i < csv->header.count; i++) {
        double factor = claims[i].factor;
        Phrase scale = factor > 1   ? phrase(" (times %.10g)", factor)
                       : factor < 1 ? phrase(" (over %.10g)", 1 / factor)
                                    : phrase("%s", "");
        if (claims[i].strength != NAMED && is_placed(layout, i))
            sentences_add(&taken, "\"%s\" as %s%s", csv->header.items[i],
                          target_name(claims[i].target), scale.text);
    }
    AUTO_FREE char *list =
        text_list((const char *const *)taken.items, taken.count, taken.count, false);
    if (taken.count)
        source_note(source, "read as CSV, with %s", list);
    source_note_list(source,
                     layout->unused.count == 1 ? "left out the column %s; --column can take it"
                                               : "left out the columns %s; --column can take them",
                     &layout->unused, true);
}

static bool place_targets(const CsvReader *csv, const Claim *claims, CsvLayout *layout,
                          Error *error)
{
    for (size_t target = 0; target < TARGETS; target++) {
        size_t cell;
        if (!choose_cell(csv, claims, target, layout->is_own, &cell, error))
            return false;
        if (target < ROLE_COUNT)
            layout->cells[target] = cell;
        else if (cell != NO_CELL)
            layout->figures[layout->figure_count++] =
                (FigureColumn){(Figure)(target - ROLE_COUNT), cell, claims[cell].factor};
    }
    size_t *cells = layout->cells;
    if (cells[ROLE_YEAR] == NO_CELL || cells[ROLE_MONTH] == NO_CELL || cells[ROLE_DAY] == NO_CELL) {
        if (cells[ROLE_DATE] == NO_CELL && cells[ROLE_TIME] == NO_CELL)
            cells[ROLE_DATE] = cells[ROLE_DAY];
        cells[ROLE_YEAR] = cells[ROLE_MONTH] = cells[ROLE_DAY] = NO_CELL;
    }
    if (cells[ROLE_WORKLOAD] == NO_CELL)
        cells[ROLE_WORKLOAD] = cells[ROLE_HOST], cells[ROLE_HOST] = NO_CELL;
    return true;
}

bool csv_layout_find(Source *source, const CsvReader *csv, CsvLayout *layout, Error *error)
{
    size_t width = csv->header.count;
    AUTO_FREE Claim *claims = NEW(Claim, width);
    if (!claim_cells(source->harvest, &csv->header, claims, error))
        return false;
    layout->is_own = is_own(claims, width);
    if (!place_targets(csv, claims, layout, error))
        return false;
    for (size_t i = 0; i < width; i++) {
        bool is_spare = claims[i].strength && has_target(layout, claims[i].target);
        Claim claim = is_spare ? (Claim){claims[i].target, GUESSED, 1} : claims[i];
        if (!is_placed(layout, i) && !pass_over(csv, i, claim, layout, error))
            return false;
    }
    note_understanding(source, csv, claims, layout);
    if (layout->figure_count)
        add_zeros(source->harvest, layout);
    return true;
}

void csv_layout_free(CsvLayout *layout)
{
    sentences_free(&layout->unused);
    free(layout->unused_cells);
}
