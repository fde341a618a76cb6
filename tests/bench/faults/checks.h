/* Holds the database, once all is calm, against the ledger, the gates and the supplier's notes. */
#pragma once

#include "tests/bench/faults/users.h"

/* Each failure is a violation. Gives how much there was to check. */
json_t *checks_run(const Stage *stage, const Users *users);
