#include "common/console/terminal.h"

#include <math.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/threads.h"
#include "common/units.h"

/* Work that ends sooner than this shows nothing, and the line changes no faster. */
#define REDRAW_S 0.2

static bool line_is_drawn;

static bool draw_progress(void *context, const char *stage, double share)
{
    (void)context;
    static double next_s;
    double now_s = monotonic_seconds();
    if (now_s < next_s)
        return true;
    if (next_s > 0 && isatty(STDERR_FILENO)) {
        fprintf(stderr, "\r%s... %.0f%%\033[K", stage, 100 * fmin(fmax(share, 0), 1));
        line_is_drawn = true;
    }
    next_s = now_s + REDRAW_S;
    return true;
}

const Progress terminal_progress = {.report = draw_progress};

void progress_announce(const char *stage)
{
    if (!isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\r%s...\033[K", stage);
    line_is_drawn = true;
}

void progress_clear(void)
{
    if (line_is_drawn)
        fputs("\r\033[K", stderr);
    line_is_drawn = false;
}

size_t terminal_width(void)
{
    const char *setting = getenv("COLUMNS");
    double columns;
    if (setting && number_parse(setting, &columns) && columns >= 1 && columns <= 10000)
        return (size_t)columns;
    struct winsize size;
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

static bool has_colour(FILE *out)
{
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && *refusal) && !text_equal(getenv("TERM"), "dumb") && isatty(fileno(out));
}

void print_toned(FILE *out, Tone tone, const char *text)
{
    static const int codes[] = {[TONE_STRONG] = 1,
                                [TONE_FAINT] = 2,
                                [TONE_GOOD] = 32,
                                [TONE_WARNING] = 33,
                                [TONE_BAD] = 31};
    if (tone != TONE_PLAIN && has_colour(out))
        fprintf(out, "\033[%dm%s\033[0m", codes[tone], text);
    else
        fputs(text, out);
}
