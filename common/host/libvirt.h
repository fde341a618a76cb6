/*
 * libvirt, loaded only when settings name a guest of its: other hosts need not install it, nor pay
 * its 6 MiB. Use it from one thread.
 */
#pragma once

#include <libvirt/libvirt.h>
#include <libvirt/virterror.h>

#include "common/host/address.h"
#include "common/host/domain_xml.h"

/* clang-format off */
#define LIBVIRT_FUNCTIONS(X) \
    X(ConnectClose) X(ConnectIsAlive) X(ConnectListAllDomains) X(ConnectOpen) \
    X(DomainBlockCopy) X(DomainBlockJobAbort) X(DomainBlockJobSetSpeed) X(DomainBlockStatsFlags) \
    X(DomainDefineXML) X(DomainFree) X(DomainGetBlockInfo) X(DomainGetBlockIoTune) \
    X(DomainGetBlockJobInfo) X(DomainGetConnect) X(DomainGetID) X(DomainGetName) \
    X(DomainGetXMLDesc) X(DomainIsPersistent) X(DomainLookupByName) X(DomainSetBlockIoTune) \
    X(GetLastErrorCode) X(GetLastErrorMessage) X(SetErrorFunc) X(TypedParamsClear)
/* clang-format on */

/* virt.DomainFree is virDomainFree, and so on, once libvirt_connect has succeeded. */
#define LIBVIRT_POINTER(name) __typeof__(vir##name) *(name);
extern struct Libvirt {
    LIBVIRT_FUNCTIONS(LIBVIRT_POINTER)
} virt;

/* The connection is kept for the next call. NULL on error. */
virConnectPtr libvirt_connect(const char *uri, Error *error);
void libvirt_disconnect(void);

#define AUTO_DOMAIN __attribute__((cleanup(domain_free)))
void domain_free(virDomainPtr *domain);
/* NULL on error, which is ERROR_ABSENT if the guest is not running. */
virDomainPtr libvirt_domain(const Address *address, Error *error);
/* Sets the error from libvirt's last. Always false. */
bool libvirt_fail(const Address *address, Error *error);

/* NaN if it is not among them. */
double libvirt_figure(const virTypedParameter *parameters, int count, const char *field);
virTypedParameter libvirt_parameter(const char *field, double value);

/* The address's disk, as the guest has it now. The error is ERROR_ABSENT if it has no such disk. */
bool libvirt_live_disk(virDomainPtr domain, const Address *address, DomainDisk *disk, Error *error);
