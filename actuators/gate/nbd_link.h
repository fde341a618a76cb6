/* One connection to an NBD export, which any number of threads use at once. */
#pragma once

#include "actuators/gate/store.h"

typedef struct NbdLink NbdLink;

/* Fills in what `shape` says of the export's size and limits. */
NbdLink *nbd_link_open(const char *uri, double timeout_s, Store *shape, Error *error);
/* As a StoreKind's run. If the server says nothing for the timeout, the link is broken off. */
int nbd_link_run(NbdLink *link, Op *op);
bool nbd_link_is_broken(const NbdLink *link);
void nbd_link_close(NbdLink *link); /* with no op running */
