#include "common/random.h"

#include <math.h>

double random_between(Random *random, double low, double high)
{
    /* SplitMix64 */
    unsigned long long bits = random->state += 0x9e3779b97f4a7c15u;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return low + (high - low) * (double)((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

double random_normal(Random *random)
{
    double radius = sqrt(-2 * log(1 - random_between(random, 0, 1)));
    return radius * cos(random_between(random, 0, 2 * M_PI));
}

size_t random_below(Random *random, size_t count)
{
    return (size_t)random_between(random, 0, (double)count);
}
