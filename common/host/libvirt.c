#include "common/host/libvirt.h"

#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "common/memory.h"

struct Libvirt virt;

static virConnectPtr connection;
static char *connected_uri;

static void ignore_error(void *context, virErrorPtr error)
{
    (void)context, (void)error;
}

static bool load(Error *error)
{
#define LIBVIRT_SYMBOL(name) {"vir" #name, offsetof(struct Libvirt, name)},
    static const struct {
        const char *name;
        size_t offset;
    } symbols[] = {LIBVIRT_FUNCTIONS(LIBVIRT_SYMBOL)};
    static bool loaded;
    void *library = loaded ? NULL : dlopen("libvirt.so.0", RTLD_NOW);
    for (size_t i = 0; !loaded && i < COUNT_OF(symbols); i++) {
        void *function = library ? dlsym(library, symbols[i].name) : NULL;
        if (!function)
            return fail(error, "cannot load libvirt: %s", dlerror());
        memcpy((char *)&virt + symbols[i].offset, &function, sizeof function);
    }
    loaded = true;
    virt.SetErrorFunc(NULL, ignore_error); /* or it prints each one */
    return true;
}

virConnectPtr libvirt_connect(const char *uri, Error *error)
{
    if (connection && text_equal(uri, connected_uri) && virt.ConnectIsAlive(connection) == 1)
        return connection;
    libvirt_disconnect();
    if (!load(error))
        return NULL;
    connection = virt.ConnectOpen(uri);
    connected_uri = copy_text(uri);
    if (!connection)
        error_set(error, ERROR_FAILED, "cannot reach libvirt at %s: %s", uri,
                  virt.GetLastErrorMessage());
    return connection;
}

void libvirt_disconnect(void)
{
    if (connection)
        virt.ConnectClose(connection);
    connection = NULL;
    free(TAKE(connected_uri));
}

void domain_free(virDomainPtr *domain)
{
    if (*domain)
        virt.DomainFree(*domain);
}

bool libvirt_fail(const Address *address, Error *error)
{
    error_set(error, virt.GetLastErrorCode() == VIR_ERR_NO_DOMAIN ? ERROR_ABSENT : ERROR_FAILED,
              "libvirt, for guest %s: %s", address->domain, virt.GetLastErrorMessage());
    return false;
}

virDomainPtr libvirt_domain(const Address *address, Error *error)
{
    if (!libvirt_connect(address->uri, error))
        return NULL;
    AUTO_DOMAIN virDomainPtr domain = virt.DomainLookupByName(connection, address->domain);
    if (!domain)
        libvirt_fail(address, error);
    else if (virt.DomainGetID(domain) == UINT_MAX)
        error_set(error, ERROR_ABSENT, "guest %s is not running", address->domain);
    else
        return TAKE(domain);
    return NULL;
}

double libvirt_figure(const virTypedParameter *parameters, int count, const char *field)
{
    for (const virTypedParameter *at = parameters; at < parameters + count; at++)
        if (text_equal(at->field, field))
            return at->type == VIR_TYPED_PARAM_LLONG ? (double)at->value.l : (double)at->value.ul;
    return NAN;
}

virTypedParameter libvirt_parameter(const char *field, double value)
{
    virTypedParameter parameter = {.type = VIR_TYPED_PARAM_ULLONG,
                                   .value.ul = (unsigned long long)value};
    snprintf(parameter.field, sizeof parameter.field, "%s", field);
    return parameter;
}

bool libvirt_live_disk(virDomainPtr domain, const Address *address, DomainDisk *disk, Error *error)
{
    AUTO_FREE char *xml = virt.DomainGetXMLDesc(domain, 0);
    if (!xml)
        return libvirt_fail(address, error);
    return domain_find_disk(xml, address->disk, disk) ||
           absent(error, "guest %s has no disk \"%s\"", address->domain, address->disk);
}
