#include "common/host/device.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "common/files.h"
#include "common/memory.h"

Phrase device_number_text(dev_t number)
{
    return phrase("%u:%u", major(number), minor(number));
}

bool device_number_take(const char **at, dev_t *number)
{
    char *colon, *end;
    unsigned long high = strtoul(*at, &colon, 10);
    if (!isdigit((unsigned char)**at) || *colon != ':' || !isdigit((unsigned char)colon[1]))
        return false;
    *number = makedev((unsigned)high, (unsigned)strtoul(colon + 1, &end, 10));
    *at = end;
    return true;
}

/* Its folder in sysfs, to be freed; or NULL. */
static char *find_in_sysfs(const char *text, Error *error)
{
    struct stat status;
    if (text[0] == '/' && stat(text, &status) != 0) {
        error_set(error, ERROR_ABSENT, "cannot find %s: %s", text, strerror(errno));
        return NULL;
    }
    Phrase number = text[0] != '/' ? phrase("%s", text)
                                   : device_number_text(S_ISBLK(status.st_mode) ? status.st_rdev
                                                                                : status.st_dev);
    AUTO_FREE char *link = format_text(
        strchr(number.text, ':') ? "/sys/dev/block/%s" : "/sys/class/block/%s", number.text);
    char *folder = realpath(link, NULL);
    if (!folder) {
        error_set(error, ERROR_ABSENT, "%s is not a block device, nor stored on a single one",
                  text);
        error_set_hint(error, "\"headroom-agent discover\" lists the disks");
    }
    return folder;
}

bool device_resolve(const char *text, bool whole, Device *device, Error *error)
{
    AUTO_FREE char *folder = find_in_sysfs(text, error);
    if (!folder)
        return false;
    AUTO_FREE char *marker = format_text("%s/partition", folder);
    if (whole && access(marker, F_OK) == 0)
        *strrchr(folder, '/') = '\0';
    AUTO_FREE char *path = format_text("%s/dev", folder);
    AUTO(buffer_free) Buffer number = {0};
    if (!file_read(path, &number, error))
        return false;
    const char *at = number.data;
    device->name = phrase("%s", path_name(folder));
    return device_number_take(&at, &device->number) || fail(error, "%s has no device number", path);
}
