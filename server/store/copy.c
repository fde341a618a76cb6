#include "server/store/copy.h"

#include <endian.h>
#include <math.h>
#include <string.h>

/* The signature, no flags, and no extension. */
static const char header[19] = "PGCOPY\n\377\r\n";

enum { BATCH_BYTES = 1 << 16, END_MARK = 0xffff };
#define NULL_LENGTH UINT32_MAX

static void put_count(CopyIn *copy, size_t count)
{
    uint16_t bytes = htobe16((uint16_t)count);
    buffer_append(&copy->pending, (const char *)&bytes, sizeof bytes);
}

static void put_field(CopyIn *copy, const void *bytes, size_t length)
{
    uint32_t size = htobe32(bytes ? (uint32_t)length : NULL_LENGTH);
    buffer_append(&copy->pending, (const char *)&size, sizeof size);
    if (bytes)
        buffer_append(&copy->pending, bytes, length);
}

/* A failure here shows again in the COPY's result. */
static void flush(CopyIn *copy)
{
    PQputCopyData(copy->db->connection, copy->pending.data, (int)copy->pending.length);
    copy->pending.length = 0;
}

bool copy_in_begin(CopyIn *copy, Db *db, const char *sql, Error *error)
{
    *copy = (CopyIn){.db = db};
    if (!db_run(db, sql, error))
        return false;
    buffer_append(&copy->pending, header, sizeof header);
    return true;
}

void copy_in_row(CopyIn *copy, size_t field_count)
{
    if (copy->pending.length >= BATCH_BYTES)
        flush(copy);
    put_count(copy, field_count);
}

void copy_in_integer(CopyIn *copy, int64_t integer)
{
    uint64_t bytes = htobe64((uint64_t)integer);
    put_field(copy, &bytes, sizeof bytes);
}

void copy_in_small_integer(CopyIn *copy, int32_t integer)
{
    uint32_t bytes = htobe32((uint32_t)integer);
    put_field(copy, &bytes, sizeof bytes);
}

/* In microseconds since 2000. */
void copy_in_time(CopyIn *copy, Time time)
{
    enum { YEAR_2000 = 946684800 };
    copy_in_integer(copy, (time - YEAR_2000) * 1000000);
}

void copy_in_figure(CopyIn *copy, double figure)
{
    int64_t bits;
    memcpy(&bits, &figure, sizeof bits);
    if (isnan(figure))
        put_field(copy, NULL, 0);
    else
        copy_in_integer(copy, bits);
}

void copy_in_text(CopyIn *copy, const char *text)
{
    put_field(copy, text, text ? strlen(text) : 0);
}

static bool finish(Db *db, Error *error)
{
    AUTO_ROWS PGresult *result = PQgetResult(db->connection);
    if (PQresultStatus(result) != PGRES_COMMAND_OK)
        return db_fail(db, error); /* db_tidy closes a connection that is left in this state */
    PQclear(PQgetResult(db->connection));
    return true;
}

bool copy_in_end(CopyIn *copy, Error *error)
{
    put_count(copy, END_MARK);
    flush(copy);
    buffer_free(&copy->pending);
    PQputCopyEnd(copy->db->connection, NULL);
    return finish(copy->db, error);
}

/* NULL for a NULL, and past the end of the row. */
static const char *take_field(CopyRow *row, size_t *length)
{
    uint32_t size;
    if (row->end - row->at < (ptrdiff_t)sizeof size)
        return NULL;
    memcpy(&size, row->at, sizeof size);
    row->at += sizeof size;
    *length = be32toh(size);
    if (*length > (size_t)(row->end - row->at))
        return NULL;
    row->at += *length;
    return row->at - *length;
}

static bool take_bits(CopyRow *row, void *into)
{
    uint64_t bits;
    size_t length;
    const char *field = take_field(row, &length);
    if (!field || length != sizeof bits)
        return false;
    memcpy(&bits, field, sizeof bits);
    bits = be64toh(bits);
    memcpy(into, &bits, sizeof bits);
    return true;
}

int64_t copy_row_integer(CopyRow *row)
{
    int64_t integer;
    return take_bits(row, &integer) ? integer : 0;
}

double copy_row_figure(CopyRow *row)
{
    double figure;
    return take_bits(row, &figure) ? figure : NAN;
}

bool copy_row_text(CopyRow *row, Buffer *text)
{
    size_t length;
    const char *field = take_field(row, &length);
    text->length = 0;
    if (field)
        buffer_append(text, field, length);
    return field != NULL;
}

bool copy_out(Db *db, const char *sql, void (*take)(CopyRow *row, void *context), void *context,
              Error *error)
{
    if (!db_run(db, sql, error))
        return false;
    /* Each message is a row. The first has the header before it, and the last is only a mark. */
    size_t skipped = sizeof header + sizeof(uint16_t);
    char *message;
    for (int length; (length = PQgetCopyData(db->connection, &message, false)) > 0;) {
        if ((size_t)length > skipped)
            take(&(CopyRow){message + skipped, message + length}, context);
        skipped = sizeof(uint16_t);
        PQfreemem(message);
    }
    return finish(db, error);
}
