/* A piece: some states in a row, whose rows any thread may work out, and which are then added to the chain in order. */
#ifndef EXPLORE_PIECE_H
#define EXPLORE_PIECE_H

#include "memo.h"

/* It starts zeroed, and its room is used again. The gap keeps threads out of each other's cache lines. */
typedef struct {
    size_t first, count;
    kl_status status;
    KL_VECTOR(uint32_t) ends, columns;
    KL_VECTOR(double) rates, impulses;

    /* The successors that the store did not have, and the entries that lead to them. */
    KL_VECTOR(uint64_t) strangers;
    KL_VECTOR(uint32_t) places, numbers;
    char gap[64];
} piece;

/* One thread's means of working out pieces. */
typedef struct {
    memo memo;
    KL_VECTOR(uint64_t) keys; /* of the piece's entries */
    KL_VECTOR(size_t) seen;   /* a hash table of the entries in the row in hand, each counted on from `entries` */
    size_t entries;           /* of all earlier pieces */
} worker;

/* Changes nothing but the piece and the worker, unless its stepper is the lead. */
kl_status piece_expand(piece *p, worker *w, const kl_store *store);

/* These follow, each for one piece after another. `impulse_room` is that of the chain's impulses. */
kl_status piece_number(piece *p, kl_store *store);
kl_status piece_append(kl_context *context, const piece *p, kl_chain *chain, size_t *impulse_room);

void piece_free(piece *p);
void worker_free(worker *w);

#endif
