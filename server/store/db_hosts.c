#include "server/store/db_hosts.h"

#include <string.h>

#include "common/memory.h"

static size_t length_of(const char *list)
{
    size_t count = 1;
    for (; (list = strchr(list, ',')); list++)
        count++;
    return count;
}

/* To be freed. A single port stands for every host, and stays as it is. */
static char *rotated(const char *list, size_t first)
{
    const char *start = list;
    for (first %= length_of(list); first; first--)
        start += strcspn(start, ",") + 1;
    return start == list ? copy_text(list)
                         : format_text("%s,%.*s", start, (int)(start - list - 1), list);
}

static void add_setting(Buffer *conninfo, const char *keyword, const char *value)
{
    buffer_format(conninfo, " %s='", keyword);
    for (; *value; value++)
        buffer_format(conninfo, "%s%c", strchr("'\\", *value) ? "\\" : "", *value);
    buffer_add(conninfo, "'");
}

static const char *value_of(const PQconninfoOption *option, const char *keyword)
{
    while (option->keyword && !text_equal(option->keyword, keyword))
        option++;
    return option->keyword && option->val ? option->val : "";
}

static const char *hosts_in(const PQconninfoOption *options)
{
    return value_of(options, *value_of(options, "host") ? "host" : "hostaddr");
}

static void add_order(DbHosts *hosts, const PQconninfoOption *options, size_t first)
{
    AUTO(buffer_free) Buffer conninfo = {0};
    for (const PQconninfoOption *option = options; option->keyword; option++) {
        if (!option->val)
            continue;
        bool is_list =
            text_starts_with(option->keyword, "host") || text_equal(option->keyword, "port");
        AUTO_FREE char *value = rotated(option->val, is_list ? first : 0);
        add_setting(&conninfo, option->keyword, value);
    }
    AUTO_FREE char *names = rotated(hosts_in(options), first);
    AUTO_FREE char *ports = rotated(value_of(options, "port"), first);
    sentences_add(&hosts->conninfos, "%s", conninfo.data);
    sentences_add(&hosts->names, "%.*s:%.*s", (int)strcspn(names, ","), names,
                  (int)strcspn(ports, ","), ports);
}

DbHosts db_hosts_of(const Db *db)
{
    DbHosts hosts = {0};
    PQconninfoOption *options = PQconninfo(db->connection);
    for (size_t i = 0; i < length_of(hosts_in(options)); i++)
        add_order(&hosts, options, i);
    PQconninfoFree(options);
    return hosts;
}

size_t db_hosts_find(const DbHosts *hosts, const Db *db)
{
    AUTO_FREE char *name = format_text("%s:%s", PQhost(db->connection), PQport(db->connection));
    for (size_t i = 0; i < hosts->names.count; i++)
        if (text_equal(hosts->names.items[i], name))
            return i;
    return 0;
}

void db_hosts_free(DbHosts *hosts)
{
    sentences_free(&hosts->conninfos);
    sentences_free(&hosts->names);
}
