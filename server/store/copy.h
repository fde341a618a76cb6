/* COPY in PostgreSQL's binary form, which keeps every bit of a figure and needs no escaping. */
#pragma once

#include "server/store/db.h"

typedef struct {
    Db *db;
    Buffer pending;
} CopyIn;

/* `sql` is a COPY ... FROM STDIN (FORMAT binary). Always call copy_in_end after a success. */
bool copy_in_begin(CopyIn *copy, Db *db, const char *sql, Error *error);
void copy_in_row(CopyIn *copy, size_t field_count);
void copy_in_integer(CopyIn *copy, int64_t integer);       /* bigint */
void copy_in_small_integer(CopyIn *copy, int32_t integer); /* integer */
void copy_in_time(CopyIn *copy, Time time);                /* timestamptz */
void copy_in_figure(CopyIn *copy, double figure);          /* NaN is NULL */
void copy_in_text(CopyIn *copy, const char *text);         /* may be NULL */
/* Only this tells whether the rows went in. */
bool copy_in_end(CopyIn *copy, Error *error);

/* The fields of one row, to be taken in order. */
typedef struct {
    const char *at, *end;
} CopyRow;

int64_t copy_row_integer(CopyRow *row);
double copy_row_figure(CopyRow *row);
/* Into `text`, which it empties first. False for NULL. */
bool copy_row_text(CopyRow *row, Buffer *text);

/* Runs a COPY ... TO STDOUT (FORMAT binary), and calls `take` for each row. */
bool copy_out(Db *db, const char *sql, void (*take)(CopyRow *row, void *context), void *context,
              Error *error);
