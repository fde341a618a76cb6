#include "actuators/gate/heap.h"

#include <math.h>

#include "common/memory.h"

static HeapItem *at(const Heap *heap, size_t place)
{
    return heap->items[place - 1];
}

static void seat(Heap *heap, HeapItem *item, size_t place)
{
    heap->items[place - 1] = item;
    item->place = place;
}

/* Seats the item wherever its key belongs, starting from a vacant place. */
static void sift(Heap *heap, HeapItem *item, size_t place)
{
    for (; place > 1 && at(heap, place / 2)->key > item->key; place /= 2)
        seat(heap, at(heap, place / 2), place);
    for (size_t child; (child = 2 * place) <= heap->count; place = child) {
        child += child < heap->count && at(heap, child + 1)->key < at(heap, child)->key;
        if (at(heap, child)->key >= item->key)
            break;
        seat(heap, at(heap, child), place);
    }
    seat(heap, item, place);
}

static void take_out(Heap *heap, HeapItem *item)
{
    HeapItem *last = at(heap, heap->count--);
    if (last != item)
        sift(heap, last, item->place);
    item->place = 0;
}

void heap_put(Heap *heap, HeapItem *item, double key)
{
    item->key = key;
    if (key == INFINITY) {
        if (item->place)
            take_out(heap, item);
        return;
    }
    if (!item->place && heap->count == heap->room) {
        heap->room = 2 * heap->room + 16;
        heap->items = reallocate(heap->items, heap->room, sizeof *heap->items);
    }
    sift(heap, item, item->place ? item->place : ++heap->count);
}

double heap_first_key(const Heap *heap)
{
    return heap->count ? at(heap, 1)->key : INFINITY;
}

void *heap_first(const Heap *heap)
{
    return heap->count ? at(heap, 1)->owner : NULL;
}

void heap_free(Heap *heap)
{
    free(heap->items);
    *heap = (Heap){0};
}
