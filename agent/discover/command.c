/* `headroom-agent discover` */
#include "agent/commands.h"
#include "agent/discover/discover.h"
#include "common/console/table.h"
#include "common/memory.h"
#include "common/units.h"

static void print_disks(const json_t *disks)
{
    AUTO(table_free) Table table = {.align = "lrrw"};
    TABLE_ROW(&table, "Disk", "Size", "Requests", "Mounted at");
    size_t index;
    const json_t *disk;
    json_array_foreach (disks, index, disk) {
        AUTO(sentences_free) Sentences mounts = {0};
        json_get_sentences(disk, "mounts", &mounts);
        AUTO_FREE char *list = text_list((const char *const *)mounts.items, mounts.count, 3, false);
        TABLE_ROW(&table, json_get_text(disk, "name"), size_cell(disk, "bytes").text,
                  figure_cell(disk, "requests").text, list);
    }
    table_print(&table, stdout);
}

static void print_workloads(const json_t *workloads)
{
    AUTO(table_free) Table table = {.align = "lllrl"};
    TABLE_ROW(&table, "Workload", "Through", "Pool", "Size", "Where");
    size_t index;
    const json_t *workload;
    json_array_foreach (workloads, index, workload) {
        const char *domain = json_get_text(workload, "domain"),
                   *disk = json_get_text(workload, "disk");
        AUTO_FREE char *where =
            disk
                ? format_text("%s of %s", disk, domain ? domain : json_get_text(workload, "socket"))
                : copy_text(json_get_text(workload, "cgroup"));
        TABLE_ROW(&table, json_get_text(workload, "name"), json_get_text(workload, "backend"),
                  json_get_text(workload, "pool"), size_cell(workload, "bytes").text, where);
    }
    if (json_array_size(workloads))
        table_print(&table, stdout);
    else
        puts("No guests, gate's volumes or cgroups with I/O were found.");
}

static void print_found(const json_t *found, const char *folder)
{
    AUTO(sentences_free) Sentences notes = {0};
    print_disks(json_object_get(found, "disks"));
    puts("");
    print_workloads(json_object_get(found, "workloads"));
    puts("");
    json_get_sentences(found, "notes", &notes);
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stdout, "Note: ", notes.items[i]);
    if (folder)
        printf("Drafted %s/agent.yaml and %s/site.yaml. Read both before you use them.\n", folder,
               folder);
    else if (json_array_size(json_object_get(found, "workloads")))
        puts("Add --draft FOLDER to write settings and a site for these.");
}

static bool run(const Arguments *arguments, Error *error)
{
    Places places = {argument(arguments, "cgroups"), argument(arguments, "libvirt"), {0}, {0}};
    for (const GivenOption *option = arguments->options;
         option < arguments->options + arguments->option_count; option++)
        if (text_equal(option->name, "qmp") || text_equal(option->name, "gate"))
            sentences_add(text_equal(option->name, "qmp") ? &places.sockets : &places.gates, "%s",
                          option->value);
    AUTO_JSON json_t *found = discover(&places);
    sentences_free(&places.sockets);
    sentences_free(&places.gates);
    const char *folder = argument(arguments, "draft");
    bool drafted = folder && draft_write(found, folder, error);
    if (!printed_as_json(arguments, found))
        print_found(found, drafted ? folder : NULL);
    return drafted || !folder;
}

const Command discover_command = {
    .name = "discover",
    .operands = "",
    .summary = "list this host's disks, cgroups and guests, and draft settings",
    .details = "Lists disks, systemd units and containers that have done I/O, and the disks of\n"
               "libvirt's and QEMU's guests. It changes nothing. Given --cgroups, --libvirt,\n"
               "--qmp or --gate, it looks for workloads only there.",
    .examples = "headroom-agent discover\nheadroom-agent discover --draft /etc/headroom\n"
                "headroom-agent discover --libvirt qemu:///session",
    .options =
        (const Option[]){{"draft", "FOLDER", "write agent.yaml and site.yaml there"},
                         {"cgroups", "FOLDER", "look under this cgroup"},
                         {"libvirt", "URI", "ask this libvirt"},
                         {"qmp", "SOCKET", "ask this QEMU; may be repeated"},
                         {"gate", "GATE", "ask the gate with this settings file; may be repeated"},
                         {"json", NULL, "print the result as JSON"},
                         {0}},
    .run = run,
};
