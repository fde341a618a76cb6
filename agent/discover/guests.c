/* Finds guests' disks, through libvirt or a QMP socket. */
#include <math.h>
#include <string.h>

#include "agent/discover/findings.h"
#include "common/files.h"
#include "common/host/libvirt.h"
#include "common/host/qmp.h"
#include "common/memory.h"

static void add_domain(Findings *findings, const char *uri, virDomainPtr domain)
{
    AUTO_FREE char *xml = virt.DomainGetXMLDesc(domain, 0);
    size_t count = 0, offset = 0;
    DomainDisk disk;
    for (; xml && domain_next_disk(xml, &offset, &disk); domain_disk_free(&disk))
        count++;
    for (offset = 0; xml && domain_next_disk(xml, &offset, &disk); domain_disk_free(&disk)) {
        Address address = {.backend = BACKEND_LIBVIRT,
                           .uri = (char *)uri,
                           .domain = (char *)virt.DomainGetName(domain),
                           .disk = disk.target};
        AUTO_FREE char *name = format_text(count > 1 ? "%s-%s" : "%s", address.domain, disk.target);
        AUTO_FREE char *file = disk.file ? realpath(disk.file, NULL) : NULL;
        json_t *workload = findings_add(findings, name, &address, file ? file : disk.block_device);
        virDomainBlockInfo size;
        if (virt.DomainGetBlockInfo(domain, disk.target, &size, 0) == 0)
            json_put_figure(workload, "bytes", (double)size.capacity);
    }
}

void find_libvirt_guests(Findings *findings, const char *uri)
{
    Error error;
    virDomainPtr *domains = NULL;
    virConnectPtr connection = libvirt_connect(uri, &error);
    int count = connection ? virt.ConnectListAllDomains(connection, &domains, 0) : 0;
    if (!connection || count < 0)
        sentences_add(&findings->notes, "%s",
                      connection ? virt.GetLastErrorMessage() : error.message);
    for (int i = 0; i < count; i++) {
        add_domain(findings, uri, domains[i]);
        domain_free(&domains[i]);
    }
    free(domains);
    libvirt_disconnect();
}

static bool is_hard_disk(const json_t *entry)
{
    return json_object_get(entry, "inserted") && !json_get_flag(entry, "removable");
}

static void add_qemu_disk(Findings *findings, Qmp *qmp, const json_t *entry, const char *guest,
                          bool alone)
{
    AUTO_FREE char *disk = qmp_disk_name(entry);
    AUTO_FREE char *file = qmp_disk_file(qmp, entry);
    AUTO_FREE char *name =
        guest ? format_text(alone ? "%s" : "%s-%s", guest, disk) : copy_text(disk);
    Address address = {.backend = BACKEND_QEMU, .socket = (char *)qmp->path, .disk = disk};
    const json_t *image = json_object_get(json_object_get(entry, "inserted"), "image");
    json_put_figure(findings_add(findings, name, &address, file), "bytes",
                    json_get_figure(image, "virtual-size"));
}

void find_qemu_disks(Findings *findings, const char *socket)
{
    Error error;
    AUTO_FREE char *path = realpath(socket, NULL);
    AUTO(qmp_close) Qmp qmp = {0};
    AUTO_JSON json_t *about = qmp_open(&qmp, path ? path : socket, &error)
                                  ? qmp_call(&qmp, "query-name", NULL, &error)
                                  : NULL;
    AUTO_JSON json_t *entries = about ? qmp_call(&qmp, "query-block", NULL, &error) : NULL;
    if (!entries)
        sentences_add(&findings->notes, "%s", error.message);
    size_t index, count = 0;
    const json_t *entry;
    json_array_foreach (entries, index, entry)
        count += is_hard_disk(entry);
    json_array_foreach (entries, index, entry)
        if (is_hard_disk(entry))
            add_qemu_disk(findings, &qmp, entry, json_get_text(about, "name"), count == 1);
}

char *qmp_socket_in(const Buffer *command_line)
{
    const char *end = command_line->data + command_line->length;
    if (!command_line->length || !text_starts_with(path_name(command_line->data), "qemu-"))
        return NULL;
    for (const char *word = command_line->data, *next; (next = word + strlen(word) + 1) < end;
         word = next)
        if (text_equal(word + strspn(word, "-"), "qmp") && text_starts_with(next, "unix:"))
            return format_text("%.*s", (int)strcspn(next + strlen("unix:"), ","),
                               next + strlen("unix:"));
    return NULL;
}

void find_qemu_guests(Findings *findings)
{
    AUTO(sentences_free) Sentences processes = folder_list("/proc", "");
    AUTO(buffer_free) Buffer command_line = {0};
    for (size_t i = 0; i < processes.count; i++) {
        AUTO_FREE char *path = format_text("%s/cmdline", processes.items[i]);
        AUTO_FREE char *socket =
            file_read(path, &command_line, &(Error){0}) ? qmp_socket_in(&command_line) : NULL;
        AUTO_FREE char *whole = socket && socket[0] != '/'
                                    ? format_text("%s/cwd/%s", processes.items[i], socket)
                                    : copy_text(socket);
        if (whole)
            find_qemu_disks(findings, whole);
    }
}
