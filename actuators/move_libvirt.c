/* libvirt's block copy. A disk has one job at most, and ours is the one whose mirror is our target.
 */
#include "actuators/mover.h"
#include "common/host/libvirt.h"
#include "common/memory.h"

static bool inspect(const Copy *copy, CopyState *state, Error *error)
{
    const Address *address = copy->address;
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(address, error);
    AUTO(domain_disk_free) DomainDisk disk = {0};
    virDomainBlockJobInfo job = {0};
    if (!domain || !libvirt_live_disk(domain, address, &disk, error))
        return false;
    bool ours = disk.mirror && text_equal(disk.mirror, copy->target);
    if (ours && virt.DomainGetBlockJobInfo(domain, address->disk, &job,
                                           VIR_DOMAIN_BLOCK_JOB_INFO_BANDWIDTH_BYTES) < 0)
        return libvirt_fail(address, error);
    bool plain =
        (text_equal(disk.format, "raw") || text_equal(disk.format, "qcow2")) && !disk.is_encrypted;
    *state = (CopyState){.file = disk.file ? realpath(disk.file, NULL) : NULL,
                         .format = copy_text(plain ? disk.format : NULL),
                         .stage = !ours                  ? COPY_NONE
                                  : disk.mirror_is_ready ? COPY_READY
                                                         : COPY_RUNNING,
                         .done_bytes = (double)job.cur,
                         .all_bytes = (double)job.end,
                         .bytes_per_second = (double)job.bandwidth};
    return true;
}

/* A guest that is defined needs TRANSIENT_JOB: the copy then ends if the guest does. */
static bool start(const Copy *copy, const char *format, double bytes_per_second, Error *error)
{
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(copy->address, error);
    AUTO_FREE char *file = xml_escape(copy->target);
    AUTO_FREE char *xml = format_text(
        "<disk type='file'><driver type='%s'/><source file='%s'/></disk>", format, file);
    virTypedParameter speed = libvirt_parameter(VIR_DOMAIN_BLOCK_COPY_BANDWIDTH, bytes_per_second);
    return domain && (virt.DomainBlockCopy(domain, copy->address->disk, xml, &speed, 1,
                                           VIR_DOMAIN_BLOCK_COPY_TRANSIENT_JOB |
                                               VIR_DOMAIN_BLOCK_COPY_SYNCHRONOUS_WRITES) == 0 ||
                      libvirt_fail(copy->address, error));
}

static bool set_speed(const Copy *copy, double bytes_per_second, Error *error)
{
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(copy->address, error);
    return domain && (virt.DomainBlockJobSetSpeed(
                          domain, copy->address->disk, (unsigned long)bytes_per_second,
                          VIR_DOMAIN_BLOCK_JOB_SPEED_BANDWIDTH_BYTES) == 0 ||
                      libvirt_fail(copy->address, error));
}

static bool end_job(const Copy *copy, unsigned flags, Error *error)
{
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(copy->address, error);
    return domain && (virt.DomainBlockJobAbort(domain, copy->address->disk,
                                               flags | VIR_DOMAIN_BLOCK_JOB_ABORT_ASYNC) == 0 ||
                      libvirt_fail(copy->address, error));
}

static bool pivot(const Copy *copy, Error *error)
{
    return end_job(copy, VIR_DOMAIN_BLOCK_JOB_ABORT_PIVOT, error);
}

static bool abort_copy(const Copy *copy, Error *error)
{
    return end_job(copy, 0, error);
}

/* libvirt rewrites the persistent disk only if it matched the live one to the letter. */
static bool settle(const Copy *copy, const char *source, bool switched, Error *error)
{
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(copy->address, error);
    if (!domain || !switched || virt.DomainIsPersistent(domain) == 0)
        return domain != NULL;
    AUTO_FREE char *xml =
        virt.DomainGetXMLDesc(domain, VIR_DOMAIN_XML_INACTIVE | VIR_DOMAIN_XML_SECURE);
    AUTO(domain_disk_free) DomainDisk disk = {0};
    if (!xml)
        return libvirt_fail(copy->address, error);
    AUTO_FREE char *named = domain_find_disk(xml, copy->address->disk, &disk) && disk.file
                                ? realpath(disk.file, NULL)
                                : NULL;
    if (!text_equal(named, source))
        return true;
    AUTO_FREE char *file = xml_escape(copy->target);
    AUTO_FREE char *mended = format_text("%.*s%s%s", (int)disk.file_at, xml, file,
                                         xml + disk.file_at + disk.file_length);
    AUTO_DOMAIN virDomainPtr defined = virt.DomainDefineXML(virt.DomainGetConnect(domain), mended);
    return defined || libvirt_fail(copy->address, error);
}

const Mover libvirt_mover = {inspect,    start,  set_speed,        pivot,
                             abort_copy, settle, .remembers = true};
