/*
 * Five-minute and hourly rows, made from the samples. A row is made anew from all its samples, and
 * in the transaction that notes how far its series has come, so no sample can count twice.
 */
#pragma once

#include "server/store/db.h"

/* Rolls up part of what waits, and counts the series. It does none while another server is at it.
 */
bool rollups_advance(Db *db, size_t *series_count, Error *error);
