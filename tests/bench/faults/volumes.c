#include "tests/bench/faults/volumes.h"

#include <libnbd.h>

#include "common/host/gate.h"
#include "common/numbers.h"
#include "tests/bench/faults/ledger.h"

enum { BLOCK_WORDS = 512, BLOCK_BYTES = BLOCK_WORDS * sizeof(uint64_t) };
#define WRITE_EVERY_S 0.04
#define LOOK_EVERY_S 0.1

static void fill(uint64_t *words, size_t block, unsigned generation)
{
    for (size_t i = 0; i < BLOCK_WORDS; i++)
        words[i] = (uint64_t)generation << 32 | block << 16 | (i + 1);
}

void volume_lay_down(const char *scratch_name)
{
    AUTO_FREE uint64_t *words = NEW(uint64_t, (size_t)VOLUME_BLOCKS * BLOCK_WORDS);
    for (size_t block = 0; block < VOLUME_BLOCKS; block++)
        fill(words + block * BLOCK_WORDS, block, 0);
    scratch_bytes(scratch_name, words, (size_t)VOLUME_BLOCKS * BLOCK_BYTES);
}

/* Like a guest, it waits out a gate that is away, and then asks again. */
static bool transfer(const Writer *writer, struct nbd_handle **nbd, size_t block, uint64_t *words,
                     bool is_write)
{
    for (double until_s = monotonic_seconds() + 2 * MINUTE; monotonic_seconds() < until_s;
         sleep_seconds(0.1)) {
        if (*nbd && (is_write ? nbd_pwrite(*nbd, words, BLOCK_BYTES, block * BLOCK_BYTES, 0)
                              : nbd_pread(*nbd, words, BLOCK_BYTES, block * BLOCK_BYTES, 0)) == 0)
            return true;
        nbd_close(*nbd);
        *nbd = nbd_create();
        nbd_set_export_name(*nbd, writer->name);
        nbd_connect_unix(*nbd, writer->side->gate_socket);
    }
    violation("%s could not be used for two minutes", writer->name);
    return false;
}

static bool check_block(Writer *writer, struct nbd_handle **nbd, size_t block)
{
    uint64_t found[BLOCK_WORDS], written[BLOCK_WORDS];
    if (!transfer(writer, nbd, block, found, false))
        return false;
    fill(written, block, writer->generations[block]);
    if (memcmp(found, written, BLOCK_BYTES) != 0)
        violation("block %zu of %s is not what was last written there", block, writer->name);
    writer->blocks_checked++;
    return true;
}

static void *write_on(void *argument)
{
    Writer *writer = argument;
    struct nbd_handle *nbd = NULL;
    Random random = {1};
    bool works = true;
    for (uint64_t words[BLOCK_WORDS]; works && !writer->stop; sleep_seconds(WRITE_EVERY_S)) {
        size_t block = random_below(&random, VOLUME_BLOCKS);
        works = check_block(writer, &nbd, block);
        fill(words, block, ++writer->generations[block]);
        works = works && transfer(writer, &nbd, block, words, true);
    }
    for (size_t block = 0; works && block < VOLUME_BLOCKS; block++)
        works = check_block(writer, &nbd, block);
    nbd_shutdown(nbd, 0);
    nbd_close(nbd);
    return NULL;
}

void writer_start(Writer *writer, const Side *side, const char *name)
{
    *writer = (Writer){side, name};
    thread_start(&writer->thread, write_on, writer);
}

void writer_finish(Writer *writer)
{
    writer->stop = true;
    pthread_join(writer->thread, NULL);
}

static double look(const Witness *witness)
{
    const char *control = witness->side->gate_control;
    AUTO_JSON json_t *status = gate_call(control, "status", json_object(), &(Error){0});
    size_t index;
    json_t *move;
    json_array_foreach (json_object_get(status, "moves"), index, move)
        ledger_put(BOOK_MOVES, json_get_text(move, "id"),
                   json_string(json_get_text(move, "state")));
    AUTO_JSON json_t *volume = gate_describe(
        control, "volume", phrase("steady%zu", witness->side->number).text, &(Error){0});
    return volume ? known_or(json_get_figure(json_object_get(volume, "controls"), "iops"), 0) : NAN;
}

/* Time does not count while the gate is paused: it serves nobody, and no limit can be lifted. */
static void *watch(void *argument)
{
    Witness *witness = argument;
    double overstay_s = 0;
    for (double last_s = monotonic_seconds(); !witness->stop; sleep_seconds(LOOK_EVERY_S)) {
        double asked_s = monotonic_seconds(), limit = look(witness), before_s = overstay_s;
        bool is_unleased = asked_s > witness->side->leased_until_s;
        witness->lapses +=
            witness->limit > 0 && limit == 0 && asked_s + 1 > witness->side->leased_until_s;
        if (!isnan(limit))
            overstay_s = limit > 0 && is_unleased
                             ? overstay_s + fmin(asked_s - last_s, 5 * LOOK_EVERY_S)
                             : 0;
        if (before_s <= witness->allowed_overstay_s && overstay_s > witness->allowed_overstay_s)
            violation("the limit on steady%zu has outlived its lease by %.1f s",
                      witness->side->number, overstay_s);
        witness->worst_overstay_s = fmax(witness->worst_overstay_s, overstay_s);
        witness->limit = limit;
        last_s = asked_s;
    }
    look(witness);
    return NULL;
}

void witness_start(Witness *witness, const Side *side, double allowed_overstay_s)
{
    *witness = (Witness){side, allowed_overstay_s};
    thread_start(&witness->thread, watch, witness);
}

void witness_finish(Witness *witness)
{
    witness->stop = true;
    pthread_join(witness->thread, NULL);
}
