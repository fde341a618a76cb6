#include "common/views/sparkline.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

const char *const blocks[BLOCK_LEVELS + 1] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};

double peak_of_part(const double *values, size_t count, size_t part, size_t parts)
{
    size_t first = part * count / parts, end = size_max((part + 1) * count / parts, first + 1);
    double peak = NAN;
    for (size_t i = first; i < size_min(end, count); i++)
        peak = fmax(peak, values[i]);
    return peak;
}

Phrase sparkline(const double *values, size_t count, double top)
{
    AUTO(buffer_free) Buffer line = {0};
    size_t width = size_min(count, SPARKLINE_WIDTH);
    top = fmax(top, peak_of_part(values, count, 0, 1));
    for (size_t i = 0; i < width; i++) {
        double value = peak_of_part(values, count, i, width);
        /* The lowest block is nothing at all, so that a little can be told from none. */
        double level = value > 0 ? ceil(fmin(value / top, 1) * (BLOCK_LEVELS - 1)) : 0;
        buffer_add(&line, isnan(value) ? "·" : blocks[1 + (size_t)level]);
    }
    return phrase("%s", line.data ? line.data : "");
}
