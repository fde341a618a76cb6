#include "common/host/domain_xml.h"

#include <string.h>

#include "common/memory.h"
#include "common/text.h"

static const char plain[] = "&<>'\"";
static const char *const escaped[] = {"&amp;", "&lt;", "&gt;", "&apos;", "&quot;"};

char *xml_escape(const char *text)
{
    Buffer out = {0};
    for (; *text; text++) {
        const char *special = strchr(plain, *text);
        if (special)
            buffer_add(&out, escaped[special - plain]);
        else
            buffer_append(&out, text, 1);
    }
    return buffer_take(&out);
}

/* Where the value of an attribute begins, in the first tag that begins with `tag`; or NULL. */
static const char *find_value(const char *xml, const char *tag, const char *attribute)
{
    Phrase lead = phrase(" %s='", attribute);
    const char *start = strstr(xml, tag), *value = start ? strstr(start, lead.text) : NULL;
    return value && value < start + strcspn(start, ">") ? value + strlen(lead.text) : NULL;
}

static char *value_of(const char *xml, const char *tag, const char *attribute)
{
    const char *at = find_value(xml, tag, attribute);
    Buffer out = {0};
    while (at && *at && *at != '\'') {
        size_t kind = 0;
        while (kind < COUNT_OF(escaped) && !text_starts_with(at, escaped[kind]))
            kind++;
        buffer_append(&out, kind < COUNT_OF(escaped) ? &plain[kind] : at, 1);
        at += kind < COUNT_OF(escaped) ? strlen(escaped[kind]) : 1;
    }
    return at ? buffer_take(&out) : NULL;
}

bool domain_next_disk(const char *xml, size_t *offset, DomainDisk *disk)
{
    for (const char *start, *end;
         (start = strstr(xml + *offset, "<disk type='")) && (end = strstr(start, "</disk>"));) {
        AUTO_FREE char *text = format_text("%.*s", (int)(end - start), start);
        AUTO_FREE char *kind = value_of(text, "<disk ", "device");
        AUTO_FREE char *ready = value_of(text, "<mirror ", "ready");
        *offset = (size_t)(end - xml);
        if (!text_equal(kind, "disk"))
            continue;
        /* Its own source comes before those of its backing files and its mirror. */
        const char *file = find_value(text, "<source ", "file");
        *disk = (DomainDisk){.target = value_of(text, "<target ", "dev"),
                             .format = value_of(text, "<driver ", "type"),
                             .file = value_of(text, "<source ", "file"),
                             .block_device = value_of(text, "<source ", "dev"),
                             .mirror = value_of(text, "<mirror ", "file"),
                             .mirror_is_ready = text_equal(ready, "yes"),
                             .is_encrypted = strstr(text, "<encryption ") != NULL,
                             .file_at = file ? (size_t)(start - xml + (file - text)) : 0,
                             .file_length = file ? strcspn(file, "'") : 0};
        return true;
    }
    return false;
}

bool domain_find_disk(const char *xml, const char *target, DomainDisk *disk)
{
    for (size_t offset = 0;;) {
        DomainDisk next = {0};
        bool found = domain_next_disk(xml, &offset, &next);
        if (!found || text_equal(next.target, target)) {
            *disk = next;
            return found;
        }
        domain_disk_free(&next);
    }
}

void domain_disk_free(DomainDisk *disk)
{
    free(disk->target);
    free(disk->format);
    free(disk->file);
    free(disk->block_device);
    free(disk->mirror);
    *disk = (DomainDisk){0};
}
