#include "common/automation.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/controls.h"
#include "common/memory.h"

enum { EVERY_DAY = 0x7f, SHORTEST_LEASE = 3, LONGEST_LEASE = HOUR };

const char *const mode_names[MODE_COUNT] = {"advise", "approve", "automatic"};

static bool read_mode(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    for (Mode mode = 0; text && mode < MODE_COUNT; mode++) {
        if (strcasecmp(text, mode_names[mode]) == 0) {
            *(Mode *)into = mode;
            return true;
        }
    }
    if (!text)
        return false;
    (void)node_fail(document, node, "%s has no mode \"%s\"", document->key, text);
    return hint(document->error, "the modes are \"advise\", \"approve\" and \"automatic\"");
}

static bool read_day(Document *document, Node *node, unsigned *days)
{
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    const char *text = node_text(document, node);
    for (size_t day = 0; text && day < COUNT_OF(names); day++) {
        if (strlen(text) >= 3 && strncasecmp(text, names[day], strlen(text)) == 0) {
            *days |= 1u << day;
            return true;
        }
    }
    if (!text)
        return false;
    (void)node_fail(document, node, "\"%s\" is not a day of the week", text);
    return hint(document->error, "list each day, like [fri, sat, sun]");
}

static bool read_days(Document *document, Node *node, void *into)
{
    size_t length;
    *(unsigned *)into = 0;
    if (!list_length(document, node, &length))
        return false;
    for (size_t i = 0; i < length; i++)
        if (!read_day(document, list_item(document, node, i), into))
            return false;
    return length || node_fail(document, node, "the list of days is empty");
}

static bool read_time_of_day(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    if (!text)
        return false;
    size_t digits = strspn(text, "0123456789");
    if ((digits == 1 || digits == 2) && text[digits] == ':' && strlen(text) == digits + 3 &&
        strspn(text + digits + 1, "0123456789") == 2 && text[digits + 1] < '6') {
        *(Time *)into =
            strtol(text, NULL, 10) * HOUR + strtol(text + digits + 1, NULL, 10) * MINUTE;
        if (*(Time *)into <= DAY)
            return true;
    }
    (void)node_fail(document, node, "%s \"%s\" is not a time of day", document->key, text);
    return hint(document->error, "write it like 22:00");
}

static bool read_windows(Document *document, Node *list, void *into)
{
    static const Key keys[] = {{"days", read_days, offsetof(ChangeWindow, days), false},
                               {"from", read_time_of_day, offsetof(ChangeWindow, from), false},
                               {"to", read_time_of_day, offsetof(ChangeWindow, to), false},
                               {0}};
    Automation *automation = into;
    size_t length;
    if (!list_length(document, list, &length))
        return false;
    for (size_t i = 0; i < length; i++) {
        Node *node = list_item(document, list, i);
        ChangeWindow window = {EVERY_DAY, 0, DAY};
        if (!read_mapping(document, node, "a change window", keys, &window))
            return false;
        if (window.from == window.to || window.from == DAY)
            return node_fail(document, node, "a change window must open before it closes");
        PUSH(automation->windows, automation->window_count, window);
    }
    return true;
}

static bool read_period_or_never(Document *document, Node *node, void *into)
{
    const char *text = node_text(document, node);
    *(Time *)into = 0;
    return text && (strcasecmp(text, "never") == 0 || read_period(document, node, into));
}

static bool read_lease(Document *document, Node *node, void *into)
{
    return read_period(document, node, into) &&
           ((*(Time *)into >= SHORTEST_LEASE && *(Time *)into <= LONGEST_LEASE) ||
            node_fail(document, node, "a lease is from %ds to 1h", SHORTEST_LEASE));
}

bool read_automation(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"throttle", read_mode, offsetof(Automation, modes[ACTION_THROTTLE]), false},
        {"migrate", read_mode, offsetof(Automation, modes[ACTION_MIGRATE]), false},
        {"provision", read_mode, offsetof(Automation, modes[ACTION_PROVISION]), false},
        {"change_windows", read_windows, 0, false},
        {"time_zone", read_name, offsetof(Automation, time_zone), false},
        {"max_moves", read_count, offsetof(Automation, max_moves), false},
        {"replan_every", read_period_or_never, offsetof(Automation, replan_every), false},
        {"missed_for", read_period_or_never, offsetof(Automation, missed_for), false},
        {"second_person", read_flag, offsetof(Automation, second_person), false},
        {"lease", read_lease, offsetof(Automation, lease), false},
        {0}};
    if (!read_mapping(document, node, "the automation", keys, into))
        return false;
    ((Automation *)into)->states_max_moves = mapping_value(document, node, "max_moves") != NULL;
    return true;
}

void automation_free(Automation *automation)
{
    free(automation->windows);
    free(automation->time_zone);
}

Time change_window_wait(const Automation *automation, Time local)
{
    Time wait = automation->window_count ? END_OF_TIME : 0;
    for (size_t i = 0; i < automation->window_count; i++) {
        const ChangeWindow *window = &automation->windows[i];
        for (Time day = local / DAY - 1; day <= local / DAY + 7; day++) {
            Time opens = day * DAY + window->from;
            Time closes = day * DAY + window->to + (window->to < window->from ? DAY : 0);
            /* 1 January 1970 was a Thursday. */
            if (window->days >> (day + 3) % 7 & 1 && local < closes)
                wait = time_min(wait, time_max(opens - local, 0));
        }
    }
    return wait;
}
