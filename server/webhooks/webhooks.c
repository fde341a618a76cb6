#include "server/webhooks/webhooks.h"

#include "common/log.h"
#include "server/webhooks/delivery.h"

void webhooks_start(Webhooks *webhooks, const Receivers *receivers, const char *conninfo)
{
    webhooks->lookout = (Lookout){.receivers = receivers};
    if (receivers->count)
        chore_start(&webhooks->looking, lookout_step, conninfo, &webhooks->lookout);
    for (size_t i = 0; i < receivers->count; i++) {
        log_line("sending webhooks to %s", receivers->items[i].label);
        chore_start(&webhooks->delivering[i], delivery_step, conninfo,
                    (void *)&receivers->items[i]);
    }
}

void webhooks_stop(Webhooks *webhooks)
{
    size_t count = webhooks->lookout.receivers->count;
    for (size_t i = 0; i < count; i++)
        chore_stop(&webhooks->delivering[i]);
    if (count)
        chore_stop(&webhooks->looking);
    lookout_free(&webhooks->lookout);
}
