#include "actuators/gate/tally.h"

static double outstanding_seconds(const Tally *tally, double now_s)
{
    return tally->outstanding_s + tally->outstanding * (now_s - tally->changed_s);
}

void tally_count_outstanding(Tally *tally, double change, double now_s)
{
    tally->outstanding_s = outstanding_seconds(tally, now_s);
    tally->outstanding += change;
    tally->changed_s = now_s;
}

void tally_add(Tally *tally, const Request *request, bool failed, double now_s)
{
    bool reads = request->kind == REQUEST_READ;
    tally->device_s += request->device_s;
    if (failed || request->cost == COST_OTHER) {
        *(failed ? &tally->errors : &tally->others) += 1;
        return;
    }
    *(reads ? &tally->reads : &tally->writes) += 1;
    *(reads ? &tally->read_bytes : &tally->write_bytes) += (double)request->bytes;
    tally->sequential += request->cost == COST_SEQUENTIAL;
    histogram_add(&tally->queue_wait, request->dispatched_s - request->arrived_s);
    histogram_add(&tally->device_latency, now_s - request->dispatched_s);
    histogram_add(&tally->latency, now_s - request->arrived_s - request->held_s);
}

json_t *tally_to_json(const Tally *tally, double now_s)
{
    static const JsonFigure figures[] = {{"reads", offsetof(Tally, reads)},
                                         {"writes", offsetof(Tally, writes)},
                                         {"others", offsetof(Tally, others)},
                                         {"errors", offsetof(Tally, errors)},
                                         {"sequential", offsetof(Tally, sequential)},
                                         {"read_bytes", offsetof(Tally, read_bytes)},
                                         {"write_bytes", offsetof(Tally, write_bytes)},
                                         {"device_seconds", offsetof(Tally, device_s)},
                                         {"outstanding", offsetof(Tally, outstanding)},
                                         {0}};
    return json_put_fields(json_pack("{s:f, s:f, s:o, s:o, s:o}", "clock", now_s,
                                     "outstanding_seconds", outstanding_seconds(tally, now_s),
                                     "queue_wait", histogram_to_json(&tally->queue_wait),
                                     "device_latency", histogram_to_json(&tally->device_latency),
                                     "latency", histogram_to_json(&tally->latency)),
                           figures, tally);
}
