/*
 * Inside a test's guest: `load DEVICE SECONDS`. It writes every block, then reads and rewrites
 * random ones until its time is up or it gets SIGTERM, and then reads them all. Each read is
 * checked against what was last written there. With a third argument it does only the random part.
 */
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { BLOCK_BYTES = 4096, WORDS = BLOCK_BYTES / 8 };

static volatile sig_atomic_t stopping;
static _Alignas(BLOCK_BYTES) uint64_t block[WORDS], expected[WORDS];
static uint64_t *versions; /* by block; 0 until it is written */
static uint64_t last_version, requests, errors;
static int device;

static void stop(int signal_number)
{
    stopping = signal_number;
}

static double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void fill(uint64_t *words, off_t number)
{
    for (uint64_t i = 0; i < WORDS; i++)
        words[i] = (versions[number] << 32 | (uint64_t)number << 9 | i) * 0x9e3779b97f4a7c15u;
}

static void write_block(off_t number)
{
    versions[number] = ++last_version;
    fill(block, number);
    errors += pwrite(device, block, BLOCK_BYTES, number * BLOCK_BYTES) != BLOCK_BYTES;
    requests++;
}

static void check_block(off_t number)
{
    fill(expected, number);
    errors += pread(device, block, BLOCK_BYTES, number * BLOCK_BYTES) != BLOCK_BYTES ||
              (versions[number] && memcmp(block, expected, BLOCK_BYTES) != 0);
    requests++;
}

int main(int argc, char **argv)
{
    device = argc >= 3 ? open(argv[1], O_RDWR | O_DIRECT) : -1;
    off_t count = device < 0 ? 0 : lseek(device, 0, SEEK_END) / BLOCK_BYTES;
    if (count <= 0 || !(versions = calloc((size_t)count, sizeof *versions))) {
        perror("load");
        return 1;
    }
    signal(SIGTERM, stop);
    srandom((unsigned)getpid()); /* several may run at once */
    for (off_t number = 0; argc == 3 && number < count; number++)
        write_block(number);
    puts("running");
    fflush(stdout);
    double began = now_s(), seconds = strtod(argv[2], NULL);
    for (requests = 0; !stopping && now_s() - began < seconds;)
        (random() % 10 < 7 ? check_block : write_block)(random() % count);
    printf("requests=%ju seconds=%.3f\n", (uintmax_t)requests, now_s() - began);
    for (off_t number = 0; argc == 3 && number < count; number++)
        check_block(number);
    printf("errors=%ju.\n", (uintmax_t)errors);
    return errors > 0;
}
