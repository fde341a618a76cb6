/* A binary heap, lowest key first, whose items know their place, so any can change in log time. */
#pragma once

#include <stddef.h>

/* Starts with only `owner` set. */
typedef struct {
    void *owner;
    double key;
    size_t place; /* from 1; 0 while it is in no heap */
} HeapItem;

/* Starts as {0}. */
typedef struct {
    HeapItem **items;
    size_t count, room;
} Heap;

/* Adds the item or changes its key. A key of INFINITY takes it out. */
void heap_put(Heap *heap, HeapItem *item, double key);
double heap_first_key(const Heap *heap); /* INFINITY if it is empty */
void *heap_first(const Heap *heap);      /* its owner, or NULL */
void heap_free(Heap *heap);
