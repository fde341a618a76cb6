/* Changes to what a running gate serves and enforces. Each is applied whole, or not at all. */
#pragma once

#include "actuators/gate/gate.h"

/* These take the gate's mutex. */
bool terms_adopt(Gate *gate, const GateSettings *settings, Error *error);
bool terms_set(Gate *gate, const char *volume, const json_t *changes, Error *error);
/* `volumes` has controls by name, in place of all that were leased before. */
bool terms_lease(Gate *gate, const json_t *volumes, double seconds, Error *error);

/* These need it held. */
void terms_end_lease(Gate *gate, double now_s);
/* Sets the volume's `bound_for`, if that pool has the time for its reserve. */
bool terms_admit_move(Volume *volume, GatePool *to, double now_s, Error *error);
