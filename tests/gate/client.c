#include "tests/gate/client.h"

static Nbd *connect_to(const char *socket, const char *export)
{
    Nbd *nbd = nbd_create();
    if (nbd_set_export_name(nbd, export) == 0 &&
        nbd_add_meta_context(nbd, LIBNBD_CONTEXT_BASE_ALLOCATION) == 0 &&
        nbd_connect_unix(nbd, socket) == 0)
        return nbd;
    nbd_close(nbd);
    return NULL;
}

Nbd *client_try(const char *export)
{
    return connect_to(scratch_path("gate.sock"), export);
}

Nbd *client_open(const char *export)
{
    Nbd *nbd = client_try(export);
    cr_assert(nbd || (print_logs(), false), "cannot open %s", export);
    return nbd;
}

void client_close(Nbd **nbd)
{
    if (*nbd)
        nbd_shutdown(*nbd, 0);
    nbd_close(TAKE(*nbd));
}

static void fill(uint32_t *words, size_t block, uint32_t version)
{
    for (size_t i = 0; i < WRITTEN_BLOCK / sizeof *words; i++)
        words[i] = version ? version << 10 | (uint32_t)block : 0;
}

static bool write_block(Nbd *nbd, size_t block, uint32_t version, uint32_t flags)
{
    uint32_t words[WRITTEN_BLOCK / 4];
    fill(words, block, version);
    return (version ? nbd_pwrite(nbd, words, WRITTEN_BLOCK, block * WRITTEN_BLOCK, flags)
                    : nbd_zero(nbd, WRITTEN_BLOCK, block * WRITTEN_BLOCK, flags)) == 0;
}

typedef struct {
    Writers *writers;
    Nbd *nbd;
} Writer;

/* Each has every third block. */
static void *write_on(void *argument)
{
    AUTO_FREE Writer *writer = argument;
    Writers *writers = writer->writers;
    size_t own = (size_t)writers->next_number++;
    Random random = {own + 1};
    for (uint32_t version = 2; !writers->stop; version++, writers->writes++) {
        size_t block =
            (size_t)random_between(&random, 0, (int)(WRITTEN_BLOCKS / WRITERS)) * WRITERS + own;
        writers->sent[block] = version % 7 ? version : 0;
        if (!write_block(writer->nbd, block, writers->sent[block],
                         version % 2 ? LIBNBD_CMD_FLAG_FUA : 0) ||
            (version % 2 == 0 && nbd_flush(writer->nbd, 0) != 0)) {
            writers->failures++;
            break;
        }
        writers->flushed[block] = writers->sent[block];
    }
    client_close(&writer->nbd);
    return NULL;
}

void writers_start(Writers *writers, const char *export)
{
    *writers = (Writers){.export = export};
    AUTO_CLIENT Nbd *nbd = client_open(export);
    for (size_t block = 0; block < WRITTEN_BLOCKS; block++) {
        writers->flushed[block] = writers->sent[block] = block / 64 % 2;
        cr_assert(!writers->sent[block] || write_block(nbd, block, 1, 0));
    }
    assert_nbd(nbd_flush(nbd, 0));
    for (size_t i = 0; i < WRITERS; i++)
        thread_start(&writers->threads[i], write_on,
                     copy_items(&(Writer){writers, client_open(export)}, 1, sizeof(Writer)));
    while (writers->writes < 2 * WRITERS && !writers->failures)
        sleep_seconds(0.002);
}

void writers_stop(Writers *writers)
{
    writers->stop = true;
    for (size_t i = 0; i < WRITERS; i++)
        pthread_join(writers->threads[i], NULL);
}

void writers_check(const Writers *writers)
{
    AUTO_CLIENT Nbd *nbd = client_open(writers->export);
    AUTO_FREE char *all = NEW(char, WRITTEN_BLOCKS *WRITTEN_BLOCK);
    assert_nbd(nbd_pread(nbd, all, WRITTEN_BLOCKS * WRITTEN_BLOCK, 0, 0));
    for (size_t block = 0; block < WRITTEN_BLOCKS; block++) {
        uint32_t flushed[WRITTEN_BLOCK / 4], sent[WRITTEN_BLOCK / 4];
        const char *held = all + block * WRITTEN_BLOCK;
        fill(flushed, block, writers->flushed[block]);
        fill(sent, block, writers->sent[block]);
        if (memcmp(held, flushed, WRITTEN_BLOCK) != 0 && memcmp(held, sent, WRITTEN_BLOCK) != 0)
            cr_assert_fail("block %zu has lost version %u", block, writers->flushed[block]);
    }
}
